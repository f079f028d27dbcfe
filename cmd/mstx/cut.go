package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/dendrogram"
	"github.com/mstx/mstx/internal/fault"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/output"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

type cutCommand struct {
	clusters int
	at       string
	sizes    dendrogram.Sizes
}

func newCutCommand(console *console) *cobra.Command {
	c := &cutCommand{}
	command := &cobra.Command{
		Use:   "cut INPUT... {-k N | --at W}",
		Short: "Cut the graph into single-linkage clusters",
		Long: `Cut the graph into single-linkage clusters. Each vertex, isolated or not, gets a
"label<TAB>cluster" line. Clusters are numbered from 0 in order of first label.`,
		Example: "  mstx cut graph.edges -k 10\n  mstx cut similarities.csv --max --at 0.95",
	}
	command.Flags().VarP(positive{&c.clusters}, "clusters", "k", "the number of clusters")
	command.Flags().StringVar(&c.at, "at", "", "join edges up to and including weight `W`; under --max, down to it")
	command.MarkFlagsMutuallyExclusive("clusters", "at")
	command.MarkFlagsOneRequired("clusters", "at")
	return (&solveCommand{console: console, derived: c}).install(command)
}

func (c *cutCommand) prepare(*destinations, string) error {
	if _, problem := (weight.Codec{Kind: weight.Float}).Parse([]byte(c.at)); problem != nil && c.clusters == 0 {
		return fault.New("pass a finite number", "--at %s is not a weight", fault.Quote(c.at))
	}
	return nil
}

func (c *cutCommand) write(ctx context.Context, j *job.Job, forest []storage.Run, out io.Writer) (err error) {
	cut, codec := dendrogram.Cut{Clusters: int64(c.clusters)}, j.Config.Read.Weights
	if c.clusters == 0 {
		var problem *fault.Input
		if cut.Key, problem = codec.Parse([]byte(c.at)); problem != nil && codec.Kind == weight.Int {
			at, _ := strconv.ParseFloat(c.at, 64) // between two integers, only one can join
			cut.Key, problem = codec.FromFloat(map[bool]float64{false: math.Floor(at), true: math.Ceil(at)}[codec.Max])
		}
		if problem != nil {
			return problem
		}
	}
	c.sizes, err = cut.Write(ctx, j, forest, out)
	return err
}

func (c *cutCommand) summarize(console *console) {
	text := count(c.sizes.Clusters, "cluster", "")
	if len(c.sizes.Largest) > 0 {
		text += "; the largest have " + strings.ReplaceAll(strings.Trim(fmt.Sprint(c.sizes.Largest), "[]"), " ", ", ") + " vertices"
	}
	console.row("cut", "%s; %s", text, count(c.sizes.Singletons, "singleton", ""))
}

type linkageCommand struct {
	format, labelsPath string
	joinAt             float64
	top                int
	joinAtGiven        func() bool

	labels io.Writer
	joins  int64
	valid  bool
}

var linkageFormats = []string{"text", "npy", "newick", "svg"}

func newLinkageCommand(console *console) *cobra.Command {
	l := &linkageCommand{top: 40}
	command := &cobra.Command{
		Use:   "linkage INPUT...",
		Short: "Write the single-linkage dendrogram",
		Long: `Write the single-linkage dendrogram: as SciPy's linkage matrix in text or .npy, as
Newick, or as an SVG drawing of the top merges. Leaf i is the i-th vertex in order
of label. The components of a graph that is not connected are merged last, in
order of first label, at infinity or at --join-at.`,
		Example: "  mstx linkage graph.edges -o Z.npy --labels leaves.txt\n  mstx linkage --format points iris.csv -o tree.svg",
	}
	flags := command.Flags()
	choice(command, &l.format, "output-format", "the `FORMAT`, instead of going by -o: "+strings.Join(linkageFormats, ", "), linkageFormats...)
	flags.StringVar(&l.labelsPath, "labels", "", "write the leaves' labels to `FILE`, one a line")
	flags.Float64Var(&l.joinAt, "join-at", 0, "the `HEIGHT` at which components are merged (default: infinity)")
	flags.Var(positive{&l.top}, "top", "how many merges an SVG shows")
	l.joinAtGiven = func() bool { return flags.Changed("join-at") }
	return (&solveCommand{console: console, derived: l}).install(command)
}

func (l *linkageCommand) prepare(files *destinations, path string) (err error) {
	const mostDrawn = 5000
	byName := map[string]string{".npy": "npy", ".nwk": "newick", ".newick": "newick", ".tree": "newick", ".svg": "svg"}
	l.format = cmp.Or(l.format, byName[output.Extension(path)], "text")
	if !slices.Contains(linkageFormats, l.format) || l.top > mostDrawn || math.IsNaN(l.joinAt) {
		return fault.New("see mstx linkage --help", "--output-format is unknown, --top is above %d, or --join-at is not a number", mostDrawn)
	}
	l.labels, err = files.openIfNamed(l.labelsPath)
	return err
}

func (l *linkageCommand) write(ctx context.Context, j *job.Job, forest []storage.Run, out io.Writer) error {
	if !l.joinAtGiven() {
		l.joinAt = math.Inf(map[bool]int{false: 1, true: -1}[j.Config.Read.Weights.Max])
	}
	linkage, err := dendrogram.NewLinkage(ctx, j, forest, l.joinAt)
	if err != nil {
		return err
	}
	l.joins, l.valid = int64(linkage.Leaves)-extsort.Items(forest), linkage.Valid()
	switch l.format {
	case "text":
		err = linkage.WriteText(out)
	case "npy":
		err = linkage.WriteNPY(out)
	case "newick":
		err = linkage.WriteNewick(ctx, out)
	default:
		err = linkage.WriteSVG(ctx, out, l.top)
	}
	if err != nil || l.labelsPath == "" {
		return err
	}
	return linkage.WriteLabels(ctx, l.labels)
}

func (l *linkageCommand) summarize(console *console) {
	if l.joins > 1 {
		console.row("linkage", "the %d components are merged last, in order of first label, at height %v", l.joins, l.joinAt)
	}
	if !l.valid && (l.format == "text" || l.format == "npy") {
		console.warn("the heights are the weights, but SciPy expects them to rise from 0 or more; transform the third column first")
	}
}
