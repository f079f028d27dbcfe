package analysis_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/internal/weight"
)

func clusterText(t *testing.T, input mstx.Input, options mstx.Options, settings mstx.HDBSCANOptions) (string, *mstx.Report) {
	t.Helper()
	var rows strings.Builder
	options.Output = &rows
	options.TempDir = t.TempDir()
	report, err := mstx.HDBSCAN(t.Context(), input, options, settings)
	if err != nil {
		t.Fatal(err)
	}
	return rows.String(), report
}

// plainRows is HDBSCAN from the top down, on a graph under mutual reachability.
func plainRows(mutual plain.Graph, settings mstx.HDBSCANOptions) string {
	owners := map[string]*plain.Cluster{}
	if root := mutual.Condense(int(settings.MinClusterSize)); root != nil {
		for _, child := range root.Children {
			chosen, _ := child.MostStable()
			if settings.SelectionMethod == "leaf" {
				chosen = child.Finest(settings.SelectionEpsilon)
			}
			for _, c := range chosen {
				for label := range c.Leaves {
					owners[label] = c
				}
			}
		}
	}
	numbers := map[*plain.Cluster]int{nil: -1}
	var rows strings.Builder
	for _, label := range mutual.Labels() {
		c := owners[label]
		if _, seen := numbers[c]; !seen {
			numbers[c] = len(numbers) - 1
		}
		probability := 0.0
		if c != nil && c.Fate[label] >= c.Dies {
			probability = 1
		} else if c != nil {
			probability = c.Fate[label] / c.Dies
		}
		fmt.Fprintf(&rows, "%s\t%d\t%s\n", label, numbers[c], weight.AppendFloat(nil, probability))
	}
	return rows.String()
}

func randomSettings(rng *rand.Rand) mstx.HDBSCANOptions {
	settings := mstx.HDBSCANOptions{MinClusterSize: 2 + rng.Int64N(8), MinSamples: 1 + rng.Int64N(5)}
	if rng.IntN(2) == 0 {
		settings.SelectionMethod = "leaf"
		settings.SelectionEpsilon = float64(rng.IntN(3)) * rng.Float64()
	}
	return settings
}

func checkClusters(t *testing.T, g plain.Graph, input mstx.Input, options mstx.Options, settings mstx.HDBSCANOptions) {
	t.Helper()
	mutual := g.Mutual(int(settings.MinSamples - 1))
	got, report := clusterText(t, input, options, settings)
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte(mutual.Forest(false).Text()))); report.SHA256 != want {
		t.Fatalf("%+v: the forest under mutual reachability differs from the plain one", settings)
	}
	if want := plainRows(mutual, settings); got != want {
		t.Errorf("%+v: got\n%s\nwant\n%s", settings, got, want)
	}
}

func TestHDBSCANOfAGraphAgreesWithAPlainOne(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 40, func(t *testing.T, seed int, rng *rand.Rand) {
		g := plain.Random(rng, 2+rng.IntN(150), 1+rng.IntN(700), plain.Labellings[seed%len(plain.Labellings)])
		for i := range g {
			// Densities that are powers of two add up exactly, and tie often.
			g[i].W = []float64{rng.ExpFloat64(), math.Ldexp(1, rng.IntN(7)-4), float64(rng.IntN(12)/4) / 2}[seed%3]
		}
		options := mstx.Options{Threads: 1 + seed%3, Algorithm: []string{"auto", "auto", "boruvka", "prim"}[seed%4]}
		checkClusters(t, g, jobtest.AnyInput(t, rng, g), options, randomSettings(rng))
	})
}

func TestHDBSCANOfPointsAgreesWithAPlainOne(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 12, func(t *testing.T, seed int, rng *rand.Rand) {
		var table strings.Builder
		var places [][2]float64
		var complete plain.Graph
		for v := range 2 + rng.IntN(120) {
			place := [2]float64{float64(rng.IntN(3)*9) + rng.NormFloat64(), rng.NormFloat64()}
			for u, other := range places {
				distance := math.Abs(place[0]-other[0]) + math.Abs(place[1]-other[1])
				complete = append(complete, plain.Edge{U: strconv.Itoa(u), V: strconv.Itoa(v), W: distance})
			}
			places = append(places, place)
			fmt.Fprintf(&table, "%v,%v\n", place[0], place[1])
		}
		options := mstx.Options{Format: "points", Metric: "manhattan", Algorithm: []string{"auto", "auto", "kruskal"}[seed%3]}
		checkClusters(t, complete, mstx.Files(jobtest.WriteFile(t, table.String())), options, randomSettings(rng))
	})
}

func TestHDBSCANHasTheSameBytesWithItsEdgesAndLabelsOnDisk(t *testing.T) {
	t.Parallel()
	const vertices = 90_000
	rng := rand.New(rand.NewPCG(2, 2))
	var edges strings.Builder
	for range 4 * vertices {
		u := rng.IntN(vertices)
		fmt.Fprintf(&edges, "a/rather/long/name/for/station/%d a/rather/long/name/for/station/%d %d\n", u, u+rng.IntN(9), 1+rng.IntN(1000))
	}
	input := mstx.Files(jobtest.WriteFile(t, edges.String()))
	settings := mstx.HDBSCANOptions{MinClusterSize: 10, MinSamples: 4}
	want, roomy := clusterText(t, input, mstx.Options{}, settings)
	got, report := clusterText(t, input, jobtest.Cramped(1, 0), settings)
	labelsOnDisk := strings.Contains(fmt.Sprint(report.Phases), "label")
	if got != want || !labelsOnDisk || roomy.Levels[0].Clusters < 100 {
		t.Errorf("%d clusters with room, and %d after the phases %v", roomy.Levels[0].Clusters, report.Levels[0].Clusters, report.Phases)
	}
}
