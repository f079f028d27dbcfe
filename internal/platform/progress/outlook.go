package progress

import "time"

// The time that a job has left is the rest of its current phase, at that phase's own
// pace, and a guess at the phases to come. Every job starts by reading, so the guesses
// are multiples of the time that reading takes. That way they follow the machine and the input.

// cost is a phase's usual time, and that of the phases which always follow it, as
// multiples of the time taken to read.
type cost struct{ own, following float64 }

var costs = map[string]cost{
	reading:    {following: 0.6},
	"sort":     {own: 0.2, following: 0.4},
	"kruskal":  {own: 0.4},
	"contract": {own: 0.8, following: 0.3},
	"check":    {own: 0.4},
	"merge":    {own: 0.3},
	"label":    {own: 0.5, following: 0.6},
	"cores":    {own: 0.6, following: 0.6},
	"name":     {own: 0.3},
	"keep":     {own: 0.8, following: 0.6},
	"cluster":  {own: 0.1, following: 0.1},
	"write":    {own: 0.1},
}

// otherCost is for the rest, most of which are one round among an unknown number.
var otherCost = cost{own: 1, following: 1}

const reading = "read"

// Points is the phase that finds the tree of a point set. The time of reading tells nothing of it.
const Points = "points"

func costOf(phase string) cost {
	if known, ok := costs[phase]; ok {
		return known
	}
	return otherCost
}

// Plan is what a job knows of its work before it starts.
type Plan struct {
	InputBytes int64 // as they are stored, in all that will be read; 0 when unknown
	OnlyReads  bool  // no forest is sought afterwards
}

// outlook is what a tracker knows of the work outside the current phase.
type outlook struct {
	Plan
	expected  map[string]int // how many more times each phase will begin
	readBytes int64          // in the phases that have ended
	skipped   int64          // of the bytes, those that an earlier run had read
}

func (o *outlook) begin(phase string, ended Status) {
	if ended.Phase == reading {
		o.readBytes += ended.Done
	}
	if o.expected[phase] > 0 {
		o.expected[phase]--
	}
}

// SetPlan gives the tracker a job's plan.
func (t *Tracker) SetPlan(plan Plan) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.outlook.Plan = plan
}

// Expect says that a phase which not every job has will begin so many more times.
func (t *Tracker) Expect(phase string, times int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.outlook.expected == nil {
		t.outlook.expected = map[string]int{}
	}
	t.outlook.expected[phase] = times
}

// Skipped says that the bytes counted so far were read by an earlier run, and so
// tell nothing of this one's pace.
func (t *Tracker) Skipped() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.outlook.skipped = t.outlook.readBytes + t.done.Load()
}

// countOnce keeps the bytes of a resumed phase from being counted as an ended one's too.
func (t *Tracker) countOnce(resumed Status) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if resumed.Phase == reading {
		t.outlook.readBytes -= resumed.Done
	}
}

// estimate returns the current phase and the seconds that the job has left, if there is any basis for them.
func (t *Tracker) estimate() (status Status, left float64, known bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	status = t.status()
	readSoFar, left, known := t.readingTime(status)
	if status.Phase == reading {
		// Like its count, the time of reading goes on from where it was left.
		status.Elapsed = time.Duration(readSoFar * float64(time.Second))
	}
	if !known || t.outlook.expected[Points] > 0 || status.Phase == Points && status.Done == 0 {
		return status, 0, false
	}
	if status.Phase == Points {
		return status, status.Elapsed.Seconds() * float64(max(status.Total-status.Done, status.Total/50)) / float64(status.Done), true
	}
	readInAll := readSoFar + left

	current := costOf(status.Phase)
	var duration float64
	if status.Phase != reading {
		duration = phaseDuration(status, current.own*readSoFar)
		left += duration - status.Elapsed.Seconds() + current.following*readSoFar
	} else if !t.outlook.OnlyReads && t.outlook.expected["label"] == 0 { // or else the forest follows that phase
		left += current.following * readInAll
	}
	for phase, times := range t.outlook.expected {
		switch coming := costOf(phase); phase {
		case reading: // readingTime has counted it
		case status.Phase:
			left += float64(times) * duration / 2 // each repeat has less to do than the last
		default:
			left += float64(times) * (coming.own + coming.following) * readInAll
		}
	}
	return status, left, true
}

// readingTime returns the seconds that reading has taken and those it has yet to take.
func (t *Tracker) readingTime(status Status) (spent, left float64, known bool) {
	for _, phase := range t.finished {
		if phase.Name == reading {
			spent = phase.Seconds
		}
	}
	done := t.outlook.readBytes
	if status.Phase == reading {
		spent += status.Elapsed.Seconds()
		done += status.Done
	} else if t.outlook.expected[reading] == 0 {
		return spent, 0, true
	}
	if t.outlook.InputBytes == 0 || done <= t.outlook.skipped {
		return spent, 0, false
	}
	unread := max(t.outlook.InputBytes-done, 0)
	return spent, spent * float64(unread) / float64(done-t.outlook.skipped), true
}

// phaseDuration is the seconds that a phase will have taken by its end. It moves from
// the guess to the phase's own pace as the work gets done.
func phaseDuration(status Status, guess float64) float64 {
	const trustedFrom = 0.2 // of the work
	elapsed := status.Elapsed.Seconds()
	guess = max(guess, 1.5*elapsed) // a phase that has outlasted its guess is not about to end
	if status.Total <= 0 || status.Done <= 0 {
		return guess
	}
	done := min(float64(status.Done)/float64(status.Total), 1)
	trust := min(done/trustedFrom, 1)
	return trust*elapsed/done + (1-trust)*guess
}
