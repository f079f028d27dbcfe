package picture

import (
	"bufio"
	"fmt"
	"html"
	"math"
	"strconv"

	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/write/picture/layout"
)

const (
	aloneColour = "#9aa3ad" // of a node that is joined to no other
	lineHeight  = 19
)

// writeSVG draws the scene at the level that it shows, with a caption beneath.
func (s *scene) writeSVG(out *bufio.Writer) {
	caption := s.notes()
	if s.shown >= 0 && s.Name == "" {
		at := s.levels[s.shown]
		colours := fmt.Sprintf("Colours follow %s%s, which gives %s.", s.cutCommand(), at.weight, render.Count(at.clusters, "cluster", ""))
		caption = append([]string{colours}, caption...)
	}
	height := s.height + float64(lineHeight*(len(caption)+1)+frameMargin)
	_, _ = fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%v" height="%v" viewBox="0 0 %[1]v %[2]v" `, s.width, height)
	_, _ = fmt.Fprintf(out, "font-family=\"system-ui, sans-serif\" font-size=\"13\">\n<title>%s</title>\n", s.title())
	_, _ = fmt.Fprintln(out, `<rect width="100%" height="100%" fill="#fff"/>`)

	colours := s.shownColours()
	s.writeLinks(out, colours)
	s.writeNodes(out, colours)
	s.writeNames(out)

	y := s.height + lineHeight
	_, _ = fmt.Fprintf(out, `<text x="%d" y="%v" font-size="15" font-weight="600" fill="#1f2630">%s</text>`+"\n", frameMargin, y-3, s.title())
	for _, line := range caption {
		y += lineHeight
		_, _ = fmt.Fprintf(out, `<text x="%d" y="%v" fill="#59636e">%s</text>`+"\n", frameMargin, y, line)
	}
	_, _ = fmt.Fprintln(out, "</svg>")
}

// shownColours returns each node's colour at the level that is shown.
func (s *scene) shownColours() []string {
	counts := s.clusterCounts(s.shown)
	colours := make([]string, len(s.nodes))
	for i := range colours {
		colours[i] = aloneColour
		if leader := s.leader(i, s.shown); counts[leader] > 1 {
			colours[i] = palette[s.nodes[leader].colour]
		}
	}
	return colours
}

// writeLinks writes a path for the links of each colour, and a grey one for those that are cut.
func (s *scene) writeLinks(out *bufio.Writer, colours []string) {
	width := round(min(max(60/math.Sqrt(float64(len(s.nodes))), 1), 2), 1)
	_, _ = fmt.Fprintf(out, `<g fill="none" stroke-width="%v" stroke-linecap="round">`+"\n", width)
	for _, colour := range append([]string{aloneColour}, palette...) {
		var path []byte
		for _, l := range s.links {
			isCut := l.level > s.shown
			if isCut && colour == aloneColour || !isCut && colour == colours[l.from] {
				path = s.appendLink(path, s.nodes[l.from].at, s.nodes[l.to].at)
			}
		}
		switch {
		case path == nil:
		case colour == aloneColour:
			_, _ = fmt.Fprintf(out, `<path stroke="%s" stroke-width="%v" d="%s"/>`+"\n", colour, width/2, path)
		default:
			_, _ = fmt.Fprintf(out, `<path stroke="%s" d="%s"/>`+"\n", colour, path)
		}
	}
	_, _ = fmt.Fprintln(out, "</g>")
}

// appendLink adds a line to a path. One that goes round the back of a map leaves by both sides.
func (s *scene) appendLink(path []byte, a, b layout.Point) []byte {
	line := func(from, to layout.Point) {
		path = fmt.Appendf(path, "M%s %sL%s %s", number(from.X), number(from.Y), number(to.X), number(to.Y))
	}
	if s.worldWidth == 0 || math.Abs(a.X-b.X) <= s.worldWidth/2 {
		line(a, b)
		return path
	}
	around := math.Copysign(s.worldWidth, a.X-b.X)
	line(a, layout.Point{X: round(b.X+around, 1), Y: b.Y})
	line(b, layout.Point{X: round(a.X-around, 1), Y: a.Y})
	return path
}

func (s *scene) writeNodes(out *bufio.Writer, colours []string) {
	for i, n := range s.nodes {
		name := n.label
		if n.size > 1 {
			name += " and " + render.Count(n.size-1, "other", "")
		}
		_, _ = fmt.Fprintf(out, `<circle cx="%s" cy="%s" r="%v" fill="%s"><title>%s</title></circle>`+"\n",
			number(n.at.X), number(n.at.Y), n.radius, colours[i], html.EscapeString(name))
	}
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
