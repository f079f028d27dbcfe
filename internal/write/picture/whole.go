package picture

import (
	"bufio"
	"cmp"
	"context"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/gzip"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Beside the overview, a page has the whole forest, up to a size that a browser can hold.
const (
	mostWholeVertices = 2_000_000
	mostLabelBytes    = 200_000_000
	packingBytes      = 1200 * budget.KiB // of heap, for gzip
)

func (s *scene) isWhole() bool {
	return s.vertices <= mostWholeVertices && s.labelBytes <= mostLabelBytes
}

// writeWhole writes the sections that forest.js and kept.js read.
func (s *scene) writeWhole(ctx context.Context, f *analysis.Forest, out *bufio.Writer) error {
	if err := f.Memory.Reserve(budget.HeapCost(packingBytes)); err != nil {
		return err
	}
	defer f.Memory.Release(budget.HeapCost(packingBytes))
	edges := f.Runs
	if s.LastLeg != nil {
		last, err := spill.Save(f.Store, []graph.Edge{*s.LastLeg})
		if err != nil {
			return err
		}
		edges = slices.Concat(edges, last)
	}
	byPosition, err := positionsOf(ctx, f, edges)
	if err != nil {
		return err
	}
	eachEdge := func(appendEdge func([]byte, graph.Edge) []byte) func(*bufio.Writer) error {
		return func(section *bufio.Writer) error {
			return spill.EachItem(ctx, f.Workspace, byPosition, func(e graph.Edge) error {
				_, err := section.Write(appendEdge(section.AvailableBuffer(), e))
				return err
			})
		}
	}
	p := &packer{out: out, zipper: gzip.NewWriter(nil)}
	p.section("labels", func(section *bufio.Writer) error {
		return f.Dictionary.EachVertex(ctx, func(_ uint32, label []byte) error {
			writeEscaped(section, label, wideBackslash)
			return section.WriteByte('\n')
		})
	})
	p.section("ends", eachEdge(func(text []byte, e graph.Edge) []byte {
		return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(text, e.U), e.V)
	}))
	p.section("weights", eachEdge(func(text []byte, e graph.Edge) []byte { return append(f.Weights.Append(text, e.W), '\n') }))
	if s.WriteKept != nil {
		p.section("kept", func(section *bufio.Writer) error { return s.WriteKept(edges, section) })
	}
	return p.err
}

// positionsOf returns some edges with positions for ends. Ranks would not do, since they may depend on the budget.
func positionsOf(ctx context.Context, f *analysis.Forest, edges []storage.Run) ([]storage.Run, error) {
	if f.Dictionary.RanksArePositions() {
		return edges, nil
	}
	return spill.Renumber(ctx, f.Workspace, edges, f.Dictionary.Span(), func(base uint32, table []uint32) error {
		var position uint32
		return f.Dictionary.EachVertex(ctx, func(rank uint32, _ []byte) error {
			if rank != dictionary.Unseen && rank >= base && int(rank-base) < len(table) {
				table[rank-base] = position
			}
			position++
			return nil
		})
	})
}

// packer writes sections as gzip in base64, and stops at the first error.
type packer struct {
	out    io.Writer
	zipper *gzip.Writer
	err    error
}

func (p *packer) section(id string, fill func(*bufio.Writer) error) {
	if p.err != nil {
		return
	}
	_, _ = fmt.Fprintf(p.out, `<script id=%q type="application/octet-stream">`, id) // a later write reports any error
	text := base64.NewEncoder(base64.StdEncoding, p.out)
	p.zipper.Reset(text)
	section := bufio.NewWriter(p.zipper)
	p.err = cmp.Or(fill(section), section.Flush(), p.zipper.Close(), text.Close())
	_, _ = fmt.Fprintln(p.out, "</script>")
}
