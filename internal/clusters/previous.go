package clusters

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// A cluster keeps an old number if each of the two is the other's largest overlap.

// member is a label of an old cluster, and where it is now. Members sort by their three fields in turn.
type member struct {
	old               uint64
	cluster, position uint32
}

// overlap is the vertices that an old cluster and a new one share.
type overlap struct {
	cluster, shared uint32
	first           uint32 // position
}

func (o overlap) beats(other overlap) bool {
	return o.shared > other.shared || o.shared == other.shared && o.first < other.first
}

// oldCluster is an old number with its largest overlap, and how many it has.
type oldCluster struct {
	number   int64
	largest  overlap
	overlaps uint32
}

// newCluster is the same from the other side. It then has the number that the cluster is given.
type newCluster struct {
	oldCluster
	isMutual bool
}

// history relates the old clusters to the new.
type history struct {
	old, overlaps []storage.Run // in order of old number
	new           []storage.Run // for each cluster
	nextID        int64
}

// followPrevious numbers a level's clusters after the old ones.
func (w *work) followPrevious(ctx context.Context, l *level) (h *history, err error) {
	members, err := w.listMembers(ctx, l, true) // as an output is, unless it was of a table
	if errors.Is(err, errUnsorted) {
		members, err = w.listMembers(ctx, l, false)
	}
	if err != nil {
		return nil, err
	}
	h = &history{}
	h.old, err = spill.Collect(w.Workspace, func(addOld func(oldCluster) error) (err error) {
		h.overlaps, err = spill.Collect(w.Workspace, func(addOverlap func(overlap) error) error {
			return w.countOverlaps(ctx, members, addOverlap, func(old oldCluster) error {
				h.nextID = old.number + 1
				return addOld(old)
			})
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	if w.NextID != 0 && w.NextID < h.nextID {
		return nil, fault.New("pass the next_id of the run that wrote it", "it has cluster %d, so --next-id %d could number two clusters alike",
			h.nextID-1, w.NextID).At(w.Previous, 0)
	}
	h.nextID = cmp.Or(w.NextID, h.nextID)
	if h.nextID > math.MaxInt64-l.Count {
		return nil, fault.New("number the clusters afresh", "no numbers are left after %d", h.nextID)
	}
	matched, err := spill.Fold(w.Workspace, int(l.Count), func(window spill.Window[newCluster]) error {
		return w.eachOverlap(ctx, h, func(old oldCluster, o overlap) error {
			if c := window.At(o.cluster); c != nil {
				c.meet(old, o)
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	h.new, err = spill.Map(ctx, w.Workspace, matched, func(c newCluster) newCluster {
		if !c.isMutual {
			c.number = h.nextID
			h.nextID++
		}
		return c
	})
	if err == nil {
		l.numbers, err = spill.Map(ctx, w.Workspace, h.new, func(c newCluster) int64 { return c.number })
	}
	return h, err
}

func (c *newCluster) meet(old oldCluster, o overlap) {
	c.overlaps++
	if o.beats(c.largest) {
		c.largest = o
		c.number = old.number
		c.isMutual = old.largest == o
	}
}

// previousSide finds the labels and the clusters in an earlier output, which may have been of a table.
func (w *work) previousSide(ctx context.Context) (side, error) {
	s := side{path: w.Previous, id: "1", column: "2", isOwn: true}
	if s.path == "" {
		return s, nil
	}
	table, err := w.openTable(ctx, side{path: s.path, id: s.id, column: format.KeepAll})
	if err != nil {
		return s, err
	}
	names := format.Names(table.Layout().Columns)
	isNamed := table.Layout().Named
	table.Close()
	if isNamed && len(names) > 2 {
		s.column = ""
		for _, name := range names {
			if clusterColumn.MatchString(name) {
				s.column = name // and the last is the one that was added
			}
		}
		if names[0] != "label" {
			s.id = w.ID
		}
	}
	if s.column == "" || s.id == "" || !isNamed && len(names) > 2 {
		return s, fault.New("give it the columns label and cluster, or pass the --id that its table had",
			"it is not clear which columns are the labels and their clusters").At(s.path, 0)
	}
	// The value is one more than the number, so that -1 is like no record.
	s.parse = func(text []byte) (record, error) {
		number, err := strconv.ParseInt(string(text), 10, 64)
		if err != nil || number < -1 || number == math.MaxInt64 {
			return record{}, fmt.Errorf("%s is not the number of a cluster", fault.Quote(text))
		}
		return record{value: uint64(number + 1)}, nil
	}
	return s, nil
}

var clusterColumn = regexp.MustCompile(`^cluster(_\d+)?$`)

// listMembers joins the previous table to the vertices. A label that is no longer one is in no cluster.
func (w *work) listMembers(ctx context.Context, l *level, isSorted bool) ([]storage.Run, error) {
	previous, err := w.previousSide(ctx)
	if err != nil {
		return nil, err
	}
	clusters := spill.NewReader[uint32](w.Store, l.Clusters)
	previous.isSorted = isSorted
	matched := 0
	return spill.Collect(w.Workspace, func(add func(member) error) error {
		rows, err := w.join(ctx, previous, func(_ []byte, position uint32, r record) (err error) {
			m := member{old: r.value - 1, cluster: analysis.NoCluster}
			if position != notAVertex {
				matched += int(min(r.row, 1))
				m.position = position
				m.cluster, err = clusters.Must()
			}
			if err != nil || r.value == 0 {
				return err
			}
			return add(m)
		})
		if err == nil && rows > 0 && matched == 0 {
			w.Warn("no label of " + w.Previous + " is a vertex, so every cluster is new")
		}
		return err
	})
}

// countOverlaps sorts the members, and gives each old cluster after its overlaps.
func (w *work) countOverlaps(ctx context.Context, members []storage.Run, addOverlap func(overlap) error, addOld func(oldCluster) error) error {
	old := oldCluster{number: -1}
	var current overlap
	// moveTo ends whatever the next member is no part of.
	moveTo := func(number int64, next overlap) (err error) {
		if current.shared > 0 && current.cluster != analysis.NoCluster {
			old.overlaps++
			if current.beats(old.largest) {
				old.largest = current
			}
			err = addOverlap(current)
		}
		current = next
		if number != old.number {
			if old.number >= 0 {
				err = cmp.Or(err, addOld(old))
			}
			old = oldCluster{number: number}
		}
		return err
	}
	err := spill.Sort(ctx, w.Workspace, members, func(batch []member) (err error) {
		for i := 0; i < len(batch) && err == nil; i++ {
			if m := batch[i]; int64(m.old) != old.number || m.cluster != current.cluster {
				err = moveTo(int64(m.old), overlap{cluster: m.cluster, first: m.position})
			}
			current.shared++
		}
		return err
	})
	if err != nil {
		return err
	}
	return moveTo(-1, overlap{})
}

// eachOverlap visits them in order. An old cluster that is gone has one that shares nothing.
func (w *work) eachOverlap(ctx context.Context, h *history, visit func(oldCluster, overlap) error) error {
	overlaps := spill.NewReader[overlap](w.Store, h.overlaps)
	return spill.EachItem(ctx, w.Workspace, h.old, func(old oldCluster) error {
		if old.overlaps == 0 {
			return visit(old, overlap{cluster: analysis.NoCluster})
		}
		for range old.overlaps {
			o, err := overlaps.Must()
			if err == nil {
				err = visit(old, o)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// writeEvents writes the merges, the splits and the ends in order of old number, and then the wholly new clusters.
func (w *work) writeEvents(ctx context.Context, h *history) error {
	if w.Events.Writer == nil {
		return nil
	}
	clusters, err := spill.Map(ctx, w.Workspace, h.overlaps, func(o overlap) uint32 { return o.cluster })
	if err != nil {
		return err
	}
	met, err := spill.Gather[newCluster](ctx, w.Workspace, h.new, clusters)
	if err != nil {
		return err
	}
	layout := write.Layout{Own: []write.Column{
		{Name: "old", Kind: write.IntColumn, Optional: true}, {Name: "new", Kind: write.IntColumn, Optional: true}, {Name: "shared", Kind: write.IntColumn},
	}}
	return w.writeTable(w.Events, layout, func(table write.Table) error {
		others := spill.NewReader[newCluster](w.Store, met)
		err := w.eachOverlap(ctx, h, func(old oldCluster, o overlap) error {
			if o.shared == 0 {
				return addEvent(table, old.number, none, 0)
			}
			other, err := others.Must()
			if err != nil || old.overlaps == 1 && other.overlaps == 1 {
				return err
			}
			return addEvent(table, old.number, other.number, o.shared)
		})
		if err != nil {
			return err
		}
		return spill.EachItem(ctx, w.Workspace, h.new, func(c newCluster) error {
			if c.overlaps > 0 {
				return nil
			}
			return addEvent(table, none, c.number, 0)
		})
	})
}

// none is the number of no cluster.
const none = -1

func addEvent(table write.Table, before, after int64, shared uint32) error {
	for _, number := range [2]int64{before, after} {
		if number == none {
			table.Null()
		} else {
			table.Int(number)
		}
	}
	table.Int(int64(shared))
	return table.EndRow()
}
