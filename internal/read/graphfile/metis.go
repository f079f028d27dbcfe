package graphfile

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/text"
)

// METIS is adjacency lists. After the header, line i has the size and weights of
// vertex i, if the header says so, and then its neighbours.
var METIS = format.Format{Name: "metis", Recognise: isMETIS, Open: openMETIS}

// metisHeader is the first line of a METIS graph: "n m [fmt [ncon]]".
type metisHeader struct {
	vertices, edges uint64
	vertexFields    uint64 // on each line, before the neighbours
	weighted        bool   // whether a weight follows each neighbour
	end             int    // in the head
}

func readMETISHeader(head []byte) (_ metisHeader, ok bool) {
	rows := text.Dialect{Delimiter: format.Blanks, Comments: "%"}.Records(head, 0, 1)
	if len(rows) == 0 {
		return metisHeader{}, false
	}
	numbers, ok := text.Counts(rows[0].Fields)
	if !ok || len(numbers) < 2 || len(numbers) > 4 {
		return metisHeader{}, false
	}
	numbers = append(numbers, 0, 0) // for the two that may be left out

	// The code's three digits say whether there are vertex sizes, vertex weights and edge weights.
	code := numbers[2]
	sizeFields := code / 100
	weightFields := code / 10 % 10 * max(numbers[3], 1)
	header := metisHeader{
		vertices:     numbers[0],
		edges:        numbers[1],
		vertexFields: sizeFields + weightFields,
		weighted:     code%10 == 1,
		end:          rows[0].To,
	}
	return header, slices.Contains([]uint64{0, 1, 10, 11, 100, 101, 110, 111}, code)
}

// isMETIS tells adjacency lists from an edge list by their symmetry: if line i
// lists j, line j lists i. A file that is named like METIS needs less evidence.
func isMETIS(f *format.File) bool {
	const (
		longestLine  = 1 << 14 // these two bound the work of looking
		mostListings = 1 << 13
		enoughPairs  = 8 // to rule out chance
	)
	if f.Options.Header != nil || f.Options.Columns != nil {
		return false
	}
	h, ok := readMETISHeader(f.Head)
	if !ok {
		return false
	}
	named := f.Extension() == ".graph" || f.Extension() == ".metis"
	listed := map[listing]bool{}
	var lines uint64
	for line := range bytes.Lines(f.Head[h.end:]) {
		fields := strings.Fields(string(line[:min(len(line), longestLine)]))
		isComment := len(fields) > 0 && fields[0][0] == '%'
		if isComment || len(fields) == 0 && lines >= h.vertices {
			continue
		}
		if len(listed) > mostListings || len(line) > longestLine {
			return named || symmetricPairs(listed, lines) >= enoughPairs
		}
		lines++
		plausible := h.noteNeighbours(listed, lines, fields)
		if !plausible && !named {
			return false
		}
	}

	pairs := symmetricPairs(listed, lines)
	if named {
		sample := text.NewSample(f.Head, h.end, format.Blanks)
		ragged := len(sample.Fitting) < len(sample.Rows) // an edge list's rows are all of one width
		return pairs >= 0 || ragged
	}
	matchesHeader := f.Whole && pairs > 0 && lines == h.vertices && uint64(pairs) == 2*h.edges
	return pairs >= enoughPairs || matchesHeader
}

// listing is one neighbour on the line of a vertex.
type listing struct{ vertex, neighbour uint64 }

// noteNeighbours adds the listings of one line, and reports whether all of them
// name another vertex of the graph.
func (h metisHeader) noteNeighbours(listed map[listing]bool, vertex uint64, fields []string) (plausible bool) {
	step := uint64(1)
	if h.weighted {
		step = 2
	}
	plausible = true
	for i := h.vertexFields; i < uint64(len(fields)); i += step {
		neighbour, problem := format.VertexID([]byte(fields[i]), h.vertices)
		listed[listing{vertex, neighbour}] = true
		if problem != nil || neighbour == vertex {
			plausible = false
		}
	}
	return plausible
}

// symmetricPairs counts the listings among the first lines, or is -1 if one lacks its twin.
func symmetricPairs(listed map[listing]bool, lines uint64) (pairs int) {
	for l := range listed {
		if l.neighbour > lines {
			continue
		}
		if !listed[listing{l.neighbour, l.vertex}] {
			return -1
		}
		pairs++
	}
	return pairs
}

func openMETIS(f *format.File) (format.Table, error) {
	h, ok := readMETISHeader(f.Head)
	if !ok {
		return nil, fault.New(`start it with "VERTICES EDGES [FMT [NCON]]"`, "the METIS header is missing or wrong")
	}
	f.Declared = []format.Range{{First: 1, Last: h.vertices}}
	f.Describe("METIS")
	if !h.weighted {
		f.Describe("no weights")
		f.Found.Unweighted = true
	}
	return format.Sequential(f, format.EdgeSchema(true), nil, func(w *format.Writer) error {
		parser := &metisParser{metisHeader: h, file: f, writer: w, tokens: text.NewTokens(f, h.end, '%')}
		return parser.read()
	}), nil
}

// metisParser reads the lines that follow the header.
type metisParser struct {
	metisHeader
	file     *format.File
	writer   *format.Writer
	tokens   *text.Tokens
	listings uint64 // so far
}

func (p *metisParser) read() error {
	var vertex uint64
	for p.tokens.StartLine() {
		vertex++
		if vertex > p.vertices {
			if p.tokens.Next() != nil {
				return fault.New("correct the header", "there are more than the %d vertices declared", p.vertices).At(p.file.Name, p.tokens.Line)
			}
			continue
		}
		if err := p.readNeighbours(vertex); err != nil {
			if failure := p.tokens.Failure(); failure != nil {
				return failure // which is why the line looked wrong
			}
			return err
		}
	}
	if err := p.tokens.Failure(); err != nil {
		return err
	}
	// Editors drop the empty lines of isolated vertices at the end. The count of
	// listings shows whether anything else is missing.
	if p.listings != 2*p.edges {
		return fault.New("fetch the whole file again, or correct the header",
			"it declares %d edges, each to be listed twice, but its %d lines have %d listings", p.edges, min(vertex, p.vertices), p.listings)
	}
	return nil
}

func (p *metisParser) readNeighbours(vertex uint64) error {
	for range p.vertexFields {
		if p.tokens.Next() == nil {
			return p.lacksWeight(vertex)
		}
	}
	for word := p.tokens.Next(); word != nil; word = p.tokens.Next() {
		p.listings++
		if err := p.readEdge(vertex, word); err != nil {
			return err
		}
	}
	return nil
}

// readEdge takes the word that names a neighbour, and reads the weight after it if there is one.
func (p *metisParser) readEdge(vertex uint64, word []byte) error {
	neighbour, problem := format.VertexID(word, p.vertices)
	key := p.file.Options.Weights.One()
	if p.weighted {
		weight := p.tokens.Next()
		if weight == nil {
			return p.lacksWeight(vertex)
		}
		if problem == nil {
			key, problem = p.file.Options.Weights.Parse(weight)
		}
	}
	if problem != nil {
		return p.file.Reject(problem, p.tokens.Line)
	}
	return p.writer.Numbers(vertex, neighbour, key)
}

func (p *metisParser) lacksWeight(vertex uint64) error {
	return fault.New("check the header's format code", "vertex %d lacks a weight", vertex).At(p.file.Name, p.tokens.Line)
}
