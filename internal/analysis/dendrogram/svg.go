package dendrogram

import (
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/analysis/merge"
	"github.com/mstx/mstx/internal/render"
)

// The drawing's measures, in pixels.
const (
	svgAxis   = 660 // its length
	svgMargin = 16
	svgBeyond = 70 // after the axis: for its last number, and for merges at infinity
	svgTop    = 68 // the y of the first row
	svgRow    = 18 // from one row to the next
	svgLetter = 7.3
)

// longestName is the most letters that a row's name may take.
const longestName = 48

// drawing is the top of a dendrogram, with its leaves on the left. The axis starts at an x of 0.
type drawing struct {
	*Linkage
	top   []fork // the merges that are drawn
	scale scale
	names []string       // by row
	rowOf map[uint32]int // for each leaf that has a row
	lines strings.Builder
}

// WriteSVG draws the last few merges. An earlier node is shown as one row, for its whole cluster.
func (l *Linkage) WriteSVG(ctx context.Context, out io.Writer, merges int) error {
	d := &drawing{Linkage: l, rowOf: map[uint32]int{}}
	hidden := l.merges() - merges
	var heights []float64
	err := l.each(ctx, func(m merge.Merge, height float64) error {
		hidden--
		if hidden < 0 {
			d.top = append(d.top, fork{Merge: m, height: height})
			heights = append(heights, height)
		}
		return nil
	})
	if err != nil {
		return err
	}
	d.scale = newScale(l.leafHeight(), l.lastFinite, heights)
	if l.Leaves > 0 {
		d.draw(uint32(2*l.Leaves-2), uint32(l.Leaves))
	}
	d.drawAxis()
	left, err := d.drawNames(ctx)
	if err != nil {
		return err
	}
	width := left + svgAxis + svgBeyond
	height := svgTop + svgRow*len(d.names)
	_, err = fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="12">
<rect width="100%%" height="100%%" fill="white"/>
<g fill="none" stroke="#0072B2" transform="translate(%d)">
%s</g></svg>
`, width, height, left, &d.lines)
	return err
}

func (d *drawing) drawAxis() {
	title := "Weight at which clusters merge"
	if d.scale.logarithmic {
		title += ", on a logarithmic scale"
	}
	if len(d.top) < d.merges() {
		title += fmt.Sprintf(" (the last %d of %s)", len(d.top), render.Count(int64(d.merges()), "merge", ""))
	}
	d.text(svgAxis/2, 18, `text-anchor="middle" font-weight="bold"`, title)
	fmt.Fprintf(&d.lines, "<path d=\"M0 50H%d\" stroke=\"#666\"/>\n", svgAxis)
	numbersEnd := math.Inf(-1)
	for _, tick := range d.scale.ticks {
		x := d.x(tick)
		fmt.Fprintf(&d.lines, "<path d=\"M%.1f 45v5\" stroke=\"#666\"/>\n", x)
		number := string(appendHeight(nil, tick))
		if len(number) > 16 {
			number = strconv.FormatFloat(tick, 'g', 10, 64)
		}
		if half := svgLetter * float64(len(number)) / 2; x-half > numbersEnd {
			d.text(x, 40, `text-anchor="middle"`, number)
			numbersEnd = x + half + svgLetter
		}
	}
	if math.IsInf(d.last, 0) {
		d.text(d.x(d.last), 62, `text-anchor="end" fill-opacity="0.6"`, "apart")
	}
}

// drawNames names the rows, and returns the room that they need to the left of the axis.
func (d *drawing) drawNames(ctx context.Context) (room int, err error) {
	var leaf uint32
	err = d.forest.Dictionary.EachVertex(ctx, func(_ uint32, label []byte) error {
		if row, shown := d.rowOf[leaf]; shown {
			d.names[row] = shorten(label)
		}
		leaf++
		return nil
	})
	widest := 8 // so that the axis's first number has room
	for row, name := range d.names {
		d.text(-6, float64(svgTop+svgRow*row+4), `text-anchor="end" font-family="monospace"`, name)
		widest = max(widest, lettersWide(name))
	}
	return svgMargin + int(svgLetter*float64(widest)), err
}

// shorten leaves out the middle of a long label, since labels often differ only at one end.
func shorten(label []byte) string {
	name := []rune(string(label))
	if len(name) > longestName {
		return string(name[:longestName/2]) + "…" + string(name[len(name)-longestName/2+1:])
	}
	return string(name)
}

// lettersWide is the most room that a name takes. Beyond the alphabets, a character may be as wide as two.
func lettersWide(name string) (letters int) {
	const firstWide = 0x1100
	for _, r := range name {
		letters++
		if r >= firstWide {
			letters++
		}
	}
	return letters
}

// x returns where a height lies along the axis.
func (d *drawing) x(height float64) float64 {
	switch {
	case math.IsInf(height, 0):
		return svgAxis + svgBeyond - svgMargin
	case len(d.scale.ticks) == 1:
		return 20
	}
	return svgAxis * d.scale.along(height)
}

func (d *drawing) text(x, y float64, attributes, content string) {
	fmt.Fprintf(&d.lines, `<text x="%.1f" y="%.1f" %s fill="black" stroke="none">`, x, y, attributes)
	_ = xml.EscapeText(&d.lines, []byte(content)) // a Builder cannot fail
	d.lines.WriteString("</text>\n")
}

// draw draws a node and all below it, and returns where the branch to its parent starts.
func (d *drawing) draw(node, size uint32) (x, y float64) {
	drawn := int(node) - (d.Leaves + d.merges() - len(d.top))
	if drawn < 0 {
		row := len(d.names)
		d.names = append(d.names, "("+render.Count(int64(size), "vertex", "vertices")+")")
		if int(node) < d.Leaves {
			d.rowOf[node] = row
		}
		return 0, float64(svgTop + svgRow*row)
	}
	f := d.top[drawn]
	x0, y0 := d.draw(f.Nodes[0], f.Sizes[0])
	x1, y1 := d.draw(f.Nodes[1], f.Sizes[1])
	dashes := ""
	if math.IsInf(f.height, 0) {
		dashes = ` stroke-dasharray="4 3"`
	}
	fmt.Fprintf(&d.lines, "<path d=\"M%.1f %.1fH%.1fV%.1fH%.1f\"%s/>\n", x0, y0, d.x(f.height), y1, x1, dashes)
	return d.x(f.height), (y0 + y1) / 2
}
