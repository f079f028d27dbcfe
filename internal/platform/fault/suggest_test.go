package fault

import "testing"

func TestNearest(t *testing.T) {
	names := []string{"mem", "max", "max-disk", "columns", "threads", "u", "Größe", "match_probability", ""}
	for typed, want := range map[string]string{
		"colums":   "columns",
		"cloumns":  "columns",
		"THREADS":  "threads",
		"mxa":      "max",
		"maxdisk":  "max-disk",
		"memory":   "mem",
		"match":    "match_probability",
		"grösse":   "Größe",
		"v":        "",
		"m":        "",
		"":         "",
		"threads":  "",
		"distance": "",
	} {
		if got := Nearest(typed, names); got != want {
			t.Errorf("%q: got %q, want %q", typed, got, want)
		}
	}
}
