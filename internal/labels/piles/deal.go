package piles

import (
	"bytes"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/records"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/storage"
)

// hand deals labels into piles, and writes down their route.
type hand struct {
	ws     *extsort.Workspace
	bounds *bounds
	lane   *Lane
	packer labels.Packer

	piles   []*records.Writer // each nil until there is something to write
	route   *records.Writer
	pending []byte // the route since its last record
}

func newHand(ws *extsort.Workspace, bounds *bounds, lane *Lane) *hand {
	return &hand{ws: ws, bounds: bounds, lane: lane, piles: make([]*records.Writer, len(lane.Piles))}
}

func (h *hand) deal(label []byte) error {
	pile := h.bounds.pile(label)
	h.pending = append(h.pending, pile)
	return h.put(label, pile)
}

// dealAll deals the labels of a set. It finds all their piles first, so that the searches overlap.
func (h *hand) dealAll(s *set) error {
	first := len(h.pending)
	for number := range uint32(s.count) {
		h.pending = append(h.pending, h.bounds.pile(s.label(number)))
	}
	for number, pile := range h.pending[first:] {
		if err := h.put(s.label(uint32(number)), pile); err != nil {
			return err
		}
	}
	return nil
}

func (h *hand) put(label []byte, pile uint8) error {
	key, packed := h.packer.Pack(label)
	return h.write(&h.piles[pile], key, packed)
}

// note ends a record of the route, under a key.
func (h *hand) note(key int) error {
	route := h.pending
	h.pending = route[:0]
	if len(route) == 0 {
		return nil
	}
	return h.write(&h.route, uint64(key), route)
}

func (h *hand) write(writer **records.Writer, key uint64, text []byte) (err error) {
	if *writer == nil {
		*writer, err = records.Create(h.ws)
		if err != nil {
			return err
		}
	}
	return (*writer).Add(key, text)
}

// finish adds the runs being written to the lane. Later labels start new ones.
func (h *hand) finish() error {
	for i := range h.piles {
		if err := finishInto(&h.lane.Piles[i], &h.piles[i]); err != nil {
			return err
		}
	}
	return finishInto(&h.lane.Route, &h.route)
}

func finishInto(runs *[]storage.Run, writer **records.Writer) error {
	if *writer == nil {
		return nil
	}
	run, err := (*writer).Finish()
	*writer = nil
	*runs = append(*runs, run)
	return err
}

// Sample is some labels that stand for the rest of a graph's, such as those that a [labels.Table] has seen so far.
type Sample interface {
	Vertices() (count, span int)
	Each(labels.Visitor) error // in order
}

// Plan chooses the lanes and the piles for a graph. A poor sample costs time, never the answer.
func Plan(ws *extsort.Workspace, sample Sample) (*Dealt, error) {
	const (
		fewestPiles  = 4
		longestBound = 1 << 10                             // since bounds go into checkpoints
		worthALane   = 32*records.StreamBytes + budget.MiB // a lane of fewer piles would have them dealt again
	)
	// An algorithm will later work beside a buffer for every pile of every lane.
	room := min(ws.Memory.Free()/2, ws.Memory.Limit()/4)
	lanes := max(min(int(room/worthALane), ws.Threads, mostLanes), 1)
	piles := max(min(int(room/int64(lanes)/records.StreamBytes), mostPiles), fewestPiles)

	d := &Dealt{Lanes: make([]Lane, lanes)}
	count, _ := sample.Vertices()
	seen := 0
	err := sample.Each(func(_ uint32, label []byte) error {
		if seen*piles >= (len(d.Bounds)+1)*count && len(label) <= longestBound {
			d.Bounds = append(d.Bounds, bytes.Clone(label))
		}
		seen++
		return nil
	})
	for i := range d.Lanes {
		d.Lanes[i].Piles = make([][]storage.Run, len(d.Bounds)+1)
	}
	return d, err
}

// Dealer adds edges to a [Dealt]. Several workers may use it at once.
type Dealer struct {
	dealt  *Dealt
	memory *budget.Ledger
	lanes  []*laneDealer
}

type laneDealer struct {
	*hand
	mu      sync.Mutex
	failed  error // after which the lane's runs may not agree with each other
	labels  *set  // of the current group
	edges   []graph.Edge
	spool   *extsort.Spool
	longest int

	keepsLoops bool

	added int // labels, in the current group
	// Where rows share few labels, looking for repeats costs more than it saves. This
	// is how many more groups go without.
	blindGroups int
}

// NewDealer returns a dealer that must be closed.
func NewDealer(ws *extsort.Workspace, dealt *Dealt) (*Dealer, error) {
	memory, err := ws.Memory.Share(0, ws.Memory.Limit())
	if err != nil {
		return nil, err
	}
	d := &Dealer{dealt: dealt, memory: memory}
	bounds := newBounds(dealt.Bounds)
	for i := range dealt.Lanes {
		edges, err := budget.Slice[graph.Edge](memory, groupEdges)
		if err != nil {
			d.Close()
			return nil, err
		}
		hand := newHand(ws.Within(memory, 1), bounds, &dealt.Lanes[i])
		d.lanes = append(d.lanes, &laneDealer{hand: hand, labels: newSet(memory), edges: edges[:0], spool: extsort.NewSpool(ws.Store)})
	}
	return d, nil
}

// KeepLoops says whether the loops added from now on are edges. It must not run beside Add.
func (d *Dealer) KeepLoops(keep bool) {
	for _, lane := range d.lanes {
		lane.keepsLoops = keep
	}
}

// Add calls each, which gives it edges. A loop only adds its vertex, unless loops are kept.
func (d *Dealer) Add(worker int, each func(add func(u, v []byte, key uint64) error) error) error {
	lane := d.lanes[worker%len(d.lanes)]
	lane.mu.Lock()
	defer lane.mu.Unlock()
	if lane.failed == nil {
		lane.failed = each(lane.add)
	}
	return lane.failed
}

func (l *laneDealer) add(uLabel, vLabel []byte, key uint64) error {
	u, err := l.number(uLabel)
	if err != nil {
		return err
	}
	if l.keepsLoops || !bytes.Equal(uLabel, vLabel) {
		v, err := l.number(vLabel)
		if err != nil {
			return err
		}
		l.edges = append(l.edges, graph.Edge{W: key, U: u, V: v})
	}
	if len(l.edges) < groupEdges && l.labels.count < groupLabels-1 && l.labels.textBytes() < groupText {
		return nil
	}
	return l.endGroup()
}

// number is a label's position in the current group.
func (l *laneDealer) number(label []byte) (uint32, error) {
	l.added++
	if l.blindGroups == 0 {
		return l.labels.add(label)
	}
	err := l.labels.keep(label)
	return uint32(l.labels.count - 1), err
}

// judgeRepeats decides, from the group that has just ended, whether the next looks for repeats.
func (l *laneDealer) judgeRepeats() {
	const groupsBetweenTrials = 16
	if l.blindGroups > 0 {
		l.blindGroups--
	} else if 5*l.labels.count > 4*l.added {
		l.blindGroups = groupsBetweenTrials
	}
	l.added = 0
}

func (l *laneDealer) endGroup() error {
	l.judgeRepeats()
	for number := range uint32(l.labels.count) {
		l.longest = max(l.longest, len(l.labels.label(number)))
	}
	if err := l.dealAll(l.labels); err != nil {
		return err
	}
	if err := l.note(len(l.edges)); err != nil {
		return err
	}
	edges := l.edges
	l.edges = edges[:0]
	l.labels.reset()
	return l.spool.Write(edges)
}

// Flush brings the [Dealt] up to date with all that was added. It must not run beside Add.
func (d *Dealer) Flush() error {
	err := parallel.Run(len(d.lanes), func(i int) error { return d.lanes[i].flush() })
	for _, lane := range d.lanes {
		d.dealt.Longest = max(d.dealt.Longest, lane.longest)
	}
	return err
}

func (l *laneDealer) flush() error {
	if err := l.endGroup(); err != nil {
		return err
	}
	runs, err := l.spool.Finish()
	if err != nil {
		return err
	}
	l.lane.Edges = append(l.lane.Edges, runs...)
	return l.finish()
}

// Close frees the dealer's memory.
func (d *Dealer) Close() { d.memory.Close() }
