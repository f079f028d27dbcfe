package dendrogram

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/merge"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
	"github.com/mstx/mstx/internal/write"
)

// Linkage is a dendrogram as SciPy keeps it. Leaf i is the i-th vertex in order
// of label, and merge i makes node Leaves+i.
type Linkage struct {
	Leaves int

	forest *analysis.Forest // which has the heights
	tree   *merge.Tree
	joinAt float64

	first, last float64 // heights of merges
	lastFinite  float64
}

// NewLinkage builds the dendrogram of a forest. Its trees are merged last, in
// the order of their first leaves, at the height joinAt. The result must be closed.
func NewLinkage(ctx context.Context, f *analysis.Forest, joinAt float64) (*Linkage, error) {
	if f.Dictionary.Count > math.MaxInt32 {
		return nil, fault.New("use mstx cut", "a dendrogram has at most %d leaves", math.MaxInt32)
	}
	l := &Linkage{Leaves: int(f.Dictionary.Count), forest: f, joinAt: joinAt}
	if err := l.findHeights(ctx); err != nil {
		return nil, err
	}
	byLeaf, err := f.Dictionary.ToPositions(ctx, f.Runs)
	if err != nil {
		return nil, err
	}
	l.tree, err = merge.NewTree(ctx, f.Workspace, byLeaf, l.Leaves)
	return l, err
}

// Close frees the dendrogram's memory.
func (l *Linkage) Close() { l.tree.Close() }

func (l *Linkage) merges() int { return max(l.Leaves-1, 0) }

// findHeights notes the range of the heights. It fails if there are trees left
// to merge, and merging them at joinAt would put the merges out of order.
func (l *Linkage) findHeights(ctx context.Context) error {
	codec := l.forest.Weights
	edges := 0
	err := l.forest.Each(ctx, func(batch []graph.Edge) error {
		for _, e := range batch {
			l.last = codec.Float(e.W)
			if edges == 0 {
				l.first = l.last
			}
			edges++
			if key, _ := codec.FromFloat(l.last); key != e.W {
				l.forest.Warn("the heights are float64, which rounds some of these integer weights")
			}
		}
		return nil
	})
	l.lastFinite = l.last
	if err != nil || edges == l.merges() {
		return err
	}
	if edges == 0 {
		l.first = l.joinAt
	} else if l.last != l.joinAt && (l.last > l.joinAt) != codec.Max {
		return fault.New("choose one beyond it", "--join-at comes before the last edge, of weight %v", l.last)
	}
	l.last = l.joinAt
	if !math.IsInf(l.last, 0) {
		l.lastFinite = l.last
	}
	return nil
}

// each visits the merges in order, with their heights.
func (l *Linkage) each(ctx context.Context, visit func(m merge.Merge, height float64) error) error {
	codec := l.forest.Weights
	edges := spill.NewReader[graph.Edge](l.forest.Store, l.forest.Runs)
	left := l.forest.Edges()
	return l.tree.Each(ctx, func(m merge.Merge) error {
		l.forest.Progress.Add(1)
		if left == 0 {
			return visit(m, l.joinAt)
		}
		left--
		e, err := edges.Next()
		if err != nil {
			return err
		}
		return visit(m, codec.Float(e.W))
	})
}

// Valid reports whether the heights rise from 0 or more, as SciPy demands.
func (l *Linkage) Valid() bool { return l.first >= 0 && l.first <= l.last }

// leafHeight is where the leaves stand: at 0, or under --max at the first merge.
func (l *Linkage) leafHeight() float64 {
	switch {
	case math.IsInf(l.first, 0):
		return 0
	case l.forest.Weights.Max:
		return l.first
	}
	return min(l.first, 0)
}

func appendHeight(text []byte, height float64) []byte {
	switch {
	case math.IsInf(height, 1):
		return append(text, "inf"...)
	case math.IsInf(height, -1):
		return append(text, "-inf"...)
	}
	return weight.AppendFloat(text, height)
}

// WriteText writes a merge to a line: its two nodes, its height and its size.
func (l *Linkage) WriteText(ctx context.Context, out io.Writer) error {
	return l.writeMerges(ctx, out, "", func(line []byte, m merge.Merge, height float64) []byte {
		for _, node := range m.Nodes {
			line = append(decimal.Append(line, uint64(node)), '\t')
		}
		line = append(appendHeight(line, height), '\t')
		return append(decimal.Append(line, uint64(m.Size())), '\n')
	})
}

// WriteNPY writes the same as an array of float64 in NumPy's format.
func (l *Linkage) WriteNPY(ctx context.Context, out io.Writer) error {
	const headerBytes = 118 // so that the data starts at a multiple of 64
	shape := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, 4), }", l.merges())
	header := fmt.Sprintf("\x93NUMPY\x01\x00%c\x00%-*s\n", headerBytes, headerBytes-1, shape)
	return l.writeMerges(ctx, out, header, func(row []byte, m merge.Merge, height float64) []byte {
		for _, value := range [4]float64{float64(m.Nodes[0]), float64(m.Nodes[1]), height, float64(m.Size())} {
			row = binary.LittleEndian.AppendUint64(row, math.Float64bits(value))
		}
		return row
	})
}

func (l *Linkage) writeMerges(ctx context.Context, out io.Writer, header string, appendRow func([]byte, merge.Merge, float64) []byte) error {
	rows := bufio.NewWriterSize(out, 64<<10)
	_, _ = rows.WriteString(header) // a later call reports any error
	var row []byte
	err := l.each(ctx, func(m merge.Merge, height float64) error {
		row = appendRow(row[:0], m, height)
		_, err := rows.Write(row)
		return err
	})
	if err != nil {
		return err
	}
	return rows.Flush()
}

// WriteLabels writes each leaf's label on a line.
func (l *Linkage) WriteLabels(ctx context.Context, out io.Writer) error {
	lines := bufio.NewWriterSize(out, 64<<10)
	err := l.forest.Dictionary.EachVertex(ctx, func(_ uint32, label []byte) error {
		_, err := lines.Write(append(write.AppendLabel(lines.AvailableBuffer(), label), '\n'))
		return err
	})
	if err != nil {
		return err
	}
	return lines.Flush()
}
