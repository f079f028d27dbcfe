package jsonl

import (
	"errors"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

const (
	mostWaitingValues = 1 << 13 // bounds a parser's memory when rows are wide
	mostLateKeys      = 1 << 8  // whose verdicts a parser remembers
	longestLateKey    = 1 << 8  // of those, in bytes
)

var (
	errNotObject = fault.NewBadRow("the line is not one JSON object")
	errSurrogate = fault.NewBadRow("a string has half a surrogate pair, which is no character")
)

// lineStart says where in a chunk a line is. Unescaping can put newlines into the
// chunk, so its lines cannot be counted afterwards.
type lineStart struct {
	offset      int
	linesBefore int64
}

// parser is the [chunked.Parser] of JSON lines.
type parser struct {
	*table
	batch  format.Batch
	chunk  text.Chunk
	reject func(format.BadRow) error

	// These describe the line that is being scanned.
	values     []token // by column of the schema
	nextColumn int     // whose key is likeliest to come next

	// Rows wait here until there are enough to add.
	waiting  []lineStart
	fields   [][]decimal.Field // by selected column, and then by row
	nulls    [][]bool
	hasNulls []bool
	rows     format.Rows
	lines    []byte // copies of them, if whole lines are kept

	judgedKeys map[string]bool // late ones that could not be the weight
}

func newParser(t *table) *parser {
	columns := len(t.selected)
	mostRows := min(max(mostWaitingValues/columns, 1), format.MostRows)
	p := &parser{
		table: t, values: make([]token, len(t.schema.Columns)), waiting: make([]lineStart, 0, mostRows),
		hasNulls: make([]bool, columns), rows: format.Rows{Columns: make([]format.Values, columns)}, judgedKeys: map[string]bool{},
	}
	for range columns {
		p.fields = append(p.fields, make([]decimal.Field, mostRows))
		p.nulls = append(p.nulls, make([]bool, mostRows))
	}
	return p
}

// Parse implements [chunked.Parser].
func (p *parser) Parse(batch format.Batch, chunk text.Chunk, reject func(format.BadRow) error) error {
	p.batch = batch
	p.chunk = chunk
	p.reject = reject
	for line := (lineStart{offset: chunk.Start}); line.offset < len(chunk.Text); line.linesBefore++ {
		next, problem := p.readLine(line)
		if problem != nil || len(p.waiting) == cap(p.waiting) {
			if err := p.flush(); err != nil {
				return err
			}
		}
		if problem != nil {
			if err := p.rejectLine(line, problem); err != nil {
				return err
			}
		}
		line.offset = next
	}
	return p.flush()
}

// readLine makes a waiting row of a line, unless it is blank or has a problem.
func (p *parser) readLine(line lineStart) (next int, problem *fault.Input) {
	clear(p.values)
	p.nextColumn = 0
	next, isObject := scanLine(p.chunk.Text, line.offset, p.takeMember)
	switch {
	case !isObject && isBlankLine(p.chunk.Text, line.offset):
		return next, nil
	case !isObject:
		return next, errNotObject
	}
	row := len(p.waiting)
	if p.keepsLines() {
		p.fields[p.used][row] = p.copyLine(p.chunk.Text[line.offset:next])
	}
	for i, column := range p.selected[:p.used] {
		if problem := p.settle(column, line); problem != nil {
			return next, problem
		}
		value := p.values[column]
		p.fields[i][row] = decimal.Field{From: uint32(value.from), To: uint32(value.to)}
		p.nulls[i][row] = value.kind == null
		p.hasNulls[i] = p.hasNulls[i] || value.kind == null
	}
	for i := p.used; i < len(p.selected) && !p.keepsLines(); i++ {
		p.fields[i][row], p.nulls[i][row] = p.keptField(p.selected[i], line)
		p.hasNulls[i] = p.hasNulls[i] || p.nulls[i][row]
	}
	p.waiting = append(p.waiting, line)
	return next, nil
}

// takeMember keeps a value under its key's column. Of two with one key, the last counts.
func (p *parser) takeMember(key, value token) {
	name := key.decoded(p.chunk.Text)
	column := p.nextColumn
	if keys := p.sample.keys; column >= len(keys) || keys[column] != string(name) {
		var isKnown bool
		column, isKnown = p.sample.columnOf[string(name)]
		if !isKnown {
			p.noticeLateKey(name, value)
			p.noticeUnkeptKey(name)
			return
		}
	}
	p.values[column] = value
	p.nextColumn = column + 1
}

func (p *parser) noticeLateKey(key []byte, value token) {
	if p.couldBeWeight == nil || p.lateWeight.Raised() || p.judgedKeys[string(key)] || !weight.IsNumber(value.of(p.chunk.Text)) {
		return
	}
	name := string(key)
	switch {
	case p.couldBeWeight(name):
		p.lateKey.Store(&name)
		p.lateWeight.RaiseIf(true)
	case len(p.judgedKeys) < mostLateKeys && len(name) <= longestLateKey:
		p.judgedKeys[name] = true
	}
}

// settle makes a column's value either plain text in the chunk, or null.
func (p *parser) settle(column int, line lineStart) *fault.Input {
	value := &p.values[column]
	switch value.kind {
	case plain:
	case nested:
		if p.schema.Columns[column].Element != nil {
			break
		}
		return fault.NewBadRow("the key %s has a list or an object", fault.Quote(p.sample.keys[column]))
	case escaped:
		contents := value.of(p.chunk.Text)
		unescaped, ok := appendUnescaped(contents[:0], contents)
		if !ok {
			return errSurrogate
		}
		*value = token{value.from, value.from + len(unescaped), plain}
	case null:
		if p.schema.Columns[column].Unseen {
			key := p.sample.keys[column]
			return fault.New("correct --columns, or pass --skip-bad to leave out such rows",
				"the row has no value under %s%s", fault.Quote(key), fault.DidYouMean(key, p.sample.keys))
		}
		*value = token{line.offset, line.offset, null} // a column's fields must rise
	}
	return nil
}

// flush adds the waiting rows to the batch.
func (p *parser) flush() error {
	lines := p.waiting
	p.waiting = p.waiting[:0]
	p.rows.Count = len(lines)
	for i := range p.rows.Columns {
		p.rows.Columns[i] = format.Values{Text: p.chunk.Text, Fields: p.fields[i][:len(lines)]}
		if p.hasNulls[i] {
			p.rows.Columns[i].Nulls = p.nulls[i][:len(lines)]
		}
	}
	if p.keepsLines() {
		p.rows.Columns[p.used].Text = p.lines
		p.lines = p.lines[:0]
	}
	clear(p.hasNulls)
	for from := 0; from < len(lines); {
		next, problem := p.batch.Add(&p.rows, from)
		if next == len(lines) {
			return nil
		}
		if problem == nil {
			return errors.New("a chunk of JSON lines has more rows than a batch holds") // objects are too long for that
		}
		if err := p.rejectLine(lines[next], problem); err != nil {
			return err
		}
		from = next + 1
	}
	return nil
}

func (p *parser) rejectLine(line lineStart, problem *fault.Input) error {
	row := p.chunk.BadRow(p.chunk.Start, problem)
	row.Offset += int64(line.offset - p.chunk.Start)
	if row.Line > 0 {
		row.Line += line.linesBefore
	}
	return p.reject(row)
}
