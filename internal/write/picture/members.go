package picture

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/merge"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/storage"
)

// members tells which tree of a forest each of the vertices is in.
type members struct {
	vertices *dictionary.Dictionary
	trees    *merge.Levels
	isSpread bool // the column holds least ranks, and no longer sizes
}

// member is a vertex. One that was only declared has [dictionary.Unseen] for both of its ranks.
type member struct {
	position int64 // among all the vertices, in order of label
	label    []byte
	rank     uint32
	least    uint32 // the least rank in its tree
}

// membersOf takes any edges of a forest. The result must be closed.
func membersOf(ctx context.Context, f *analysis.Forest, runs []storage.Run) (*members, error) {
	trees, err := merge.Cut(ctx, f.Workspace, runs, f.Dictionary.Span(), []int64{extsort.Items(runs)})
	return &members{vertices: f.Dictionary, trees: trees}, err
}

func (m *members) close() { m.trees.Close() }

// eachTree visits the position of each tree's first vertex, and the tree's size. It must come before each.
func (m *members) eachTree(ctx context.Context, visit func(first, size int64)) error {
	return m.walk(ctx, 1, func(vertex member, size uint32) {
		if size > 0 {
			visit(vertex.position, int64(size))
		}
	})
}

// each visits the vertices in order.
func (m *members) each(ctx context.Context, visit func(member)) error {
	if !m.isSpread {
		m.isSpread = true
		if err := m.trees.Spread(ctx, func(_ int, first, _ uint32) uint32 { return first }); err != nil {
			return err
		}
	}
	return m.walk(ctx, dictionary.Unseen, func(vertex member, least uint32) {
		vertex.least = least
		visit(vertex)
	})
}

// walk visits the vertices with their values in the column, or with ifUnseen for those that have no rank.
func (m *members) walk(ctx context.Context, ifUnseen uint32, visit func(vertex member, value uint32)) error {
	column := m.trees.Columns[0].Open()
	defer column.Close()
	var position int64
	var nextRank uint32
	return m.vertices.EachVertex(ctx, func(rank uint32, label []byte) error {
		value := ifUnseen
		// Integer labels may leave ranks unused.
		for ; rank != dictionary.Unseen && nextRank <= rank; nextRank++ {
			value = column.Next()
		}
		if err := column.Err(); err != nil {
			return err
		}
		visit(member{position: position, label: label, rank: rank}, value)
		position++
		return context.Cause(ctx)
	})
}
