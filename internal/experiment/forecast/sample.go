package forecast

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
)

const (
	firstSample = 1 << 15
	fullSample  = 1 << 23
	trialRun    = 1 << 20
)

// growth is the vertices seen after some edges.
type growth struct{ edges, vertices float64 }

// Sample runs a job that estimates its graph from an even sample of the input.
// A pipe is read to its end.
func Sample(ctx context.Context, config job.Config) (g Graph, err error) {
	err = job.Run(ctx, config, func(ctx context.Context, j *job.Job) (err error) {
		g, err = sample(ctx, j)
		return err
	})
	return g, err
}

// sample reads twice as many edges each time, and notes how the vertices grow.
func sample(ctx context.Context, j *job.Job) (g Graph, err error) {
	trial, err := budget.Slice[graph.Edge](j.Memory, 2*int(min(trialRun, j.Memory.Free()/8/16)))
	if err != nil {
		return g, err
	}
	kept := trial[: 0 : len(trial)/2]
	source, isCutShort := j.Encoder.Peek()
	size := j.Reader.Size()
	var mu sync.Mutex
	var history []growth
	for target := int64(firstSample); !g.Exact && (target <= fullSample || size == 0) && !isCutShort(); target *= 2 {
		err := extsort.Drain(ctx, source, j.Threads, func(batch []graph.Edge) error {
			mu.Lock()
			defer mu.Unlock()
			// A fraction of each batch spreads the trial run over the file.
			kept = append(kept, batch[:min(len(batch)/4+1, len(batch), cap(kept)-len(kept))]...)
			g.Edges += int64(len(batch))
			if g.Edges >= target {
				return extsort.ErrEnough
			}
			return nil
		})
		if err != nil && !errors.Is(err, extsort.ErrEnough) {
			return g, err
		}
		count, span := source.Vertices()
		g.Vertices = int64(count)
		g.Span = int64(span)
		g.Exact = err == nil && !isCutShort()
		history = append(history, growth{float64(g.Edges), float64(count)})
	}
	read := j.Progress.Status().Done
	if err := g.measure(ctx, j, kept, trial[cap(kept):][:len(kept)]); err != nil || g.Exact {
		return g, err
	}
	if size == 0 {
		return g, &budget.Shortfall{What: "counting the labels in a pipe", Need: 2 * j.Memory.Limit(), AtLeast: true}
	}
	g.Edges = int64(float64(g.Edges) * float64(size) / float64(read))
	g.Vertices = int64(extrapolate(history, float64(g.Edges)))
	if g.LabelMemory > 0 {
		g.Span = g.Vertices
	}
	g.Vertices = min(g.Vertices, g.Span)
	return g, nil
}

// measure finds what the labels take, and how well the edges pack.
func (g *Graph) measure(ctx context.Context, j *job.Job, edges, sorted []graph.Edge) error {
	if !j.Encoder.DenseIntegers() {
		vertices, err := j.Encoder.Dictionary(ctx)
		if err != nil {
			return err
		}
		err = vertices.EachLabel(ctx, func(_ uint32, label []byte) error {
			inMemory, onDisk := labels.Cost(label)
			g.LabelMemory += float64(inMemory) / float64(g.Vertices)
			g.LabelDisk += float64(onDisk) / float64(g.Vertices)
			return nil
		})
		if err != nil {
			return err
		}
	}
	if len(edges) < firstSample {
		return nil
	}
	extsort.Sort(sorted, edges, j.Threads)
	run, err := extsort.WriteRun(j.Store, func(write graph.Sink) error { return write(sorted) })
	g.RunBytes = float64(run.Bytes) / float64(len(sorted))
	g.RunEdges = run.Items
	g.Tied = sorted[len(sorted)/2].W == sorted[len(sorted)/2+8].W
	return err
}

// extrapolate continues the growth of the vertices up to some edges.
func extrapolate(history []growth, edges float64) float64 {
	last := history[len(history)-1]
	if len(history) < 3 {
		return last.vertices * edges / last.edges
	}
	// If the ends are uniform, one point fixes the number of vertices, and the others agree.
	uniform := func(n, edges float64) float64 { return -n * math.Expm1(-2*edges/n) }
	low, high := last.vertices, 1e12
	for range 100 {
		if middle := math.Sqrt(low * high); uniform(middle, last.edges) < last.vertices {
			low = middle
		} else {
			high = middle
		}
	}
	first := history[len(history)-3]
	second := history[len(history)-2]
	if math.Abs(uniform(low, first.edges)/first.vertices-1) < 0.02 {
		return uniform(low, edges)
	}
	// Otherwise it is a power law whose exponent falls at a steady rate.
	exponent := func(a, b growth) float64 {
		return math.Log(b.vertices/a.vertices) / math.Log(max(b.edges/a.edges, 1.01))
	}
	power := min(exponent(second, last), 1)
	fall := max(exponent(first, second)-power, 0)
	vertices := last.vertices
	for at := last.edges; at < edges; at *= 2 {
		power = max(power-fall, 0)
		vertices *= math.Pow(min(edges/at, 2), power)
	}
	return vertices
}
