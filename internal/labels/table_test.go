package labels

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// alike returns labels that differ little, on both sides of the longest that a slot holds.
func alike(rng *rand.Rand, n int) (labels [][]byte) {
	for range n {
		label := bytes.Repeat([]byte{"\x00a"[rng.IntN(2)]}, rng.IntN(2*longestInSlot))
		for range min(len(label), 3) {
			label[rng.IntN(len(label))] = "\x00\x01\xfe\xff7z"[rng.IntN(6)]
		}
		labels = append(labels, label, fmt.Append(nil, rng.Uint64()>>rng.IntN(64)))
	}
	return labels
}

func fill(b *Batch, rng *rand.Rand, labels [][]byte) (ends [][]byte) {
	b.Reset()
	for range rng.IntN(2000) {
		u := labels[rng.IntN(len(labels))]
		if len(ends) > 0 && rng.IntN(2) == 0 {
			u = ends[len(ends)-2] // as in the row above
		}
		v := labels[rng.IntN(len(labels))]
		b.AddLabels(u, v, 0)
		ends = append(ends, u, v)
	}
	return ends
}

func TestEachLabelGetsOneNumberWhileTheTableGrows(t *testing.T) {
	labels := alike(rand.New(rand.NewPCG(1, 1)), 40_000)
	checkNumbering(t, labels, nil)
	checkNumbering(t, slices.DeleteFunc(labels, func(label []byte) bool { return len(label) > longestInSlot }), nil)
}

// checkNumbering gives a table labels from several threads, and checks their
// numbers and their order, and the form that the table chose.
func checkNumbering(t *testing.T, labels [][]byte, wantForm *form) {
	const workers = 3
	memory := budget.New(64 * budget.MiB)
	defer memory.Close()
	share, _ := memory.Share(0, 32*budget.MiB)
	defer share.Close()
	table := NewTable(share, workers, 0)
	var numbers sync.Map
	err := parallel.Run(workers, func(worker int) error {
		rng := rand.New(rand.NewPCG(2, uint64(worker)))
		b, err := NewBatch(memory)
		for i := 0; i < 60 && err == nil; i++ {
			ends := fill(b, rng, labels)
			err = table.number(b, unresolved)
			for end, label := range ends {
				got := *b.end(ref{end: uint32(end)})
				if first, _ := numbers.LoadOrStore(string(label), got); first != got {
					return fmt.Errorf("%q is both %d and %d", label, first, got)
				}
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	if table.packed.form != wantForm {
		t.Errorf("the form is %v, want %v", table.packed.form, wantForm)
	}
	var want, got [][]byte
	for label, number := range numbers.Range {
		want = append(want, []byte(label.(string)))
		if back := table.Label(number.(uint32)); string(back) != label {
			t.Fatalf("%q reads back as %q", label, back)
		}
	}
	table.Order(nil)
	_, span := table.Vertices()
	_ = table.Each(0, uint32(span), func(_ uint32, label []byte) error {
		got = append(got, bytes.Clone(label))
		return nil
	})
	slices.SortFunc(want, Compare)
	if !slices.EqualFunc(got, want, bytes.Equal) {
		t.Errorf("%d labels in order, want %d", len(got), len(want))
	}
}

func TestFindAgreesWithItsPortableTwin(t *testing.T) {
	memory := budget.New(32 * budget.MiB)
	rng := rand.New(rand.NewPCG(3, 3))
	defer memory.Close()
	d := newTextSet(memory)
	labels := alike(rng, 10_000)
	b, err := NewBatch(memory)
	if err != nil {
		t.Fatal(err)
	}
	for i, label := range labels[:len(labels)/2] {
		d.indices.room = d.indices.count() + 1
		if err := d.grow(d.indices.room, 1, len(label), 1); err != nil || !d.intern(label) {
			t.Fatalf("no room for label %d: %v", i, err)
		}
		if i%100 != 0 {
			continue
		}
		fill(b, rng, labels[:2*i+1])
		twin := &Batch{Edges: slices.Clone(b.Edges), Text: b.Text, refs: slices.Clone(b.refs)}
		missed := d.resolve(b, b.refs[:d.findShort(b, 5)], 5, nil)
		twinMissed := d.resolve(twin, twin.refs, 5, nil)
		slices.SortFunc(b.refs[len(missed):], func(x, y ref) int { return int(x.end) - int(y.end) })
		slices.SortFunc(twin.refs[len(twinMissed):], func(x, y ref) int { return int(x.end) - int(y.end) })
		if !slices.Equal(b.Edges, twin.Edges) || !slices.Equal(b.refs, twin.refs) || len(missed) != len(twinMissed) {
			t.Fatalf("with %d labels, %d were missed and by the twin %d", d.indices.count(), len(missed), len(twinMissed))
		}
	}
}

func TestAFullTableLoadsInTheMemoryThatBuiltIt(t *testing.T) {
	plain.Seeds(t, 6, func(t *testing.T, _ int, rng *rand.Rand) {
		ws := plain.Workspace(t, 32*budget.MiB, 1)
		limit := budget.MiB + rng.Int64N(budget.MiB)
		length := 12 + rng.IntN(60)
		newTable := func() *Table {
			share, _ := ws.Memory.Share(0, limit)
			t.Cleanup(share.Close)
			return NewTable(share, 1, 0)
		}
		table, again := newTable(), newTable()
		b, err := NewBatch(ws.Memory)
		for i := 0; err == nil; i += 2 {
			b.Reset()
			b.AddLabels(fmt.Appendf(nil, "%0*d", length, i), fmt.Appendf(nil, "%0*d", length, i+1), 0)
			err = table.Resolve(b)
		}
		var saved Saved
		if err := table.Save(ws, &saved); err != nil {
			t.Fatal(err)
		}
		if err := again.Load(t.Context(), ws, &saved); err != nil || again.indices.count() != table.indices.count() {
			t.Errorf("%d of %d labels: %v", again.indices.count(), table.indices.count(), err)
		}
	})
}
