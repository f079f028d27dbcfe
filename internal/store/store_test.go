package store_test

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/memplan"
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
var tight = job.Seams{Shares: &memplan.Shares{Threads: 2, Ledger: 14 << 20}}

func apply(t *testing.T, path string, do operation, g plain.Graph, hook disk.Hook) (store.Change, error) {
	return applyWith(t, path, do, g, false, job.Seams{Hook: hook})
}

func applyWith(t *testing.T, path string, do operation, g plain.Graph, maximum bool, seams job.Seams) (change store.Change, err error) {
	config := job.Config{
		Store: path, CreateStore: true, Inputs: []read.Input{{Name: "g", Reader: strings.NewReader(g.Text())}},
		Read: read.Options{Weights: weight.Codec{Max: maximum}}, Seams: seams, Threads: 2,
	}
	if g == nil {
		config.Inputs = nil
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

func TestLabelsNeedNotFit(t *testing.T) {
	long := func(v int) string {
		if v%3 == 0 {
			return strconv.Itoa(v)
		}
		return strings.Repeat("x", 1500+v%7) + strconv.Itoa(v*7919%100003)
	}
	plain.Seeds(t, 3/stride(3), func(t *testing.T, seed int, rng *rand.Rand) {
		h := newHistory(t, seed == 2)
		if seed != 1 { // some integers are then their own numbers, with gaps for later ones to fill
			h.step(t, rng, importEdges, plain.Random(rng, 3000, 500, strconv.Itoa), job.Seams{})
		}
		path := func(from, to int) (g plain.Graph) {
			for v := from; v < to; v++ {
				g = append(g, plain.Edge{U: long(v), V: long(rng.IntN(to)), W: float64(rng.IntN(4))})
			}
			return g
		}
		h.step(t, rng, importEdges, path(0, 11_000), tight)
		if _, size := h.step(t, rng, importAgain, nil, job.Seams{}).After.Labels.Size(); size < 10<<20 {
			t.Fatalf("the labels take only %d bytes", size)
		}
		for i, kind := range []int{importEdges, importAgain, importBatch, removePairs, eraseLabels, removeBatch, replaceInBatch, replacePairs} {
			if change := h.step(t, rng, kind, path(11_000+300*i, 11_200+300*i), tight); change.Repeated != (kind == importAgain) {
				t.Fatalf("kind %d: %+v", kind, change)
			}
		}
		if !h.step(t, rng, importAgain, nil, job.Seams{}).Repeated {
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
		if err != nil || change.Repeated != repeated || len(change.After.Edges()) != 1 {
			t.Fatalf("%+v, %v", change, err)
		}
	}
}

func TestAChangeHappensWholeOrNotAtAll(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	old := plain.Random(rng, 80, 300, plain.Labellings[4])
	added := plain.Random(rng, 120, 300, plain.Labellings[3])
	base := t.TempDir()
	for _, how := range []store.Import{{}, {Batch: "mon"}} {
		if _, err := apply(t, base, how.Run, old[len(how.Batch)*50:][:150], nil); err != nil {
			t.Fatal(err)
		}
	}
	for name, c := range map[string]struct {
		base string
		do   operation
		g    plain.Graph
	}{
		"import":       {base, store.Import{}.Run, added},
		"remove":       {base, store.Remove{}.Run, old.Forest(false)[:9]},
		"replace":      {base, store.Import{Replace: true}.Run, dearer(old.Forest(false)[:9])},
		"remove batch": {base, store.RemoveBatch{Name: "mon"}.Run, nil},
		"erase":        {base, store.Erase{}.Run, old[:3]},
		"migrate":      {"../../testdata/store-9c63561", store.Import{}.Run, added},
	} {
		image, _ := faultfs.Read(c.base)
		before, _ := forestOf(t, copyOf(t, image), mstx.Options{})
		recorder := &faultfs.Recorder{Root: copyOf(t, image)}
		if _, err := apply(t, recorder.Root, c.do, c.g, recorder.Hook); err != nil {
			t.Fatal(err)
		}
		after, _ := forestOf(t, recorder.Root, mstx.Options{})
		check := func(dir string, done bool) {
			saved, _ := forestOf(t, dir, mstx.Options{})
			if solved, _ := forestOf(t, dir, mstx.Options{Algorithm: "prim"}); saved != solved || saved != after && (done || saved != before) {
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
		for i := 0; i < len(recorder.Images); i += stride(7) {
			check(copyOf(t, recorder.Images[i]), false)
		}
		for at := 0; at < recorder.Calls; at += stride(19) {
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

func TestNoFileHoldsAnErasedLabel(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(6, 1))
	g := plain.Random(rng, 300, 600, func(v int) string { return "person-" + strconv.Itoa(v) })
	secret := plain.Graph{{U: "Zq~secret:Xw#7", V: "Zq~secret:Xw#7"}}
	g = append(g, plain.Edge{U: secret[0].U, V: g[0].U})
	path := t.TempDir()
	holders := func() (names []string) {
		image, _ := faultfs.Read(path)
		for name, data := range image {
			if bytes.Contains(unpacked(data), []byte(secret[0].U)) {
				names = append(names, name)
			}
		}
		return names
	}
	for _, do := range []operation{store.Import{}.Run, store.Import{Batch: "mon"}.Run, following(g), store.Import{Replace: true}.Run} {
		if _, err := apply(t, path, do, g, nil); err != nil || holders() == nil {
			t.Fatalf("the search cannot find the label: %v", err)
		}
	}
	if _, err := apply(t, path, store.Erase{}.Run, secret, nil); err != nil || holders() != nil {
		t.Fatalf("%v still hold it: %v", holders(), err)
	}
}

// unpacked is a file's bytes, and after them those of every zstd frame in it.
func unpacked(data []byte) []byte {
	all := slices.Clone(data)
	decoder, _ := zstd.NewReader(nil)
	defer decoder.Close()
	for at := range data {
		if bytes.HasPrefix(data[at:], []byte{0x28, 0xb5, 0x2f, 0xfd}) {
			all, _ = decoder.DecodeAll(data[at:], all) // which fails at whatever follows the frame
		}
	}
	return all
}
