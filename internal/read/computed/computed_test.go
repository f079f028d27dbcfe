package computed

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestAJoinedLabelGivesBackItsParts(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		parts := make([]Part, 2+rng.IntN(3))
		values := make([][]byte, len(parts))
		for i := range parts {
			parts[i].Column = i
			for range 1 + rng.IntN(4) {
				values[i] = append(values[i], `a:\`[rng.IntN(3)])
			}
		}
		label, problem := Join(parts).Append(nil, values)
		if problem != nil {
			t.Fatal(problem)
		}
		rest := label
		for _, want := range values {
			var part []byte
			part, rest = CutPart(nil, rest)
			if !bytes.Equal(part, want) {
				t.Fatalf("%q gives %q, not %q", label, part, want)
			}
		}
	}
}

func TestGeometry(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		column    Column
		wkt, want string // "" is a bad row
	}{
		{Axis(0, 0), "POINT (3 4)", "3"},
		{Axis(0, 1), "SRID=4326;Point(3 -4.5)", "-4.5"},
		{Axis(0, 2), "POINT Z (3 4 5)", "5"},
		{Axis(0, 0), "POINT EMPTY", ""},
		{Axis(0, 0), "LINESTRING (0 0, 1 1)", ""},
		{LineEnd(0, false), "LINESTRING (0.0 1.50, 2 2, 3 4)", "0:1.5"},
		{LineEnd(0, true), "LINESTRING (0 0, 2 2, 3 4)", "3:4"},
		{LineEnd(0, true), "POLYGON ((0 0, 2 2, 3 4, 0 0))", ""},
	} {
		got, problem := c.column.Append(nil, [][]byte{[]byte(c.wkt)})
		if (problem != nil) != (c.want == "") || problem == nil && string(got) != c.want {
			t.Errorf("%s gives %q, %v", c.wkt, got, problem)
		}
	}
}
