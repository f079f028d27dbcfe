package store_test

import (
	"context"
	"io"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/store"
	"github.com/mstx/mstx/internal/testutil/faultfs"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// The kinds of change.
const (
	removePairs = iota
	replacePairs
	importAgain
	importEdges
	importBatch
	replaceInBatch
	removeBatch
	eraseLabels
	followEdges
	kinds
)

// model is what a store should hold: the edges of each batch. A loop stands for a vertex that the batch mentions.
type model map[string]plain.Graph

func (m model) edges() plain.Graph { return slices.Concat(slices.Collect(maps.Values(m))...) }

func (m model) add(batch string, g plain.Graph) {
	m[batch] = slices.Concat(m[batch], g)
	for _, label := range g.Labels() {
		m[batch] = append(m[batch], plain.Edge{U: label, V: label})
	}
}

func (m model) removePairs(listed plain.Graph) {
	for batch, g := range m {
		m[batch] = without(g, listed)
	}
}

func (m model) erase(labels []string) {
	for batch, g := range m {
		m[batch] = slices.DeleteFunc(g, func(e plain.Edge) bool { return slices.Contains(labels, e.U) || slices.Contains(labels, e.V) })
	}
}

// history makes changes to a store and to its model, and compares them.
type history struct {
	path    string
	maximum bool
	faults  bool // each change is first tried with a call that fails
	batches model
	last    plain.Graph // the input of the last import without a name
}

func newHistory(t *testing.T, maximum bool) *history {
	return &history{path: filepath.Join(t.TempDir(), "s"), maximum: maximum, batches: model{}}
}

func (h *history) forest() plain.Graph { return h.batches.edges().Forest(h.maximum) }

// plan makes a change to the model, and returns the job and the input that do the same to the store.
func (h *history) plan(rng *rand.Rand, kind int, g plain.Graph, changes, notFound io.Writer) (operation, plain.Graph) {
	all := h.batches.edges()
	forest := h.forest()
	some := slices.Concat(forest.Shuffled(rng)[:min(len(forest), 1)], all.Shuffled(rng)[:len(all)/8])
	how := store.Import{Changes: changes, Replace: kind == replacePairs || kind == replaceInBatch}
	name := []string{"mon", "tue", "wed"}[rng.IntN(3)]
	switch kind {
	case removePairs:
		g = append(some, g[:len(g)/10]...)
		h.batches.removePairs(g)
		return store.Remove{Changes: changes, NotFound: notFound}.Run, g
	case removeBatch:
		delete(h.batches, name)
		return store.RemoveBatch{Name: name, Changes: changes}.Run, nil
	case eraseLabels:
		listed := slices.Concat(some[:min(len(some), 4)], g[:min(len(g), 1)])
		h.batches.erase(listed.Labels())
		return store.Erase{Changes: changes}.Run, listed
	case followEdges:
		h.batches.add("", g)
		return following(g), nil
	case importAgain:
		g = h.last.Shuffled(rng)
	case importBatch, replaceInBatch:
		how.Batch = name
		delete(h.batches, name)
	}
	if how.Replace {
		g = append(dearer(some), g...)
		h.batches.removePairs(g)
	}
	h.batches.add(how.Batch, g)
	if how.Batch == "" {
		h.last = g
	}
	return how.Run, g
}

// following gives a follower some edges, which it commits together.
func following(g plain.Graph) operation {
	return func(ctx context.Context, j *job.Job) (store.Change, error) {
		return store.Follow{CommitEvery: time.Hour}.Run(ctx, j, func(f *store.Follower) error {
			return f.Serve("g", strings.NewReader(g.Text()), io.Discard)
		})
	}
}

// absentPairs is what a removal should write as not found.
func absentPairs(listed, all plain.Graph) string {
	absent := without(listed, all)
	for i := range absent {
		absent[i].W = 0
	}
	var text strings.Builder
	for _, e := range slices.Compact(absent.Sorted(false)) {
		if e.U != e.V {
			text.WriteString(e.U + "\t" + e.V + "\n")
		}
	}
	return text.String()
}

func (h *history) step(t *testing.T, rng *rand.Rand, kind int, g plain.Graph, seams job.Seams) store.Change {
	t.Helper()
	var changes, notFound strings.Builder
	edgesBefore := h.batches.edges()
	before := h.forest()
	do, input := h.plan(rng, kind, g, &changes, &notFound)
	after := h.forest()
	if h.faults && len(edgesBefore) > 0 {
		failing := seams
		failing.Hook = (&faultfs.Failer{At: rng.IntN(150), Sticky: rng.IntN(2) == 0}).Hook
		image, _ := faultfs.Read(h.path)
		trial := copyOf(t, image)
		_, err := applyWith(t, trial, do, input, h.maximum, failing)
		got, report := forestOf(t, trial, mstx.Options{Max: h.maximum})
		isOld := got == before.Text() && report.Vertices == int64(len(edgesBefore.Labels()))
		isNew := got == after.Text() && report.Vertices == int64(len(h.batches.edges().Labels()))
		if !isNew && (err == nil || !isOld) {
			t.Fatalf("kind %d left a store that is neither the old nor the new: %v", kind, err)
		}
		changes.Reset()
		notFound.Reset()
	}

	change, err := applyWith(t, h.path, do, input, h.maximum, seams)
	if err != nil {
		t.Fatalf("kind %d: %v", kind, err)
	}
	want := changesBetween(before, after, h.maximum)
	if kind != followEdges && (changes.String() != want || change.Gained+change.Lost != int64(strings.Count(want, "\n"))) ||
		change.Gained-change.Lost != int64(len(after)-len(before)) {
		t.Fatalf("kind %d: %+v, with the changes\n%.999s\nand not\n%.999s", kind, change, &changes, want)
	}
	if kind == removePairs {
		want = absentPairs(input, edgesBefore)
		if notFound.String() != want || change.NotFound != int64(strings.Count(want, "\n")) {
			t.Fatalf("%d were not found:\n%.999s\nand not\n%.999s", change.NotFound, &notFound, want)
		}
	}
	return change
}

// check reads the saved forest, and then all the edges in the other direction.
func (h *history) check(t *testing.T, memory int64) {
	t.Helper()
	all := h.batches.edges()
	for _, options := range []mstx.Options{{Max: h.maximum, Memory: memory}, {Max: !h.maximum, Algorithm: "kruskal", Memory: memory}} {
		got, report := forestOf(t, h.path, options)
		if got != all.Forest(options.Max).Text() || report.Vertices != int64(len(all.Labels())) {
			t.Fatalf("%d vertices for %d, and the forest\n%.999s", report.Vertices, len(all.Labels()), got)
		}
	}
}

func TestAnySequenceOfChangesEqualsAFreshSolve(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, plain.Size(4, 24), func(t *testing.T, seed int, rng *rand.Rand) {
		h := newHistory(t, seed%3 == 2)
		h.faults = seed%2 == 1
		for step := range 30 {
			g := plain.Random(rng, 20+10*step, rng.IntN(200), plain.Labellings[(seed+step/15)%len(plain.Labellings)])
			kind := rng.IntN(kinds)
			if step == 0 {
				kind = importEdges + seed%2
			}
			seams := job.Seams{Shares: &memplan.Shares{Threads: 1 + rng.IntN(4), Ledger: 40 << (20 + rng.IntN(4))}}
			if runs := len(h.step(t, rng, kind, g, seams).After.Batches[0].Edges); runs > store.TierRuns {
				t.Fatalf("step %d left %d runs", step, runs)
			}
			h.check(t, 0)
		}
	})
}
