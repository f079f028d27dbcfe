package clusters

import (
	"context"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/write"
)

// writeRows writes a row for each vertex, or for each record of the table.
func (w *work) writeRows(ctx context.Context) error {
	c, err := w.arrange(ctx)
	defer c.close()
	if err != nil {
		return err
	}
	var added []write.Column
	for _, l := range w.levels {
		added = append(added, write.Column{Name: l.Column, Kind: w.clusterKind()})
	}
	if w.HasProbabilities {
		added = append(added, write.Column{Name: "probability", Kind: write.FloatColumn})
	}
	if w.Best != "" {
		added = append(added, write.Column{Name: "representative", Kind: write.TextColumn})
	}
	if w.Table != "" {
		return w.writeRecords(ctx, c, added)
	}
	w.Progress.Begin("write", progress.Rows, w.Dictionary.Count)
	layout := write.Layout{Own: append([]write.Column{{Name: "label", Kind: write.TextColumn}}, added...), LabelParts: w.LabelParts}
	return w.writeTable(w.Rows, layout, func(table write.Table) error {
		return w.Dictionary.EachLabel(ctx, func(_ uint32, label []byte) error {
			w.Progress.Add(1)
			if err := c.next(); err != nil || !c.isShown {
				return err
			}
			table.Text(label)
			return w.endRow(table, c, label)
		})
	})
}

// writeRecords reads the table again, and writes its rows with some columns added.
func (w *work) writeRecords(ctx context.Context, c *cells, added []write.Column) error {
	records, err := w.openTable(ctx, side{path: w.Table, id: w.ID, column: format.KeepAll})
	if err != nil {
		return err
	}
	defer records.Close()
	own := records.Layout()
	layout := write.Layout{Format: own.Like, Kept: own.Columns, Own: added, KeptFirst: true, Header: own.Named}
	if own.Like == "csv" {
		layout.Delimiter = own.Delimiter
	}
	w.Progress.Begin("write", progress.Rows, int64(w.rows))
	rows := 0
	var digest uint64
	err = w.writeTable(w.Rows, layout, func(table write.Table) error {
		_, err := records.Each(func(batch *roles.KeptRows) error {
			w.Progress.Add(int64(len(batch.Edges)))
			for _, e := range batch.Edges {
				digest = addToDigest(digest, e.U)
				rows++
				if rows > w.rows {
					return nil
				}
				if err := w.writeRecord(table, c, batch, e, len(own.Columns)); err != nil {
					return err
				}
			}
			return nil
		})
		return err
	})
	if err == nil && (rows != w.rows || digest != w.digest) {
		return fault.New("run the job again once nothing is writing to it", "the file changed while it was being read").At(w.Table, 0)
	}
	return err
}

func (w *work) writeRecord(table write.Table, c *cells, batch *roles.KeptRows, e roles.RowEdge, columns int) error {
	if err := c.next(); err != nil || !c.isShown {
		return err
	}
	if batch.Size(e.Row) > labels.LongestLine {
		return fault.New("leave its longest column out of the table", "the record %s is longer than 1 MiB", fault.Quote(e.U)).At(w.Table, 0)
	}
	for column := range columns {
		table.Kept(batch.Field(column, e.Row))
	}
	return w.endRow(table, c, e.U)
}

// endRow adds the current cells to a row.
func (w *work) endRow(table write.Table, c *cells, label []byte) error {
	for i, number := range c.numbers {
		switch {
		case !w.NameByFirst:
			table.Int(number)
		case number == none:
			table.Text([]byte("-1"))
		default:
			table.Text(c.levels[i].firsts.Text)
		}
	}
	if w.HasProbabilities {
		table.Float(c.probability)
	}
	if w.Best != "" {
		table.Text(c.labels.Text)
	}
	if w.Visit != nil {
		if err := w.Visit(label, c.numbers, c.probability); err != nil {
			return err
		}
	}
	return table.EndRow()
}
