package labels

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
)

// benchLabels is enough that the table does not fit in the second-level cache.
const benchLabels = 1 << 18

// byLength runs a benchmark on distinct labels that fit in a slot, on ones that do
// not and share a prefix, and on packed ones. It reports the time for each label.
func byLength(b *testing.B, run func(b *testing.B, labels [][]byte)) {
	for _, kind := range []struct{ name, format string }{
		{"short", "user%08d"},
		{"long", "https://example.org/people/profile/%012d"},
		{"integer", "9%09d"},
		{"uuid", "%08x-89ab-4def-8123-456789abcdef"},
	} {
		b.Run(kind.name, func(b *testing.B) {
			var labels [][]byte
			for _, id := range rand.New(rand.NewPCG(1, 1)).Perm(benchLabels) {
				labels = append(labels, fmt.Appendf(nil, kind.format, id))
			}
			run(b, labels)
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/benchLabels, "ns/label")
		})
	}
}

// benchTable is a table, with a batch to feed it.
type benchTable struct {
	*Table
	batch *Batch
	close func()
}

func newBenchTable(b *testing.B) benchTable {
	memory := budget.New(256 * budget.MiB)
	share := memory.Scope()
	batch, err := NewBatch(share)
	if err != nil {
		b.Fatal(err)
	}
	return benchTable{Table: NewTable(share, 1, 0), batch: batch, close: share.Close}
}

// resolveAll numbers the labels, two to an edge. That includes copying them into batches.
func (t benchTable) resolveAll(b *testing.B, labels [][]byte) {
	for group := range slices.Chunk(labels, 2048) {
		t.batch.Reset()
		for ends := range slices.Chunk(group, 2) {
			t.batch.AddLabels(ends[0], ends[1], 0)
		}
		if err := t.Resolve(t.batch); err != nil {
			b.Fatal(err)
		}
	}
	if count, _ := t.Vertices(); count != len(labels) {
		b.Fatalf("%d labels have %d numbers", len(labels), count)
	}
}

func BenchmarkDictionaryInsert(b *testing.B) {
	byLength(b, func(b *testing.B, labels [][]byte) {
		for b.Loop() {
			table := newBenchTable(b)
			table.resolveAll(b, labels)
			table.close()
		}
	})
}

func BenchmarkDictionaryLookup(b *testing.B) {
	byLength(b, func(b *testing.B, labels [][]byte) {
		table := newBenchTable(b)
		defer table.close()
		table.resolveAll(b, labels)

		// In their order of arrival, long labels would be read from the arena in sequence.
		rand.New(rand.NewPCG(2, 2)).Shuffle(len(labels), func(i, j int) {
			labels[i], labels[j] = labels[j], labels[i]
		})
		for b.Loop() {
			table.resolveAll(b, labels)
		}
	})
}

func BenchmarkLabelSort(b *testing.B) {
	byLength(b, func(b *testing.B, labels [][]byte) {
		table := newBenchTable(b)
		defer table.close()
		table.resolveAll(b, labels)
		scratch := make([]graph.Edge, 2*len(labels))
		for b.Loop() {
			table.ranked = 0 // or else Order would find nothing new to sort
			table.Order(scratch)
		}
	})
}
