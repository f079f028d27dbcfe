package keep

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// matcher walks the forest beside the sorted candidates, and chooses a row for each edge.
type matcher struct {
	edge      *spill.RecordReader // the current edge of the forest
	isPast    bool                // whether the forest has ended
	best      [][]byte            // the records of the current edge's first rows so far, in order; its capacity is how many are wanted
	ends      []byte              // of the edge that is being settled
	columns   []format.Column
	output    *output
	formatted [2][]byte
}

// match gives output one row for each edge of the forest, or fails.
func match(ctx context.Context, ws *extsort.Workspace, forest storage.Run, candidates *spill.RecordSorter, output *output, copies int) (err error) {
	defer output.queue.Finish(&err)
	m := &matcher{edge: spill.NewRecordReader(ws, forest), best: make([][]byte, 0, copies), columns: output.kept, output: output}
	defer m.edge.Close()
	if err := m.nextEdge(); err != nil {
		return err
	}
	if err := candidates.Each(ctx, m.consider); err != nil {
		return err
	}
	for !m.isPast {
		if err := m.settleEdge(); err != nil {
			return err
		}
	}
	if output.sequence != nil {
		if err := output.sequence.writeTo(ctx, output); err != nil {
			return err
		}
	}
	return output.flush()
}

func (m *matcher) nextEdge() error {
	err := m.edge.Next()
	if err != nil && errors.Is(err, io.EOF) {
		m.isPast = true
		return nil
	}
	return err
}

// settleEdge writes the current edge's row, once no other can come.
func (m *matcher) settleEdge() error {
	if len(m.best) == 0 {
		return fault.New("run the job again once nothing is writing to the input",
			"on a second reading, no row has the forest's edge %s", m.describeEdge())
	}
	// A sequence may have an edge several times.
	key := m.edge.Key
	m.ends = append(m.ends[:0], m.edge.Text...)
	for !m.isPast && m.edge.Key == key && bytes.Equal(m.edge.Text, m.ends) {
		if err := cmp.Or(m.output.add(key, m.best), m.nextEdge()); err != nil {
			return err
		}
	}
	m.best = m.best[:0]
	return nil
}

func (m *matcher) describeEdge() string {
	u, v, _ := cutEnds(m.edge.Text)
	return "from " + fault.Quote(u) + " to " + fault.Quote(v)
}

// consider takes the next candidate.
func (m *matcher) consider(key uint64, record []byte) error {
	for !m.isPast {
		ends := m.edge.Text
		order := cmp.Compare(key, m.edge.Key)
		if order == 0 {
			order = bytes.Compare(record[:min(len(record), len(ends))], ends)
		}
		switch {
		case order < 0: // the filter let it through by chance
			return nil
		case order > 0:
			if err := m.settleEdge(); err != nil {
				return err
			}
		case len(record) == len(ends):
			return fault.New("keep fewer columns", "the kept fields of the edge %s are longer than 1 MiB", m.describeEdge())
		default:
			m.offer(record)
			return nil
		}
	}
	return nil
}

// offer keeps a row of the current edge, if it is among the first.
func (m *matcher) offer(record []byte) {
	if len(m.best) < cap(m.best) {
		m.best = m.best[:len(m.best)+1]
	} else if !m.comesFirst(record, m.best[len(m.best)-1]) {
		return
	}
	at := len(m.best) - 1
	m.best[at] = append(m.best[at][:0], record...)
	for ; at > 0 && m.comesFirst(m.best[at], m.best[at-1]); at-- {
		m.best[at], m.best[at-1] = m.best[at-1], m.best[at]
	}
}

// comesFirst compares two rows field by field, as text, so that a table gives the same row
// in any format. A null is like an empty field.
func (m *matcher) comesFirst(a, b []byte) bool {
	rows := [2]row{openRow(a), openRow(b)}
	for _, column := range m.columns {
		var values [2][]byte
		for i := range rows {
			value, isNull := rows[i].nextField()
			if column.Type != nil && !isNull {
				m.formatted[i], _ = column.Type.Format(m.formatted[i][:0], value)
				value = m.formatted[i]
			}
			values[i] = value
		}
		if order := bytes.Compare(values[0], values[1]); order != 0 {
			return order < 0
		}
	}
	return false
}
