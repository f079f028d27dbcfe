package picture

import (
	"bufio"
	"fmt"
	"html"
	"slices"
)

// An image shows labels beside its nodes if they are few. The type is of fixed
// width, so that a label's box is known without the font.
const (
	mostNamed   = 150
	mostColumns = 25
	columnWidth = 6.7
	nameHeight  = 12
)

// box is a rectangle of the frame.
type box struct{ left, top, width, height float64 }

func (b box) overlaps(other box) bool {
	return b.left < other.left+other.width && other.left < b.left+b.width &&
		b.top < other.top+other.height && other.top < b.top+b.height
}

// columns is at least the width of a character. Those of East Asia, and emoji, are the wide ones.
func columns(r rune) int {
	if r >= 0x1100 && r != '…' {
		return 2
	}
	return 1
}

// writeNames writes each label on a side of its node that is free and within the frame, if there is one.
func (s *scene) writeNames(out *bufio.Writer) {
	if len(s.nodes) > mostNamed {
		return
	}
	var taken []box
	for _, n := range s.nodes {
		taken = append(taken, box{n.at.X - n.radius, n.at.Y - n.radius, 2 * n.radius, 2 * n.radius})
	}
	isFree := func(b box) bool {
		isInside := b.left >= 0 && b.top >= 0 && b.left+b.width <= s.width && b.top+b.height <= s.height
		return isInside && !slices.ContainsFunc(taken, b.overlaps)
	}
	_, _ = fmt.Fprintln(out, `<g font-family="ui-monospace, Menlo, Consolas, monospace" font-size="11" text-anchor="middle" `+
		`fill="#1f2630" stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke">`)
	for _, n := range s.nodes {
		name := shorten(n.label, mostColumns, columns)
		sides := n.sides(columnWidth * float64(measured(name, columns)))
		if side := slices.IndexFunc(sides, isFree); side >= 0 {
			b := sides[side]
			taken = append(taken, b)
			_, _ = fmt.Fprintf(out, `<text x="%.1f" y="%.1f">%s</text>`+"\n", b.left+b.width/2, b.top+nameHeight-2, html.EscapeString(name))
		}
	}
	_, _ = fmt.Fprintln(out, "</g>")
}

// sides returns the boxes that a label could have: above the node, below it, and to its right and left.
func (n node) sides(width float64) []box {
	offset := n.radius + 3
	return []box{
		{n.at.X - width/2, n.at.Y - offset - nameHeight, width, nameHeight},
		{n.at.X - width/2, n.at.Y + offset, width, nameHeight},
		{n.at.X + offset, n.at.Y - nameHeight/2, width, nameHeight},
		{n.at.X - offset - width, n.at.Y - nameHeight/2, width, nameHeight},
	}
}
