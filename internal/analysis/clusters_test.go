package analysis_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// plainClusters names each label's cluster after joining every edge of the graph up to a weight.
func plainClusters(g plain.Graph, labels []string, at float64, maximum bool, cut mstx.CutOptions) (names []string) {
	sets := plain.Sets{}
	for _, e := range g {
		if e.W == at || e.W > at == maximum {
			sets.Join(e.U, e.V)
		}
	}
	sizes := map[string]int64{}
	for _, label := range labels {
		sizes[sets.Find(label)]++
	}
	named := map[string]string{}
	for _, label := range labels {
		root := sets.Find(label)
		if sizes[root] < cut.MinSize {
			names = append(names, "-1")
			continue
		}
		if named[root] == "" && cut.NameByFirst {
			named[root] = label
		} else if named[root] == "" {
			named[root] = strconv.Itoa(len(named))
		}
		names = append(names, named[root])
	}
	return names
}

func TestCutsAtManyLevelsAgreeWithAPlainSolver(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 20, func(t *testing.T, seed int, rng *rand.Rand) {
		g := plain.Random(rng, 2+rng.IntN(300), 1+rng.IntN(400), plain.Labellings[seed%len(plain.Labellings)])
		labels := g.Labels()
		var got strings.Builder
		options := mstx.Options{Max: seed%3 == 0, Output: &got, TempDir: t.TempDir()}
		cut := mstx.CutOptions{MinSize: rng.Int64N(5), NameByFirst: seed%2 == 0}
		rows := slices.Clone(labels)
		for range 1 + rng.IntN(4) {
			at := g[rng.IntN(len(g))].W
			cut.At = append(cut.At, fmt.Sprint(at))
			for i, name := range plainClusters(g, labels, at, options.Max, cut) {
				rows[i] += "\t" + name
			}
		}
		if _, err := mstx.Cut(t.Context(), jobtest.AnyInput(t, rng, g), options, cut); err != nil {
			t.Fatal(err)
		}
		if want := strings.Join(rows, "\n") + "\n"; got.String() != want {
			t.Errorf("%+v: got\n%s\nwant\n%s", cut, &got, want)
		}
	})
}

func TestTheTableOfLevelsTellsWhatEachCutGives(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 12, func(t *testing.T, seed int, rng *rand.Rand) {
		g := plain.Random(rng, 500, 900, strconv.Itoa)
		options := mstx.Options{Max: seed%2 == 0, TempDir: t.TempDir()}
		report, err := mstx.Cut(t.Context(), mstx.Files(jobtest.WriteFile(t, g.Text())), options, mstx.CutOptions{})
		if err != nil {
			t.Fatal(err)
		}
		before := report.Vertices
		for _, level := range report.Levels {
			at, _ := strconv.ParseFloat(level.At, 64)
			names := plainClusters(g, g.Labels(), at, options.Max, mstx.CutOptions{})
			slices.Sort(names)
			if want := int64(len(slices.Compact(names))); level.Clusters != want || want >= before {
				t.Errorf("at %s there are %d clusters, want %d, and fewer than %d", level.At, level.Clusters, want, before)
			}
			before = level.Clusters
		}
		if before != report.Components {
			t.Errorf("the last level has %d clusters, but there are %d components", before, report.Components)
		}
	})
}

// The first graph's labels and vertices are both too many for the ledger. The second's ranks have gaps, and it declares vertices.
func TestClustersHaveTheSameBytesInAnyBudget(t *testing.T) {
	t.Parallel()
	const vertices = 300_000
	rng := rand.New(rand.NewPCG(1, 1))
	var named, declared strings.Builder
	fmt.Fprintf(&declared, "p sp %d %d\n", vertices+10, vertices)
	for range vertices {
		u := 1 + rng.IntN(vertices)
		v := 1 + rng.IntN(vertices)
		fmt.Fprintf(&named, "station/%d station/%d %d\n", u, v, rng.IntN(100))
		fmt.Fprintf(&declared, "a %d %d %d\n", u, v, rng.IntN(100))
	}
	jobs := map[string]func(mstx.Input, mstx.Options) (*mstx.Report, error){
		"cut": func(input mstx.Input, options mstx.Options) (*mstx.Report, error) {
			return mstx.Cut(t.Context(), input, options, mstx.CutOptions{At: []string{"70", "30"}, MinSize: 2, NameByFirst: true})
		},
		"newick": func(input mstx.Input, options mstx.Options) (*mstx.Report, error) {
			options.OutputFormat = "newick"
			return mstx.Linkage(t.Context(), input, options, mstx.LinkageOptions{})
		},
	}
	for which, text := range []string{named.String(), declared.String()} {
		input := mstx.Files(jobtest.WriteFile(t, text))
		for name, run := range jobs {
			if !plain.Thorough() && name != []string{"cut", "newick"}[which] {
				continue
			}
			var outputs [2]strings.Builder
			for i, options := range []mstx.Options{{}, jobtest.Cramped(1, 0)} {
				options.Output = &outputs[i]
				options.TempDir = t.TempDir()
				if _, err := run(input, options); err != nil {
					t.Fatalf("%s: %v", name, err)
				}
			}
			if outputs[0].Len() < vertices || outputs[0].String() != outputs[1].String() {
				t.Errorf("%s gives %d bytes with room, and %d others without", name, outputs[0].Len(), outputs[1].Len())
			}
		}
	}
}
