package forecast

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/experiment/gen"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
)

// Request says what to forecast.
type Request struct {
	Command string // one of Commands, or "" for the forest
	Count   bool   // whether to read all the input, so that the counts are exact
}

// Described is a graph of a given size, whose labels are dense integers and whose edges are shuffled.
// The configuration is that of the trial, and has no inputs.
func (r Request) Described(ctx context.Context, config job.Config, vertices, edges int64) (Graph, error) {
	if vertices < 1 || edges < 0 || max(vertices, edges) > 1e15 {
		return Graph{}, fault.New("write them like 2e6", "--vertices and --edges must be whole numbers from 1 to 1e15")
	}
	g := Graph{Graph: memplan.Graph{Span: vertices}, command: r.Command}
	g.setCounts(vertices, edges)
	err := g.tryGenerated(ctx, config)
	return g, err
}

// Sample estimates a job's graph from an even sample of its input. A pipe or a small file is read to its end.
func (r Request) Sample(ctx context.Context, config job.Config) (g Graph, err error) {
	const fewEdges = 1 << 21
	g.command = r.Command
	config.Read.Scatter = true
	config.Read.OnlyNeedsForest = r.Command == "" || r.Command == "cut"
	settled, err := config.Settled(ctx)
	if err != nil {
		return g, err
	}
	if settled.Read.Groups || slices.ContainsFunc(settled.Inputs, func(input job.Input) bool { return input.Info == nil }) {
		g.Unforeseen = true
		if err := g.unlessPoints(ctx, config, g.count); err != nil {
			return g, err
		}
	} else if err := g.unlessPoints(ctx, config, g.sample); err != nil {
		return g, err
	}
	if !g.Exact && (r.Count || g.Edges < fewEdges) {
		err = job.Run(ctx, config, g.count)
	}
	if err == nil && g.trial.edges == 0 {
		err = g.tryGenerated(ctx, config)
	}
	return g, err
}

// unlessPoints runs a job that does some work on the input's edges, or else tries its points.
func (g *Graph) unlessPoints(ctx context.Context, config job.Config, work func(context.Context, *job.Job) error) error {
	return job.Run(ctx, config, func(ctx context.Context, j *job.Job) error {
		g.readerBytes = j.ReaderBytes()
		cloud, err := j.Reader.ReadPoints()
		switch {
		case err != nil:
			return err
		case cloud != nil:
			return g.tryPoints(ctx, j, &cloud.Set)
		}
		return work(ctx, j)
	})
}

// setCounts takes counts that are exact.
func (g *Graph) setCounts(vertices, edges int64) {
	g.Exact = true
	g.Vertices = vertices
	g.FewestVertices = vertices
	g.MostVertices = vertices
	g.Edges = edges
	g.Spread = max(2*float64(edges)/float64(max(vertices, 1)), 1)
}

// count reads all the input, in any budget.
func (g *Graph) count(ctx context.Context, j *job.Job) error {
	if _, err := j.Encoder.AddInput(j.Reader).Scan(ctx, func([]graph.Edge) error { return nil }); err != nil {
		return err
	}
	isDense := j.Encoder.DenseIntegers()
	if err := j.Encoder.Replay(ctx, func(graph.Source) error { return nil }); err != nil {
		return err
	}
	vertices, err := j.Encoder.Dictionary(ctx)
	if err != nil {
		return err
	}
	sampled := *g
	g.setCounts(vertices.Count, j.Reader.Totals().Edges)
	g.Span = int64(vertices.Span())
	if sampled.Spread > 0 { // the sample has shown how the rows are ordered
		g.Spread = min(max(sampled.Spread*float64(sampled.Vertices)/float64(max(g.Vertices, 1)), 1), g.Spread)
	}
	if !isDense {
		g.LabelBytes, err = labelBytes(ctx, j)
	}
	return err
}

// labelBytes is the mean that a job's labels take in a table.
func labelBytes(ctx context.Context, j *job.Job) (total float64, err error) {
	const places, each = 16, 256
	vertices, err := j.Encoder.Dictionary(ctx)
	if err != nil {
		return 0, err
	}
	if table, isInMemory := vertices.Labels.(dictionary.InMemory); isInMemory {
		if count, bytes, _ := table.Footprint(); count > 0 && bytes > 0 {
			return float64(bytes) / float64(count), nil
		}
	}
	count := 0.0
	for place := 0; place < places && err == nil; place++ {
		from := uint32(place * vertices.Span() / places)
		err = vertices.Labels.Each(ctx, j.Workspace, from, min(from+each, uint32(vertices.Span())), func(_ uint32, label []byte) error {
			total += float64(labels.TableBytes(label))
			count++
			return nil
		})
	}
	return total / max(count, 1), err
}

// tryGenerated runs the trial on made-up edges, for an input that cannot be read again or is too small to time.
func (g *Graph) tryGenerated(ctx context.Context, config job.Config) error {
	config.Memory = cmp.Or(config.Memory, job.DefaultMemory())
	spec := gen.Spec{Shape: "random", Vertices: uint64(min(max(g.Vertices, 2), 1<<20)), Edges: uint64(min(config.Memory/1024, fewestTrialEdges))}
	if g.LabelBytes > 0 {
		spec.Shape = "named"
	}
	var text bytes.Buffer
	if err := gen.Write(ctx, &text, spec, 1); err != nil {
		return err
	}
	made := job.Config{
		Inputs: []job.Input{{Name: "trial", Reader: &text}}, SetAside: int64(text.Cap()),
		Memory: config.Memory, Threads: config.Threads, TempDir: config.TempDir,
	}
	return job.Run(ctx, made, func(ctx context.Context, j *job.Job) error {
		sample, err := g.trial.read(ctx, j)
		if err != nil {
			return err
		}
		g.trial.parse = sample.seconds / g.trial.edges * 3 / 4 // and the rest is for the labels
		return g.trial.run(ctx, j, sample, g.Span)
	})
}

// sample reads a little of the input for the trial, and then some more for a census of its labels.
func (g *Graph) sample(ctx context.Context, j *job.Job) error {
	forCensus, err := j.Memory.Share(censusBytes(j.Threads), censusBytes(j.Threads)) // before the labels can take it
	if err != nil {
		return err
	}
	defer forCensus.Close()
	sample, err := g.trial.read(ctx, j)
	if err != nil {
		return err
	}
	g.Unforeseen = !j.Reader.SamplesEvenly()
	c, err := takeCensus(ctx, j, forCensus, g.trial.edges)
	forCensus.Close()
	if err != nil {
		return err
	}
	if c.ended || len(sample.edges) == 0 {
		g.trial = trial{}
		return nil // and since the graph seems to have no edges, it is counted
	}
	g.trial.parse = c.parseSeconds / float64(c.edges)
	g.Edges = int64(float64(c.edges) / c.share)
	c.estimate(g)
	g.Span = g.Vertices
	if _, span := j.Encoder.Vertices(); j.Encoder.DenseIntegers() {
		g.Span = max(int64(span), int64(c.highest)+1)
		if g.Unforeseen && float64(c.highest) > 1.5*float64(span) { // the labels rise, and the highest are yet to come
			g.Span = max(g.Span, g.Vertices)
		}
		g.Vertices = min(g.Vertices, g.Span)
		g.FewestVertices = min(g.FewestVertices, g.Span)
		g.MostVertices = min(g.MostVertices, g.Span)
	}
	err = g.trial.run(ctx, j, sample, g.Span)
	if errors.Is(err, budget.ErrFull) { // the reader has left too little memory, so the trial is run without it
		g.trial = trial{}
		err = nil
	}
	if err == nil && !j.Encoder.DenseIntegers() {
		g.LabelBytes, err = labelBytes(ctx, j)
	}
	return err
}
