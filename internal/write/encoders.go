package write

import (
	"bufio"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/weight"
)

// Formats lists the ways to write a forest. The first is the default.
var Formats = []string{"text", "csv", "parquet", "mtx", "graphml", "dot", "jsonl", ArrowFile, ArrowStream, "svg", "html", GeoJSON}

// Vertices visits every vertex's label, in order.
type Vertices func(visit func(label []byte) error) error

// Style is what an encoder needs to know.
type Style struct {
	Codec   weight.Codec
	NoGuard bool // leave labels that a spreadsheet would run as they are
}

// Encoder writes a forest in a format other than the default text. Give it to
// [Forest.Encode], and call End when the forest is written.
type Encoder struct {
	// A format is of one of these two kinds.
	lines lineFormat
	table *edgeTable

	out          *bufio.Writer
	vertices     Vertices
	begun        bool
	firstGuarded []byte
}

// lineFormat is a format that has a line of text for each edge.
type lineFormat interface {
	// begin writes what comes before the edges.
	begin(out *bufio.Writer, vertices Vertices) error
	// edge adds a line to a page. Several threads call it at once, each with its own page.
	edge(p *page, u, v []byte, weight *weightText) error
	// ending is what comes after the edges.
	ending() string
}

// EdgeColumns are those of a table of edges. The last holds a codec's weights exactly.
func EdgeColumns(codec weight.Codec) []Column {
	kind := FloatColumn
	if codec.Kind == weight.Int {
		kind = IntColumn
	}
	return []Column{{Name: "source", Kind: TextColumn}, {Name: "target", Kind: TextColumn}, {Name: "weight", Kind: kind}}
}

// AddEdge adds to a row the values of [EdgeColumns].
func AddEdge(row Table, codec weight.Codec, u, v []byte, key uint64) {
	row.Text(u)
	row.Text(v)
	if codec.Kind == weight.Int {
		row.Int(codec.Int(key))
	} else {
		row.Float(codec.Float(key))
	}
}

// page is the lines of some consecutive edges.
type page struct {
	text         []byte
	firstGuarded []byte // the first label that was given a guard, or nil
}

// longestEscape is the most bytes that a line format writes for one byte of a label.
const longestEscape = 6

// NewEncoder returns the encoder for "graphml", "dot", or any of [TableFormats] but text.
// It calls vertices no sooner than the first edge, or else in End.
func NewEncoder(ws *extsort.Workspace, format string, out io.Writer, style Style, vertices Vertices) (*Encoder, error) {
	e := &Encoder{out: bufio.NewWriterSize(out, outputBuffer), vertices: vertices}
	layout := Layout{Format: format, NoGuard: style.NoGuard, Own: EdgeColumns(style.Codec)}
	switch format {
	case "csv", "jsonl":
		e.lines = newDialect(layout)
	case "graphml":
		e.lines = graphMLFormat{kind: style.Codec.Kind}
	case "dot":
		e.lines = dotFormat{}
	default:
		table, err := NewTable(ws, out, layout)
		if err != nil {
			return nil, err
		}
		e.table = newEdgeTable(ws, table, style.Codec)
	}
	return e, nil
}

// Appender appends some form of an edge to text. Several threads call it at once.
type Appender func(text, u, v []byte, key uint64) []byte

// Encoder returns an encoder that writes just what the appender makes of each edge.
func (a Appender) Encoder(out io.Writer) *Encoder {
	return &Encoder{lines: a, out: bufio.NewWriterSize(out, outputBuffer)}
}

func (Appender) begin(*bufio.Writer, Vertices) error { return nil }
func (Appender) ending() string                      { return "" }

func (a Appender) edge(p *page, u, v []byte, weight *weightText) error {
	p.text = a(p.text, u, v, weight.key)
	return nil
}

// writePage must be called in the order of the forest.
func (e *Encoder) writePage(p *page) error {
	if !e.begun {
		e.begun = true
		if err := e.lines.begin(e.out, e.vertices); err != nil {
			return err
		}
	}
	if e.firstGuarded == nil {
		e.firstGuarded = p.firstGuarded
	}
	_, err := e.out.Write(p.text)
	return err
}

// End completes the file, and returns any warnings.
func (e *Encoder) End() (warnings []string, err error) {
	if e.table != nil {
		return e.table.end()
	}
	if err := e.writePage(&page{text: []byte(e.lines.ending())}); err != nil {
		return nil, err
	}
	return guardWarnings(e.firstGuarded), e.out.Flush()
}
