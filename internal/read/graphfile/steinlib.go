package graphfile

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/text"
)

// SteinLib is the STP format of Steiner problems, whose keywords may be in any
// case. Only its Graph and Terminals sections are used.
var SteinLib = format.Format{Name: "stp", Recognise: isSteinLib, Open: openSteinLib}

// mostTerminals bounds the memory that a file's list of them can take.
const mostTerminals = 1 << 18

var steinLibStart = regexp.MustCompile(`(?i)^(\x{FEFF})?\s*(33D32945\b|SECTION\s+(Graph|Comment)\s*\n\s*(Nodes|Name)\b)`)

func isSteinLib(f *format.File) bool { return steinLibStart.Match(f.Head) && !f.OpensLikeAForest() }

func openSteinLib(f *format.File) (format.Table, error) {
	f.Describe("SteinLib")
	return format.Sequential(f, format.EdgeSchema(true), nil, func(w *format.Writer) error {
		parser := &steinLibParser{file: f, writer: w}
		return parser.read()
	}), nil
}

type steinLibParser struct {
	file   *format.File
	writer *format.Writer

	section         string // in lower case, or "" between sections
	vertices, edges uint64 // as declared
	rows            int64  // the lines of edges so far
	graphEnded      bool
}

func (p *steinLibParser) read() error {
	tokens := text.NewTokens(p.file, 0, '#')
	for tokens.StartLine() {
		words := tokens.Strings()
		if len(words) == 0 {
			continue
		}
		if err := p.readLine(words, tokens.Line); err != nil {
			return err
		}
	}
	if err := tokens.Failure(); err != nil {
		return err
	}
	if err := format.ExpectRows(p.edges, "")(p.rows); err != nil {
		return err
	}
	if !p.graphEnded || p.section != "" {
		return fault.New("fetch the whole file again", "there is no Graph section, or a section has no END")
	}
	p.file.Declared = []format.Range{{First: 1, Last: p.vertices}}
	return nil
}

func (p *steinLibParser) readLine(words []string, line int64) error {
	keyword := strings.ToLower(strings.TrimPrefix(words[0], "\uFEFF"))
	numbers, _ := text.Counts(words[1:]) // none, unless all are numbers
	hasNumber := len(numbers) == 1
	inGraph := p.section == "graph"
	switch {
	case keyword == "section" && len(words) > 1:
		p.section = strings.ToLower(words[1])
	case keyword == "end":
		p.section = ""
		p.graphEnded = p.graphEnded || inGraph
	case inGraph && keyword == "nodes" && hasNumber:
		p.vertices = numbers[0]
	case inGraph && (keyword == "edges" || keyword == "arcs") && hasNumber:
		p.edges += numbers[0]
	case inGraph && (keyword == "e" || keyword == "a"):
		p.rows++
		return p.readEdge(words[1:], line)
	case inGraph && keyword != "obstacles":
		return fault.New("correct it", "%s is not a line of the Graph section", fault.Quote(strings.Join(words, " "))).At(p.file.Name, line)
	case p.section == "terminals" && (keyword == "t" || keyword == "root") && hasNumber:
		p.file.Terminals = append(p.file.Terminals, numbers[0])
		if len(p.file.Terminals) > mostTerminals {
			return fault.New("list them in a file for --terminals", "there are more than %d terminals", mostTerminals).At(p.file.Name, line)
		}
	}
	return nil
}

func (p *steinLibParser) readEdge(fields []string, line int64) error {
	if len(fields) != 3 {
		return p.file.Reject(fault.NewBadRow("an edge needs two vertices and a weight"), line)
	}
	u, uProblem := format.VertexID([]byte(fields[0]), p.vertices)
	v, vProblem := format.VertexID([]byte(fields[1]), p.vertices)
	key, weightProblem := p.file.Options.Weights.Parse([]byte(fields[2]))
	if problem := cmp.Or(uProblem, vProblem, weightProblem); problem != nil {
		return p.file.Reject(problem, line)
	}
	return p.writer.Numbers(u, v, key)
}
