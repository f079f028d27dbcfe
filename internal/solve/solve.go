// Package solve finds a job's forest and delivers it. It holds the one table of
// algorithms, and joins the chosen one to the job's input and to the encoders.
package solve

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/internal/write/picture"
	"github.com/mstx/mstx/partition"
	"github.com/mstx/mstx/storage"
)

// Request says how to find a forest, and what to do with it. Any of the writers
// and functions may be nil.
type Request struct {
	Algorithm string // "" is Default
	Cluster   partition.Cluster

	// Output receives the forest in Format, which is one of write.Formats.
	Output         io.Writer
	Format         string
	NoFormulaGuard bool
	NoHash         bool
	// Derive takes the forest in place of Output, to make something else of it.
	Derive Derive
	// DeriveIsFrugal says that Derive works well in very little memory.
	DeriveIsFrugal bool

	// DeriveKeeps says that Derive writes the kept columns, having begun a keeper of its own.
	DeriveKeeps bool
	// Begin is called before anything is read, if Derive needs that.
	Begin func(*job.Job) error
	// Choose, if set, takes the algorithm's place. It is given all the edges in order, and returns those of a forest.
	Choose func(ctx context.Context, all *analysis.Forest) ([]storage.Run, error)

	// Neighbours receives the graph of an approximate forest.
	Neighbours NeighbourList
	// Isolated receives a loop for each vertex that no forest edge touches.
	Isolated io.Writer
	// Visit receives each forest edge in order.
	Visit func(Edge) error
	// VisitKeys does the same without copying labels or decoding weights. Set only one of the two.
	VisitKeys write.Visitor
	// Done is called when the work has succeeded, but before the job is cleaned up.
	Done func(*Result) error
}

// Derive works on a job's forest.
type Derive func(ctx context.Context, j *job.Job, forest *analysis.Forest) error

// Edge is a forest edge between two labels.
type Edge struct {
	U, V      string
	Weight    float64
	IntWeight int64 // set only when weights are exact integers
}

// solver is one attempt at a request. A job that starts over makes a new one.
type solver struct {
	Request
	job       *job.Job
	algorithm Algorithm
	codec     weight.Codec
	saved     *analysis.Forest // nil unless a store has the forest already
	keeper    *keep.Keeper     // nil unless columns of the input are kept

	joined   int64         // the edges of the forest that exist already, and so are left out of it
	used     string        // the algorithm that ran, which for "auto" is the one it chose
	forest   *write.Forest // hashes and sums the edges as they pass
	warnings []string      // from the encoder
}

// Run finds the forest of a job's input, and delivers it as the request asks.
func Run(ctx context.Context, config job.Config, request Request) error {
	algorithm, err := Find(cmp.Or(request.Algorithm, Default))
	if err != nil {
		return err
	}
	machines := request.Cluster
	config.Identity = fmt.Sprint(algorithm.Name, config.Memory, machines.Machines, machines.MachineMemory, machines.Seed)
	if request.Choose != nil {
		algorithm = Algorithm{Name: "kruskal", run: sortAll}
	}
	config.Read.OnlyNeedsForest = request.Choose == nil && !config.Read.Distances
	config.Read.ForestOnly = algorithm.takesShortcuts() && config.Read.CoreRank == 0
	config.Read.KeepLines = request.Format == "" || request.Format == "jsonl"
	config.Frugal = algorithm.frugal
	if request.Derive == nil && write.IsColumnar(request.Format) {
		layout := write.Layout{Format: request.Format, Own: write.EdgeColumns(config.Read.Weights)}
		config.ResultBytes = func(_, limit int64) int64 { return layout.Bytes(limit) }
	}
	return job.Run(ctx, config, func(ctx context.Context, j *job.Job) (err error) {
		s := &solver{Request: request, job: j, algorithm: algorithm, codec: j.Weights(), used: algorithm.Name}
		write.AllowThreads(j.Workspace, request.Output)
		if request.Begin != nil {
			err = request.Begin(j)
		} else if len(config.Read.Keep) > 0 && request.Output != nil {
			s.keeper, err = keep.Begin(j)
		}
		if err != nil {
			return err
		}
		// An approximate forest is that of the neighbours' graph, whatever the algorithm.
		if algorithm.takesShortcuts() || config.Read.Neighbours > 0 {
			if err := ReduceToTree(ctx, j, request.Neighbours); err != nil {
				return err
			}
		}
		if request.Format == write.GeoJSON && s.keeper == nil && j.Reader.Points() == nil && algorithm.takesShortcuts() {
			return write.ErrNoGeometry
		}
		s.saved, err = j.SavedForest(ctx)
		if err != nil {
			return err
		}
		if s.saved != nil {
			s.used = "kruskal" // which is how a store finds its forest
		}
		if algorithm.frugal && (request.Derive == nil || request.DeriveIsFrugal) && !picture.Draws(request.Format) {
			j.Encoder.FavourLabels()
		}
		if err := s.deliver(ctx); err != nil {
			return err
		}
		result, err := s.result(ctx)
		if err != nil || s.Done == nil {
			return err
		}
		return s.Done(result)
	})
}

// chosen is the algorithm for the job's encoder to run.
func (s *solver) chosen() encode.Algorithm {
	// The tree of a point set has been found under mutual reachability already.
	if s.job.Config.Read.CoreRank > 0 && s.job.Reader.Totals().Points == nil {
		return s.startMutual
	}
	return s.start
}

func (s *solver) start(ctx context.Context, ws *extsort.Workspace, source graph.Source) (encode.Started, error) {
	return s.algorithm.run(ctx, s, ws, source)
}
