package write

import (
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/weight"
)

// edgeTable writes a forest as a [Table]. It gathers the edges, however they arrive, into the table's ranges.
type edgeTable struct {
	table  Table
	ranges *Ranges[[]graph.Edge]
	codec  weight.Codec

	gathered []graph.Edge
	decoder  labels.Decoder // of those
}

func newEdgeTable(ws *extsort.Workspace, table Table, codec weight.Codec) *edgeTable {
	const share = 24 // of the memory, which the algorithm has yet to use
	return &edgeTable{table: table, ranges: NewRanges[[]graph.Edge](ws, table, ws.Memory.Free()/share), codec: codec}
}

func (t *edgeTable) write(edges []graph.Edge, decoder labels.Decoder) error {
	for len(edges) > 0 {
		if decoder != t.decoder || len(t.gathered) == t.ranges.Room() {
			if err := t.flush(); err != nil {
				return err
			}
		}
		taken := min(len(edges), t.ranges.Room()-len(t.gathered))
		t.gathered = append(t.gathered, edges[:taken]...)
		t.decoder = decoder
		edges = edges[taken:]
	}
	return nil
}

func (t *edgeTable) flush() error {
	if len(t.gathered) == 0 {
		return nil
	}
	decoder := t.decoder
	exchange := func(idle *[]graph.Edge) { *idle, t.gathered = t.gathered, (*idle)[:0] }
	return t.ranges.Go(len(t.gathered), exchange, func(rows Table, edges []graph.Edge) error {
		return labels.EachDecoded(edges, decoder, &labels.Scratch{}, func(u, v []byte, key uint64) error {
			AddEdge(rows, t.codec, u, v, key)
			return rows.EndRow()
		})
	})
}

func (t *edgeTable) wait() (err error) {
	defer t.ranges.Finish(&err)
	return t.flush()
}

func (t *edgeTable) end() (warnings []string, err error) {
	t.ranges.Free()
	return t.table.End()
}
