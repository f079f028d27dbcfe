package keep

import (
	"cmp"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
)

const (
	outputBatchBytes  = 128 * budget.KiB
	mostOutputThreads = 8
)

// outputBatches counts one that is being filled, and those in the queue.
func outputBatches(threads int) int { return 2 + min(threads, mostOutputThreads) }

// output formats rows in the background, while the next are being matched.
type output struct {
	rows     write.Table
	layout   write.Layout
	kept     []format.Column // as the input has them
	codec    weight.Codec
	progress *progress.Tracker

	sequence *resequencer // nil unless the rows go in another order than the forest's
	filling  batch
	queue    *parallel.Queue[slot]
}

// batch is some records, end to end.
type batch struct {
	text []byte
	rows []batchRow
}

// slot is where one batch is formatted.
type slot struct {
	batch
	branch *write.Branch
}

type batchRow struct {
	key        uint64
	end        int // of its record
	isReversed bool
}

// newOutput returns an output whose rows are yet to be set.
func newOutput(j *job.Job, formatName string, style write.Style) *output {
	o := &output{codec: style.Codec, progress: j.Progress, queue: parallel.NewQueue(make([]slot, outputBatches(j.Threads)-1))}
	options := &j.Config.Read
	input := j.Reader.Layout()
	o.layout = write.Layout{Format: cmp.Or(formatName, "text"), NoGuard: style.NoGuard, Kept: input.Columns, Lines: input.Lines}
	if options.KeepsAll() && input.Columns != nil {
		o.layout.Format = cmp.Or(formatName, input.Like, "text")
		o.layout.Header = input.Named
		if input.Like == "csv" {
			o.layout.Delimiter = input.Delimiter
		}
	} else {
		o.layout.Own = write.EdgeColumns(style.Codec)
	}
	if !options.KeepsAll() && input.Columns == nil { // the input is empty
		for _, name := range options.Keep {
			o.layout.Kept = append(o.layout.Kept, format.Column{Name: name})
		}
	}
	o.kept = o.layout.Kept
	return o
}

// add copies the row of the next edge in the forest's order, given the first few that it has.
func (o *output) add(key uint64, records [][]byte) error {
	if o.sequence != nil {
		return o.sequence.add(key, records)
	}
	return o.addRow(batchRow{key: key}, records[0])
}

func (o *output) addRow(row batchRow, record []byte) error {
	const rowBytes = 24
	b := &o.filling
	b.text = append(b.text, record...)
	row.end = len(b.text)
	b.rows = append(b.rows, row)
	if len(b.text)+rowBytes*len(b.rows) < outputBatchBytes {
		return nil
	}
	return o.flush()
}

func (o *output) flush() error {
	exchange := func(idle *slot) {
		if idle.branch == nil {
			idle.branch = write.NewBranch(o.rows)
		}
		emptied := batch{text: idle.text[:0], rows: idle.rows[:0]}
		idle.batch = o.filling
		o.filling = emptied
	}
	return o.queue.Go(exchange, func(s *slot, turn func() error) error {
		if err := s.branch.Begin(turn); err != nil {
			return err
		}
		if err := o.write(s.branch.Table, &s.batch); err != nil {
			return err
		}
		return s.branch.Join()
	})
}

func (o *output) write(rows write.Table, b *batch) error {
	start := 0
	for _, next := range b.rows {
		r := openRow(b.text[start:next.end])
		start = next.end
		if o.layout.Own != nil && next.isReversed {
			write.AddEdge(rows, o.codec, r.v, r.u, next.key)
		} else if o.layout.Own != nil {
			write.AddEdge(rows, o.codec, r.u, r.v, next.key)
		}
		for range o.layout.Kept {
			rows.Kept(r.nextField())
		}
		if err := rows.EndRow(); err != nil {
			return err
		}
	}
	o.progress.Add(int64(len(b.rows)))
	return nil
}
