package diff

import (
	"context"
	"errors"
	"io"
	"runtime/debug"
	"time"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/solve"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// Request names two graphs to compare. The two jobs differ only in their inputs.
type Request struct {
	Old, New job.Config
	// Saved is one of [SavedChoices], or "" to tell saved forests by their look.
	Saved  string
	Output io.Writer
}

// Result describes two forests and their difference.
type Result struct {
	Counts
	Old, New *solve.Result
}

// keepingHeap is the heap of the store that keeps the old forest, and of the longest edge.
const keepingHeap = storage.BytesPerThread + labels.LongestLine

// Run solves one graph and then the other, each with nearly all of the budget, and
// writes the difference of their forests. Each input is read once.
func Run(ctx context.Context, request Request) (_ *Result, err error) {
	defer fault.Recover(&err)
	opener := &source.Opener{} // holds any stream open from its first look until it is read
	defer opener.Close()
	before, after, err := newSides(ctx, opener, request)
	if err != nil {
		return nil, err
	}
	shareProgress(before, after)

	// The old forest outlives its job, so it has a store of its own. While both are
	// being written, each may have half of the disk allowed.
	maxDisk := before.config.MaxDisk
	before.config.MaxDisk = (maxDisk + 1) / 2
	options := storage.Options{Threads: 1, MaxBytes: before.config.MaxDisk, Hook: before.config.Seams.Hook}
	ws := extsort.NewWorkspace(MergeBytes, 1, storage.NewScratch(before.settled.TempDir, options))
	defer func() {
		ws.Close()
		if closeErr := ws.Store.Close(); err == nil {
			err = closeErr
		}
	}()
	before.config.SetAside = MergeBytes + budget.HeapCost(keepingHeap)
	after.config.SetAside = before.config.SetAside

	kept, err := Keep(ws, func(visit write.Visitor) error { return before.solve(ctx, visit, nil) })
	if err != nil {
		return nil, err
	}
	if maxDisk > 0 {
		after.config.MaxDisk = max(maxDisk-kept.Bytes, 1)
	}
	// The second job counts on the memory that the first one's readers had on the heap.
	debug.FreeOSMemory()

	merge, err := NewMerge(ctx, ws, kept, after.config.Read.Weights, request.Output)
	if err != nil {
		return nil, err
	}
	defer merge.Close()
	if err := after.solve(ctx, merge.Add, merge.End); err != nil {
		return nil, err
	}
	return &Result{Counts: merge.Counts, Old: before.result, New: after.result}, nil
}

// solve gives the side's forest to visit, and then calls end unless that is nil.
func (s *side) solve(ctx context.Context, visit write.Visitor, end func() error) error {
	err := solve.Run(ctx, s.config, solve.Request{
		VisitKeys: visit,
		Done: func(result *solve.Result) error {
			s.result = result
			if err := s.confirmSaved(); err != nil || end == nil {
				return err
			}
			return end()
		},
	})
	if problem, ok := errors.AsType[*fault.Input](err); ok {
		return s.advise(problem)
	}
	return err
}

// shareProgress makes the two jobs' progress that of one. It takes their times to
// be in the ratio of their sizes, or equal if a size is unknown.
func shareProgress(before, after *side) {
	show := before.config.Progress
	if show == nil {
		return
	}
	first := 0.5 // the first job's part of the whole
	if before.size() > 0 && after.size() > 0 {
		// Even a small input has a forest to keep or to compare.
		first = min(max(float64(before.size())/float64(before.size()+after.size()), 0.35), 0.65)
	}
	before.config.Progress = func(status progress.Status) {
		if status.Share < 1 {
			firstJob := float64(status.Left) / (1 - status.Share)
			status.Left += time.Duration(firstJob * (1 - first) / first)
		}
		status.Share *= first
		show(status)
	}
	after.config.Progress = func(status progress.Status) {
		status.Share = 1 - (1-first)*(1-status.Share)
		status.Share = max(status.Share, first) // which rounding could undercut
		show(status)
	}
}
