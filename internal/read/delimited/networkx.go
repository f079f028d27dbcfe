package delimited

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// NetworkX's write_edgelist ends each row with a Python dictionary:
//
//	a b {'weight': 2.5, 'kind': 'road'}
//
// That is a table whose columns are the two ends and then each key.
var networkXRow = regexp.MustCompile(`^\S+[ \t]+\S+[ \t]+\{(['"].*)?\}\s*$`)

// attributes are the columns of such a table.
type attributes struct {
	columns []format.Column
	late    *format.Flag // set if the first rows had only empty dictionaries
}

func isNetworkX(f *format.File, d text.Dialect) bool {
	rows := d.Records(f.Head, 0, 1)
	return f.Options.Delimiter == "" && len(rows) > 0 && networkXRow.Match(f.Head[rows[0].From:rows[0].To])
}

func openNetworkX(f *format.File, d text.Dialect) format.Table {
	a := &attributes{columns: format.EdgeSchema(false).Columns}
	isKnown := func(key string) bool {
		return slices.ContainsFunc(a.columns[2:], func(c format.Column) bool { return c.Name == key })
	}
	for _, row := range d.Records(f.Head, 0, text.SampleRecords) {
		line := f.Head[row.From:row.To]
		eachAttribute(bytes.TrimSpace(line[max(bytes.IndexByte(line, '{'), 0):]), func(key, value []byte) {
			if !isKnown(string(key)) {
				a.columns = append(a.columns, format.Column{Name: string(key), Numeric: guess.LooksNumeric(string(value))})
			}
		})
	}
	if len(a.columns) == 2 && f.Options.Columns == nil {
		a.late = f.NewFlag(fault.Warning("late_column", "",
			"later rows have numeric attributes that the first rows lack, and any but weight were ignored"))
	}
	if !isKnown("weight") {
		a.columns = append(a.columns, format.Column{Name: "weight", Unseen: true})
	}

	f.Found.Variant = "NetworkX"
	f.Found.Options.Format = "edges"
	describe := func(selection format.Selection) {
		key := "weight"
		if selection.Weighted {
			key = a.columns[selection.Columns[2]].Name
		}
		f.Describe("NetworkX edge list, weight from %s (1 where absent)", fault.Quote(key))
	}
	return &table{
		file: f, selected: describe,
		schema: format.Schema{Columns: a.columns, Named: true, OptionalWeight: true},
		layout: &layout{Dialect: d, separator: ' ', fields: 3, attributes: a},
	}
}

// selectAttributes sets p.single from the row that has been split, which ends upTo.
func (p *parser) selectAttributes(upTo []byte) *fault.Input {
	if len(p.split) >= 3 {
		for i, column := range p.selected {
			if column < 2 {
				p.setSingle(i, p.split[column])
			} else {
				p.setSingle(i, text.Field{}) // until its key is met
			}
		}
		if eachAttribute(bytes.TrimSpace(upTo[p.split[2].From:]), p.selectAttribute) {
			return nil
		}
	}
	return fault.NewBadRow("the row is not two labels and a dictionary")
}

// selectAttribute takes slices of the chunk.
func (p *parser) selectAttribute(key, value []byte) {
	a := p.attributes
	i := slices.IndexFunc(p.selected, func(column int) bool { return column >= 2 && a.columns[column].Name == string(key) })
	switch {
	case i >= 0 && len(value) == 0:
		p.setSingle(i, text.Field{Quoted: true})
	case i >= 0:
		from := cap(p.chunk) - cap(value)
		p.setSingle(i, text.Field{From: from, To: from + len(value)})
	case a.late != nil:
		a.late.RaiseIf(weight.IsNumber(value))
	}
}

// eachAttribute visits the top level of a dictionary, and reports whether it is well formed.
func eachAttribute(text []byte, visit func(key, value []byte)) bool {
	if len(text) < 2 || text[0] != '{' {
		return false
	}
	var depth, colon int
	var quote byte // that has been opened
	start := 1     // of the current attribute
	for at := 1; at < len(text); at++ {
		switch c := text[at]; {
		case quote != 0 && c == '\\':
			at++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '\'' || c == '"':
			quote = c
		case strings.IndexByte("([{", c) >= 0:
			depth++
		case depth > 0:
			if strings.IndexByte(")]}", c) >= 0 {
				depth--
			}
		case c == ':':
			colon = at
		case c == ',' || c == '}':
			if colon >= start {
				visit(bytes.Trim(text[start:colon], ` '"`), unwrap(bytes.Trim(text[colon+1:at], ` '"`)))
			} else if len(bytes.TrimSpace(text[start:at])) > 0 {
				return false
			}
			start = at + 1
			if c == '}' {
				return start == len(text)
			}
		}
	}
	return false
}

// unwrap turns np.float64(2.5) into 2.5.
func unwrap(value []byte) []byte {
	if _, inner, ok := bytes.Cut(value, []byte("(")); ok && bytes.HasPrefix(value, []byte("np.")) {
		return bytes.TrimSuffix(inner, []byte(")"))
	}
	return value
}
