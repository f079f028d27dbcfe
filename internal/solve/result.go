package solve

import (
	"context"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/write"
)

// Result describes a forest and what it took to find. Package mstx turns it into
// a Report, which explains the fields.
type Result struct {
	Input  job.Summary
	Forest write.Figures

	Existing int64 // the joins that built edges and sources make

	Approximate  bool
	JoiningEdges int64
	Recall       *float64

	Algorithm     string
	Threads       int
	PeakRSSBytes  int64
	SpilledBytes  int64
	PeakDiskBytes int64
	MeanFindSteps float64
	Resumed       bool
	Phases        []progress.Phase
	Rounds        []progress.Round
}

// result gathers the figures once the forest has been delivered.
func (s *solver) result(ctx context.Context) (*Result, error) {
	j := s.job
	input, err := j.Summarize(ctx)
	if err != nil {
		return nil, err
	}
	if err := j.CheckStrict(s.warnings); err != nil {
		return nil, err
	}
	input.Warnings = append(input.Warnings, fault.Plain(s.warnings)...)
	r := &Result{
		Input:         input,
		Forest:        s.forest.Figures(),
		Algorithm:     s.used,
		Existing:      s.joined,
		Threads:       j.Threads,
		PeakRSSBytes:  budget.PeakRSS(),
		MeanFindSteps: float64(j.Progress.FindSteps.Load()) / float64(max(j.Progress.Finds.Load(), 1)),
		Resumed:       j.Checkpoint.Resumed(),
		Phases:        j.Progress.Finish(),
	}
	r.SpilledBytes, r.PeakDiskBytes = j.Store.Usage()
	if points := j.Reader.Totals().Points; points != nil {
		r.Algorithm = points.Method
		r.Approximate = points.Approximate
		r.JoiningEdges = points.Joining
		r.Recall = points.Recall
	}
	rounds, _ := j.Progress.History()
	seen, _ := j.Encoder.Vertices()
	for _, round := range rounds {
		// A vertex that a file declares but no edge touches is unknown to the algorithm.
		round.Components += input.Vertices - int64(seen)
		r.Rounds = append(r.Rounds, round)
	}
	return r, nil
}
