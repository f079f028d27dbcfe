package write_test

import (
	"encoding/xml"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

var awkwardLabels = []string{
	"", " ", "a b", "a,b", "a;b", "a\tb", "two\nlines", "cr\r", `"`, `""q`, `q"`, "#c", "%c", "\uFEFFx", "source", "target", "007", "7",
	"-5", "=1+2", "'=1", "@x", "+a", " =1", "'", "<&>", `\N`, "é", "p", "c", "{", "nan", "1,5", "sep=;", "|",
}

func TestOwnOutputReadsBack(t *testing.T) {
	t.Parallel()
	plain.SlowSeeds(t, 60, func(t *testing.T, seed int, rng *rand.Rand) {
		var edges []mstx.Edge
		for range rng.IntN(1 + seed%30) {
			pick := func() string { return awkwardLabels[rng.IntN(len(awkwardLabels))] }
			edges = append(edges, mstx.Edge{U: pick(), V: pick(), Weight: float64(rng.IntN(9)-3) / 4})
		}
		for _, format := range []string{"text", "csv", "parquet", "arrow"} {
			written, want, err := jobtest.SolveText(t, mstx.Edges(slices.Values(edges)), mstx.Options{OutputFormat: format})
			if err != nil {
				t.Fatal(err)
			}
			if _, got, err := jobtest.SolveText(t, mstx.Files(jobtest.WriteFile(t, written)), mstx.Options{}); err != nil || got.SHA256 != want.SHA256 {
				t.Fatalf("%s %q: %v", format, written, err)
			}
		}
	})
}

func TestOutputFormats(t *testing.T) {
	t.Parallel()
	const graph = "=A1 \"<b c=\"\"\\\"\">\" 2.5\n-5 =A1 1\n9 9 0\n"
	for _, c := range []struct {
		options mstx.Options
		want    string
	}{
		{mstx.Options{OutputFormat: "csv"}, "source,target,weight\n-5,\"'=A1\",1\n\"'=A1\",\"<b c=\"\"\\\"\">\",2.5\n"},
		{mstx.Options{OutputFormat: "csv", NoFormulaGuard: true}, "source,target,weight\n-5,=A1,1\n=A1,\"<b c=\"\"\\\"\">\",2.5\n"},
		{mstx.Options{OutputFormat: "mtx"}, "%%MatrixMarket matrix coordinate real symmetric\n% 1 \"9\"\n% 2 \"-5\"\n% 3 \"=A1\"\n% 4 \"<b c=\\\"\\\\\\\">\"\n4 4 2\n3 2 1\n4 3 2.5\n"},
		{mstx.Options{OutputFormat: "dot"}, "graph forest {\n  \"9\";\n  \"-5\";\n  \"=A1\";\n  \"<b c=\\\"\\\\\\\">\";\n" +
			"  \"-5\" -- \"=A1\" [label=\"1\"];\n  \"=A1\" -- \"<b c=\\\"\\\\\\\">\" [label=\"2.5\"];\n}\n"},
	} {
		got, report, err := jobtest.SolveText(t, mstx.Reader("g", strings.NewReader(graph)), c.options)
		if guarded := strings.Contains(c.want, "'="); err != nil || got != c.want || guarded != (len(report.Warnings) > 0) {
			t.Errorf("%s: got %q, %v", c.options.OutputFormat, got, err)
		}
	}

	written, _, _ := jobtest.SolveText(t, mstx.Reader("g", strings.NewReader(graph)), mstx.Options{OutputFormat: "graphml"})
	var document struct {
		Nodes []struct{} `xml:"graph>node"`
		Edges []struct {
			Target string  `xml:"target,attr"`
			Weight float64 `xml:"data"`
		} `xml:"graph>edge"`
	}
	if jobtest.Must(0, xml.Unmarshal([]byte(written), &document)); len(document.Nodes) != 4 || document.Edges[1].Target != `<b c="\">` || document.Edges[1].Weight != 2.5 {
		t.Errorf("got %+v", document)
	}
}

func TestMatrixMarketKeepsDeclaredVertices(t *testing.T) {
	t.Parallel()
	got, _, err := jobtest.SolveText(t, mstx.Reader("g", strings.NewReader("p sp 5 2\na 2 4 7\na 4 4 1\n")), mstx.Options{OutputFormat: "mtx", Weights: mstx.WeightsInt})
	if want := "%%MatrixMarket matrix coordinate integer symmetric\n5 5 1\n4 2 7\n"; got != want {
		t.Errorf("got %q, %v", got, err)
	}
}
