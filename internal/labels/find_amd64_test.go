//go:build !purego

package labels

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/cpu"
)

func TestTheAssemblySettlesMostShortLabels(t *testing.T) {
	if !cpu.AVX2 {
		t.Skip("it needs AVX2")
	}
	memory := budget.New(32 * budget.MiB)
	rng := rand.New(rand.NewPCG(4, 4))
	defer memory.Close()
	d := newTextSet(memory)
	labels := slices.DeleteFunc(alike(rng, 10_000), func(label []byte) bool { return len(label) > longestInSlot })
	b, err := NewBatch(memory)
	if err != nil {
		t.Fatal(err)
	}
	if err := d.grow(len(labels), len(labels), 0, 1); err != nil {
		t.Fatal(err)
	}
	d.indices.room = len(labels)
	for _, label := range labels {
		d.intern(label)
	}
	fill(b, rng, labels)
	if left := d.findShort(b, 0); left*20 >= len(b.refs) {
		t.Errorf("%d of %d are left", left, len(b.refs))
	}
}
