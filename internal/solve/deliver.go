package solve

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/internal/write/picture"
)

// deliver solves the graph, and sends the forest wherever the request asks.
func (s *solver) deliver(ctx context.Context) error {
	switch {
	case s.Derive != nil:
		s.job.Progress.Expect("cluster", 1)
		return s.solve(ctx, nil, nil, s.Derive)
	case s.Output != nil && picture.Draws(s.Format):
		return s.solve(ctx, nil, nil, s.draw)
	case s.Output != nil && s.Format == write.GeoJSON:
		return s.solve(ctx, nil, nil, func(ctx context.Context, j *job.Job, f *analysis.Forest) error {
			out := &EdgeWriter{Output: s.Output, Format: s.Format, keeper: s.keeper}
			return out.Write(ctx, j, &f.Vertices, StepsOf(ctx, &f.Vertices, f.Runs))
		})
	case s.keeper != nil:
		return s.deliverRows(ctx)
	case s.Output == nil || s.Format == "" || s.Format == "text":
		return s.solve(ctx, s.Output, nil, nil)
	case s.Format == "mtx":
		return s.solve(ctx, nil, nil, s.writeMatrix)
	}
	return s.deliverEncoded(ctx)
}

// solve runs the algorithm. It writes the forest's default form to text, gives each
// edge to encoder, and then calls derive; any of the three may be nil. The forest is
// kept on disk only if something must come between finding it and writing it, or read it again.
func (s *solver) solve(ctx context.Context, text io.Writer, encoder *write.Encoder, derive Derive) error {
	s.forest = write.NewForest(s.codec, s.job.Threads, text, s.visitor())
	if s.NoHash {
		s.forest.SkipHash()
	}
	if encoder != nil {
		s.forest.Encode(encoder)
	}
	if derive == nil && s.Isolated == nil && s.saved == nil && !s.hasExisting() && !s.job.Config.Strict {
		return s.job.Encoder.Solve(ctx, s.chosen(), s.forest)
	}
	f, err := s.findForest(ctx)
	if err != nil {
		return err
	}
	if s.hasExisting() {
		if f.Runs, err = s.dropExisting(ctx, f); err != nil {
			return err
		}
	}
	// A strict job must fail before it writes anything, since a pipe cannot be taken back.
	if _, err := s.job.Summarize(ctx); err != nil {
		return err
	}
	if err := s.replay(ctx, f); err != nil {
		return err
	}
	if s.Isolated != nil {
		if err := writeIsolated(ctx, f, s.Isolated); err != nil {
			return err
		}
	}
	if derive == nil {
		return nil
	}
	return derive(ctx, s.job, f)
}

// replay passes a forest on disk through s.forest. It looks the labels up only if something needs them.
func (s *solver) replay(ctx context.Context, f *analysis.Forest) error {
	if s.forest.NeedsLabels() {
		return f.Dictionary.Decode(ctx, f.Runs, s.forest)
	}
	f.Progress.Begin("name", progress.Edges, f.Edges())
	return analysis.EachBlock(ctx, f.Workspace, f.Runs, 0, f.Edges(), func(edges []graph.Edge) {
		s.forest.Count(edges)
		f.Progress.Add(int64(len(edges)))
	})
}

// findForest runs the algorithm, and leaves the forest on disk.
func (s *solver) findForest(ctx context.Context) (f *analysis.Forest, err error) {
	if s.saved != nil {
		return s.saved, nil
	}
	f = &analysis.Forest{}
	f.Runs, err = s.job.Encoder.Keep(ctx, s.chosen())
	if err == nil {
		f.Vertices, err = s.job.Vertices(ctx)
	}
	if err == nil && s.Choose != nil {
		f.Runs, err = s.Choose(ctx, f)
	}
	return f, err
}

// writeIsolated writes a loop for each vertex that no edge of the forest touches.
func writeIsolated(ctx context.Context, f *analysis.Forest, isolated io.Writer) error {
	touched, err := budget.Make[uint8](f.Memory, f.Dictionary.Span()/8+1)
	if err != nil {
		return err
	}
	defer touched.Free()
	err = f.Each(ctx, func(batch []graph.Edge) error {
		for _, e := range batch {
			touched.Items[e.U/8] |= 1 << (e.U % 8)
			touched.Items[e.V/8] |= 1 << (e.V % 8)
		}
		return nil
	})
	if err != nil {
		return err
	}
	out := bufio.NewWriter(isolated)
	err = f.Dictionary.EachVertex(ctx, func(rank uint32, label []byte) (err error) {
		if rank == dictionary.Unseen || touched.Items[rank/8]>>(rank%8)&1 == 0 {
			_, err = fmt.Fprintf(out, "%s\t%[1]s\t0\n", write.AppendLabel(nil, label))
		}
		return err
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// visitor returns a visitor that calls the request's Visit, or else its VisitKeys, which may be nil.
func (s *solver) visitor() write.Visitor {
	if s.Visit == nil {
		return s.VisitKeys
	}
	var pacer budget.Pacer
	return func(u, v []byte, key uint64) error {
		pacer.Drop(len(u) + len(v))
		e := Edge{U: string(u), V: string(v), Weight: s.codec.Float(key)}
		if s.codec.Kind == weight.Int {
			e.IntWeight = s.codec.Int(key)
		}
		return s.Visit(e)
	}
}

// vertices lists the graph's labels in order, for the formats that declare them.
func (s *solver) vertices(ctx context.Context) write.Vertices {
	return func(visit func(label []byte) error) error {
		vertices, err := s.job.Encoder.Dictionary(ctx)
		if err != nil {
			return err
		}
		return vertices.EachVertex(ctx, func(_ uint32, label []byte) error { return visit(label) })
	}
}

func (s *solver) style() write.Style {
	return write.Style{Codec: s.codec, NoGuard: s.NoFormulaGuard}
}

// deliverEncoded writes the forest through one of package write's encoders.
func (s *solver) deliverEncoded(ctx context.Context) error {
	encoder, err := write.NewEncoder(s.job.Workspace, s.Format, s.Output, s.style(), s.vertices(ctx))
	if err != nil {
		return err
	}
	if err := s.solve(ctx, nil, encoder, nil); err != nil {
		return err
	}
	s.warnings, err = encoder.End()
	return err
}

// deliverRows writes the columns that --keep asks for.
func (s *solver) deliverRows(ctx context.Context) (err error) {
	if err := s.solve(ctx, nil, s.keeper.Encoder, nil); err != nil {
		return err
	}
	// The vertices are counted now, since the keeper frees their labels.
	if _, err := s.job.Summarize(ctx); err != nil {
		return err
	}
	s.warnings, err = s.keeper.Write(ctx, s.forest.Figures().Edges, s.Output, s.Format, s.style())
	return err
}

// writeMatrix needs the whole forest first, since Matrix Market opens with its size.
func (s *solver) writeMatrix(ctx context.Context, _ *job.Job, f *analysis.Forest) error {
	positions, err := f.Dictionary.Positions(ctx)
	if err != nil {
		return err
	}
	defer positions.Free()
	return write.MatrixMarketForest(s.Output, s.codec, s.vertices(ctx), f.Edges(), func(sink graph.Sink) error {
		return f.Each(ctx, func(batch []graph.Edge) error {
			for i, e := range batch {
				batch[i].U = positions.Of(e.U)
				batch[i].V = positions.Of(e.V)
			}
			return sink(batch)
		})
	})
}

// draw needs the whole forest first, to choose what to show.
func (s *solver) draw(ctx context.Context, j *job.Job, f *analysis.Forest) error {
	out := &EdgeWriter{Output: s.Output, Format: s.Format, keeper: s.keeper}
	if s.hasExisting() {
		out.Subject.Name = render.Count(f.Edges(), "edge", "") + " to build"
	}
	return out.draw(ctx, j, f)
}
