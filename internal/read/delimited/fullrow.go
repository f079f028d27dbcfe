package delimited

import (
	"bytes"
	"slices"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// fullRow adds the record at chunk[at:], or says what is wrong with it.
func (p *parser) fullRow(at int) (next int, problem *fault.Input) {
	p.split, next, problem = p.Split(p.split[:0], p.chunk, at)
	if problem == nil && len(p.split) == 1 && p.fields > 1 && p.Delimiter == '\t' && !p.hasHeader {
		// Some files have tabs in some rows and spaces in others.
		p.split, next, problem = text.Dialect{Delimiter: format.Blanks}.Split(p.split[:0], p.chunk, at)
	}
	switch {
	case problem != nil:
		return next, p.blameBackslash(problem, p.chunk[at:next])
	case len(p.split) == 0:
		p.noticeEmptyRow(p.chunk[at:next])
		p.noticeHiddenRow(p.chunk[at:next])
		return next, nil
	case p.repeatsHeader():
		return next, nil
	case p.attributes != nil:
		problem = p.selectAttributes(p.chunk[:next])
	default:
		problem = p.selectFields()
	}
	if problem != nil {
		return next, p.blameBackslash(problem, p.chunk[at:next])
	}
	return next, p.addSingle()
}

// blameBackslash explains a bad row that escapes a quote as Spark and MySQL do.
func (p *parser) blameBackslash(problem *fault.Input, row []byte) *fault.Input {
	if problem == format.ErrOpenQuote || p.Unquoted || !bytes.Contains(row, []byte(`\"`)) {
		return problem
	}
	return fault.Warning("backslash_escape", `double such quotes, as sed 's/\\"/""/g' does, or have Spark write with option("escape", '"')`,
		"%s, and it escapes a quote with a backslash", problem.Cause).Err()
}

// noticeEmptyRow counts a row of nothing but delimiters, or of "" in a table of one column, as data frames write a missing point.
func (p *parser) noticeEmptyRow(line []byte) {
	line = bytes.Trim(line, " \r\n")
	if p.emptyRows != nil && len(line) > 0 && len(bytes.Trim(line, ` "`+string(p.Delimiter))) == 0 {
		*p.emptyRows++
	}
}

func (p *parser) repeatsHeader() bool {
	return p.header != nil && slices.EqualFunc(p.split, p.header, func(field text.Field, name string) bool {
		return string(field.Of(p.chunk)) == name
	})
}

// selectFields checks the shape of the row that has been split, and sets p.single.
func (p *parser) selectFields() *fault.Input {
	if first := p.split[0].Of(p.chunk); p.tag != 0 && string(first) != string(p.tag) {
		return fault.NewBadRow("the line starts with %s where others have %q", fault.Quote(first), string(p.tag))
	}
	extra := p.split[min(p.fields, len(p.split)):]
	hasExtra := slices.ContainsFunc(extra, func(f text.Field) bool { return f.To > f.From }) && !p.OpensRemark(extra[0], p.chunk)
	if len(p.split) < p.fields-p.optional || hasExtra {
		return fault.NewBadRow("the row has %s where others have %d", format.Plural(len(p.split), "field"), p.fields)
	}
	for i, field := range p.selected {
		if field >= len(p.split) { // a kept one, among those that may be left out
			p.setSingle(i, text.Field{})
			continue
		}
		p.split[field] = p.clean(p.split[field])
		p.setSingle(i, p.split[field])
	}
	return nil
}

// clean undoes a field's escapes in place. It can be called again on its result.
func (p *parser) clean(field text.Field) text.Field {
	if !field.Quoted || field.From == field.To {
		return field
	}
	field = field.Unescape(p.chunk)
	field.Quoted = false
	if value := field.Of(p.chunk); p.unguarded != nil && value[0] == guard && NeedsGuard(value[1:]) {
		p.unguarded.RaiseIf(true)
		field.From++
	}
	return field
}

func (p *parser) setSingle(i int, field text.Field) {
	p.single[i] = decimal.Field{From: uint32(field.From), To: uint32(field.To)}
	p.singleNulls[i] = field.Missing()
}

func (p *parser) addSingle() *fault.Input {
	p.rows.Count = 1
	for i := range p.rows.Columns {
		p.rows.Columns[i] = format.Values{Text: p.chunk, Fields: p.single[i : i+1], Nulls: p.singleNulls[i : i+1]}
	}
	added, problem := p.batch.Add(&p.rows, 0)
	if added == 0 && problem == nil {
		return format.ErrLongLine // only bare CRs can pack so many rows into one chunk
	}
	return problem
}
