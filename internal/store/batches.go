package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/storage"
)

// rememberedImports is how many earlier imports a new one is compared with, to notice a repeat.
const rememberedImports = 1000

// A batch's runs are merged once tierRuns of them are within a factor of tierSpread in size, so
// an edge is rewritten a logarithmic number of times.
const (
	tierRuns   = 12
	tierSpread = 4
)

func (e *editor) indexOfBatch(name string) int {
	return slices.IndexFunc(e.Batches, func(b manifest.Batch) bool { return b.Name == name })
}

// batchNamed returns a batch, which it adds if need be.
func (e *editor) batchNamed(name string) *manifest.Batch {
	if e.indexOfBatch(name) < 0 {
		e.Batches = append(e.Batches, manifest.Batch{Name: name})
	}
	return &e.Batches[e.indexOfBatch(name)]
}

func recordImport(batch *manifest.Batch, edges []storage.Run, digest string) {
	batch.Edges = append(batch.Edges, edges...)
	batch.Imports = append(batch.Imports[max(len(batch.Imports)-rememberedImports, 0):], digest)
	batch.Imported = time.Now().UTC().Truncate(time.Second)
}

// recordVertices notes that a batch mentions an addition's vertices. A batch that has a name mentions no others.
func (e *editor) recordVertices(ctx context.Context, batch *manifest.Batch, l *lookup) error {
	if batch.Name != "" {
		batch.Vertices = nil
		batch.Declared = nil
	}
	for _, declared := range l.declared {
		if !slices.Contains(batch.Declared, declared) {
			batch.Declared = append(batch.Declared, declared)
			e.change.Repeated = e.change.Repeated && batch.Name != ""
		}
	}
	if len(e.Batches) == 1 { // so every vertex is the unnamed batch's, and no list is needed
		e.Lasting = e.NextNumber
		batch.Vertices = nil
		return nil
	}
	numbers, err := spill.NewWriter[uint32](e.Workspace)
	if err != nil {
		return err
	}
	defer numbers.Free()
	err = l.each(ctx, func(m match) error {
		if m.number < e.Lasting {
			return nil
		}
		return numbers.Add(m.number)
	})
	if err != nil {
		return err
	}
	runs, err := numbers.Finish()
	batch.Vertices = append(batch.Vertices, runs...)
	return err
}

// mentioned returns the numbers in some batches' lists of vertices. The set lasts as long as the workspace's memory.
func (e *editor) mentioned(ctx context.Context, ws *extsort.Workspace, batches ...manifest.Batch) (vertexSet, error) {
	set, err := newVertexSet(ws, int(e.NextNumber))
	for i := 0; i < len(batches) && err == nil; i++ {
		err = spill.Each(ctx, ws, batches[i].Vertices, func(numbers []uint32) error {
			for _, number := range numbers {
				set.add(number)
			}
			return nil
		})
	}
	return set, err
}

// deleteUnmentioned takes out the vertices that no batch mentions any longer.
func (e *editor) deleteUnmentioned(ctx context.Context) error {
	ws := e.borrow()
	defer ws.Close()
	mentioned, err := e.mentioned(ctx, ws, e.Batches...)
	if err != nil {
		return err
	}
	return e.deleteLabels(ctx, func(number uint32) bool { return number >= e.Lasting && !mentioned.has(number) })
}

// tidy keeps a batch's runs few.
func (e *editor) tidy(ctx context.Context, batch *manifest.Batch) error {
	slices.SortFunc(batch.Edges, func(a, b storage.Run) int { return cmp.Compare(a.Items, b.Items) })
	for from, smallest := range batch.Edges {
		to := from
		for to < len(batch.Edges) && batch.Edges[to].Items <= tierSpread*max(smallest.Items, storage.BlockEdges) {
			to++
		}
		if to-from >= tierRuns {
			merged, err := spill.SortDistinct(ctx, e.Workspace, batch.Edges[from:to])
			if err != nil {
				return err
			}
			batch.Edges = slices.Replace(batch.Edges, from, to, merged...)
			return e.tidy(ctx, batch)
		}
	}
	if len(batch.Vertices) < tierRuns {
		return nil
	}
	return e.joinVertexLists(ctx, batch)
}

func (e *editor) joinVertexLists(ctx context.Context, batch *manifest.Batch) error {
	ws := e.borrow()
	defer ws.Close()
	mentioned, err := e.mentioned(ctx, ws, *batch)
	if err != nil {
		return err
	}
	numbers, err := spill.NewWriter[uint32](ws)
	for number := e.Lasting; number < e.NextNumber && err == nil; number++ {
		if mentioned.has(number) {
			err = numbers.Add(number)
		}
	}
	if err == nil {
		batch.Vertices, err = numbers.Finish()
	}
	return err
}
