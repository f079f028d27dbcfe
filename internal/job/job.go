// Package job sets up what every command needs: the memory budget, the scratch
// store, and the input.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/internal/weight"
)

// Config describes a job. Zero values are the defaults.
type Config struct {
	Inputs   []read.Input
	Read     read.Options
	Memory   int64
	Threads  int
	TempDir  string
	MaxDisk  int64
	Progress func(progress.Status)
	Warn     func(string)
	Seams    Seams

	Strict   bool   // any warning is an error
	Vertices string // the path of a list of labels that are vertices too
	Sources  string // that of a list of labels that count as joined

	SetAside int64              // the part of Memory that the caller holds while the job runs
	Warnings []fault.Diagnostic // what the caller has found to warn of already

	// These let a refusal name a budget that the later steps will not refuse.
	Frugal      bool                              // whether the algorithm works in any budget
	ResultBytes func(vertices, limit int64) int64 // what the output takes from a ledger of some limit; may be nil

	Checkpoint string
	Identity   string // the settings, beside the input, that a checkpoint must share with this job

	// Store is a store to change, in place of a scratch directory.
	Store       string
	CreateStore bool
	HasNoEdges  bool // the change takes no graph, so an input without edges is no cause for a warning

	// Prelude is a second graph that is read first, such as a forest to verify.
	// It shares the kind of weight with Inputs; all else about it is detected.
	Prelude []read.Input

	defaultTemp bool // TempDir was not chosen by the user
}

// Seams let tests fail filesystem calls, and reach the disk with small graphs.
type Seams struct {
	Hook   disk.Hook
	Eager  bool            // take every checkpoint
	Shares *memplan.Shares // in place of those that Memory and Threads would give

	ProgressInterval time.Duration // in place of the usual one
}

// Job is a running job.
type Job struct {
	*extsort.Workspace
	Config   Config
	Reader   *read.Reader
	Prelude  *read.Reader
	Encoder  *encode.Encoder
	Manifest *manifest.Manifest // of Config.Store

	abort       context.CancelCauseFunc
	gauge       *progress.Gauge
	readerBytes int64 // of the budget, set aside for decompressors and the like
	madeStore   bool  // Config.Store is new, so it goes if nothing is committed
	warnings    []fault.Diagnostic
}

// ErrNotCommitted marks the failure of a commit that goes on through an interruption, which must not hide it.
var ErrNotCommitted = errors.New("the last lines are not durable")

const progressInterval = 100 * time.Millisecond

// Run calls work with a job, and cleans up after it. A panic on any of the job's
// goroutines comes back as a [*fault.Bug].
//
// If a file turns out to need reading in order, or a checkpoint more memory, the
// job starts over; work has had no edges by then.
func Run(ctx context.Context, config Config, work func(context.Context, *Job) error) (err error) {
	defer fault.Recover(&err)
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)

	j := &Job{Config: config, abort: abort, gauge: &progress.Gauge{}, warnings: slices.Clone(config.Warnings)}
	if err := j.Config.settle(ctx); err != nil {
		return err
	}
	j.fitAddressSpace()
	disk.RemoveLeftovers(j.Config.TempDir)

	for {
		err = j.attempt(ctx, work)
		switch {
		case errors.Is(err, format.ErrNeedsOrder):
			j.Config.Read.InOrder = true
		case errors.Is(err, encode.ErrOutgrown):
			j.Warn(err.Error() + ", so the job starts afresh")
		case err != nil && ctx.Err() != nil && !errors.Is(err, ErrNotCommitted):
			return context.Cause(ctx)
		case errors.Is(err, read.ErrChanged):
			return fault.New("the checkpoint has been deleted, so run the job again", "%v", read.ErrChanged).At(config.Checkpoint, 0)
		default:
			return err
		}
		j = &Job{Config: j.Config, abort: abort, gauge: j.gauge, warnings: j.warnings}
	}
}

// startsOver reports whether an error makes the job's checkpoint useless.
func startsOver(err error) bool {
	return errors.Is(err, format.ErrNeedsOrder) || errors.Is(err, read.ErrChanged) || errors.Is(err, encode.ErrOutgrown)
}

// Warn is Diagnose for a warning that no program needs to tell from others.
func (j *Job) Warn(warning string) { j.Diagnose(fault.Diagnostic{Cause: warning}) }

// Diagnose records a warning, and passes it on at once.
func (j *Job) Diagnose(warning fault.Diagnostic) {
	if slices.Contains(fault.Sentences(j.warnings), warning.String()) {
		return
	}
	j.warnings = append(j.warnings, warning)
	if j.Config.Warn != nil {
		j.Config.Warn(warning.String())
	}
}

// Warnings are those given to [Job.Warn].
func (j *Job) Warnings() []fault.Diagnostic { return j.warnings }

// DefaultMemory is half of the memory available.
func DefaultMemory() int64 {
	available := cmp.Or(budget.Available(), 2*budget.GiB)
	return max(min(available, budget.Mappable())/2, budget.Smallest)
}

// fitAddressSpace lowers a budget that the process would not be allowed to map.
// A budget is only an upper bound, and the answer does not depend on it.
func (j *Job) fitAddressSpace() {
	room := max(budget.Mappable(), budget.Smallest)
	if room < j.Config.Memory {
		j.Warn(fmt.Sprintf("the limit on address space or data (ulimit -v or -d) "+
			"leaves room for only %s of the %s allowed, so the job keeps to that",
			budget.FormatSize(room), budget.FormatSize(j.Config.Memory)))
		j.Config.Memory = room
	}
}

// CheckMemory rejects a budget that no job could keep to.
func CheckMemory(memory int64) error {
	if memory < budget.Smallest {
		return fault.New("the smallest is --mem=64MB", "a budget of %s is too small", budget.FormatSize(memory))
	}
	return nil
}

// Settled makes the checks that a job starts with, and returns the configuration as
// the job would have it. That is only to look at: give [Run] the original.
func (c *Config) Settled(ctx context.Context) (Config, error) {
	settled := *c
	err := settled.settle(ctx)
	return settled, err
}

// settle fills in the defaults, checks the options, and expands directories into their parts.
func (c *Config) settle(ctx context.Context) (err error) {
	c.Memory = cmp.Or(c.Memory, DefaultMemory())
	if err := CheckMemory(c.Memory); err != nil {
		return err
	}
	if c.Threads < 0 {
		return fault.New("pass --threads=1 or more", "%d is not a number of threads", c.Threads)
	}
	c.Read.Digest = c.Checkpoint != ""
	if c.TempDir == "" {
		c.TempDir = defaultTempDir()
		c.defaultTemp = true
	} else if info, err := os.Stat(c.TempDir); err != nil || !info.IsDir() {
		return fault.New("create it, or choose another --tmp", "it is not a directory").At(c.TempDir, 0)
	}
	if info, err := os.Stat(c.Checkpoint); err == nil && !info.IsDir() {
		return fault.New("choose another --checkpoint", "it is not a directory").At(c.Checkpoint, 0)
	}
	if err := read.Check(&c.Read, c.Vertices != ""); err != nil {
		return err
	}
	c.Prelude, err = source.Expand(c.Prelude)
	if err != nil {
		return err
	}
	for _, list := range []string{c.Vertices, c.Sources} {
		if info, err := os.Stat(list); err == nil && info.IsDir() {
			return fault.New("name a file of labels, one a line", "it is a directory").At(list, 0)
		}
	}
	if _, err := os.Stat(c.Sources); c.Sources != "" && c.Sources != "-" && err != nil { // it is not read until the graph has been
		return fault.New("check --sources", "%v", err)
	}
	if c.Vertices != "" {
		c.Inputs = append(slices.Clone(c.Inputs), read.Input{Name: c.Vertices, IsVertexList: true})
	}
	c.Inputs, err = source.Expand(c.Inputs)
	if err != nil {
		return err
	}
	c.Inputs, err = read.Pair(&c.Read, c.Inputs)
	if err != nil {
		return err
	}
	// Reading the inputs at random may make the job start over, and a stream cannot be read twice.
	isStream := func(in read.Input) bool { return in.Info == nil && !in.IsStore }
	c.Read.Threads = cmp.Or(c.Threads, runtime.GOMAXPROCS(0))
	c.Read.InOrder = c.Read.InOrder || slices.ContainsFunc(c.Prelude, isStream)
	return c.adoptWeights(ctx)
}

// attempt sets the job up, calls work once, and cleans up.
func (j *Job) attempt(ctx context.Context, work func(context.Context, *Job) error) (err error) {
	c := &j.Config
	count := func(bytes int64) { j.Progress.Add(bytes) }
	j.Reader = read.NewReader(ctx, c.Inputs, c.Read, count)
	defer j.Reader.Close()
	j.Prelude = read.NewReader(ctx, c.Prelude, read.Options{Weights: c.Read.Weights, Wait: c.Read.Wait, InOrder: true, AsForest: true}, count)
	defer j.Prelude.Close()
	shares, err := j.divide()
	if err != nil {
		return err
	}
	store, saved, err := j.openStore(ctx, shares.Threads)
	if err != nil {
		return err
	}
	j.Workspace = extsort.NewWorkspace(shares.Ledger, shares.Threads, store)
	defer j.Close()
	j.Reader.Within(j.Memory, store)
	j.Prelude.Within(j.Memory, store)
	defer func() {
		closeErr := j.closeStore(err)
		err = cmp.Or(err, closeErr)
	}()
	j.Checkpoint = saved
	if !c.defaultTemp || saved != nil {
		j.warnOfTmpfs()
	}
	if c.Progress != nil {
		j.Progress.SetPlan(j.plan())
		stop := j.gauge.Watch(j.Progress, cmp.Or(c.Seams.ProgressInterval, progressInterval), c.Progress, j.abort)
		defer func() {
			watchErr := stop(err == nil)
			err = cmp.Or(err, watchErr)
		}()
	}
	j.Encoder, err = encode.Open(j.Workspace, j.Reader)
	if err != nil {
		return err
	}
	defer j.Encoder.Close()
	// A panic is caught here, so that the clean-up knows that the job has failed.
	return j.nameTheBudget(fault.Catch(func() error { return work(ctx, j) }))
}

// plan tells progress what the job will read. One with a prelude checks a forest, and seeks none.
func (j *Job) plan() progress.Plan {
	plan := progress.Plan{OnlyReads: len(j.Config.Prelude) > 0}
	if size := j.Reader.Size(); size > 0 {
		plan.InputBytes = size + j.Prelude.Size()
	}
	return plan
}

// Weights is how the job turns weights into keys. A store that it reads or changes
// may have settled this differently from the options.
func (j *Job) Weights() weight.Codec { return j.Config.Read.Weights }
