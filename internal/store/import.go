package store

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/storage"
)

// rememberedImports is how many earlier imports a new one is compared with, to notice a repeat.
const rememberedImports = 1000

// Import is a job that adds its input to its store.
type Import struct {
	Replace bool      // the input's pairs lose their earlier edges
	Changes io.Writer // if set, receives what the forest gained and lost
}

// Run does the job. Unless the forest loses an edge to Replace, the new forest is
// that of the old forest and the new edges, so the old edges are not solved again.
func (how Import) Run(ctx context.Context, j *job.Job) (change Change, err error) {
	change = begin(j)
	added, hash, err := readEdges(ctx, j)
	if err != nil {
		return change, err
	}
	e := &editor{j.Workspace, j.Manifest, &added.Numbering}
	before := *e.Manifest
	if err := saveVertices(ctx, j, added); err != nil {
		return change, err
	}
	if how.Replace {
		if err := e.removePairs(ctx, added.Runs, &change, nil); err != nil {
			return change, err
		}
		warnOfLostWeights(j, change.Removed)
	}
	if change.Input, err = j.Summarize(ctx); err != nil {
		return change, err
	}
	change.Repeated = !how.Replace && e.Vertices == before.Vertices && hash.isAmong(e.Imports)
	if change.Repeated {
		return change, e.Commit(e.Store)
	}

	change.Added = extsort.Items(added.Runs)
	e.Edges = append(e.Edges, added.Runs...)
	forgotten := max(len(e.Imports)-rememberedImports, 0)
	e.Imports = append(e.Imports[forgotten:], hash.edges.String())
	candidates := slices.Concat(e.Forest, added.Runs)
	if change.ForestRemoved > 0 {
		candidates = e.Edges
	}
	if err := e.solve(ctx, candidates); err != nil {
		return change, err
	}
	if err := e.tidy(ctx); err != nil {
		return change, err
	}
	if err := e.reportChanges(ctx, j, before.Forest, &change, how.Changes); err != nil {
		return change, err
	}
	return change, e.Commit(e.Store)
}

// warnOfLostWeights catches a list of pairs that was meant for a removal.
func warnOfLostWeights(j *job.Job, replaced int64) {
	for _, reading := range j.Reader.Totals().Readings {
		if replaced > 0 && reading.Unweighted {
			j.Warn(reading.Name + ": it has no weights, so the edges that it replaces now weigh 1; mstx remove takes pairs out")
		}
	}
}

// readEdges reads the input of an import, and hashes it.
func readEdges(ctx context.Context, j *job.Job) (*encode.Addition, *inputHash, error) {
	hash := &inputHash{}
	added, err := j.Encoder.AddTo(ctx, &j.Manifest.Labels, func(source graph.Source) ([]storage.Run, error) {
		return formRuns(ctx, j.Workspace, source, hash.add)
	})
	if err != nil || !added.OnDisk() {
		return added, hash, err
	}

	// What was hashed was ranks, but only vertex numbers are the same in every import.
	hash = &inputHash{}
	err = extsort.ReadRuns(ctx, j.Workspace, added.Runs, func(batch []graph.Edge) error {
		hash.add(batch)
		return nil
	})
	return added, hash, err
}

// saveVertices records the labels, and the count of vertices, in the manifest.
func saveVertices(ctx context.Context, j *job.Job, added *encode.Addition) error {
	census, err := j.Encoder.DictionaryWith(ctx, j.Manifest.Declared)
	if err != nil {
		return err
	}
	j.Manifest.Vertices = census.Count
	j.Manifest.Declared = census.Stated
	return added.Save(&j.Manifest.Labels)
}

// inputHash identifies an import's edges, whatever their order.
type inputHash struct {
	edges     sums // without loops, which labels on disk do not keep
	withLoops sums // as stores from the first release have it
}

// sums are two independent sums of the hashes of edges.
type sums struct{ low, high atomic.Uint64 }

func (s *sums) String() string { return fmt.Sprintf("%016x%016x", s.low.Load(), s.high.Load()) }

// add may be called concurrently.
func (h *inputHash) add(batch []graph.Edge) {
	var low, high, loopsLow, loopsHigh uint64
	for _, e := range batch {
		first := seeded.Mix(e.W ^ seeded.Mix(e.Ends()))
		second := seeded.Mix(first ^ e.Ends())
		low += first
		high += second
		if isLoop(e) {
			loopsLow += first
			loopsHigh += second
		}
	}
	h.withLoops.low.Add(low)
	h.withLoops.high.Add(high)
	h.edges.low.Add(low - loopsLow)
	h.edges.high.Add(high - loopsHigh)
}

func (h *inputHash) isAmong(imports []string) bool {
	return slices.Contains(imports, h.edges.String()) || slices.Contains(imports, h.withLoops.String())
}
