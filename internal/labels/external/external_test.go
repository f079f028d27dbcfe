package external

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/storage"
)

// collected is a [labels.Sink].
type collected struct{ edges plain.Graph }

func (*collected) Wait() error { return nil }

func (c *collected) Write(edges []graph.Edge, names labels.Decoder) error {
	var scratch labels.Scratch
	for group := range slices.Chunk(edges, labels.DecodeGroup) {
		ends := names.Lookup(group, &scratch)
		for i, e := range group {
			c.edges = append(c.edges, plain.Edge{U: string(ends[2*i]), V: string(ends[2*i+1]), W: float64(e.W)})
		}
	}
	return nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var labellings = append(slices.Clone(plain.Labellings),
	func(v int) string { return strings.Repeat("/a/long/path", v%3*15) + strconv.Itoa(v) },
	func(v int) string {
		return strings.Repeat("\x00", v%7) + strings.ReplaceAll(strconv.FormatInt(int64(v), 3), "1", "\xff")
	},
	func(v int) string { // every spelling that is packed on disk, and near misses
		spellings := []string{"%032x", "%032X", "%08x-abcd-0000-ffff-0123456789ab", "%08X-ABCD-0000-FFFF-0123456789AB",
			"%08x-abcd-0000-FFFF-0123456789ab", "9999999999%09d", "0%d"}
		return fmt.Sprintf(spellings[v%len(spellings)], v)
	},
	func(v int) string { return strings.TrimPrefix(strconv.FormatInt(int64(v), 2), "0") },
)

// distribute uses splitters from a sample of some labels, which may be none, or all from one end of the order.
func distribute(ws *extsort.Workspace, rng *rand.Rand, g plain.Graph, sample []string) *Partitioned {
	d := &Partitioned{Shards: make([]Shard, 1+rng.IntN(2))}
	for i := 0; i < len(sample); i += 1 + len(sample)/6 {
		d.Splitters = append(d.Splitters, []byte(sample[i]))
	}
	for i := range d.Shards {
		d.Shards[i].Partitions = make([][]storage.Run, len(d.Splitters)+1)
	}
	partitioner := must(NewPartitioner(ws, d))
	defer partitioner.Close()
	for batch := range slices.Chunk(g, 5000) {
		must(0, partitioner.Add(rng.IntN(3), func(add func(u, v []byte, key uint64) error) error {
			for _, e := range batch {
				must(0, add([]byte(e.U), []byte(e.V), uint64(e.W)))
			}
			return nil
		}))
		if rng.IntN(8) == 0 {
			must(0, partitioner.Flush())
		}
	}
	must(0, partitioner.Flush())
	return d
}

func TestEdgesComeBackAsRanksAndThenAsLabels(t *testing.T) {
	var wasSplit, wasDivided bool
	plain.Seeds(t, 16, func(t *testing.T, seed int, rng *rand.Rand) {
		g := plain.Random(rng, []int{90_000, 500}[seed/8], 70_000, labellings[(seed+5)%len(labellings)])
		for i := range g {
			g[i].W = float64(i)
		}
		want := g.Labels()
		ws := plain.Workspace(t, (4+rng.Int64N(3))*budget.MiB, 1+rng.IntN(3))
		partitioned := distribute(ws, rng, g, want[:len(want)>>(seed%3*15)])
		ranked := must(Rank(t.Context(), ws, partitioned))
		wasSplit = wasSplit || len(ranked.Labels.List) > len(ranked.Firsts)
		count, bytes := ranked.Labels.Size()
		wasDivided = wasDivided || int64(bytes) > ws.Memory.Limit()

		var got []string
		must(0, ranked.Labels.Each(t.Context(), ws, 0, uint32(count), func(_ uint32, label []byte) error {
			got = append(got, string(label))
			return nil
		}))
		if !slices.Equal(got, want) {
			t.Fatalf("%d labels in order, want %d", len(got), len(want))
		}

		// The source is stopped once, and another goes on from its position.
		spool := extsort.NewSpool(ws.Store)
		source := must(ranked.Source(ws, nil))
		must(0, spool.Write(must(source.Next(0))))
		source.Close()
		source = must(ranked.Source(ws, source.Position()))
		must(0, extsort.Drain(t.Context(), source, 1, spool.Write))
		source.Close()

		var named collected
		must(0, ranked.Labels.Decode(t.Context(), ws, must(spool.Finish()), &named))
		slices.SortFunc(named.edges, func(a, b plain.Edge) int { return cmp.Compare(a.W, b.W) })
		if !slices.Equal(named.edges, slices.DeleteFunc(g.Sorted(false), func(e plain.Edge) bool { return e.U == e.V })) {
			t.Error("the edges differ")
		}
		if ws.Memory.Free() != ws.Memory.Limit() {
			t.Errorf("%d bytes were not returned", ws.Memory.Limit()-ws.Memory.Free())
		}
	})
	if !wasSplit || !wasDivided {
		t.Errorf("a partition was split: %v; the labels did not fit for naming: %v", wasSplit, wasDivided)
	}
}

func BenchmarkPartitionAndRank(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	g := plain.Random(rng, 500_000, 500_000, plain.Labellings[3])
	sample := g.Labels()
	for b.Loop() {
		ws := plain.Workspace(b, 64*budget.MiB, 1)
		must(Rank(b.Context(), ws, distribute(ws, rng, g, sample)))
	}
}
