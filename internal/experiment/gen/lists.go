package gen

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/weight/decimal"
)

const heaviest = 1_000_000_000

// drawEdge draws the i-th edge, or reports that there is none.
type drawEdge func(d *draw, i uint64) (u, v, w uint64, ok bool)

// edgeList is a shape that is written as "u v w" lines.
func edgeList(name, about string, edge drawEdge, label, weight func(text []byte, value uint64) []byte) Shape {
	rows := func(text []byte, d *draw, first, end uint64) []byte {
		for i := first; i < end; i++ {
			if u, v, w, ok := edge(d, i); ok {
				text = append(label(text, u), ' ')
				text = append(label(text, v), ' ')
				text = append(weight(text, w), '\n')
			}
		}
		return text
	}
	return Shape{Name: name, About: about, Format: "text", rows: rows}
}

func uniform(d *draw, _ uint64) (u, v, w uint64, ok bool) {
	return d.vertex(), d.vertex(), d.weight(), true
}

func falling(d *draw, i uint64) (u, v, w uint64, ok bool) {
	return d.vertex(), d.vertex(), d.Edges - i, true
}

func tied(d *draw, _ uint64) (u, v, w uint64, ok bool) {
	return d.vertex(), d.vertex(), 1 + d.Uint64N(4), true
}

func fine(d *draw, _ uint64) (u, v, w uint64, ok bool) {
	return d.vertex(), d.vertex(), math.Float64bits(d.Float64()), true
}

func bySource(d *draw, i uint64) (u, v, w uint64, ok bool) {
	u, _ = spread(i, d.Edges, d.Vertices)
	return u, d.vertex(), d.weight(), true
}

// skewed is R-MAT (Chakrabarti, Zhan and Faloutsos, 2004) with quadrants of
// 0.57, 0.19, 0.19 and 0.05.
func skewed(d *draw, _ uint64) (u, v, w uint64, ok bool) {
	for range bits.Len64(d.Vertices - 1) {
		quadrant := quadrants[d.Uint32N(uint32(len(quadrants)))]
		u = u<<1 | uint64(quadrant>>1&1)
		v = v<<1 | uint64(quadrant&1)
	}
	return seeded.Mix(u) % d.Vertices, seeded.Mix(v) % d.Vertices, d.weight(), true
}

var quadrants = strings.Repeat("0", 57) + strings.Repeat("1", 19) + strings.Repeat("2", 19) + strings.Repeat("3", 5)

// grid gives vertex i/2 its edge to the right, then its edge downwards.
func grid(d *draw, i uint64) (u, v, w uint64, ok bool) {
	side := d.side()
	row, column := i/2/side, i/2%side
	if i%2 == 0 {
		column++
	} else {
		row++
	}
	return i / 2, row*side + column, d.weight(), row < side && column < side
}

// clustered assigns vertices to groups in turn, so a group's ids are not adjacent.
func clustered(d *draw, _ uint64) (u, v, w uint64, ok bool) {
	const groupSize, oneBridgeIn = 500, 200
	u = d.vertex()
	v = d.vertex()
	w = d.weight()/2 + 1
	if d.Uint32N(oneBridgeIn) == 0 {
		return u, v, w + heaviest/2, true
	}
	groups := max(d.Vertices/groupSize, 1)
	v += u%groups - v%groups
	if v >= d.Vertices {
		v -= groups
	}
	return u, v, w, true
}

func appendFraction(text []byte, w uint64) []byte {
	return strconv.AppendFloat(text, math.Float64frombits(w), 'g', 17, 64)
}

func appendWide(text []byte, vertex uint64) []byte { return decimal.Append(text, seeded.Mix(vertex)) }

func appendNamed(text []byte, vertex uint64) []byte {
	return decimal.Append(append(text, "GCF_"...), seeded.Mix(vertex)>>24)
}
