// Package checkpoint saves a job's progress, so that the same job can resume.
//
// Each part of a job tracks a snapshot of its own state. Whichever part is in
// control offers a checkpoint at moments when all the others are at rest; the
// snapshots and every live run are then committed together.
package checkpoint

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/mstx/mstx/storage"
)

// A checkpoint is taken when the work since the last is worth many times its
// cost. Where the job has no natural pause, one is forced less often.
const (
	workPerCost  = 20
	longestWait  = 2 * time.Minute
	forcedEvery  = 20 * time.Second
	stateVersion = 4
)

// ErrNotNow is what a snapshot returns to put a checkpoint off.
var ErrNotNow = errors.New("the job cannot be resumed from here")

// Snapshot returns a part's state, which must survive JSON.
type Snapshot func() (any, error)

// Checkpoint is the saved progress of one job. A nil Checkpoint saves nothing.
type Checkpoint struct {
	// Eager takes every checkpoint that is offered, whatever it costs.
	Eager bool

	store     *storage.Store
	saved     record
	resumed   bool
	snapshots map[string]Snapshot
	last      time.Time
	cost      time.Duration
}

type record struct {
	Version int
	Job     string
	Parts   map[string]json.RawMessage
}

// Open reads the progress that a store holds. Job identifies the input and the
// options, and ok is false if the progress was saved under another.
func Open(store *storage.Store, job string) (_ *Checkpoint, ok bool) {
	c := &Checkpoint{store: store, snapshots: map[string]Snapshot{}, last: time.Now()}
	c.resumed = store.State() != nil
	if !c.resumed {
		c.saved = record{Version: stateVersion, Job: job}
		return c, true
	}
	return c, json.Unmarshal(store.State(), &c.saved) == nil && c.saved.Version == stateVersion && c.saved.Job == job
}

// Resumed reports whether there was progress to go on from.
func (c *Checkpoint) Resumed() bool { return c != nil && c.resumed }

// Restore fills state with what a part saved, if anything. It does so only once.
func (c *Checkpoint) Restore(part string, state any) (found bool, err error) {
	if c == nil || c.saved.Parts[part] == nil {
		return false, nil
	}
	defer delete(c.saved.Parts, part)
	return true, json.Unmarshal(c.saved.Parts[part], state)
}

// Track includes a part in checkpoints, or leaves it out again if snapshot is nil.
func (c *Checkpoint) Track(part string, snapshot Snapshot) {
	switch {
	case c == nil:
	case snapshot == nil:
		delete(c.snapshots, part)
	default:
		c.snapshots[part] = snapshot
	}
}

// Due reports whether Offer would take a checkpoint.
func (c *Checkpoint) Due() bool {
	return c != nil && (c.Eager || time.Since(c.last) >= min(workPerCost*c.cost, longestWait))
}

// Overdue reports whether the job should pause for a checkpoint. It may be
// called concurrently.
func (c *Checkpoint) Overdue() bool {
	return c != nil && time.Since(c.last) >= max(workPerCost*c.cost, forcedEvery)
}

// Offer takes a checkpoint if one is due.
func (c *Checkpoint) Offer() error {
	if !c.Due() {
		return nil
	}
	return c.Take()
}

// Take takes a checkpoint, unless a part puts it off.
func (c *Checkpoint) Take() error {
	if c == nil {
		return nil
	}
	start := time.Now()
	defer func() {
		c.last = time.Now()
		c.cost = c.last.Sub(start)
	}()
	next := record{Version: stateVersion, Job: c.saved.Job, Parts: map[string]json.RawMessage{}}
	for _, part := range slices.Sorted(maps.Keys(c.snapshots)) {
		state, err := c.snapshots[part]()
		if errors.Is(err, ErrNotNow) {
			return nil
		}
		if err == nil {
			next.Parts[part], err = json.Marshal(state)
		}
		if err != nil {
			return err
		}
	}
	state, err := json.Marshal(next)
	if err != nil {
		return err
	}
	return c.store.Commit(state)
}
