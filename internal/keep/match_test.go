package keep

import (
	"bytes"
	"cmp"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/internal/write"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSorterMergesManyRunsInLittleMemory(t *testing.T) {
	type keyed struct {
		key  uint64
		text []byte
	}
	plain.Seeds(t, 4, func(t *testing.T, seed int, rng *rand.Rand) {
		ws := plain.Workspace(t, 2*budget.MiB, 2)
		s, err := spill.NewRecordSorter(ws, []int64{32 * budget.KiB, budget.MiB}[seed%2])
		check(t, err)
		var want []keyed
		for i := range 8000 {
			text := []byte("shared")
			for range rng.IntN(9) {
				text = append(text, byte(rng.IntN(3)))
			}
			if i == 5000 { // larger than a small buffer
				text = bytes.Repeat([]byte{'s'}, 100*budget.KiB)
			}
			want = append(want, keyed{rng.Uint64N(4), text})
			check(t, s.Add(rng.IntN(2), want[i].key, text))
		}
		s.Sort()
		check(t, s.MakeRoom(t.Context(), 0))
		var got []keyed
		check(t, s.Each(t.Context(), func(key uint64, text []byte) error {
			got = append(got, keyed{key, bytes.Clone(text)})
			return nil
		}))
		compare := func(a, b keyed) int { return cmp.Or(cmp.Compare(a.key, b.key), bytes.Compare(a.text, b.text)) }
		slices.SortFunc(want, compare)
		if slices.CompareFunc(got, want, compare) != 0 {
			t.Error("the records are not in order")
		}
	})
}

func TestAnEdgeWithNoRowIsAnError(t *testing.T) {
	targets := []string{"b", "c", "d"}
	for _, lost := range targets {
		ws := plain.Workspace(t, 4*budget.MiB, 1)
		candidates, err := spill.NewRecordSorter(ws, budget.MiB)
		check(t, err)
		forest, err := spill.WriteRecords(ws, func(write spill.RecordVisitor) error {
			for _, target := range targets {
				check(t, write(1, appendEnds(nil, []byte("a"), []byte(target))))
				if target == lost {
					target += "x" // a near miss
				}
				check(t, candidates.Add(0, 1, append(appendEnds(nil, []byte("a"), []byte(target)), nullField)))
			}
			return nil
		})
		check(t, err)
		candidates.Sort()
		out := &output{layout: write.Layout{Format: "text", Kept: make([]format.Column, 1)}, progress: ws.Progress}
		out.queue = parallel.NewQueue(make([]slot, 1))
		out.rows, err = write.NewTable(ws, io.Discard, out.layout)
		check(t, err)
		err = match(t.Context(), ws, forest, candidates, out, 1)
		if err == nil || !strings.Contains(err.Error(), `no row has the forest's edge from "a" to "`+lost) {
			t.Errorf("without %s: %v", lost, err)
		}
	}
}
