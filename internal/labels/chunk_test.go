package labels

import (
	"slices"
	"strings"
	"testing"
)

func TestAChunkGivesBackItsLabels(t *testing.T) {
	t.Parallel()
	lists := [][]string{{""}, {"0", "7"}, {"07", "10"}, {"ab", "cd"}, {strings.Repeat("f", 32), strings.Repeat("0", 31) + "A"},
		{"5e41ab08-7439-611e-b18a-02f46d8d86c3", "e9fd6049-d65a-f21e-5775-264a9a7e1b09"}}
	for digits := 1; digits <= 20; digits++ {
		lists = append(lists, []string{"1" + strings.Repeat("0", digits-1), strings.Repeat("9", digits)})
	}
	for _, list := range lists {
		chunk := PackChunk(len(list[0]), []byte(strings.Join(list, "")))
		var got []string
		for i := range chunk.Len() {
			got = append(got, string(chunk.Label(i, new(LabelRoom))))
		}
		if !slices.Equal(got, list) {
			t.Errorf("%q came back as %q", list, got)
		}
	}
}
