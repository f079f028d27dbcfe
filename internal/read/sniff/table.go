package sniff

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/computed"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// Table is one whose columns are being given roles. They are the file's own, and then any
// that are computed from those because the user or the choice of roles has called for them.
type Table struct {
	format.Schema
	// Computed describes the last of Columns.
	Computed []computed.Column

	options *format.Options
}

// own is the columns that the file has.
func (t *Table) own() []format.Column { return t.Columns[:len(t.Columns)-len(t.Computed)] }

// ComputedAt returns nil for a column of the file's own.
func (t *Table) ComputedAt(column int) *computed.Column {
	if own := len(t.own()); column >= own {
		return &t.Computed[column-own]
	}
	return nil
}

// sources are the file's own columns that some columns come from.
func (t *Table) sources(columns ...int) (own []int) {
	for _, column := range columns {
		if made := t.ComputedAt(column); made != nil {
			own = append(own, made.From...)
		} else if column != NoColumn {
			own = append(own, column)
		}
	}
	return own
}

// compute adds a column under the name by which --columns would ask for it, and returns its number.
func (t *Table) compute(name string, made computed.Column) int {
	column := format.Column{Name: name, Sample: make([]string, len(t.Columns[made.From[0]].Sample))}
	values := make([][]byte, len(made.From))
	for row := range column.Sample {
		for i, from := range made.From {
			values[i] = []byte(cell(t.Columns[from], row))
		}
		if text, problem := made.Append(nil, values); problem == nil {
			column.Sample[row] = string(text)
		}
	}
	column.Numeric = guess.Every(column.Sample, guess.IsNumber)
	t.Columns = append(slices.Clip(t.Columns), column)
	t.Computed = append(t.Computed, made)
	return len(t.Columns) - 1
}

// cell is a sampled value, or "" if the column's sample is shorter.
func cell(column format.Column, row int) string {
	if row >= len(column.Sample) {
		return ""
	}
	return column.Sample[row]
}

// find returns the column that a flag names. Only if the file has none of that name can it be a computed one.
func (t *Table) find(flag, name string) (int, error) {
	name = strings.TrimSpace(name)
	column, err := FindColumn(flag, t.own(), name)
	if err == nil {
		return column, nil
	}
	if strings.Contains(name, format.Joiner) {
		return t.findJoined(flag, name)
	}
	if base, member := format.CutMember(name); member != "" {
		if column, baseErr := FindColumn(flag, t.own(), base); baseErr == nil {
			return t.member(column, member), nil
		}
	}
	return 0, err
}

// findJoined takes a name like A+B.
func (t *Table) findJoined(flag, name string) (int, error) {
	var parts []computed.Part
	for part := range strings.SplitSeq(name, format.Joiner) {
		column, err := FindColumn(flag, t.own(), part)
		text, isText := strings.CutPrefix(strings.TrimSpace(part), format.TextMark)
		switch {
		case err == nil:
			parts = append(parts, computed.Part{Column: column})
		case isText && text != "":
			parts = append(parts, computed.Part{Text: text})
		default:
			return 0, err
		}
	}
	if !slices.ContainsFunc(parts, func(part computed.Part) bool { return part.Text == "" }) {
		return 0, fault.New("correct "+flag, "%s has no column among its parts", fault.Quote(name))
	}
	return t.join(parts...), nil
}

// join adds the column of labels that have some parts.
func (t *Table) join(parts ...computed.Part) int {
	var names []string
	for _, part := range parts {
		switch name := t.exactName(part.Column); {
		case part.Text != "":
			names = append(names, format.TextMark+part.Text)
		case strings.Contains(name, format.Joiner):
			names = append(names, strconv.Itoa(part.Column+1))
		default:
			names = append(names, name)
		}
	}
	return t.compute(strings.Join(names, format.Joiner), computed.Join(parts))
}

// member adds the column of one of [format.Members] of a column of geometry.
func (t *Table) member(column int, member string) int {
	name := t.exactName(column) + "." + member
	if axis := strings.Index("xyz", member); axis >= 0 {
		return t.compute(name, computed.Axis(column, axis))
	}
	return t.compute(name, computed.LineEnd(column, member == "end"))
}

// holding returns the file's columns whose values mostly have a shape of geometry.
func (t *Table) holding(shape string) (columns []int) {
	for i, column := range t.own() {
		if !column.Numeric && guess.Mostly(guess.Present(column.Sample), func(value string) bool { return computed.Shape(value) == shape }) {
			columns = append(columns, i)
		}
	}
	return columns
}

// exactName is what asks for a column wherever it stands: its name, if that is enough, and otherwise its number.
func (t *Table) exactName(column int) string {
	name := t.Columns[column].Name
	if t.ComputedAt(column) != nil {
		return name
	}
	if found, err := FindColumn("", t.own(), name); t.Named && err == nil && found == column && !columnRange.MatchString(name) {
		return name
	}
	return strconv.Itoa(column + 1)
}

// shortName is a column's name if that can be typed without quotes, and otherwise its number.
func (t *Table) shortName(column int) string {
	if name := t.exactName(column); t.ComputedAt(column) != nil || safeToType.MatchString(name) {
		return name
	}
	return strconv.Itoa(column + 1)
}

// number is a column's number from 1, or its name if it is computed.
func (t *Table) number(column int) string {
	if t.ComputedAt(column) != nil {
		return t.Columns[column].Name
	}
	return strconv.Itoa(column + 1)
}

// OwnName is what the file itself calls a column, or "".
func (t *Table) OwnName(column int) string {
	if !t.Named || column == NoColumn || column >= len(t.Columns) {
		return ""
	}
	return strings.Clone(t.Columns[column].Name) // so that the file's head can be freed
}

// about starts a finding about a column.
func (t *Table) about(column int) *finding {
	name := strings.Clone(t.Columns[column].Name)
	if name == "" {
		name = strconv.Itoa(column + 1)
	}
	return &finding{column: name, shownColumn: ShowColumn(t.Columns, column)}
}

// addRole notes a role of some columns, in a list by the file's own columns.
func (t *Table) addRole(roles []string, role string, columns ...int) {
	for _, column := range slices.Compact(t.sources(columns...)) {
		if roles[column] != "" {
			roles[column] += " and "
		}
		roles[column] += role
	}
}

// partNames names the parts of labels that are joined alike in some columns, or is nil if they are not.
// A name is what the columns' names share, as unique_id is in unique_id_l and unique_id_r.
func (t *Table) partNames(columns ...int) (names []string) {
	var lists [][]string
	for _, column := range columns {
		if column == NoColumn || t.ComputedAt(column) == nil {
			return nil
		}
		lists = append(lists, strings.Split(t.Columns[column].Name, format.Joiner))
	}
	first := lists[0]
	last := lists[len(lists)-1]
	for i := 0; len(first) > 1 && len(first) == len(last) && i < len(first); i++ {
		name := guess.SharedStem(first[i], last[i])
		if name == "" || guess.IsNumber(name) || strings.HasPrefix(first[i], format.TextMark) || slices.Contains(names, name) {
			name = "part" + strconv.Itoa(i+1)
		}
		names = append(names, name)
	}
	return names
}
