package matrix

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
)

// parser turns the cells of a matrix into edges.
type parser struct {
	*plan
	file    *format.File
	writer  *format.Writer
	numbers *text.Numbers
	noEdge  *text.NoEdge

	names     []string // those known so far; nil if the vertices are numbered from 0
	nameBytes int      // taken by the names that rows have given
	byName    []int32  // the positions in the header, in order of name; nil until a row is out of order
	hasRow    []bool   // for each position in the header, from then on
	row       int      // being read, from 0
	vertex    int      // that the row belongs to, which is the same unless rows are out of order
	cells     int      // read of that row

	evidence  *sniff.Cells
	upperHalf bool // whether this is a second reading, for the cells above the diagonal
}

func (m *parser) read(w *format.Writer) (err error) {
	m.writer = w
	defer func() { m.evidence.Review(m.file, err == nil) }()
	if m.shape == upper && m.rowNames && m.header == nil {
		if err := m.readNamesAhead(); err != nil {
			return err
		}
	}
	if err := m.EachRow(m.file, m.start, m.readLine); err != nil {
		return err
	}
	if err := m.checkWhole(); err != nil {
		return err
	}
	if m.namesComeLate() && !m.evidence.Symmetry.Mirrored() {
		m.upperHalf = true
		m.row = -1
		if err := m.readAgain("a square whose rows alone are named, and which is not symmetric,", m.readLine); err != nil {
			return err
		}
	}
	return m.giveVertices()
}

// namesComeLate reports whether this is a square whose rows alone are named. A cell above
// its diagonal comes before the name of its column, so the first reading gives only those below.
func (m *parser) namesComeLate() bool { return m.shape == square && m.rowNames && m.header == nil }

// cellsLeft is how many the current row still lacks. It is negative if the row has too many.
func (m *parser) cellsLeft() int {
	first, last := m.columns(m.row)
	return last - first - m.cells
}

func (m *parser) rowIsWhole() bool { return m.row < 0 || m.cellsLeft() == 0 }

func looksNumeric(chunk []byte, field text.Field) bool {
	return guess.LooksNumeric(string(field.Of(chunk)))
}

func (m *parser) readLine(chunk []byte, fields []text.Field, line int64) error {
	fields, problem := m.dropSpacers(fields)
	if problem != nil {
		return problem.At(m.file.Name, line)
	}
	continuesRow := m.wraps && !m.rowIsWhole() && looksNumeric(chunk, fields[0])
	if continuesRow {
		return m.readCells(chunk, fields, line)
	}
	if err := m.startRow(line); err != nil {
		return err
	}
	if !m.rowNames {
		return m.readCells(chunk, fields, line)
	}
	name, cells := m.splitName(chunk, fields)
	if err := m.nameRow(m.row, name, line); err != nil {
		return err
	}
	return m.readCells(chunk, m.dropIndent(cells), line)
}

func (m *parser) startRow(line int64) error {
	if !m.rowIsWhole() {
		return m.wrongLength(line - 1)
	}
	m.row++
	m.cells = 0
	m.row = max(m.row, m.firstRow())
	m.vertex = m.row
	if m.size > 0 && m.row >= m.size {
		return fault.New("remove any totals, or if the first row has the names, pass --header",
			"there are more than %d rows", m.size).At(m.file.Name, line)
	}
	return nil
}

func (m *parser) wrongLength(line int64) error {
	first, last := m.columns(m.row)
	return fault.New("correct it", "row %d has %s where %d are expected",
		m.row+1, format.Plural(m.cells, "value"), last-first).At(m.file.Name, line)
}

// nameRow records the name of a row, or checks it if it is known already.
func (m *parser) nameRow(row int, name string, line int64) error {
	if row < len(m.names) {
		inOrder := m.names[row] == name && m.byName == nil
		if inOrder || m.shape == square && m.header != nil && m.findColumn(name) {
			return nil
		}
		return misnamed(row, name, m.names[row]).At(m.file.Name, line)
	}
	if m.mangled != nil && !namesColumn(name, m.mangled[row]) {
		return misnamed(row, name, m.mangled[row]).At(m.file.Name, line)
	}
	const stringHeader = 16
	m.nameBytes += len(name) + stringHeader
	if m.nameBytes > roomForNames {
		return fault.New("shorten them", "the names take more than %s", budget.FormatSize(roomForNames)).At(m.file.Name, line)
	}
	m.names = append(m.names, name)
	return nil
}

func misnamed(row int, name, heading string) *fault.Input {
	return fault.New("give rows and columns the same names, each once, and in a triangle one order",
		"row %d is %s, but its column is %s", row+1, fault.Quote(name), fault.Quote(heading))
}

// findColumn gives the current row to the column of that name, if there is one that has no row yet.
func (m *parser) findColumn(name string) bool {
	if m.byName == nil {
		for i := range m.header {
			m.byName = append(m.byName, int32(i))
			m.hasRow = append(m.hasRow, i < m.row)
		}
		slices.SortFunc(m.byName, func(a, b int32) int { return strings.Compare(m.header[a], m.header[b]) })
	}
	at, found := slices.BinarySearchFunc(m.byName, name, func(i int32, name string) int { return strings.Compare(m.header[i], name) })
	if !found || m.hasRow[m.byName[at]] {
		return false
	}
	m.vertex = int(m.byName[at])
	m.hasRow[m.vertex] = true
	return true
}

// readCells reads those that one line adds to the current row.
func (m *parser) readCells(chunk []byte, cells []text.Field, line int64) error {
	for len(cells) > m.cellsLeft() && cells[len(cells)-1].Missing() {
		cells = cells[:len(cells)-1] // padding at the end of the row
	}
	first, _ := m.columns(m.row)
	column := first + m.cells
	m.cells += len(cells)
	if m.cellsLeft() < 0 || !m.wraps && !m.rowIsWhole() {
		return m.wrongLength(line)
	}
	for i, cell := range cells {
		if err := m.readCell(cell.Of(chunk), column+i, line); err != nil {
			return err
		}
	}
	return nil
}

func (m *parser) readCell(cell []byte, column int, line int64) error {
	row := m.vertex
	if len(cell) == 0 || m.upperHalf && column <= row {
		return nil
	}
	if column == row {
		m.readDiagonal(cell)
		return nil
	}
	key, problem := m.numbers.Parse(cell)
	switch {
	case problem != nil && (m.upperHalf || marksNoEdge(string(cell)) || m.noEdge.HasWord(cell)):
		return nil // a second reading has met its bad cells before
	case problem != nil:
		return m.file.Reject(problem, line)
	case m.noEdge.HasKey(key):
		return nil
	}
	if !m.upperHalf {
		m.evidence.Add(row, column, key)
		if column > row && m.namesComeLate() {
			return nil
		}
	}
	if m.names == nil {
		return m.writer.Numbers(uint64(row), uint64(column), key)
	}
	if max(row, column) >= len(m.names) {
		return fault.New("correct the names", "there are more rows than names").At(m.file.Name, line)
	}
	return m.writer.Labels([]byte(m.names[row]), []byte(m.names[column]), key, line)
}

// readDiagonal takes a cell that is only evidence, and so may hold anything.
func (m *parser) readDiagonal(cell []byte) {
	key, problem := m.numbers.Codec.Parse(bytes.Replace(cell, []byte(","), []byte("."), 1))
	if problem == nil && !m.noEdge.HasKey(key) {
		m.evidence.Add(m.vertex, m.vertex, key)
	}
}

// rowCount is the number of rows so far, with any that would be an empty line.
func (m *parser) rowCount() int {
	if m.shape == upper && !m.diagonal && m.row == m.size-2 {
		return m.size
	}
	return m.row + 1
}

// checkWhole checks the matrix once its last line has been read.
func (m *parser) checkWhole() error {
	rows := m.rowCount()
	switch {
	case !m.rowIsWhole():
		return m.wrongLength(0)
	case rows < m.size || rows > len(m.names) && m.names != nil:
		return fault.New("fetch the whole file again, or if a row is all empty, put 0 on the diagonal",
			"there are %d rows, but %d columns", rows, max(m.size, len(m.names)))
	case !guess.AllDiffer(m.names):
		return fault.New("make them differ", "two rows have the same name")
	}
	return nil
}

// giveVertices gives them all, since some may have no edge.
func (m *parser) giveVertices() error {
	if m.names == nil && m.rowCount() > 0 {
		m.file.Declared = []format.Range{{Last: uint64(m.rowCount() - 1)}}
	}
	for _, name := range m.names {
		if err := m.writer.Vertex([]byte(name)); err != nil {
			return err
		}
	}
	return nil
}

// readNamesAhead reads the file a first time, since an upper triangle needs each name before its row.
func (m *parser) readNamesAhead() error {
	return m.readAgain("an upper triangle whose rows alone are named", func(chunk []byte, fields []text.Field, line int64) error {
		if m.wraps && looksNumeric(chunk, fields[0]) {
			return nil
		}
		name, _ := m.splitName(chunk, fields)
		return m.nameRow(len(m.names), name, line)
	})
}

// readAgain visits the rows apart from the main reading. What names the kind of matrix that needs this.
func (m *parser) readAgain(what string, visit func(chunk []byte, fields []text.Field, line int64) error) error {
	input := m.file.Input
	encoding := m.file.Options.Encoding
	if m.file.Whole {
		input = source.Input{Name: m.file.Name, Reader: bytes.NewReader(m.file.Head)}
		encoding = "raw" // the head is decoded already
	} else if m.file.Random == nil {
		return fault.New("pass it as an uncompressed file, or give it a header of names",
			"%s must be read twice", what)
	}
	opener := &source.Opener{Progress: func(int64) {}}
	defer opener.Close()
	contents, err := opener.Open(m.file.Context, input)
	defer contents.Close()
	if err != nil {
		return err
	}
	if err := contents.DecodeText(encoding); err != nil {
		return err
	}
	again := &format.File{Contents: contents, Context: m.file.Context, Options: m.file.Options}
	return m.EachRow(again, m.start, visit)
}
