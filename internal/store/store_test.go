package store_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/store"
	"github.com/mstx/mstx/internal/testutil/faultfs"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

type operation func(context.Context, *job.Job) (store.Change, error)

// tight is a budget in which a few thousand long labels do not fit.
var tight = job.Seams{Shares: &job.Shares{Threads: 2, Ledger: 14 << 20}}

func apply(t *testing.T, path string, do operation, g plain.Graph, hook disk.Hook) (store.Change, error) {
	return applyWith(t, path, do, g, false, job.Seams{Hook: hook})
}

func applyWith(t *testing.T, path string, do operation, g plain.Graph, maximum bool, seams job.Seams) (change store.Change, err error) {
	config := job.Config{
		Store: path, CreateStore: true, Inputs: []read.Input{{Name: "g", Reader: strings.NewReader(g.Text())}},
		Read: read.Options{Weights: weight.Codec{Max: maximum}}, Seams: seams, Threads: 2,
	}
	err = job.Run(t.Context(), config, func(ctx context.Context, j *job.Job) (err error) {
		change, err = do(ctx, j)
		return err
	})
	return change, err
}

// stride is the step between the faults that a drill tries. MSTX_THOROUGH tries them all.
func stride(usual int) int {
	if os.Getenv("MSTX_THOROUGH") != "" {
		return 1
	}
	return usual
}

func copyOf(t *testing.T, image faultfs.Image) string {
	dir := t.TempDir()
	if err := image.Write(dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

func dearer(g plain.Graph) (raised plain.Graph) {
	for _, e := range g {
		raised = append(raised, plain.Edge{U: e.U, V: e.V, W: e.W + 1000})
	}
	return raised
}

// pairsOf is the set of pairs that a graph joins, the smaller label first.
func pairsOf(g plain.Graph) map[[2]string]bool {
	pairs := map[[2]string]bool{}
	for _, e := range g.Sorted(false) {
		pairs[[2]string{e.U, e.V}] = e.U != e.V
	}
	return pairs
}

func without(all, listed plain.Graph) plain.Graph {
	pairs := pairsOf(listed)
	return slices.DeleteFunc(all.Sorted(false), func(e plain.Edge) bool { return pairs[[2]string{e.U, e.V}] })
}

// changesBetween is what mstx diff writes for two forests.
func changesBetween(before, after plain.Graph, maximum bool) string {
	signs := map[plain.Edge]int{}
	for _, e := range before {
		signs[e]--
	}
	for _, e := range after {
		signs[e]++
	}
	var text strings.Builder
	for _, e := range slices.Concat(before, after).Sorted(maximum) {
		if signs[e] != 0 {
			text.WriteString(map[int]string{1: "+\t", -1: "-\t"}[signs[e]] + plain.Graph{e}.Text())
		}
	}
	return text.String()
}

// history makes random changes to a store, and checks each against a plain solver.
type history struct {
	path            string
	maximum         bool
	all, ever, last plain.Graph
}

func (h *history) step(t *testing.T, rng *rand.Rand, kind int, g plain.Graph, seams job.Seams) store.Change {
	t.Helper()
	var changes, notFound, wantNotFound strings.Builder
	before := h.all.Forest(h.maximum)
	do := store.Import{Changes: &changes}.Run
	some := slices.Concat(before.Shuffled(rng)[:min(len(before), 1)], h.all.Shuffled(rng)[:len(h.all)/5])
	switch kind {
	case 0:
		do = store.Remove{Changes: &changes, NotFound: &notFound}.Run
		g = append(some, g[:len(g)/10]...)
		absent := without(g, h.all)
		for i := range absent {
			absent[i].W = 0
		}
		for _, e := range slices.Compact(absent.Sorted(false)) {
			if e.U != e.V {
				wantNotFound.WriteString(e.U + "\t" + e.V + "\n")
			}
		}
		h.all = without(h.all, g)
	case 1:
		do = store.Import{Replace: true, Changes: &changes}.Run
		g = append(dearer(some), g...)
		h.all = without(h.all, g)
	case 2:
		g = h.last.Shuffled(rng)
	}
	if kind != 0 {
		h.all = append(h.all, g...)
		h.ever = append(h.ever, g...)
		h.last = g
	}

	change, err := applyWith(t, h.path, do, g, h.maximum, seams)
	if err != nil {
		t.Fatal(err)
	}
	after := h.all.Forest(h.maximum)
	want := changesBetween(before, after, h.maximum)
	if changes.String() != want || change.Gained+change.Lost != int64(strings.Count(want, "\n")) ||
		change.Gained-change.Lost != int64(len(after)-len(before)) {
		t.Fatalf("kind %d: %+v, with the changes\n%.999s\nand not\n%.999s", kind, change, &changes, want)
	}
	if notFound.String() != wantNotFound.String() || change.NotFound != int64(strings.Count(notFound.String(), "\n")) {
		t.Fatalf("%d were not found:\n%.999s\nand not\n%.999s", change.NotFound, &notFound, &wantNotFound)
	}
	return change
}

// check reads the saved forest, and then all the edges in the other direction.
func (h *history) check(t *testing.T, memory int64) {
	t.Helper()
	for _, options := range []mstx.Options{{Max: h.maximum, Memory: memory}, {Max: !h.maximum, Algorithm: "kruskal", Memory: memory}} {
		got, report := forestOf(t, h.path, options)
		if got != h.all.Forest(options.Max).Text() || report.Vertices != int64(len(h.ever.Labels())) {
			t.Fatalf("%d vertices, and the forest\n%.999s", report.Vertices, got)
		}
	}
}

func forestOf(t *testing.T, path string, options mstx.Options) (string, *mstx.Report) {
	t.Helper()
	var forest strings.Builder
	options.Output = &forest
	report, err := mstx.Solve(t.Context(), mstx.Files(path), options)
	if err != nil {
		t.Fatal(err)
	}
	return forest.String(), report
}

func TestAnySequenceOfChangesEqualsAFreshSolve(t *testing.T) {
	plain.Seeds(t, 12/stride(4), func(t *testing.T, seed int, rng *rand.Rand) {
		h := &history{path: filepath.Join(t.TempDir(), "s"), maximum: seed%3 == 2}
		for step := range 22 {
			g := plain.Random(rng, 20+10*step, rng.IntN(200), plain.Labellings[(seed+step/15)%len(plain.Labellings)])
			kind := rng.IntN(7)
			if step == 0 {
				kind = 3
			}
			if after := h.step(t, rng, kind, g, job.Seams{}).After; len(after.Edges) > store.TierRuns || len(after.Labels.Words) > 8 {
				t.Fatalf("step %d left too many runs: %+v", step, after)
			}
			h.check(t, 0)
		}
	})
}

func TestLabelsNeedNotFit(t *testing.T) {
	long := func(v int) string {
		if v%3 == 0 {
			return strconv.Itoa(v)
		}
		return strings.Repeat("x", 1500+v%7) + strconv.Itoa(v*7919%100003)
	}
	plain.Seeds(t, 3/stride(3), func(t *testing.T, seed int, rng *rand.Rand) {
		h := &history{path: filepath.Join(t.TempDir(), "s"), maximum: seed == 2}
		if seed != 1 { // some integers are then their own numbers, with gaps for later ones to fill
			h.step(t, rng, 3, plain.Random(rng, 3000, 500, strconv.Itoa), job.Seams{})
		}
		path := func(from, to int) (g plain.Graph) {
			for v := from; v < to; v++ {
				g = append(g, plain.Edge{U: long(v), V: long(rng.IntN(to)), W: float64(rng.IntN(4))})
			}
			return g
		}
		h.step(t, rng, 3, path(0, 11_000), tight)
		if size := extsort.Items(h.step(t, rng, 2, nil, job.Seams{}).After.Labels.Words); size < 10<<20 {
			t.Fatalf("the labels take only %d bytes", size)
		}
		for i, kind := range []int{3, 2, 0, 1} {
			if change := h.step(t, rng, kind, path(11_000+300*i, 11_200+300*i), tight); change.Repeated != (kind == 2) {
				t.Fatalf("kind %d: %+v", kind, change)
			}
		}
		if !h.step(t, rng, 2, nil, job.Seams{}).Repeated {
			t.Error("a repeat in another budget was not noticed")
		}
		h.check(t, 64_000_000)
	})
}

func TestPairsNeedNotFit(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	g := plain.RandomNumbered(rng, 1000, 150_000).Edges
	g = slices.DeleteFunc(g, func(e graph.Edge) bool { return e.U == e.V })
	var listed, kept, absent []graph.Edge
	present := map[uint64]bool{}
	for _, e := range g {
		present[e.Ends()] = true
		if e.U%3 == 0 {
			kept = append(kept, e)
		}
	}
	for u := range uint32(1000) {
		for v := u + 1; v < 1000 && u%3 != 0; v++ {
			pair := graph.Edge{U: u, V: v}
			listed = append(listed, pair)
			if !present[pair.Ends()] {
				absent = append(absent, pair)
			}
		}
	}
	left, notFound, err := store.RemovePairs(t.Context(), plain.Workspace(t, 1<<20, 1), g, listed)
	if err != nil || !slices.Equal(left, kept) || !slices.Equal(notFound, absent) {
		t.Fatalf("%d of %d edges are left, and %d of %d pairs were not found: %v", len(left), len(kept), len(notFound), len(absent), err)
	}
}

func TestImportingTwiceAddsNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	path := t.TempDir()
	g := plain.Random(rng, 100, 1000, plain.Labellings[3])
	for _, repeated := range []bool{false, true} {
		change, err := apply(t, path, store.Import{}.Run, g.Shuffled(rng), nil)
		if err != nil || change.Repeated != repeated || len(change.After.Edges) != 1 {
			t.Fatalf("%+v, %v", change, err)
		}
	}
}

func TestAChangeHappensWholeOrNotAtAll(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	old := plain.Random(rng, 80, 300, plain.Labellings[4])
	added := plain.Random(rng, 120, 300, plain.Labellings[3])
	base := t.TempDir()
	if _, err := apply(t, base, store.Import{}.Run, old, nil); err != nil {
		t.Fatal(err)
	}
	image, _ := faultfs.Read(base)
	for name, c := range map[string]struct {
		do operation
		g  plain.Graph
	}{"import": {store.Import{}.Run, added}, "remove": {store.Remove{}.Run, old.Forest(false)[:9]},
		"replace": {store.Import{Replace: true}.Run, dearer(old.Forest(false)[:9])}} {
		recorder := &faultfs.Recorder{Root: copyOf(t, image)}
		if _, err := apply(t, recorder.Root, c.do, c.g, recorder.Hook); err != nil {
			t.Fatal(err)
		}
		before := old.Forest(false).Text()
		after, _ := forestOf(t, recorder.Root, mstx.Options{})
		check := func(dir string, done bool) {
			saved, _ := forestOf(t, dir, mstx.Options{})
			if solved, _ := forestOf(t, dir, mstx.Options{Algorithm: "kruskal"}); saved != solved || saved != after && (done || saved != before) {
				t.Fatalf("%s left a store that is neither the old nor the new", name)
			}
			if _, err := apply(t, dir, c.do, c.g, nil); err != nil {
				t.Fatal(err)
			}
			saved, _ = forestOf(t, dir, mstx.Options{})
			if saved != after {
				t.Fatalf("%s could not be done again", name)
			}
		}
		for i := 0; i < len(recorder.Images); i += stride(4) {
			check(copyOf(t, recorder.Images[i]), false)
		}
		for at := 0; at < recorder.Calls; at += stride(9) {
			dir := copyOf(t, image)
			_, err := apply(t, dir, c.do, c.g, (&faultfs.Failer{At: at, Sticky: at%2 == 0}).Hook)
			check(dir, err == nil)
		}
		t.Log(name, recorder.Calls, "calls,", len(recorder.Images), "power cuts")
	}
}

func TestDamageIsNeverAnotherGraph(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	base := t.TempDir()
	var all plain.Graph
	for range 3 {
		g := plain.Random(rng, 50, 100, plain.Labellings[4])
		if _, err := apply(t, base, store.Import{}.Run, g, nil); err != nil {
			t.Fatal(err)
		}
		all = append(all, g...)
	}
	image, err := faultfs.Read(base)
	if err != nil {
		t.Fatal(err)
	}
	write := func(name string, data []byte) {
		if err := os.WriteFile(filepath.Join(base, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	want := all.Forest(false).Text()
	noticed := 0
	for name, sound := range image {
		if got, _ := forestOf(t, base, mstx.Options{}); got != want {
			t.Fatalf("the undamaged store gave the forest\n%s", got)
		}
		for at := 0; at < len(sound); at += 1 + len(sound)/12 {
			data := slices.Clone(sound)
			data[at] ^= 0x10
			write(name, data)
			var forest strings.Builder
			switch _, err := mstx.Solve(t.Context(), mstx.Files(base), mstx.Options{Output: &forest}); {
			case errors.Is(err, storage.ErrDamaged):
				noticed++
			case err != nil:
				t.Errorf("damage to byte %d of %s was not reported as damage: %v", at, name, err)
			case forest.String() != want:
				t.Errorf("damage to byte %d of %s changed the forest", at, name)
			}
		}
		write(name, sound)
	}
	if noticed == 0 {
		t.Error("no damage was noticed")
	}
}
