package write

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"unicode/utf8"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
)

type graphMLFormat struct{ kind weight.Kind }

func (f graphMLFormat) begin(out *bufio.Writer, vertices Vertices) error {
	kind := "double"
	if f.kind == weight.Int {
		kind = "long"
	}
	_, err := out.WriteString(xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="weight" for="edge" attr.name="weight" attr.type="` + kind + `"/>
  <graph edgedefault="undirected">
`)
	if err != nil {
		return err
	}
	return vertices(func(label []byte) error {
		if !utf8.Valid(label) || bytes.ContainsFunc(label, isNotXML) {
			return fault.New("choose another output format", "XML cannot hold the label %s", fault.Quote(label))
		}
		line := xmlEscapes.append(append(out.AvailableBuffer(), `    <node id="`...), label)
		_, err := out.Write(append(line, "\"/>\n"...))
		return err
	})
}

func isNotXML(r rune) bool {
	return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF
}

var xmlEscapes = escapes{'"': "&#34;", '\'': "&#39;", '&': "&amp;", '<': "&lt;", '>': "&gt;", '\t': "&#x9;", '\n': "&#xA;", '\r': "&#xD;"}

func (graphMLFormat) edge(p *page, u, v []byte, weight *weightText) error {
	text := xmlEscapes.append(append(p.text, `    <edge source="`...), u)
	text = xmlEscapes.append(append(text, `" target="`...), v)
	text = append(append(text, `"><data key="weight">`...), weight.text...)
	p.text = append(text, "</data></edge>\n"...)
	return nil
}

func (graphMLFormat) ending() string { return "  </graph>\n</graphml>\n" }
