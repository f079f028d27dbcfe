package soak

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
)

// A task is a command with one of its output formats.
type task struct {
	output string // the name of its result, which gives the format
	// prepare makes the files that the command needs, and returns its arguments.
	prepare func(d *draw) []string
}

// tasks has every command that takes one --mem, with every format that it writes.
// Seeds take them in turn.
var tasks = func() (all []task) {
	const tables = "parquet tsv csv.gz jsonl arrow arrows.zst"
	for _, command := range []struct {
		name, extensions string
		prepare          func(d *draw) []string
	}{
		{"forest", tables + " mtx graphml dot svg html", (*draw).forest},
		{"keep", tables, (*draw).keep},
		{"cut", tables, (*draw).cut},
		{"survey", "stdout", func(d *draw) []string { return []string{"cut", d.graph()} }},
		{"hdbscan", tables, (*draw).hdbscan},
		{"linkage", "tsv npy newick svg", (*draw).linkage},
		{"diff", "tsv", (*draw).diff},
		{"tour", "tsv", func(d *draw) []string { return append([]string{"tour", "-o", d.output}, d.points(3000)...) }},
		{"steiner", "tsv", (*draw).steiner},
		{"backup", "tsv", func(d *draw) []string { return []string{"backup", d.graph(), "-k2", "-o", d.output} }},
		{"import", "tsv", (*draw).importing},
		{"remove", "tsv", (*draw).remove},
		{"follow", "none", (*draw).follow},
		{"verify", "stdout", (*draw).verify},
		{"plan", "none", func(d *draw) []string { return []string{"plan", d.graph()} }},
		{"knn", "tsv", (*draw).knn},
		{"sources", "tsv", (*draw).sources},
		{"improve", "geojson", func(d *draw) []string {
			return append([]string{"tour", "--improve", "-o", d.output}, d.points(25_000)...)
		}},
		{"keep", "html", (*draw).keep},
	} {
		for extension := range strings.FieldsSeq(command.extensions) {
			all = append(all, task{command.name + "." + extension, command.prepare})
		}
	}
	return all
}()

// graph writes the recipe's input, and returns its name on a command line.
func (d *draw) graph() string {
	d.job, d.edges = newJob(d.t, d.recipe)
	return d.job.inputArgument()
}

// file is graph for a command that must read the input more than once.
func (d *draw) file() string {
	d.recipe.Delivery = "file"
	return d.graph()
}

// points returns the arguments that read a set of so many points.
func (d *draw) points(count int) []string {
	d.recipe.Edges = 1
	d.file()
	var text []byte
	for range count {
		text = fmt.Appendf(text, "%.4f,%.4f,%.4f\n", d.rng.NormFloat64(), d.rng.Float64(), float64(d.rng.IntN(9)))
	}
	d.job.must(os.WriteFile(d.job.path("points.csv"), text, 0o600))
	return []string{"points.csv", "--format=points"}
}

// someEdges writes every nth edge to a file, and returns its name.
func (d *draw) someEdges(n int) string {
	var some []edge
	for i := 0; i < len(d.edges); i += n {
		some = append(some, d.edges[i])
	}
	r := d.recipe
	r.Gzip = false
	name := "some" + layouts[r.Layout].extension
	d.job.must(r.writePart(d.job.path(name), some))
	return name
}

func (d *draw) forest() []string {
	algorithm := oneOf(d.rng, "auto", "auto", "auto", "auto", "kruskal", "sieve", "boruvka", "prim")
	return []string{d.graph(), "--algo=" + algorithm, "-o", d.output}
}

func (d *draw) keep() []string {
	r := &d.recipe
	r.Layout = "wide"
	r.Padding = min(r.Padding, 250_000) // since a whole row must fit in 1 MiB
	r.Extra = oneOf(d.rng, [2]int{}, [2]int{120, 4000}, [2]int{300, 8}, [2]int{1500, 3}, [2]int{1, 480_000})
	d.fitInput()
	typed := oneOf(d.rng, "", "", "rows.parquet", "rows.arrow")
	if typed == "" {
		return []string{d.graph(), "--keep=all", "-o", d.output}
	}
	d.setUp(d.file(), "--keep=all", "-o", typed)
	return []string{typed, "--columns=source,target,weight", "--keep=all", "-o", d.output}
}

func (d *draw) cut() []string {
	const mostCells, mostOutputBytes = 12_000_000, 150 * mebibyte
	r := &d.recipe
	levels := oneOf(d.rng, 1, 3, 120, 1000)
	names := oneOf(d.rng, "number", "number", "first")
	vertices := mostCells / levels
	if names == "first" {
		levels = min(levels, mostOutputBytes/4/d.labelBytes())
		vertices = min(mostCells/4, mostOutputBytes/d.labelBytes()) / levels
	}
	d.shrink(vertices * r.Edges / r.Vertices)
	r.Weights = "ties"
	var at []string
	for level := range levels {
		at = append(at, strconv.Itoa((level+1)*1000/(levels+1)))
	}
	return []string{"cut", d.graph(), "--at=" + strings.Join(at, ","), "--names=" + names, "-o", d.output}
}

func (d *draw) hdbscan() []string {
	flags := []string{"hdbscan", "--min-cluster-size=" + oneOf(d.rng, "2", "2", "5"), "-o", d.output}
	if d.rng.IntN(4) == 0 {
		return append(flags, d.points(between(d.rng, 100_000, 300_000))...)
	}
	return append(flags, d.graph())
}

// knn has named vectors that take more than the smallest budget.
func (d *draw) knn() []string {
	d.points(0)
	dimensions := oneOf(d.rng, 8, 64, 700)
	var text []byte
	for i := range min(4_000_000/dimensions, 150_000) {
		text = fmt.Appendf(text, "vector-%040d", i)
		for axis := range dimensions {
			text = fmt.Appendf(text, ",%d.%d", (i%97+1)*(axis+1)%13, d.rng.IntN(10))
		}
		text = append(text, '\n')
	}
	d.job.must(os.WriteFile(d.job.path("points.csv"), text, 0o600))
	flags := []string{"points.csv", "--format=points", "--metric=cosine", "--knn=10", "--neighbours=output/near.parquet", "-o", d.output}
	return append(oneOf(d.rng, nil, []string{"hdbscan"}), flags...)
}

func (d *draw) sources() []string {
	input := d.graph()
	label := d.recipe.labeller()
	var list []byte
	for i := 0; i < len(d.edges); i += 3 {
		list = append(label(list, d.edges[i].u), '\n')
	}
	d.job.must(os.WriteFile(d.job.path("sources.txt"), list, 0o600))
	return []string{input, "--sources=sources.txt", "-o", d.output}
}

func (d *draw) linkage() []string {
	return []string{"linkage", d.graph(), "--labels=output/labels.txt", "-o", d.output}
}

func (d *draw) diff() []string {
	input := d.graph()
	return []string{"diff", d.someEdges(2), input, "-o", d.output}
}

func (d *draw) steiner() []string {
	input := d.graph()
	label := d.recipe.labeller()
	first := d.edges[0]
	terminals := label(append(label(nil, first.u), '\n'), first.v)
	d.job.must(os.WriteFile(d.job.path("terminals.txt"), terminals, 0o600))
	return []string{"steiner", input, "--terminals=terminals.txt", "-o", d.output}
}

func (d *draw) importing() []string {
	input := d.graph()
	if d.rng.IntN(3) > 0 {
		d.setUp("import", earlierStore, d.someEdges(2))
	}
	return []string{"import", store, input, "--changes", d.output, fmt.Sprint("--replace=", d.rng.IntN(3) == 0)}
}

func (d *draw) remove() []string {
	d.setUp("import", earlierStore, d.file())
	return []string{"remove", store, d.someEdges(oneOf(d.rng, 2, 1000)), "--changes", d.output}
}

func (d *draw) follow() []string {
	d.recipe.Delivery = "pipe"
	d.recipe.Layout = "spaces"
	d.recipe.Gzip = false
	d.shrink(400_000)
	d.graph()
	if d.rng.IntN(2) == 0 {
		d.setUp("import", earlierStore, d.someEdges(2))
	}
	return []string{"follow", store}
}

func (d *draw) verify() []string {
	input := d.file()
	d.setUp(input, "-o", "forest.tsv")
	return []string{"verify", "forest.tsv", input}
}

// drawGraph varies what outputs are sensitive to: how many vertices there are, and how long their labels.
func (d *draw) drawGraph(seed uint64) {
	d.rng = rand.New(rand.NewPCG(seed, 3))
	d.recipe = drawRecipe(seed)
	r := &d.recipe
	r.Memory = oneOf(d.rng, smallestBudget, smallestBudget, r.Memory)
	r.Weights = oneOf(d.rng, "random", "ties", "few", "rising") // none is negative
	r.LateRow = r.Edges
	r.Padding = oneOf(d.rng, 0, 0, 0, 0, 300, 5000, 500_000)
	if d.rng.IntN(5) == 0 {
		r.Shape = "pairs"
		r.Vertices = 2 * r.Edges
	}
	d.fitInput()
}

func (d *draw) labelBytes() int {
	return len(labelKinds[d.recipe.Labels](nil, 100_000)) + d.recipe.Padding
}

// fitInput keeps a seed with long rows as quick as one with short rows.
func (d *draw) fitInput() {
	extra := d.recipe.Extra
	d.shrink(min(mostInputBytes/(2*d.labelBytes()+extra[0]*(extra[1]+1)), 1_000_000))
}

// shrink leaves at most so many edges, and vertices in proportion.
func (d *draw) shrink(edges int) {
	r := &d.recipe
	edges = min(max(edges, 1), r.Edges)
	r.Vertices = r.Vertices*edges/r.Edges + 2
	r.Edges = edges
}
