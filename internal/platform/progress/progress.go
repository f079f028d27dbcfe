// Package progress records which phase a job is in and how far it has come.
package progress

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Units in which a phase counts its work.
const (
	Bytes = "bytes"
	Edges = "edges"
	Rows  = "rows" // of a result
)

// Phase is the time that one part of a job took.
type Phase struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// Round counts what one round of an algorithm did. Components and LiveEdges are
// as it began.
type Round struct {
	Components, LiveEdges, EdgesAdded        int64
	Machines, LargestMachineBytes, BytesSent int64
	Spills, Messages                         int64
}

// Status is a snapshot of the current phase. A [Gauge] adds Share and Left, which are of the whole job.
type Status struct {
	Phase   string
	Unit    string
	Done    int64
	Total   int64 // 0 when unknown
	Elapsed time.Duration

	Share float64       // 0 when unknown
	Left  time.Duration // 0 when unknown
}

// Tracker is safe for concurrent use, and its zero value is ready.
type Tracker struct {
	// Finds counts union-find searches, and FindSteps the links they followed.
	Finds, FindSteps atomic.Int64

	done     atomic.Int64
	mu       sync.Mutex
	current  Status
	share    float64 // of the current phase, if it counts by AddShare
	last     Status  // the phase that Finish ended
	started  time.Time
	finished []Phase
	rounds   []Round
	notes    []string
	left     map[string]Status // where each phase stood when another began

	outlook outlook
	clock   func() time.Time // in place of time.Now, if it is set
}

// Begin ends the current phase and starts another.
func (t *Tracker) Begin(phase, unit string, total int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.end()
	t.current.Done = t.done.Load()
	if t.left == nil {
		t.left = map[string]Status{}
	}
	t.left[t.current.Phase] = t.current
	t.outlook.begin(phase, t.current)
	t.current = Status{Phase: phase, Unit: unit, Total: total}
	t.started = t.now()
	t.done.Store(0)
	t.share = 0
}

func (t *Tracker) now() time.Time {
	if t.clock != nil {
		return t.clock()
	}
	return time.Now()
}

// Resume goes back to an earlier phase, where it was left.
func (t *Tracker) Resume(phase string) {
	t.mu.Lock()
	left, ok := t.left[phase]
	t.mu.Unlock()
	if ok {
		t.Begin(phase, left.Unit, left.Total)
		t.Add(left.Done)
		t.countOnce(left)
	}
}

// Add counts work done in the current phase.
func (t *Tracker) Add(n int64) { t.done.Add(n) }

// AddShare counts a share of the current phase's total, out of 1.
func (t *Tracker) AddShare(share float64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.share = min(t.share+share, 1)
	t.done.Store(int64(t.share * float64(t.current.Total)))
}

// Status describes the current phase.
func (t *Tracker) Status() Status {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.status()
}

func (t *Tracker) status() Status {
	status := t.current
	status.Done = t.done.Load()
	status.Elapsed = t.now().Sub(t.started)
	return status
}

// Finish ends the current phase and lists them all. Phases of one name are summed.
func (t *Tracker) Finish() []Phase {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.end()
	t.last = t.status()
	t.current = Status{}
	return t.finished
}

func (t *Tracker) end() {
	if t.current.Phase == "" {
		return
	}
	i := slices.IndexFunc(t.finished, func(p Phase) bool { return p.Name == t.current.Phase })
	if i < 0 {
		i = len(t.finished)
		t.finished = append(t.finished, Phase{Name: t.current.Phase})
	}
	t.finished[i].Seconds += t.now().Sub(t.started).Seconds()
}

// AddRound records a round.
func (t *Tracker) AddRound(round Round) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.rounds = append(t.rounds, round)
}

// Note records something that the user should be told.
func (t *Tracker) Note(note string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.notes = append(t.notes, note)
}

// History returns the rounds and notes so far.
func (t *Tracker) History() ([]Round, []string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.rounds, t.notes
}
