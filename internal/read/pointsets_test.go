package read_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// spelledAlleles pairs a value as a table may spell it with what it means, or "" if it is missing.
var spelledAlleles = [][2]string{
	{"1", "1"}, {"INF-1", "1"}, {"01", "01"}, {"9999", "9999"}, {"10000", "10000"}, {"INF-10000", "10000"},
	{"9f86d081884c7d659a2f", "9f86d081884c7d659a2f"}, {"A", "A"}, {"", ""}, {"-", ""}, {"-1", ""}, {"LNF", ""}, {"NIPHEM", ""},
}

func TestProfilesGiveTheForestOfTheirPairs(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 6, func(t *testing.T, seed int, rng *rand.Rand) {
		loci := []int{3, 100, 5000}[seed%3]
		profiles := make([][][2]string, 2+rng.IntN(30))
		var table, pairs strings.Builder
		table.WriteString("FILE")
		for locus := range loci {
			fmt.Fprintf(&table, "\tlocus%d", locus)
		}
		for _, point := range rng.Perm(len(profiles)) {
			fmt.Fprintf(&table, "\ns%d", point)
			for range loci {
				allele := spelledAlleles[rng.IntN(len(spelledAlleles))]
				profiles[point] = append(profiles[point], allele)
				table.WriteString("\t" + allele[0])
			}
		}
		for v, a := range profiles {
			for u, b := range profiles[:v] {
				distance := 0
				for i := range a {
					if a[i][1] != b[i][1] && a[i][1] != "" && b[i][1] != "" {
						distance++
					}
				}
				fmt.Fprintf(&pairs, "s%d s%d %d\n", u, v, distance)
			}
		}
		got := forestOfText(t, table.String(), mstx.Options{Format: "points", Metric: "hamming"})
		if want := forestOfText(t, pairs.String(), mstx.Options{}); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	})
}

func forestOfText(t *testing.T, text string, options mstx.Options) string {
	var forest strings.Builder
	options.Output = &forest
	options.TempDir = t.TempDir()
	if _, err := mstx.Solve(t.Context(), mstx.Files(jobtest.NamedFile(t, "g", text)), options); err != nil {
		t.Fatal(err)
	}
	return forest.String()
}
