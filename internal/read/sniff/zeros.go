package sniff

import "math"

// zeros judges whether the zeros in a matrix are distances, or stand for no edge.
// Two things at distance 0 are equally far from any third. So it looks at each
// triangle that has the first vertex and a side of 0, and compares the other sides.
type zeros struct {
	fromFirst          []float32 // the distance of each vertex from the first, or NaN
	cells, zeros, ones int64
	triangles, uneven  int64
}

// add takes a cell off the diagonal. Rows and columns count from 0.
func (z *zeros) add(row, column int, value float64) {
	z.cells++
	switch value {
	case 0:
		z.zeros++
	case 1:
		z.ones++
	}
	for len(z.fromFirst) <= max(row, column) {
		z.fromFirst = append(z.fromFirst, float32(math.NaN()))
	}
	if row == 0 || column == 0 {
		z.fromFirst[max(row, column)] = float32(value)
		return
	}
	toRow := float64(z.fromFirst[row])
	toColumn := float64(z.fromFirst[column])
	switch {
	case value == 0:
		z.compare(toRow, toColumn)
	case toRow == 0:
		z.compare(value, toColumn)
	case toColumn == 0:
		z.compare(value, toRow)
	}
}

// compare allows some difference, since missing data make real distances a little uneven.
func (z *zeros) compare(a, b float64) {
	if math.IsNaN(a+b) || a == 0 && b == 0 {
		return
	}
	z.triangles++
	if 4*math.Abs(a-b) > max(a, b) {
		z.uneven++
	}
}

// meanNoEdge reports whether the other cells speak against the zeros' being distances.
func (z *zeros) meanNoEdge() bool {
	mostlyZero := 2*z.zeros > z.cells
	onlyBits := z.zeros+z.ones == z.cells
	contradicted := z.uneven > 0 && (3*z.uneven >= z.triangles || mostlyZero || onlyBits)
	return contradicted || mostlyZero && onlyBits
}
