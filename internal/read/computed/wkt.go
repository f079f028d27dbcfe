package computed

import (
	"bytes"
	"math"
	"regexp"
	"strconv"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
)

// This file reads geometry in the well-known text (WKT) of the Open Geospatial Consortium,
// such as POINT (3 4) or LINESTRING Z (0 0 9, 3 4 9). PostGIS may put SRID=4326; before it.

// The shapes that are read. A MULTIPOINT or MULTILINESTRING of one member counts as that member.
const (
	Point = "POINT"
	Line  = "LINESTRING"
)

var wktOpening = regexp.MustCompile(`^(?i)\s*(?:SRID=\d+;\s*)?(?:MULTI)?(POINT|LINESTRING)\s*(Z?M?)\s*\([\s(]*`)

// Shape returns [Point] or [Line] for a text that opens like one, and otherwise "".
func Shape(text string) string {
	match := wktOpening.FindStringSubmatch(text)
	switch {
	case match == nil:
		return ""
	case len(match[1]) == len(Point):
		return Point
	}
	return Line
}

// Dimensions counts the coordinates of a [Point], or is 0 for any other text.
func Dimensions(text string) int {
	point, _, _ := positions([]byte(text), Point)
	return len(point)
}

// Axis returns the column of one coordinate, from 0, of a column of points.
func Axis(column, axis int) Column {
	return Column{From: []int{column}, Append: func(text []byte, values [][]byte) ([]byte, *fault.Input) {
		point, _, ok := positions(values[0], Point)
		if !ok || axis >= len(point) {
			return text, fault.NewBadRow("%s is not one POINT with a coordinate %c", fault.Quote(values[0]), "xyz"[axis])
		}
		return weight.AppendFloat(text, point[axis]), nil
	}}
}

// LineEnd returns the column of the first or the last positions of a column of lines. Such
// a label is the coordinates joined as by [Join], each formatted in the shortest way.
func LineEnd(column int, isLast bool) Column {
	return Column{From: []int{column}, Append: func(text []byte, values [][]byte) ([]byte, *fault.Input) {
		end, last, ok := positions(values[0], Line)
		if !ok {
			return text, fault.NewBadRow("%s is not one LINESTRING", fault.Quote(values[0]))
		}
		if isLast {
			end = last
		}
		for i, coordinate := range end {
			if i > 0 {
				text = append(text, separator)
			}
			text = weight.AppendFloat(text, coordinate)
		}
		return text, nil
	}}
}

// positions returns the first and the last position of a geometry, unless it has another shape or several members.
func positions(geometry []byte, shape string) (first, last []float64, ok bool) {
	const longestOpening = 64
	match := wktOpening.FindSubmatch(geometry[:min(len(geometry), longestOpening)])
	if match == nil || len(match[1]) != len(shape) {
		return nil, nil, false
	}
	list, closing, closed := bytes.Cut(geometry[len(match[0]):], []byte(")"))
	firstText, _, hasSeveral := bytes.Cut(list, []byte(","))
	if !closed || len(bytes.Trim(closing, ") ")) > 0 || hasSeveral != (shape == Line) {
		return nil, nil, false
	}
	// A measure, which comes last, is no part of a position.
	dimensions := 3
	if bytes.EqualFold(match[2], []byte("M")) {
		dimensions = 2
	}
	first = coordinates(firstText, dimensions)
	last = coordinates(list[bytes.LastIndexByte(list, ',')+1:], dimensions)
	return first, last, len(first) >= 2 && len(last) == len(first)
}

// coordinates reads the first few numbers of a position, or returns nil if one is not finite.
func coordinates(position []byte, most int) (numbers []float64) {
	for field := range bytes.FieldsSeq(position) {
		if len(numbers) == most {
			break
		}
		number, err := strconv.ParseFloat(string(field), 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return nil
		}
		numbers = append(numbers, number+0) // which makes -0 the same as 0
	}
	return numbers
}
