package store

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

type lineKind int

const (
	emptyLine lineKind = iota // or a comment
	edgeLine
	queryLine
)

// parsedLine refers to the text of a line.
type parsedLine struct {
	kind lineKind
	u, v []byte
	key  uint64
}

// lineParser reads a follower's lines. Each must be answered before the next is seen, so it guesses nothing.
type lineParser struct {
	dialect text.Dialect
	codec   weight.Codec
	raw     bool // labels need not be UTF-8
	width   int  // the fields of the first edge, which all must have

	fields []text.Field
}

// checkLineOptions refuses the options that only tables have, which would otherwise be ignored.
func checkLineOptions(o *read.Options) error {
	isTable := o.Format != "" || o.Columns != nil || o.Header != nil || o.Decimal != "" || o.Record != ""
	if isTable || o.DropsRows() || o.ForPoints() || o.Encoding != "" && o.Encoding != "raw" {
		return fault.New("leave out the options for tables, or use mstx import",
			"follow reads only lines of two labels and a weight, as UTF-8 or with --encoding raw")
	}
	return nil
}

func newLineParser(o *read.Options) *lineParser {
	dialect := text.TableDialect(o, cmp.Or(o.FixedDelimiter(), format.Blanks))
	return &lineParser{dialect: dialect, codec: o.Weights, raw: o.Encoding == "raw"}
}

var (
	errNotUTF8     = fault.New("convert it, or pass --encoding raw to keep labels' bytes", "the line is not UTF-8")
	errInnerReturn = fault.New("end each line with a line feed", "there is a carriage return inside the line")
	errSpacedCSV   = fault.New("pass --delimiter with that mark, or quote the labels", "the fields seem to lie between commas or semicolons")
	errEmptyLabel  = fault.NewBadRow("a label is empty")
	errOpenQuote   = fault.NewBadRow("a quoted field does not end on its line")
)

// neverSkipped are the problems that cast doubt on the other lines too.
var neverSkipped = []*fault.Input{errNotUTF8, errInnerReturn, errSpacedCSV, format.ErrLongLine}

// roundingFix replaces the advice for a [fault.WouldRound], since a store's kind of weight cannot change.
const roundingFix = "pass --weights float to round it, or make a new store with --weights int"

// parse reads a line that ends in a line feed. It may overwrite it.
func (p *lineParser) parse(line []byte) (parsed parsedLine, problem *fault.Input) {
	if err := p.split(line); err != nil || len(p.fields) == 0 {
		return parsed, err
	}
	fields := p.fields
	parsed.kind = edgeLine
	if first := fields[0]; !first.Quoted && string(first.Of(line)) == "?" {
		parsed.kind = queryLine
		fields = fields[1:]
	}
	if problem := p.checkWidth(parsed.kind, len(fields)); problem != nil {
		return parsed, problem
	}
	if fields[0].Missing() || fields[1].Missing() {
		return parsed, errEmptyLabel
	}
	if p.dialect.Delimiter == format.Blanks && endsInMark(fields[0], line) && (len(fields) == 2 || endsInMark(fields[1], line)) {
		return parsed, errSpacedCSV
	}
	parsed.u = fields[0].Unescape(line).Of(line)
	parsed.v = fields[1].Unescape(line).Of(line)
	parsed.key = p.codec.One()
	if len(fields) == 3 {
		parsed.key, problem = p.codec.Parse(fields[2].Of(line))
	}
	if problem != nil && fault.Diagnose(problem).Kind == fault.WouldRound {
		problem = fault.New(roundingFix, "%s", problem.Cause)
	}
	if problem == nil && parsed.kind == edgeLine {
		p.width = len(fields)
	}
	return parsed, problem
}

// endsInMark reports whether a field is like the first of "a, b, 1".
func endsInMark(field text.Field, line []byte) bool {
	return !field.Quoted && (line[field.To-1] == ',' || line[field.To-1] == ';')
}

// split finds a line's fields, less any remark after them.
func (p *lineParser) split(line []byte) (problem *fault.Input) {
	if len(line) > labels.LongestLine+len("\r\n") {
		return format.ErrLongLine
	}
	var next int
	p.fields, next, problem = p.dialect.Split(p.fields[:0], line, 0)
	switch {
	case problem == format.ErrOpenQuote:
		return errOpenQuote
	case problem != nil:
		return problem
	case next < len(line):
		return errInnerReturn
	case len(p.fields) > 0 && !p.raw && !utf8.Valid(line):
		return errNotUTF8
	}
	// A label may start with a comment's mark, so a remark can only come after both.
	const firstRemark = 2
	isQuery := len(p.fields) > 0 && string(p.fields[0].Of(line)) == "?"
	from := min(firstRemark, len(p.fields))
	if isQuery {
		from = min(firstRemark+1, len(p.fields))
	}
	if at := slices.IndexFunc(p.fields[from:], func(f text.Field) bool { return p.dialect.OpensRemark(f, line) }); at >= 0 {
		p.fields = p.fields[:from+at]
	}
	return nil
}

func (p *lineParser) checkWidth(kind lineKind, fields int) *fault.Input {
	switch {
	case kind == queryLine && fields != 2:
		return fault.NewBadRow(`a query is "? u v", but this has %s after the ?`, format.Plural(fields, "field"))
	case kind == edgeLine && p.width == 0 && (fields < 2 || fields > 3):
		const cause = `an edge is "u v w", but this has %s (quote a label that has a space, or pass --delimiter)`
		return fault.NewBadRow(cause, format.Plural(fields, "field"))
	case kind == edgeLine && p.width != 0 && fields != p.width:
		return fault.NewBadRow("the line has %s, but the first edge had %d", format.Plural(fields, "field"), p.width)
	}
	return nil
}
