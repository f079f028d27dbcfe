package main

import (
	"fmt"
	"io"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx/internal/experiment/gen"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/write"
)

const genExamples = `  mstx gen random 2e6 1e8 -o random.edges
  mstx gen grid 1e6 2e6 --seed 7 | mstx -
  mstx gen pairs 1e6 2.7e6 | mstx - --max --columns unique_id_l,unique_id_r,match_probability
  mstx gen hits 2e5 4.3e6 | mstx - --columns 1,2,11
  mstx gen roads 2e6 2.6e6 -o roads.csv
  mstx gen knn 4e5 6.4e6 -o knn.csv`

func newGenCommand() *cobra.Command {
	var spec gen.Spec
	var output string
	var shapes strings.Builder
	for _, shape := range gen.Shapes {
		fmt.Fprintf(&shapes, "\n  %-10s %s", shape.Name, shape.About)
	}
	command := &cobra.Command{
		Use:       "gen SHAPE VERTICES EDGES",
		Short:     "Write a seeded random graph",
		Long:      "Write a seeded random graph: a table, or else \"u v weight\" lines. The shapes are:\n" + shapes.String(),
		Example:   genExamples,
		Args:      needExactly("SHAPE", "VERTICES", "EDGES"),
		ValidArgs: gen.ShapeNames(),
		RunE: func(command *cobra.Command, args []string) (err error) {
			spec.Shape = args[0]
			for i, size := range []*uint64{&spec.Vertices, &spec.Edges} {
				*size, err = parseCount(args[1+i])
				if err != nil {
					return fault.New("", "%v", err)
				}
			}
			if err := checkNameForShape(output, spec.Shape); err != nil {
				return err
			}
			return writeResult(command.Context(), output, nil, func(out io.Writer) error {
				return gen.Write(command.Context(), out, spec, runtime.GOMAXPROCS(0))
			})
		},
	}
	command.Flags().Uint64Var(&spec.Seed, "seed", 1, "the seed, a whole number `N`")
	command.Flags().StringVarP(&output, "output", "o", "", "write to `FILE`, atomically")
	return command
}

// checkNameForShape refuses a name that promises a format other than the shape's own.
func checkNameForShape(path, name string) error {
	for _, shape := range gen.Shapes {
		if shape.Name == name && shape.Format == write.Promised(path) {
			return nil
		}
	}
	return checkPlainName(path)
}
