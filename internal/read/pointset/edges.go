package pointset

import (
	"encoding/binary"
	"math"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Edges is the table of a cloud's edges. Tree, unless it is nil, stands for them all.
func (c *Cloud) Edges(f *format.File, tree *points.Tree) format.Table {
	if c.namesDropped {
		f.Warn(fault.Warning("names_dropped", "choose others with --label-column",
			"rows were numbered from 0, since some names are repeated or absent"))
	}
	if c.profiles != nil {
		c.profiles.warnOfSparsest(f)
	}
	return format.Sequential(f, format.EdgeSchema(true), nil, func(w *format.Writer) error {
		out := &edgeWriter{cloud: c, writer: w, codec: f.Options.Weights}
		if err := c.strays.each(out.stray); err != nil {
			return err
		}
		switch {
		case c.count == 1 || tree != nil && tree.Edges.Len() == 0:
			return out.vertices()
		case tree == nil:
			return out.allPairs()
		}
		pairs := uint64(c.count) * uint64(max(c.count-1, 0)) / 2
		f.Omitted = int64(pairs) - int64(tree.Edges.Len())
		return tree.Edges.Each(func(edges []graph.Edge) (err error) {
			for i := 0; i < len(edges) && err == nil; i++ {
				err = out.add(edges[i].U, edges[i].V, math.Float64frombits(edges[i].W))
			}
			return err
		})
	})
}

type edgeWriter struct {
	cloud  *Cloud
	writer *format.Writer
	codec  weight.Codec
	u, v   []byte
}

// stray adds a row that is no point, under its name or its number. It has no place among named points without a name.
func (w *edgeWriter) stray(record []byte) error {
	name := record[:len(record)-8]
	switch {
	case !w.cloud.named:
		return w.writer.Vertex(decimal.Append(nil, binary.BigEndian.Uint64(record[len(name):])))
	case len(name) > 0:
		return w.writer.Vertex(name)
	}
	return nil
}

func (w *edgeWriter) vertices() (err error) {
	for point := 0; point < w.cloud.count && err == nil; point++ {
		if w.u, err = w.cloud.Label(uint32(point), w.u); err == nil {
			err = w.writer.Vertex(w.u)
		}
	}
	return err
}

func (w *edgeWriter) allPairs() error {
	for v := range uint32(w.cloud.count) {
		for u := range v {
			if err := w.add(u, v, w.cloud.Set.Distance(u, v)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *edgeWriter) add(u, v uint32, distance float64) (err error) {
	key, problem := w.codec.FromFloat(distance)
	switch {
	case problem != nil:
		return problem
	case !w.cloud.named:
		return w.writer.Numbers(w.cloud.rowOf(u), w.cloud.rowOf(v), key)
	}
	if w.u, err = w.cloud.Label(u, w.u); err != nil {
		return err
	}
	if w.v, err = w.cloud.Label(v, w.v); err != nil {
		return err
	}
	return w.writer.Labels(w.u, w.v, key, 0)
}
