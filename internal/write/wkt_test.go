package write

import "testing"

func TestWKTBecomesCoordinatesOnlyIfItIsSound(t *testing.T) {
	t.Parallel()
	for text, want := range map[string][2]string{
		"point ( +1.50 -2 )":                      {"Point", "[1.5,-2]"},
		"SRID=4326;LINESTRING Z (0 0 5,\n 1 1 6)": {"LineString", "[[0,0,5],[1,1,6]]"},
		"LINESTRING M (0 0 5, 1 1 6)":             {"LineString", "[[0,0],[1,1]]"},
		"MULTILINESTRING ((0 0,1 1), (2 2,3 3))":  {"MultiLineString", "[[[0,0],[1,1]],[[2,2],[3,3]]]"},
		"MULTILINESTRING (1 1, 2 2)":              {"MultiLineString", ""},
		"LINESTRING (1 1)":                        {"LineString", ""},
		"LINESTRING (1 1, NaN 2)":                 {"LineString", ""},
		"Point (north)":                           {"Point", ""},
		"High Street":                             {},
	} {
		if kind, coordinates := parseWKT(text); [2]string{kind, coordinates} != want {
			t.Errorf("%q gives %s %s, want %v", text, kind, coordinates, want)
		}
	}
}
