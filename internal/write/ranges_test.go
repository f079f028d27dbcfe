package write

import (
	"bytes"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/internal/weight"
)

func TestRangesWriteWhatOneLoopWould(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var codec weight.Codec
	var names labels.List
	var edges []graph.Edge
	for i := range 60_000 {
		label := []byte(strconv.FormatUint(rng.Uint64(), 36))
		if i%9000 < 5 { // so that some ranges take several batches
			label = []byte(strings.Repeat("long", 40_000))
		}
		edges = append(edges, graph.Edge{W: codec.Small(uint64(i)), U: names.Add(label), V: names.Add([]byte("hub"))})
	}
	for _, format := range TableFormats {
		layout := Layout{Format: format, Own: EdgeColumns(codec), LabelParts: []string{"part"}}
		var got, want bytes.Buffer
		ws := plain.Workspace(t, 4*budget.GiB, 16)
		table, err := NewTable(ws, &want, layout)
		check(t, err)
		check(t, labels.EachDecoded(edges, &names, &labels.Scratch{}, func(u, v []byte, key uint64) error {
			AddEdge(table, codec, u, v, key)
			return table.EndRow()
		}))
		_, err = table.End()
		check(t, err)

		table, err = NewTable(ws, &got, layout)
		check(t, err)
		threaded := newEdgeTable(ws, table, codec)
		for _, piece := range [][]graph.Edge{edges[:100], edges[100:30_000], edges[30_000:]} {
			check(t, threaded.write(piece, &names))
			check(t, threaded.wait())
		}
		_, err = threaded.end()
		check(t, err)
		if threaded.ranges.memory == nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
			t.Errorf("%s: there were no branches, or they wrote other bytes", format)
		}
	}
}
