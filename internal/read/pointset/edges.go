package pointset

import (
	"math"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight"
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
		switch {
		case c.count == 1 || tree != nil && len(tree.Edges) == 0:
			return out.vertices()
		case tree == nil:
			return out.allPairs()
		}
		pairs := uint64(c.count) * uint64(max(c.count-1, 0)) / 2
		f.Omitted = int64(pairs) - int64(len(tree.Edges))
		for _, e := range tree.Edges {
			if err := out.add(e.U, e.V, math.Float64frombits(e.W)); err != nil {
				return err
			}
		}
		return nil
	})
}

type edgeWriter struct {
	cloud  *Cloud
	writer *format.Writer
	codec  weight.Codec
}

func (w *edgeWriter) vertices() error {
	for v := range uint32(w.cloud.count) {
		if err := w.writer.Vertex(w.cloud.label(v, nil)); err != nil {
			return err
		}
	}
	return nil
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

func (w *edgeWriter) add(u, v uint32, distance float64) error {
	key, problem := w.codec.FromFloat(distance)
	switch {
	case problem != nil:
		return problem
	case w.cloud.named:
		return w.writer.Labels(w.cloud.label(u, nil), w.cloud.label(v, nil), key, 0)
	}
	return w.writer.Numbers(w.cloud.rowOf(u), w.cloud.rowOf(v), key)
}
