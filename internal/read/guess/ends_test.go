package guess

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestEndPairs(t *testing.T) {
	t.Parallel()
	for names, want := range map[string][][2]int{
		"w target source":             {{2, 1}},
		"id_l id_r name_l name_r":     {{0, 1}, {2, 3}},
		"gene1 gene2 name_l name_r":   {{0, 1}},
		"start end src_id dst_id u v": {{4, 5}},
		"source source target":        {{0, 2}, {1, 2}},
		"1 2 cost_a cost_b":           nil,
	} {
		if got := EndPairs(strings.Fields(names)); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", names, got, want)
		}
	}
}

// Names are compared only within a group, so the squares of the groups' sizes are the work.
func TestEndPairsIsLinear(t *testing.T) {
	t.Parallel()
	const columns = 4000
	for kind, name := range map[string]func(i int) string{
		"a series": func(i int) string { return fmt.Sprint("locus", i) },
		"pairs":    func(i int) string { return fmt.Sprintf("field%d_%d", 10+i/2, 1+i%2) },
		"repeats":  func(i int) string { return []string{"source", "target"}[i%2] },
	} {
		names := make([]string, columns)
		for i := range names {
			names[i] = name(i)
		}
		comparisons := 0
		for _, group := range groupByStem(names) {
			comparisons += len(group) * len(group)
		}
		if pairs := len(EndPairs(names)); comparisons > 2*columns || pairs == 0 || pairs > columns {
			t.Errorf("%s: %d comparisons and %d pairs among %d columns", kind, comparisons, pairs, columns)
		}
	}
}
