package read_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// matrixStyle is how one tool writes a matrix.
type matrixStyle struct {
	opening   string // with N for the count and NAMES for the header
	name      string // a format for the index
	delimiter string
	lower     bool
	perLine   int // cells, if rows are wrapped
	pad       int // the width of a name
}

var matrixStyles = map[string]matrixStyle{
	"snp-dists":      {opening: "snp-dists 0.8.2\tNAMES\n", name: "s%d", delimiter: "\t"},
	"numeric names":  {opening: "id,NAMES\n", name: "10%d", delimiter: ","},
	"pandas":         {opening: ",NAMES\n", name: "%d", delimiter: ","},
	"R":              {opening: "NAMES\n", name: `"7%d"`, delimiter: " "},
	"Excel":          {opening: "sep=;\nDistances;;\n;;\n;NAMES\n", name: `"a, b %d"`, delimiter: ";"},
	"Mash":           {opening: "\tN\n", name: "g%d.fa", delimiter: "\t", lower: true},
	"numeric Mash":   {opening: "\tN\n", name: "9%d", delimiter: "\t", lower: true},
	"row names only": {name: "s%d", delimiter: ","},
	"PHYLIP":         {opening: "   N\n", name: "Clone %d", delimiter: " ", perLine: 7, pad: 10},
	"PHYLIP lower":   {opening: "   N\n", name: "Clone %d", delimiter: " ", lower: true, perLine: 7, pad: 10},
}

// write returns random distances as a matrix and as an edge list.
func (s matrixStyle) write(size int) (matrix, edgeList string) {
	var names []string
	for i := range size {
		names = append(names, fmt.Sprintf(s.name, i))
	}
	var rows, pairs strings.Builder
	rows.WriteString(strings.NewReplacer("NAMES", strings.Join(names, s.delimiter), "N", fmt.Sprint(size)).Replace(s.opening))
	pairs.WriteString("source,target,weight\n")
	for i := range size {
		fmt.Fprintf(&rows, "%-*s", s.pad, names[i])
		for j := 0; j < size && (j < i || !s.lower); j++ {
			distance := 0
			if i != j {
				distance = 2 + int(rand.NewPCG(uint64(min(i, j)), uint64(max(i, j))).Uint64()%9999)
			}
			if s.perLine > 0 && j > 0 && j%s.perLine == 0 {
				rows.WriteString("\n")
			}
			fmt.Fprint(&rows, s.delimiter, distance)
			if j < i {
				fmt.Fprintf(&pairs, "%s,%s,%d\n", names[i], names[j], distance)
			}
		}
		rows.WriteString("\n")
	}
	return rows.String(), pairs.String()
}

func TestMatricesProveThemselves(t *testing.T) {
	t.Parallel()
	for i, name := range slices.Sorted(maps.Keys(matrixStyles)) {
		sizes := []int{3, 4, 12}
		if plain.Thorough() || i%4 == 0 {
			sizes = append(sizes, 400)
		}
		for _, size := range sizes {
			matrix, edgeList := matrixStyles[name].write(size)
			want, _, err := jobtest.SolveText(t, mstx.Files(jobtest.NamedFile(t, "edges.csv", edgeList)), mstx.Options{})
			if err != nil {
				t.Fatal(err)
			}
			got, report, err := jobtest.SolveText(t, mstx.Files(jobtest.NamedFile(t, "g.txt", matrix)), mstx.Options{})
			if err != nil || got != want || len(report.Warnings) > 0 {
				t.Errorf("%s of %d: got %.80q, %v, %v; want %.80q", name, size, got, report, err, want)
			}
		}
	}
}

func TestEdgeListsAreNotTakenForMatrices(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for range plain.Size(100, 300) {
		var text strings.Builder
		edges := 1 + random.IntN(5)
		for range edges {
			fmt.Fprintln(&text, random.IntN(4), random.IntN(4), random.IntN(4))
		}
		want, _, wantErr := jobtest.SolveText(t, mstx.Reader("g", strings.NewReader(text.String())), mstx.Options{Format: "edges"})
		got, _, err := jobtest.SolveText(t, mstx.Reader("g", strings.NewReader(text.String())), mstx.Options{})
		if got != want || (err == nil) != (wantErr == nil) {
			t.Errorf("%q: got %q, %v; want %q, %v", text.String(), got, err, want, wantErr)
		}
	}
}
