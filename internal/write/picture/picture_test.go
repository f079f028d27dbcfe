package picture_test

import (
	"cmp"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// pageScene is the data in a page. Its rows are lists, whose fields page.js names.
type pageScene struct {
	Notes  string
	Nodes  [][]any
	Links  [][3]int
	Levels [][2]any
}

func (s pageScene) label(node int) string { return s.Nodes[node][0].(string) }

func (s pageScene) at(node int) (x, y float64) {
	return s.Nodes[node][2].(float64), s.Nodes[node][3].(float64)
}

func (s pageScene) leader(node, level int) int {
	for s.Nodes[node][7].(float64) <= float64(level) {
		node = int(s.Nodes[node][6].(float64))
	}
	return node
}

func (s pageScene) drawnVertices() (total int) {
	for _, node := range s.Nodes {
		total += int(node[1].(float64))
	}
	return total
}

func drawPage(t *testing.T, graph string, options mstx.Options) (page string, scene pageScene) {
	t.Helper()
	options.OutputFormat = "html"
	page, _, err := jobtest.SolveText(t, mstx.Reader("g", strings.NewReader(graph)), options)
	if err != nil {
		t.Fatal(err)
	}
	_, data, _ := strings.Cut(page, `type="application/json">`)
	data, _, _ = strings.Cut(data, "</script>")
	if err := json.Unmarshal([]byte(data), &scene); err != nil {
		t.Fatal(err)
	}
	return page, scene
}

// hanging returns a forest in which vertex i hangs from parent(i), unless that is i.
func hanging(vertices int, labelFormat string, rng *rand.Rand, parent func(i int) int) string {
	var text strings.Builder
	line := labelFormat + " " + labelFormat + " %d\n"
	for i := range vertices {
		above := parent(i)
		fmt.Fprintf(&text, line, i+i/3, above+above/3, rng.IntN(500)-100) // integer labels get gaps
	}
	return text.String()
}

// checkLevel compares one of a page's levels with what Cut gives at its weight.
func checkLevel(t *testing.T, graph string, options mstx.Options, scene pageScene, level int) {
	var lines strings.Builder
	options.Output = &lines
	report, err := mstx.Cut(t.Context(), mstx.Reader("g", strings.NewReader(graph)), options, mstx.CutOptions{At: []string{scene.Levels[level][0].(string)}})
	if err != nil || float64(report.Levels[0].Clusters) != scene.Levels[level][1] {
		t.Fatalf("level %v: a cut gives %+v, %v", scene.Levels[level], report, err)
	}
	clusterOf := map[string]string{}
	for line := range strings.Lines(lines.String()) {
		label, cluster, _ := strings.Cut(line, "\t")
		clusterOf[label] = cluster
	}
	leaderOf := map[string]int{}
	for node := range scene.Nodes {
		leader := scene.leader(node, level)
		cluster := clusterOf[scene.label(node)]
		if other, seen := leaderOf[cluster]; cluster != clusterOf[scene.label(leader)] || seen && other != leader {
			t.Fatalf("level %v: %s is in the wrong cluster", scene.Levels[level], scene.label(node))
		}
		leaderOf[cluster] = leader
	}
}

func checkNoCrossings(t *testing.T, scene pageScene) {
	separates := func(line, ends [3]int) bool {
		ax, ay := scene.at(line[0])
		bx, by := scene.at(line[1])
		side := func(node int) int {
			x, y := scene.at(node)
			return cmp.Compare((bx-ax)*(y-ay), (by-ay)*(x-ax))
		}
		return side(ends[0])*side(ends[1]) < 0
	}
	for i, link := range scene.Links {
		for _, other := range scene.Links[:i] {
			if separates(link, other) && separates(other, link) {
				t.Fatalf("links %v and %v cross", link, other)
			}
		}
	}
}

func TestPictureAgreesWithCut(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, plain.Size(4, 7), func(t *testing.T, seed int, rng *rand.Rand) {
		vertices := []int{20, 300, 900, 9000}[seed%4]
		graph := hanging(vertices, []string{"%d", "v%d"}[seed/4], rng, func(i int) int {
			if rng.IntN(vertices) < 10 {
				return i
			}
			return max(i-1-rng.IntN(30), 0)
		})
		options := mstx.Options{Max: seed%3 == 0, Vertices: jobtest.WriteFile(t, "extra\nanother\n")}
		_, scene := drawPage(t, graph, options)
		if scene.drawnVertices() != vertices+2 || len(scene.Nodes) > 3000 || strings.Contains(scene.Notes, "collapsed") != (vertices > 3000) {
			t.Errorf("%d nodes stand for %d vertices: %s", len(scene.Nodes), scene.drawnVertices(), scene.Notes)
		}
		checkNoCrossings(t, scene)
		for _, level := range []int{0, rng.IntN(len(scene.Levels)), len(scene.Levels) - 1} {
			checkLevel(t, graph, options, scene, level)
		}
	})
}

func TestPictureIsSmallAndTheSameInAnyBudget(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, labelFormat string
		vertices          int
		parent            func(i int) int
		notes             string
	}{
		{"path", "%d", plain.Size(100_000, 600_000), func(i int) int { return max(i-1, 0) },
			plain.Size("100,000", "600,000") + " vertices are collapsed into 3,000 nodes"},
		{"star", "%d", 20_000, func(int) int { return 0 }, "20,000 vertices are collapsed into 3,000 nodes"},
		{"pairs", strings.Repeat("long", 20) + "%d", 80_001, func(i int) int { return i &^ 1 },
			"Not drawn: 38,500 components of up to 2 vertices (77,000 vertices in all) and 1 isolated vertex."},
	} {
		graph := hanging(c.vertices, c.labelFormat, rand.New(rand.NewPCG(1, 1)), c.parent)
		roomy, scene := drawPage(t, graph, mstx.Options{Threads: 2})
		if tight, _ := drawPage(t, graph, jobtest.Cramped(1, 0)); tight != roomy {
			t.Errorf("%s: the page depends on the budget", c.name)
		}
		if strings.Index(roomy, `<script id="labels"`) > 600_000 || !strings.Contains(scene.Notes, c.notes) {
			t.Errorf("%s: %d bytes: %s", c.name, len(roomy), scene.Notes)
		}
		checkNoCrossings(t, scene)
	}
}

func TestPictureKeepsLabelsAsText(t *testing.T) {
	t.Parallel()
	shown := map[string]string{
		`</title></script><!--&"'`:            `</title></script><!--&"'`,
		"a\x00\x1b\n\u202e\uffff":             `a\x00\x1b\n\u202e\uffff`,
		"caf\xe9 é 東京":                        `caf\xe9 é 東京`,
		"A" + strings.Repeat("é", 5000) + "Z": "A" + strings.Repeat("é", 23) + "…" + strings.Repeat("é", 23) + "Z",
	}
	var edges []mstx.Edge
	var want []string
	for label, text := range shown {
		edges = append(edges, mstx.Edge{U: "hub", V: label})
		want = append(want, text)
	}
	want = append(want, "hub")
	slices.Sort(want)

	image, _, err := jobtest.SolveText(t, mstx.Edges(slices.Values(edges)), mstx.Options{OutputFormat: "svg"})
	var document struct {
		Titles []string `xml:"circle>title"`
		Names  []string `xml:"g>text"`
	}
	if err != nil || xml.Unmarshal([]byte(image), &document) != nil || len(document.Names) != len(want) {
		t.Fatalf("%v: %s", err, image)
	}
	slices.Sort(document.Titles)
	if !slices.Equal(document.Titles, want) {
		t.Errorf("got %q, want %q", document.Titles, want)
	}
	page, _, err := jobtest.SolveText(t, mstx.Edges(slices.Values(edges)), mstx.Options{OutputFormat: "html"})
	if err != nil || strings.Count(page, "</script>") != strings.Count(page, "\n<script ") || strings.Contains(page, "<!--") {
		t.Errorf("%v: %s", err, page)
	}
}

func TestPictureOfPoints(t *testing.T) {
	t.Parallel()
	// In each set, b is to the right of a, and c is above it.
	for i, c := range []struct{ metric, points string }{
		{"euclidean", "name,x,y\nc,1,9\nb,7,2\na,1,2\n"},
		{"haversine", "name,lat,lon\nc,55,-3\nb,50,10\na,50,-3\n"},
		{"haversine", "name,lat,lon\nc,-10,178\nb,-18,-175\na,-18,178\n"},
	} {
		_, scene := drawPage(t, c.points, mstx.Options{Format: "points", Metric: c.metric, LabelColumn: "name"})
		ax, ay := scene.at(0)
		bx, by := scene.at(1)
		cx, cy := scene.at(2)
		if scene.label(0) != "a" || !(bx > ax+100 && by == ay && cx == ax && cy < ay-100) {
			t.Errorf("set %d: %v", i, scene.Nodes)
		}
	}
}
