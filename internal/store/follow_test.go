package store_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/store"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/internal/testutil/faultfs"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// bottleneck is the last forest edge that two labels need to be joined, as an answer spells its weight.
func bottleneck(forest plain.Graph, u, v string) string {
	sets := plain.Sets{}
	for _, e := range forest {
		if sets.Find(u) == sets.Find(v) {
			break
		}
		sets.Join(e.U, e.V)
		if sets.Find(u) == sets.Find(v) {
			return strconv.FormatFloat(e.W, 'f', -1, 64)
		}
	}
	return ""
}

// tied draws edges with three weights, so that labels decide most of the forest.
func tied(rng *rand.Rand, vertices, edges int, label func(int) string) (g plain.Graph) {
	for range edges {
		g = append(g, plain.Edge{U: label(rng.IntN(vertices)), V: label(rng.IntN(vertices)), W: float64(rng.IntN(3) - 1)})
	}
	return g
}

func serve(t *testing.T, path, lines string, options mstx.Options, how mstx.FollowOptions) (string, error) {
	var out strings.Builder
	_, err := mstx.Follow(t.Context(), path, options, how, func(f *mstx.Follower) error {
		return f.Serve("lines", strings.NewReader(lines), &out)
	})
	return out.String(), err
}

func TestEveryStepOfFollowEqualsAPlainSolver(t *testing.T) {
	plain.Seeds(t, 15/stride(3), func(t *testing.T, seed int, rng *rand.Rand) {
		h := newHistory(t, seed%3 == 2)
		for round := range 4 {
			label := plain.Labellings[(seed+round/3)%len(plain.Labellings)]
			vertices := 30 * (round + 1)
			if round%2 == seed%2 {
				h.step(t, rng, 3-round/2*(2+seed%2), tied(rng, vertices, 40, label), job.Seams{})
			}
			var lines, want strings.Builder
			forest := h.forest()
			for _, e := range tied(rng, vertices, 200, label) {
				next := append(slices.Clone(forest), e).Forest(h.maximum)
				lines.WriteString(plain.Graph{e}.Text())
				want.WriteString(changesBetween(forest, next, h.maximum))
				forest = next
				h.batches.add("", plain.Graph{e})
				if rng.IntN(4) == 0 {
					u, v := label(rng.IntN(vertices+9)), label(rng.IntN(vertices))
					fmt.Fprintf(&lines, "? %s %s\n", u, v)
					fmt.Fprintf(&want, "=\t%s\t%s\t%s\n", u, v, bottleneck(forest, u, v))
				}
			}
			got, err := serve(t, h.path, lines.String(), mstx.Options{Max: h.maximum}, mstx.FollowOptions{CommitLines: 40 << round})
			if err != nil || got != want.String() {
				t.Fatalf("round %d: %v, and\n%s\nnot\n%s", round, err, got, &want)
			}
			h.check(t, 0)
		}
	})
}

// The stored forest is found by Kruskal's algorithm, and the changes by the link-cut tree.
func TestALongStreamOfChangesAddsUpToTheStoredForest(t *testing.T) {
	plain.Seeds(t, 3, func(t *testing.T, seed int, rng *rand.Rand) {
		path := t.TempDir()
		all := tied(rng, 20_000, 60_000, plain.Labellings[2*seed%5])
		edges := map[string]bool{}
		for part := range slices.Chunk(all, 30_000) {
			out, err := serve(t, path, part.Text(), mstx.Options{}, mstx.FollowOptions{CommitLines: 4000, CommitEvery: time.Millisecond})
			if err != nil {
				t.Fatal(err)
			}
			for line := range strings.Lines(out) {
				if edges[line[2:]] != (line[0] == '-') {
					t.Fatalf("the change %q is impossible", line)
				}
				edges[line[2:]] = line[0] == '+'
			}
		}
		stored, _ := forestOf(t, path, mstx.Options{})
		for line := range strings.Lines(stored) {
			edges[line] = !edges[line]
		}
		if stored != all.Forest(false).Text() || slices.Contains(slices.Collect(maps.Values(edges)), true) {
			t.Error("the changes, the store and a fresh solve do not agree")
		}
	})
}

func TestFollowFromGo(t *testing.T) {
	path := t.TempDir()
	var late *mstx.Follower
	options := mstx.Options{Weights: mstx.WeightsInt}
	change, err := mstx.Follow(t.Context(), path, options, mstx.FollowOptions{CommitEvery: time.Hour}, func(f *mstx.Follower) error {
		late = f
		// The least int64 has the key 0, which an empty node has too.
		for _, e := range []mstx.Edge{{U: "1", V: "0", IntWeight: math.MinInt64}, {U: "1", V: "a b", IntWeight: 1<<60 + 1}} {
			if gained, lost, err := f.Add(e); err != nil || gained.IntWeight != e.IntWeight || lost != nil {
				t.Fatal(gained, lost, err)
			}
		}
		if e, err := f.Bottleneck("0", "1"); err != nil || e.U != "0" || e.IntWeight != math.MinInt64 {
			t.Fatal(e, err)
		}
		if gained, lost, err := f.Add(mstx.Edge{U: "a b", V: "0", IntWeight: 1 << 60}); err != nil || gained.V != "a b" || lost.U != "1" {
			t.Fatal(gained, lost, err)
		}
		if got, _ := forestOf(t, path, mstx.Options{}); got != "" {
			t.Errorf("before the commit, a reader saw %q", got)
		}
		if err := f.Commit(); err != nil {
			return err
		}
		if got, _ := forestOf(t, path, mstx.Options{}); strings.Count(got, "\n") != 2 {
			t.Errorf("after the commit, a reader saw %q", got)
		}
		if _, err := apply(t, path, store.Import{}.Run, nil, nil); err == nil || !strings.Contains(err.Error(), "in use") {
			t.Errorf("a second writer got %v", err)
		}
		return nil
	})
	if err != nil || !change.Created || change.ForestGained != 3 || change.ForestLost != 1 || change.Store.Vertices != 3 {
		t.Fatalf("%+v, %v", change, err)
	}
	if _, _, err := late.Add(mstx.Edge{U: "x", V: "y"}); err == nil {
		t.Error("an edge was taken after the end")
	}
}

// isPrefix reports whether a store is that of the first n edges, for some n from least on that ends a batch.
func isPrefix(t *testing.T, path string, g plain.Graph, least, batch int) bool {
	t.Helper()
	saved, report := forestOf(t, path, mstx.Options{})
	solved, _ := forestOf(t, path, mstx.Options{Algorithm: "kruskal"})
	for n := least; n <= len(g); n += batch {
		if saved == g[:n].Forest(false).Text() && report.Vertices == int64(len(g[:n].Labels())) {
			return saved == solved
		}
	}
	return false
}

func TestFollowLosesNothingThatItAnnounced(t *testing.T) {
	const old, batch = 40, 30
	rng := rand.New(rand.NewPCG(5, 1))
	g := tied(rng, 60, old+3*batch, plain.Labellings[3])
	base := t.TempDir()
	if _, err := apply(t, base, store.Import{}.Run, g[:old], nil); err != nil {
		t.Fatal(err)
	}
	image, _ := faultfs.Read(base)
	follow := func(dir string, lines plain.Graph, hook disk.Hook, durable func(int64)) error {
		how := store.Follow{CommitLines: batch, CommitEvery: time.Hour, Durable: durable}
		config := job.Config{Store: dir, CreateStore: true, Seams: job.Seams{Hook: hook}}
		return job.Run(t.Context(), config, func(ctx context.Context, j *job.Job) error {
			_, err := how.Run(ctx, j, func(f *store.Follower) error { return f.Serve("g", strings.NewReader(lines.Text()), io.Discard) })
			return err
		})
	}
	check := func(dir string, announced int) {
		if !isPrefix(t, dir, g, old+announced, batch) {
			t.Fatalf("the store lacks some of the %d lines announced", announced)
		}
		if err := follow(dir, g[old+announced:], nil, nil); err != nil || !isPrefix(t, dir, g, len(g), 1) {
			t.Fatalf("a replay from line %d failed: %v", announced, err)
		}
	}

	recorder := &faultfs.Recorder{Root: copyOf(t, image)}
	var imagesBefore []int // each announcement
	if err := follow(recorder.Root, g[old:], recorder.Hook, func(int64) { imagesBefore = append(imagesBefore, recorder.Count()) }); err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(recorder.Images); i += stride(4) {
		announced, _ := slices.BinarySearch(imagesBefore, i+1)
		check(copyOf(t, recorder.Images[i]), announced*batch)
	}
	for at := 0; at < recorder.Calls; at += stride(9) {
		dir := copyOf(t, image)
		announced := 0
		err := follow(dir, g[old:], (&faultfs.Failer{At: at, Sticky: at%2 == 0}).Hook, func(lines int64) { announced = int(lines) })
		if err == nil && announced != len(g)-old {
			t.Fatalf("the failure of call %d was not reported", at)
		}
		check(dir, announced)
	}
	t.Log(recorder.Calls, "calls,", len(recorder.Images), "power cuts")
}

func TestReadersBesideAFollower(t *testing.T) {
	const batch = 10
	path := t.TempDir()
	g := tied(rand.New(rand.NewPCG(6, 1)), 300, 60*batch, plain.Labellings[3])
	var durable atomic.Int64
	how := mstx.FollowOptions{CommitLines: batch, CommitEvery: time.Hour, Durable: durable.Store}
	_, err := mstx.Follow(t.Context(), path, mstx.Options{}, how, func(f *mstx.Follower) error {
		if err := errors.Join(f.Serve("g", strings.NewReader(g[:batch].Text()), io.Discard), f.Commit()); err != nil {
			return err
		}
		slow, _, err := manifest.Open(t.Context(), path, 0)
		if err != nil {
			return err
		}
		rest := parallel.Start(func() error {
			return errors.Join(f.Serve("g", strings.NewReader(g[batch:].Text()), io.Discard), f.Commit())
		})
		for seen := 0; seen < len(g); {
			seen = int(durable.Load())
			forest, report := forestOf(t, path, mstx.Options{})
			n := seen
			for n <= len(g) && (forest != g[:n].Forest(false).Text() || report.Vertices != int64(len(g[:n].Labels()))) {
				n += batch
			}
			if n > len(g) {
				t.Fatalf("after %d lines, a reader saw no commit", seen)
			}
		}
		// The slow reader keeps its own commit, and no other.
		runs, _ := filepath.Glob(filepath.Join(path, "*.run"))
		if len(runs) > 40 {
			t.Errorf("%d runs are on disk", len(runs))
		}
		return errors.Join(rest.Wait(), slow.Check(func(int64) error { return nil }), slow.Close())
	})
	if pins, _ := filepath.Glob(filepath.Join(path, "READ-*")); err != nil || len(pins) > 0 {
		t.Fatal(err, pins)
	}
}

func TestFollowKeepsWhatFitted(t *testing.T) {
	for name, label := range map[string]func(int) string{
		"integers": strconv.Itoa,
		"text":     func(v int) string { return strings.Repeat("x", 100) + strconv.Itoa(v) },
	} {
		path := t.TempDir()
		var durable int64
		in, producer := io.Pipe()
		go func() {
			lines := bufio.NewWriter(producer)
			for v, err := 0, error(nil); err == nil; v += 2 {
				_, err = fmt.Fprintln(lines, label(v), label(v+1), 1)
			}
		}()
		how := mstx.FollowOptions{Durable: func(lines int64) { durable = lines }}
		_, err := mstx.Follow(t.Context(), path, mstx.Options{Memory: 80 << 20}, how, func(f *mstx.Follower) error {
			return f.Serve("g", in, io.Discard)
		})
		_ = in.Close()
		_, report := forestOf(t, path, mstx.Options{})
		if err == nil || !strings.Contains(err.Error(), "pass --mem=") || durable == 0 ||
			report.ForestEdges != durable || report.Vertices != 2*durable {
			t.Errorf("%s: %d lines are durable, with %d edges and %d vertices: %v", name, durable, report.ForestEdges, report.Vertices, err)
		}
	}
}
