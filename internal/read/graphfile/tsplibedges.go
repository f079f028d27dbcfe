package graphfile

import (
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
)

const edgeDataSection = "EDGE_DATA_SECTION"

var errEdgeData = fault.New("give EDGE_DATA_FORMAT and put the section after a NODE_COORD_SECTION, or write the edges as an edge list",
	"mstx cannot limit these distances to the edges of an "+edgeDataSection)

// skipToEdgeData reads on from a word until it has met the title of the edge data, and reports whether there is one.
func (p *tsplibParser) skipToEdgeData(word string) bool {
	for word != "" && word != "EOF" {
		if strings.HasPrefix(word, edgeDataSection) {
			return true
		}
		word = string(p.nextWord())
	}
	return false
}

// refuseEdgeData checks what follows distances that have been given for every pair.
func (p *tsplibParser) refuseEdgeData(word string) error {
	if p.skipToEdgeData(word) {
		return errEdgeData.At(p.file.Name, p.tokens.Line)
	}
	return p.tokens.Failure()
}

// edgeData reads a graph that is not complete. Its weights are the distances between
// its points, or 1 if it has none, as in a Hamiltonian cycle problem.
type edgeData struct {
	*tsplibParser
	adjacency bool       // whether each vertex has a list of neighbours, or else each edge is a pair
	points    points.Set // with no dimensions if there are none
}

func openEdgeData(f *format.File, rule string, size uint64) (format.Table, error) {
	layout := keywordValue(f.Head, "EDGE_DATA_FORMAT")
	if layout != "EDGE_LIST" && layout != "ADJ_LIST" {
		return nil, fault.New("use EDGE_LIST or ADJ_LIST", "mstx has no EDGE_DATA_FORMAT %s", fault.Quote(layout))
	}
	e := &edgeData{adjacency: layout == "ADJ_LIST"}
	start := sectionStart(f.Head, "EDGE_DATA")
	if rule != "" {
		metric, dimensions, err := parseRule(rule)
		if err != nil {
			return nil, err
		}
		if !f.Alone || f.Memory == nil {
			return nil, fault.New("pass it alone", "its points cannot be joined with other inputs")
		}
		e.points = points.Set{Shape: points.Shape{Metric: points.Metrics[metric], Dimensions: dimensions}}
		edgesStart := start
		start = sectionStart(f.Head, "NODE_COORD")
		if edgesStart > 0 && edgesStart < start {
			return nil, errEdgeData.At(f.Name, f.LineAt(edgesStart)-1)
		}
	}
	if start == 0 {
		return nil, fault.New("check that it is a TSPLIB problem", "it needs an %s, and for distances a NODE_COORD_SECTION", edgeDataSection)
	}
	e.tsplibParser = &tsplibParser{file: f, tokens: text.NewTokens(f, start, 0), size: size}
	e.tokens.StartLine()
	if rule != "" {
		// The points are read now, while the ledger is untouched.
		if err := e.readCoordinates(); err != nil {
			return nil, err
		}
	}
	f.Describe("TSPLIB %s", strings.TrimSpace(rule+" "+layout))
	f.Declared = []format.Range{{First: 1, Last: size}}
	return format.Sequential(f, format.EdgeSchema(true), nil, e.readEdges), nil
}

// readCoordinates keeps the points, which must be in order of id, and stops after the title of the edge data.
func (e *edgeData) readCoordinates() error {
	coordinates := budget.NewArray[float64](e.file.Memory)
	e.file.OnClose(freeOnClose{coordinates})
	point := make([]float64, e.points.Dimensions)
	for id := uint64(1); id <= e.size; id++ {
		found, problem := format.VertexID(e.nextWord(), e.size)
		isSound := problem == nil && found == id
		for i := range point {
			var err error
			point[i], err = strconv.ParseFloat(string(e.nextWord()), 64)
			isSound = isSound && err == nil
		}
		embedded := point
		if e.points.Embed != nil {
			embedded = e.points.Embed(point)
		}
		if !isSound || embedded == nil {
			return fault.New("list every point, in order of id",
				"point %d with %d coordinates is expected", id, len(point)).At(e.file.Name, e.tokens.Line)
		}
		kept := int(id-1) * len(embedded)
		if coordinates.Grow(kept+len(embedded)) != nil {
			return &budget.Shortfall{What: "its set of points", Need: int64(e.size)*int64(len(embedded))*9 + 10*budget.MiB}
		}
		e.points = *points.NewSet(e.points.Metric, len(embedded), append(coordinates.Items[:kept], embedded...))
	}
	word := string(e.nextWord())
	if guess.IsNumber(word) || !e.skipToEdgeData(word) {
		return fault.New("check DIMENSION, and that the file is whole", "%d points and then an %s are expected", e.size, edgeDataSection)
	}
	for rest := e.tokens.Next(); rest != nil; { // a colon may follow the title
		rest = e.tokens.Next()
	}
	e.tokens.StartLine()
	return nil
}

type freeOnClose struct{ array *budget.Array[float64] }

func (c freeOnClose) Close() error {
	c.array.Free()
	return nil
}

// readEdges reads up to the -1 that ends the section. Each list of neighbours ends with one too.
func (e *edgeData) readEdges(w *format.Writer) error {
	for {
		u, err := e.nextVertex()
		if err != nil || u == 0 {
			return err
		}
		for more := true; more; more = e.adjacency {
			v, err := e.nextVertex()
			if err != nil {
				return err
			}
			if v == 0 && e.adjacency {
				break
			}
			if err := e.addEdge(w, u, v); err != nil {
				return err
			}
		}
	}
}

// nextVertex is 0 at the end of a list.
func (e *edgeData) nextVertex() (uint64, error) {
	word := e.nextWord()
	if err := e.tokens.Failure(); err != nil || string(word) == "-1" {
		return 0, err
	}
	id, problem := format.VertexID(word, e.size)
	if problem != nil {
		return 0, fault.New("correct the "+edgeDataSection+", which must end with -1", "%s", problem.Cause).At(e.file.Name, e.tokens.Line)
	}
	return id, nil
}

func (e *edgeData) addEdge(w *format.Writer, u, v uint64) error {
	if v == 0 {
		return fault.New("give it both", "the last edge has only one end").At(e.file.Name, e.tokens.Line)
	}
	distance := 1.0
	if e.points.Dimensions > 0 {
		distance = e.points.Distance(uint32(u-1), uint32(v-1))
	}
	key, problem := e.file.Options.Weights.FromFloat(distance)
	if problem != nil {
		return problem.At(e.file.Name, e.tokens.Line)
	}
	return w.Numbers(u, v, key)
}
