package matrix

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
)

type shape int

const (
	square shape = iota // or a triangle padded with empty cells
	lower
	upper
)

const noise = 1e-6 // of a computed distance from a point to itself

var shapeNames = [...]string{square: "square", lower: "lower-triangular", upper: "upper-triangular"}

// plan is what the head of a matrix shows.
type plan struct {
	text.Dialect
	start    int // of the first row, in the head
	size     int // the number of vertices, or 0 while it is unknown
	shape    shape
	diagonal bool     // whether a triangle has it
	offset   bool     // whether a triangle leaves out the row and the column that would be empty
	rowNames bool     // whether each row opens with its name
	wraps    bool     // whether a row may go on over several lines
	header   []string // the names of the columns, or nil
	mangled  []string // those names as R has altered them, in which case header is nil
	spacers  []int    // the positions of blank columns, which are left out of every line

	opened   bool   // whether a count or a header stands above the rows
	corner   string // the header's cell above the names of the rows
	tenWide  bool   // whether a name is the first ten characters of its line, as in strict PHYLIP
	rows     []row  // the first few
	complete bool   // whether there are no others
}

// row is one of the first rows.
type row struct {
	name  string
	cells []string
}

// reading is one way to take a head whose first line and first column could be several things.
type reading int

const (
	asItLooks         reading = iota // words are names, and numbers are cells
	unwrapped                        // under a count, every line opens with a name, even if that is a number
	tenWideNames                     // under a count, a name is ten characters
	namesAboveAndLeft                // these three take numbers for names too
	namesAbove
	namesLeft
)

var errBareDiagonal = fault.New("pass --header or --no-header", "the first row could be names, or distances beside an empty diagonal")

// makePlan works out a matrix's names and shape from its first lines, of which there must be one.
func makePlan(f *format.File, d text.Dialect, lines []text.Record, way reading) (*plan, error) {
	p := &plan{Dialect: d, start: lines[0].From, complete: endsFile(f, d, lines)}
	if !f.Options.HeaderIs(false) {
		p.spacers = findSpacers(lines)
		lines = withoutSpacers(lines, p.spacers)
	}
	lines, err := p.readOpening(f.Options, lines, way)
	if err != nil {
		return nil, err
	}
	if len(lines) == 0 {
		return nil, fault.New("fetch the whole file again", "the matrix has no rows, or its first is longer than %d KiB", source.LongestHead>>10)
	}
	p.findRowNames(lines[0].Verbatim, way)
	p.splitRows(f.Head, lines)
	if !f.Whole && len(p.rows) < 2 {
		// Only a square or an upper triangle starts with rows this long.
		return nil, fault.New("write it as a lower triangle, or as an edge list",
			"the first rows are longer than %d KiB", source.LongestHead>>10)
	}
	if p.findOffset() {
		return p, nil
	}
	return p, p.findShape(p.cells())
}

// endsFile reports whether no row follows some lines.
func endsFile(f *format.File, d text.Dialect, lines []text.Record) bool {
	return f.Whole && len(d.Records(f.Head, lines[len(lines)-1].To, 1)) == 0
}

// cells are those of each of the first rows.
func (p *plan) cells() (cells [][]string) {
	for _, row := range p.rows {
		cells = append(cells, row.cells)
	}
	return cells
}

// columns is the half-open range that a row covers.
func (p *plan) columns(row int) (first, last int) {
	onDiagonal := 0
	if p.diagonal {
		onDiagonal = 1
	}
	switch p.shape {
	case lower:
		return 0, row + onDiagonal
	case upper:
		return row + 1 - onDiagonal, p.size
	}
	return 0, p.size
}

// firstRow is 1 if row 0 would be an empty line, and otherwise 0.
func (p *plan) firstRow() int {
	if p.shape == lower && !p.diagonal && (!p.rowNames || p.offset) {
		return 1
	}
	return 0
}

// readOpening takes the first line if it is PHYLIP's count or a header, and returns the rest.
func (p *plan) readOpening(options *format.Options, lines []text.Record, way reading) ([]text.Record, error) {
	first := lines[0]
	size := declaredSize(lines)
	switch {
	case size > 0:
		p.size = size
		p.wraps = p.Delimiter == format.Blanks || p.Delimiter == '\t'
		p.tenWide = way == tenWideNames
	case options.HeaderIs(true) || options.Header == nil && (way == namesAbove || way == namesAboveAndLeft || opensWithHeader(lines)):
		if options.Header == nil && couldBeBareDiagonal(lines) {
			return nil, errBareDiagonal
		}
		p.header = first.Verbatim[:first.Filled()]
	default:
		return lines, nil
	}
	p.start = first.To
	p.opened = true
	return lines[1:], nil
}

// declaredSize is the count that PHYLIP has alone on its first line, or 0. Mash puts a tab before it.
func declaredSize(lines []text.Record) int {
	counts, ok := text.Counts(guess.Present(lines[0].Fields))
	if !ok || len(counts) != 1 || counts[0] > text.MostCells || len(lines) < 2 {
		return 0
	}
	second := lines[1]
	if lines[0].Filled() > 1 && (lines[0].Filled() > 2 || second.Fields[0] == "" || second.Fields[0] == lines[0].Fields[1]) {
		return 0 // a row with empty cells, or a header
	}
	if second.Filled() == 2 && guess.LooksNumeric(second.Fields[0]) {
		return 0 // one number and then two are the tip of a lower triangle
	}
	return int(counts[0])
}

func opensWithHeader(lines []text.Record) bool {
	first := lines[0].Fields[:lines[0].Filled()]
	if len(first) < 2 {
		return false
	}
	// pandas and R leave the corner empty, and their names may be numbers.
	emptyCorner := first[0] == "" && len(lines) > 1 && lines[1].Fields[0] == first[1]
	return emptyCorner || !isCell(first[len(first)-1])
}

// couldBeBareDiagonal takes lines whose first passes for a header. So does that of
// any symmetric matrix with nothing on its diagonal.
func couldBeBareDiagonal(lines []text.Record) bool {
	names := lines[0].Fields[1:lines[0].Filled()]
	if len(lines) < 2 || lines[0].Fields[0] != "" || !guess.All(names, guess.LooksNumeric) || guess.CountsFromZero(names) {
		return false
	}
	second := lines[1].Fields
	return len(second) > 1 && second[1] == ""
}

// findRowNames decides from the first row whether each opens with its name.
func (p *plan) findRowNames(first []string, way reading) {
	header := p.header
	opening := first[0]
	numeric := guess.LooksNumeric(opening)
	isWord := !isCell(opening) || way == namesAboveAndLeft || way == namesLeft
	switch {
	case way == namesAbove:
	case hasCorner(header, first, isWord):
		p.rowNames = true
		p.corner = header[0]
		p.header = header[1:]
	case header != nil:
		p.rowNames = isWord || opening == header[0] && (!numeric || len(first) > len(header))
	default:
		oneTooMany := len(first) == p.size+1
		standsAlone := len(first) == 1 && opening != "0"
		p.rowNames = isWord || p.size > 0 && (oneTooMany || standsAlone || way == unwrapped || p.tenWide)
		p.wraps = p.wraps && way != unwrapped && (!numeric || p.tenWide) // only a name can show where a row starts
	}
	if p.header != nil {
		p.size = len(p.header)
	}
}

// hasCorner reports whether a header's first cell is above the names of the rows, and is not a name itself.
func hasCorner(header, first []string, opensWithName bool) bool {
	if len(header) < 2 || first[0] == header[0] {
		return false
	}
	if first[0] == header[1] {
		return header[0] == "" || opensWithName || !guess.LooksNumeric(header[0]) && len(first) == len(header)
	}
	return opensWithName && (header[0] == "" || len(first) == len(header))
}

// splitRows separates the names in some lines from their cells, and joins the lines of one row.
func (p *plan) splitRows(head []byte, lines []text.Record) {
	var fields []text.Field
	for _, line := range lines {
		fields, _, _ = p.Split(fields[:0], head, line.From) // it has been split before
		fields = without(fields, p.spacers)
		cells := fields
		indented := head[line.From] == ' '
		continues := p.wraps && len(p.rows) > 0 && guess.LooksNumeric(line.Fields[0]) && (indented || !p.tenWide)
		if !continues {
			var next row
			if p.rowNames {
				next.name, cells = p.splitName(head, fields)
			}
			p.rows = append(p.rows, next)
		}
		last := &p.rows[len(p.rows)-1]
		last.cells = slices.Grow(last.cells, len(cells))
		for _, cell := range cells {
			last.cells = append(last.cells, string(cell.Of(head)))
		}
	}
	if p.wraps && !p.complete && len(p.rows) < len(lines) {
		p.rows = p.rows[:len(p.rows)-1] // it may go on
	}
}

// splitName separates a line's name, which in PHYLIP may have spaces, from its cells.
func (p *plan) splitName(chunk []byte, fields []text.Field) (name string, cells []text.Field) {
	if p.tenWide {
		return splitTenWide(chunk, fields)
	}
	words := 1
	for p.Delimiter == format.Blanks && words < len(fields) && !isCell(string(fields[words].Of(chunk))) {
		words++
	}
	if words == 1 {
		return string(fields[0].AppendValue(nil, chunk)), fields[1:]
	}
	return string(chunk[fields[0].From:fields[words-1].To]), fields[words:]
}

// splitTenWide cuts a line after ten characters, even if no blank follows them.
func splitTenWide(chunk []byte, fields []text.Field) (name string, cells []text.Field) {
	const nameWidth = 10
	start := bytes.LastIndexByte(chunk[:fields[0].From], '\n') + 1
	end := min(start+nameWidth, fields[len(fields)-1].To)
	cells = fields
	for len(cells) > 0 && cells[0].To <= end {
		cells = cells[1:]
	}
	if len(cells) > 0 {
		cells[0].From = max(cells[0].From, end)
	}
	return string(bytes.TrimSpace(chunk[start:end])), cells
}

var noEdgeMarks = []string{"", "-", "NA", "N/A", "#N/A", "<NA>", "NaN", "null", "none"}

// marksNoEdge reports whether a cell says that it has no value.
func marksNoEdge(cell string) bool {
	return slices.ContainsFunc(noEdgeMarks, func(mark string) bool { return strings.EqualFold(mark, cell) })
}

// isCell reports whether a text could be a cell, and so is unlikely to be a name.
func isCell(text string) bool { return guess.LooksNumeric(text) || marksNoEdge(text) }

// findShape goes by the lengths of the first two rows. It knows a diagonal by its
// being all one value: 0 for distances, 1 for similarities.
func (p *plan) findShape(rows [][]string) error {
	first := rows[0]
	second := rows[min(1, len(rows)-1)]
	switch {
	case len(second) == len(first)+1 && len(first) <= 1:
		p.shape = lower
		endsOtherwise := func(row []string) bool { return len(row) > 0 && row[len(row)-1] != first[0] }
		p.diagonal = len(first) == 1 && (p.rowNames || !slices.ContainsFunc(rows, endsOtherwise))
	case len(second) == len(first)-1:
		p.shape = upper
		opensOtherwise := func(row []string) bool { return len(row) == 0 || row[0] != first[0] }
		p.diagonal = p.size == len(first) || p.size == 0 && !slices.ContainsFunc(rows, opensOtherwise)
		if p.size == 0 {
			p.size = len(first)
			if !p.diagonal {
				p.size++
			}
		}
	case p.size == 0:
		p.size = len(first)
		if delimiterEndsRows(rows) {
			p.size--
		}
	}
	const mostColumns = text.MostCells - 2
	if p.size > mostColumns {
		return fault.New("write it as an edge list", "the matrix has more than %d columns", mostColumns)
	}
	return nil
}

// delimiterEndsRows reports whether every row has one empty cell too many.
func delimiterEndsRows(rows [][]string) bool {
	for _, row := range rows {
		if len(row) == 0 || row[len(row)-1] != "" {
			return false
		}
	}
	first := rows[0]
	return len(first) > 1 && first[len(first)-2] != ""
}

// checkDiagonal doubts a triangle's diagonal, where only its values say that it is one.
func (p *plan) checkDiagonal(f *format.File) error {
	if p.shape == square || !p.diagonal || p.opened {
		return nil
	}
	rows := p.cells()
	value := numberOrZero(rows[0][0])
	differs := func(row []string) bool { return len(row) > 0 && math.Abs(numberOrZero(row[len(row)-1])-value) > noise }
	if p.shape == lower && slices.ContainsFunc(rows, differs) {
		return fault.New("if it has no diagonal, open it with a row that has only the first name",
			"the diagonal of the triangle is not all one value")
	}
	isSimilarity := value == 1 && f.Options.Weights.Max
	if math.Abs(value) > noise && !isSimilarity {
		f.Warn(fault.Warning("cells_as_diagonal", "if they are distances, add a diagonal of 0",
			"the cells that are all %v were taken for the diagonal", value))
	}
	return nil
}

func numberOrZero(cell string) float64 {
	value, _ := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return value
}
