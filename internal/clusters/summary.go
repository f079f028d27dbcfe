package clusters

import (
	"cmp"
	"context"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// description is what is known of one cluster.
type description struct {
	best                  record
	size                  uint32
	first, representative uint32 // positions
}

// describe finds the size, the first vertex and the representative of each cluster of a level.
func (w *work) describe(ctx context.Context, l *level) (err error) {
	l.descriptions, err = spill.Fold(w.Workspace, int(l.Count), func(window spill.Window[description]) error {
		records := spill.NewReader[record](w.Store, w.records)
		var position uint32
		return spill.EachItem(ctx, w.Workspace, l.Clusters, func(cluster uint32) (err error) {
			var r record
			if w.records != nil {
				r, err = records.Must()
			}
			if d := window.At(cluster); d != nil {
				d.add(position, r)
			}
			position++
			return err
		})
	})
	return err
}

func (d *description) add(position uint32, r record) {
	if d.size == 0 {
		d.first = position
	}
	if d.size == 0 || r.beats(d.best) {
		d.best = r
		d.representative = position
	}
	d.size++
}

// link is the last edge of the forest within a cluster.
type link struct {
	key    uint64
	exists bool
}

func (w *work) weakestLinks(ctx context.Context, l *level) ([]storage.Run, error) {
	vertices := int(w.Dictionary.Count)
	between, err := spill.Renumber(ctx, w.Workspace, w.Runs, vertices, func(base uint32, table []uint32) error {
		clusters := spill.NewReader[uint32](w.Store, l.Clusters)
		return cmp.Or(clusters.CopyTo(nil, int(base)), clusters.Fill(table[:min(len(table), vertices-int(base))]))
	})
	if err != nil {
		return nil, err
	}
	return spill.Fold(w.Workspace, int(l.Count), func(window spill.Window[link]) error {
		return spill.EachItem(ctx, w.Workspace, between, func(e graph.Edge) error {
			if last := window.At(e.U); last != nil && e.U == e.V && e.U != analysis.NoCluster {
				*last = link{e.W, true}
			}
			return nil
		})
	})
}

// writeSummary writes a row for each cluster, in order of first label.
func (w *work) writeSummary(ctx context.Context, l *level) error {
	if w.Summary.Writer == nil {
		return nil
	}
	weakest, err := w.weakestLinks(ctx, l)
	if err != nil {
		return err
	}
	named, err := w.labelsAt(ctx, func(add func(uint32) error) error {
		return spill.EachItem(ctx, w.Workspace, l.descriptions, func(d description) error { return cmp.Or(add(d.first), add(d.representative)) })
	})
	if err != nil {
		return err
	}
	labels := spill.NewRecordReader(w.Workspace, named)
	defer labels.Close()
	links := spill.NewReader[link](w.Store, weakest)
	numbers := spill.NewReader[int64](w.Store, l.numbers)
	layout := write.Layout{Own: []write.Column{
		{Name: "cluster", Kind: w.clusterKind()}, {Name: "size", Kind: write.IntColumn}, {Name: "representative", Kind: write.TextColumn},
		{Name: "weakest_link", Kind: write.EdgeColumns(w.Weights)[2].Kind, Optional: true},
	}}
	number := int64(-1)
	return w.writeTable(w.Summary, layout, func(table write.Table) error {
		return spill.EachItem(ctx, w.Workspace, l.descriptions, func(d description) error {
			last, err := links.Must()
			number++
			if l.numbers != nil && err == nil {
				number, err = numbers.Must()
			}
			if err := cmp.Or(err, labels.Must()); err != nil {
				return err
			}
			if w.NameByFirst {
				table.Text(labels.Text)
			} else {
				table.Int(number)
			}
			table.Int(int64(d.size))
			if err := labels.Must(); err != nil {
				return err
			}
			table.Text(labels.Text)
			last.addTo(table, w.Weights)
			return table.EndRow()
		})
	})
}

func (l link) addTo(row write.Table, codec weight.Codec) {
	switch {
	case !l.exists:
		row.Null()
	case codec.Kind == weight.Int:
		row.Int(codec.Int(l.key))
	default:
		row.Float(codec.Float(l.key))
	}
}

func (w *work) clusterKind() write.ColumnKind {
	if w.NameByFirst {
		return write.TextColumn
	}
	return write.IntColumn
}
