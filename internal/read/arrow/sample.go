package arrow

import (
	"errors"
	"io"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/typed"
)

// describe sets the table's schema, from its types and its first rows. A pipe cannot
// give those again, so they are loaded with every column that may yet be selected.
func (s *scan) describe(stored *arrowipc.Schema) error {
	if len(stored.Fields) == 0 && s.input.Alone {
		return fault.New("check whatever wrote it", "the table has no columns")
	}
	options := s.input.Options
	for i, field := range stored.Fields {
		c := column{field: field, index: i, scalar: scalarOf(field)}
		s.columns = append(s.columns, c)
		mayBeKept := len(options.Keep) > 0 && c.scalar.Class != format.Opaque
		mayBePoint := options.Format == "points" && elementOf(field) != nil
		s.loader.wanted[i] = mayBeKept || mayBePoint || s.isSampled(c) || c.scalar.Class == format.Null
	}
	rows, isWhole, err := s.loadFirst(typed.SampleRows(len(s.columns)))
	if err != nil {
		return err
	}
	s.schema = format.Schema{Sampled: rows, Whole: isWhole}
	for _, c := range s.columns {
		described := typed.NewColumn(c.field.Name, c.scalar, rows, options)
		described.Element = elementOf(c.field)
		described.IsBinary = c.scalar.Class == format.String && !c.field.IsString()
		if len(options.Keep) > 0 {
			described.Type = keptType(c.field)
		}
		if s.isSampled(c) && rows > 0 {
			s.readSample(c, described.Sample)
			described.Empty = len(guess.Present(described.Sample)) == 0
		}
		s.schema.Columns = append(s.schema.Columns, described)
	}
	s.columns = typed.Settle(&s.schema, s.columns, arrowipc.Lookup(stored.Metadata, "pandas"), options)
	return s.cursor.failure
}

func (s *scan) isSampled(c column) bool {
	return c.scalar.Unreadable() == "" && typed.MayBeChosen(s.input.Options, c.field.Name, c.index)
}

// loadFirst loads bodies until they have more rows than the sample will, so that it does not depend on their sizes.
func (s *scan) loadFirst(most int) (rows int, isWhole bool, err error) {
	var loaded int64
	for loaded <= int64(most) {
		b, err := s.loader.next()
		if errors.Is(err, io.EOF) {
			s.ending = err
			return int(loaded), true, nil
		}
		if err != nil {
			return 0, false, err
		}
		s.queue = append(s.queue, b)
		loaded += b.rows
	}
	return most, false, nil
}

// readSample fills sample with a column's first values.
func (s *scan) readSample(c column, sample []string) {
	var text, scratch []byte
	one := newGatherer(c, 1, s.cursor, &scratch)
	for _, b := range s.queue {
		for row := int64(0); row < b.rows && len(sample) > 0 && s.cursor.failure == nil; row++ {
			text = one.gather(b.columns[c.index], row, 1, text[:0], typed.LongestSampledText)
			values := one.Values(one.kind, text, 0, 1)
			if s.cursor.failure == nil {
				sample[0] = typed.SampleText(&values, 0)
			}
			sample = sample[1:]
		}
	}
}
