package graphfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// TSPLIB is Reinelt's (1991) format for travelling-salesman problems. A file has
// either points and a rule for their distances, or an explicit matrix.
var TSPLIB = format.Format{Name: "tsplib", Recognise: isTSPLIB, Open: openTSPLIB}

var (
	tsplibStart   = regexp.MustCompile(`^(\x{FEFF})?\s*(NAME|TYPE|COMMENT|DIMENSION)\s*:`)
	tsplibSection = regexp.MustCompile(`(?m)^\s*(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION.*\n`)
	tsplibLayout  = regexp.MustCompile(`^(?:FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL))$`)
)

// OpensLikeTSPLIB reports whether a head starts with one of the format's keywords.
func OpensLikeTSPLIB(head []byte) bool { return tsplibStart.Match(head) }

func isTSPLIB(f *format.File) bool { return OpensLikeTSPLIB(f.Head) && tsplibSection.Match(f.Head) }

// keywordValue is the word after "KEYWORD :", or "".
func keywordValue(head []byte, keyword string) string {
	match := regexp.MustCompile(`(?m)^\s*` + keyword + `\s*:\s*(\w+)`).FindSubmatch(head)
	if match == nil {
		return ""
	}
	return string(match[1])
}

// sectionStart is the offset of the line after a section's title, or 0 if there is none.
func sectionStart(head []byte, name string) (start int) {
	for _, match := range tsplibSection.FindAllSubmatchIndex(head, -1) {
		if string(head[match[2]:match[3]]) == name {
			start = match[1]
		}
	}
	return start
}

func openTSPLIB(f *format.File) (format.Table, error) {
	if f.Options.Metric != "" {
		return nil, fault.New("leave out --metric", "a TSPLIB file names its own distances")
	}
	rule := keywordValue(f.Head, "EDGE_WEIGHT_TYPE")
	section := "NODE_COORD"
	if rule == "EXPLICIT" {
		section = "EDGE_WEIGHT"
	}
	start := sectionStart(f.Head, section)
	sizes, ok := text.Counts([]string{keywordValue(f.Head, "DIMENSION")})
	if ok && keywordValue(f.Head, "EDGE_DATA_FORMAT") != "" && rule != "EXPLICIT" {
		return openEdgeData(f, rule, sizes[0])
	}
	if !ok || start == 0 {
		return nil, fault.New("check that it is a TSPLIB problem", "it needs a DIMENSION and a %s_SECTION", section)
	}
	f.Describe("TSPLIB %s", rule)

	p := &tsplibParser{file: f, tokens: text.NewTokens(f, start, 0), size: sizes[0]}
	if earlier := sectionStart(f.Head, "EDGE_DATA"); earlier > 0 {
		return nil, errEdgeData.At(f.Name, f.LineAt(earlier)-1)
	}
	if rule == "EXPLICIT" {
		f.Declared = []format.Range{{First: 1, Last: p.size}}
		return format.Sequential(f, format.EdgeSchema(true), nil, p.readExplicit), nil
	}
	return p.openPoints(rule)
}

// tsplibParser reads the section that holds the points or the matrix.
type tsplibParser struct {
	file   *format.File
	tokens *text.Tokens
	size   uint64 // the number of vertices

	symmetry *format.Symmetry // of an explicit matrix
}

// parseRule takes a rule such as EUC_2D or GEO.
func parseRule(rule string) (metric string, dimensions int, err error) {
	metric, space, _ := strings.Cut(rule, "_")
	if _, known := points.Metrics[metric]; !known || metric != strings.ToUpper(metric) {
		return "", 0, fault.New("use EUC, MAN, MAX, CEIL, GEO, ATT or EXPLICIT distances", "mstx has no EDGE_WEIGHT_TYPE %s", fault.Quote(rule))
	}
	if space == "3D" {
		return metric, 3, nil
	}
	return metric, 2, nil
}

func (p *tsplibParser) openPoints(rule string) (format.Table, error) {
	metric, dimensions, err := parseRule(rule)
	if err != nil {
		return nil, err
	}
	if !p.file.Alone {
		return nil, fault.New("pass it alone", "its points cannot be joined with other inputs")
	}
	columns := []format.Column{{Name: "label"}, {Name: "x", Numeric: true}, {Name: "y", Numeric: true}}
	if dimensions == 3 {
		columns = append(columns, format.Column{Name: "z", Numeric: true})
	}
	schema := format.Schema{Columns: columns, Fixed: true, Points: true, Metric: metric}
	return format.Sequential(p.file, schema, nil, func(w *format.Writer) error {
		return p.readPoints(w, dimensions)
	}), nil
}

func (p *tsplibParser) readPoints(w *format.Writer, dimensions int) error {
	point := newPointRow(dimensions)
	var rows int64
	for p.tokens.StartLine() {
		fields := p.tokens.Strings()
		if len(fields) == 0 {
			continue
		}
		if !guess.IsNumber(fields[0]) {
			if err := p.refuseEdgeData(fields[0]); err != nil {
				return err
			}
			break // at "EOF", or at another section
		}
		rows++
		var err error
		if problem := point.parse(fields, p.size); problem != nil {
			err = p.file.Reject(problem, p.tokens.Line)
		} else {
			err = w.Rows(point.selected(w.Selected), p.tokens.Line)
		}
		if err != nil {
			return err
		}
	}
	if err := p.tokens.Failure(); err != nil {
		return err
	}
	return format.ExpectRows(p.size, "")(rows)
}

// pointRow holds one point at a time.
type pointRow struct {
	columns []format.Values // the label, and then the coordinates
	rows    format.Rows
}

func newPointRow(dimensions int) *pointRow {
	columns := []format.Values{{Kind: format.Text, Fields: make([]decimal.Field, 1)}}
	for range dimensions {
		columns = append(columns, format.Values{Kind: format.Float, Numbers: make([]uint64, 1)})
	}
	return &pointRow{columns: columns, rows: format.Rows{Count: 1}}
}

// parse takes the words of a line, whose id must be from 1 to lastID.
func (r *pointRow) parse(fields []string, lastID uint64) *fault.Input {
	if len(fields) != len(r.columns) || !guess.All(fields, guess.IsNumber) {
		return fault.NewBadRow("the line is not an id and %d coordinates", len(r.columns)-1)
	}
	id, problem := format.VertexID([]byte(fields[0]), lastID)
	if problem != nil {
		return problem
	}
	label := &r.columns[0]
	label.Text = strconv.AppendUint(label.Text[:0], id, 10)
	label.Fields[0].To = uint32(len(label.Text))
	for i := 1; i < len(fields); i++ {
		coordinate, _ := strconv.ParseFloat(fields[i], 64) // the batch refuses an infinity
		r.columns[i].Numbers[0] = math.Float64bits(coordinate)
	}
	return nil
}

// selected returns the point as a row of just some columns.
func (r *pointRow) selected(columns []int) *format.Rows {
	r.rows.Columns = r.rows.Columns[:0]
	for _, column := range columns {
		r.rows.Columns = append(r.rows.Columns, r.columns[column])
	}
	return &r.rows
}

// explicitLayout says which entries of a matrix are listed, row by row. If it is
// neither triangle, they all are.
type explicitLayout struct{ upper, lower, diagonal bool }

func parseExplicitLayout(name string) (explicitLayout, error) {
	match := tsplibLayout.FindStringSubmatch(name)
	if match == nil {
		return explicitLayout{}, fault.New("use FULL_MATRIX, or one like UPPER_ROW or LOWER_DIAG_COL",
			"mstx has no EDGE_WEIGHT_FORMAT %s", fault.Quote(name))
	}
	if name == "FULL_MATRIX" {
		return explicitLayout{diagonal: true}, nil
	}
	upper := match[1] == "UPPER"
	if match[3] == "COL" {
		upper = !upper // a triangle by columns is the other triangle by rows
	}
	return explicitLayout{upper: upper, lower: !upper, diagonal: match[2] != ""}, nil
}

// columns returns the first and the last that a row lists, counting from 1.
func (l explicitLayout) columns(row, size uint64) (first, last uint64) {
	gap := uint64(1) // between the diagonal and the triangle
	if l.diagonal {
		gap = 0
	}
	switch {
	case l.upper:
		return row + gap, size
	case l.lower:
		return 1, row - gap
	}
	return 1, size
}

func (p *tsplibParser) readExplicit(w *format.Writer) error {
	layout, err := parseExplicitLayout(keywordValue(p.file.Head, "EDGE_WEIGHT_FORMAT"))
	if err != nil {
		return err
	}
	p.symmetry = format.NewSymmetry(p.file.Options.Weights)
	p.tokens.StartLine()
	for row := uint64(1); row <= p.size; row++ {
		first, last := layout.columns(row, p.size)
		for column := first; column <= last; column++ {
			if err := p.readEntry(w, row, column); err != nil {
				return err
			}
		}
	}
	word := string(p.nextWord())
	if guess.IsNumber(word) {
		return fault.New("check DIMENSION and EDGE_WEIGHT_FORMAT", "the matrix has more entries than declared").At(p.file.Name, p.tokens.Line)
	}
	p.symmetry.Report(p.file)
	return p.refuseEdgeData(word)
}

func (p *tsplibParser) readEntry(w *format.Writer, row, column uint64) error {
	word := p.nextWord()
	if word == nil {
		if err := p.tokens.Failure(); err != nil {
			return err
		}
		return fault.New("fetch the whole file again", "the matrix stops in row %d of %d", row, p.size)
	}
	key, problem := p.file.Options.Weights.Parse(word)
	if problem != nil {
		return problem.At(p.file.Name, p.tokens.Line)
	}
	if row == column {
		return nil
	}
	p.symmetry.Add(row, column, key)
	return w.Numbers(row, column, key)
}

// nextWord looks past line ends, which mean nothing in a matrix. It is nil at the end of the file.
func (p *tsplibParser) nextWord() []byte {
	word := p.tokens.Next()
	for word == nil && p.tokens.StartLine() {
		word = p.tokens.Next()
	}
	return word
}
