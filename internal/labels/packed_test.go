package labels

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// idOf returns an id of a form. Many share their leading digits.
func idOf(f *form, rng *rand.Rand) []byte {
	if f.length == 0 {
		return fmt.Append(nil, rng.Uint64N(1e19)>>rng.IntN(50))
	}
	id := fmt.Sprintf("%016x%016x", rng.Uint64()*rng.Uint64N(2), rng.Uint64()>>rng.IntN(50))
	if f.length == uuidLength {
		id = strings.Join([]string{id[:8], id[8:12], id[12:16], id[16:20], id[20:]}, "-")
	}
	if f.gap == upperCase {
		id = strings.ToUpper(id)
	}
	return []byte(id)
}

// idsOf returns ids of a form, of which a tenth have one byte changed or lost.
func idsOf(f *form, rng *rand.Rand, n int) (ids [][]byte) {
	for range n {
		id := idOf(f, rng)
		switch rng.IntN(20) {
		case 0:
			id[rng.IntN(len(id))] = byte(rng.Uint32())
		case 1:
			id = id[1:]
		}
		ids = append(ids, id)
	}
	return append(ids, []byte("0"), bytes.Repeat([]byte("0"), hexLength), []byte("00000000-0000-0000-0000-000000000000"))
}

func TestAFormPacksJustItsOwnLabels(t *testing.T) {
	uuid := func(digit string) string { return strings.ReplaceAll("x{8}-x{4}-x{4}-x{4}-x{12}", "x", digit) }
	patterns := [len(forms)]string{"0|[1-9][0-9]{0,18}", uuid("[0-9a-f]"), uuid("[0-9A-F]"), "[0-9a-f]{32}", "[0-9A-F]{32}"}
	rng := rand.New(rand.NewPCG(5, 5))
	for i, pattern := range patterns {
		f := &forms[i]
		valid := regexp.MustCompile("^(" + pattern + ")$")
		id := idOf(f, rng)
		labels := idsOf(f, rng, 1000)
		for change := range 256 * len(id) {
			changed := bytes.Clone(id)
			changed[change/256] = byte(change)
			labels = append(labels, changed)
		}
		for _, label := range labels {
			allZeros := f.length > 0 && len(bytes.Trim(label, "0-")) == 0
			c := f.pack(label)
			packed := c != code{}
			if packed != (valid.Match(label) && !allZeros) {
				t.Fatalf("%q has the code %v under %s", label, c, pattern)
			}
			if packed && !bytes.Equal(f.format(c, new(spelling)), label) {
				t.Fatalf("%q reads back as %q", label, f.format(c, new(spelling)))
			}
		}
	}
}

func TestPackedLabelsAndStraysShareOneNumbering(t *testing.T) {
	for i := range forms[:2] {
		checkNumbering(t, idsOf(&forms[i], rand.New(rand.NewPCG(6, 6)), 60_000), &forms[i])
	}
}

// The table starts with direct labels, is ordered as it grows, and fills up.
func TestAFullPackedTableKeepsItsOrderAndLoads(t *testing.T) {
	plain.Seeds(t, len(forms), func(t *testing.T, seed int, rng *rand.Rand) {
		f := &forms[seed%len(forms)]
		ws := plain.Workspace(t, 32*budget.MiB, 1)
		newTable := func() *Table {
			share, _ := ws.Memory.Share(0, budget.MiB)
			t.Cleanup(share.Close)
			return NewTable(share, 2, 0)
		}
		table := newTable()
		again := newTable()
		b, err := NewBatch(ws.Memory)
		if err != nil {
			t.Fatal(err)
		}
		b.AddNumbers(3, 50, 0)
		for err = table.Resolve(b); err == nil; err = table.Resolve(b) {
			checkNames(t, table, table.Order(nil))
			b.Reset()
			ids := idsOf(f, rng, 2001)
			for ends := range slices.Chunk(ids, 2) {
				b.AddLabels(ends[0], ends[1], 0)
			}
		}
		checkNames(t, table, table.Order(nil))
		var saved Saved
		if err := table.Save(ws, &saved); err != nil {
			t.Fatal(err)
		}
		if err := again.Load(t.Context(), ws, &saved); err != nil {
			t.Fatal(err)
		}
		if table.packed.form != f || again.packed.form != f {
			t.Fatalf("the forms are %v and %v, want %v", table.packed.form, again.packed.form, f)
		}
		_, span := table.Vertices()
		for vertex := range uint32(span) {
			if got, want := again.Label(vertex), table.Label(vertex); !bytes.Equal(got, want) {
				t.Fatalf("vertex %d loads as %q, want %q", vertex, got, want)
			}
		}
	})
}

// checkNames checks that Lookup gives the label of each rank, and that they are in order.
func checkNames(t *testing.T, table *Table, order graph.Order) {
	var scratch Scratch
	for rank := 1; rank < len(order.Vertex); rank++ {
		ends := table.Lookup([]graph.Edge{{U: uint32(rank - 1), V: uint32(rank)}}, &scratch)
		if Compare(ends[0], ends[1]) >= 0 || !bytes.Equal(ends[1], table.Label(order.Vertex[rank])) {
			t.Fatalf("rank %d is %q, after %q", rank, ends[1], ends[0])
		}
	}
}
