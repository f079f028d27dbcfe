package store

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// match says where one of an addition's labels stands among the store's.
type match struct {
	own    uint32 // its rank in the addition
	rank   uint32 // its rank in the store, or if it is new there, that of the label after it
	number uint32 // its number in the store; a new label gets the next unused
}

// lookup is the outcome of looking an addition's labels up in the store.
type lookup struct {
	*addition
	ws *extsort.Workspace

	// These describe the store as it was.
	oldLabels  int
	nextNumber uint32

	segments  []segmentMatches // one for each of the store's, and a last for the labels after them all
	newLabels int
}

// segmentMatches is the matches that fall within one segment of the store's labels.
type segmentMatches struct {
	runs      []storage.Run
	from, to  uint32 // their ranks in the addition
	newLabels int
}

func (l *lookup) isNew(m match) bool { return m.number >= l.nextNumber }

// lookUp finds an addition's labels in one pass over the store's. It changes nothing.
func (e *editor) lookUp(ctx context.Context, a *addition) (*lookup, error) {
	l := &lookup{addition: a, ws: e.Workspace, oldLabels: e.labelCount(), nextNumber: e.NextNumber}
	ws := e.borrow()
	defer ws.Close()
	out, err := spill.NewWriter[match](ws)
	if err != nil {
		return nil, err
	}
	cursor := dictionary.NewCursor(ws, e.Labels.List...)
	numbers := spill.NewReader[uint32](ws.Store, e.Numbers)
	var numbersRead, segmentEnd uint32

	// endSegments closes the matches of every segment that ends before a rank.
	var current segmentMatches
	endSegments := func(rank uint32) (err error) {
		for len(l.segments) < len(e.Labels.List) && rank >= segmentEnd+uint32(e.Labels.List[len(l.segments)].Count) && err == nil {
			segmentEnd += uint32(e.Labels.List[len(l.segments)].Count)
			current.runs, err = out.Finish()
			l.segments = append(l.segments, current)
			current = segmentMatches{from: current.to, to: current.to}
		}
		return err
	}
	count, span := a.labels.Vertices()
	e.Progress.Begin("label", progress.Rows, int64(count))
	err = a.labels.Each(ctx, ws, 0, uint32(span), func(own uint32, label []byte) error {
		found, err := cursor.Seek(label)
		if err := cmp.Or(err, endSegments(cursor.Rank)); err != nil {
			return err
		}
		m := match{own: own, rank: cursor.Rank, number: l.nextNumber + uint32(l.newLabels)}
		if found {
			if err := numbers.CopyTo(nil, int(m.rank-numbersRead)); err != nil {
				return err
			}
			numbersRead = m.rank + 1
			m.number, err = numbers.Must()
		} else {
			l.newLabels++
			current.newLabels++
		}
		current.to = own + 1
		return cmp.Or(err, out.Add(m))
	})
	if err := cmp.Or(err, endSegments(math.MaxUint32)); err != nil {
		return nil, err
	}
	if int64(l.nextNumber)+int64(l.newLabels) > graph.MaxVertices {
		return nil, fault.New("import the store into a new one, which numbers its vertices afresh", "the store has no vertex numbers left")
	}
	current.runs, err = out.Finish()
	l.segments = append(l.segments, current)
	return l, err
}

// each visits the matches in order of label.
func (l *lookup) each(ctx context.Context, visit func(match) error) error {
	var runs []storage.Run
	for _, segment := range l.segments {
		runs = append(runs, segment.runs...)
	}
	return spill.EachItem(ctx, l.ws, runs, visit)
}

// translate copies edges of the addition, with each end replaced by an id of its match.
func (l *lookup) translate(ctx context.Context, edges []storage.Run, id func(match) uint32) ([]storage.Run, error) {
	count, span := l.labels.Vertices()
	if l.nextNumber == 0 && count == span { // in a new store, every kind of id is the addition's rank
		return slices.Clone(edges), nil
	}
	return spill.Renumber(ctx, l.ws, edges, span, func(base uint32, table []uint32) error {
		return l.each(ctx, func(m match) error {
			if m.own-base < uint32(len(table)) {
				table[m.own-base] = id(m)
			}
			return nil
		})
	})
}

func numberOf(m match) uint32 { return m.number }

// interimRank is a label's old rank, or for a new label one that comes after all the old.
// With those, the old forest and the addition's edges can be read through the one table of [lookup.newRanks].
func (l *lookup) interimRank(m match) uint32 {
	if l.isNew(m) {
		return uint32(l.oldLabels) + m.number - l.nextNumber
	}
	return m.rank
}

// newRanks returns the function that fills a table from interim ranks to the ranks once the new labels are in.
func (l *lookup) newRanks(ctx context.Context) spill.Fill {
	return func(base uint32, table []uint32) error {
		var next, shift uint32 // the next old rank, and how many new labels come before it
		shiftUpTo := func(end uint32) {
			for rank := max(next, base); rank < end && rank-base < uint32(len(table)); rank++ {
				table[rank-base] = rank + shift
			}
			next = end
		}
		err := l.each(ctx, func(m match) error {
			if !l.isNew(m) {
				return nil
			}
			shiftUpTo(m.rank)
			if at := l.interimRank(m) - base; at < uint32(len(table)) {
				table[at] = m.rank + shift
			}
			shift++
			return nil
		})
		shiftUpTo(uint32(l.oldLabels))
		return err
	}
}
