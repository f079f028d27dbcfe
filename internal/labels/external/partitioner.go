package external

import (
	"bytes"
	"context"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// scatterer partitions labels into partitions, and writes down their log.
type scatterer struct {
	ws        *extsort.Workspace
	splitters *splitters
	shard     *Shard
	packer    labels.Packer

	partitions []*spill.RecordWriter // each nil until there is something to write
	log        *spill.RecordWriter
	pending    []byte // the log since its last record
}

func newScatterer(ws *extsort.Workspace, splitters *splitters, shard *Shard) *scatterer {
	return &scatterer{ws: ws, splitters: splitters, shard: shard, partitions: make([]*spill.RecordWriter, len(shard.Partitions))}
}

func (h *scatterer) addOne(label []byte) error {
	partition := h.splitters.partition(label)
	h.pending = append(h.pending, partition)
	return h.put(label, partition)
}

// addAll partitions the labels of a set. It finds all their partitions first, so that the searches overlap.
func (h *scatterer) addAll(s *set) error {
	first := len(h.pending)
	for number := range uint32(s.count) {
		h.pending = append(h.pending, h.splitters.partition(s.label(number)))
	}
	for number, partition := range h.pending[first:] {
		if err := h.put(s.label(uint32(number)), partition); err != nil {
			return err
		}
	}
	return nil
}

func (h *scatterer) put(label []byte, partition uint8) error {
	key, packed := h.packer.Pack(label)
	return h.write(&h.partitions[partition], key, packed)
}

// note ends a record of the log, under a key.
func (h *scatterer) note(key int) error {
	log := h.pending
	h.pending = log[:0]
	if len(log) == 0 {
		return nil
	}
	return h.write(&h.log, uint64(key), log)
}

func (h *scatterer) write(writer **spill.RecordWriter, key uint64, text []byte) (err error) {
	if *writer == nil {
		*writer, err = spill.NewRecordWriter(h.ws)
		if err != nil {
			return err
		}
	}
	return (*writer).Add(key, text)
}

// finish adds the runs being written to the shard. Later labels start new ones.
func (h *scatterer) finish() error {
	for i := range h.partitions {
		if err := finishInto(&h.shard.Partitions[i], &h.partitions[i]); err != nil {
			return err
		}
	}
	return finishInto(&h.shard.Log, &h.log)
}

func finishInto(runs *[]storage.Run, writer **spill.RecordWriter) error {
	if *writer == nil {
		return nil
	}
	run, err := (*writer).Finish()
	*writer = nil
	*runs = append(*runs, run)
	return err
}

// Plan chooses the shards and the partitions for a graph, from some labels that stand for the rest.
// A poor sample costs time, never the answer.
func Plan(ctx context.Context, ws *extsort.Workspace, sample dictionary.Labels) (*Partitioned, error) {
	const (
		fewestPartitions = 4
		longestSplitter  = 1 << 10                           // since splitters go into checkpoints
		worthAShard      = 32*spill.StreamBytes + budget.MiB // a shard of fewer partitions would have them partitioned again
	)
	// An algorithm will later work beside a buffer for every partition of every shard.
	room := min(ws.Memory.Free()/2, ws.Memory.Limit()/4)
	shards := max(min(int(room/worthAShard), ws.Threads, mostShards), 1)
	partitions := max(min(int(room/int64(shards)/spill.StreamBytes), mostPartitions), fewestPartitions)

	d := &Partitioned{Shards: make([]Shard, shards)}
	count, span := sample.Vertices()
	seen := 0
	err := sample.Each(ctx, ws, 0, uint32(span), func(_ uint32, label []byte) error {
		if seen*partitions >= (len(d.Splitters)+1)*count && len(label) <= longestSplitter {
			d.Splitters = append(d.Splitters, bytes.Clone(label))
		}
		seen++
		return nil
	})
	for i := range d.Shards {
		d.Shards[i].Partitions = make([][]storage.Run, len(d.Splitters)+1)
	}
	return d, err
}

// Partitioner adds edges to a [Partitioned]. Several workers may use it at once.
type Partitioner struct {
	partitioned *Partitioned
	memory      *budget.Ledger
	shards      []*shardWriter
}

type shardWriter struct {
	*scatterer
	mu      sync.Mutex
	failed  error // after which the shard's runs may not agree with each other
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

// NewPartitioner returns a partitioner that must be closed.
func NewPartitioner(ws *extsort.Workspace, partitioned *Partitioned) (*Partitioner, error) {
	memory, err := ws.Memory.Share(0, ws.Memory.Limit())
	if err != nil {
		return nil, err
	}
	d := &Partitioner{partitioned: partitioned, memory: memory}
	splitters := newSplitters(partitioned.Splitters)
	for i := range partitioned.Shards {
		edges, err := budget.Slice[graph.Edge](memory, groupEdges)
		if err != nil {
			d.Close()
			return nil, err
		}
		scatterer := newScatterer(ws.Within(memory, 1), splitters, &partitioned.Shards[i])
		d.shards = append(d.shards, &shardWriter{scatterer: scatterer, labels: newSet(memory), edges: edges[:0], spool: extsort.NewSpool(ws.Store)})
	}
	return d, nil
}

// KeepLoops says whether the loops added from now on are edges. It must not run beside Add.
func (d *Partitioner) KeepLoops(keep bool) {
	for _, shard := range d.shards {
		shard.keepsLoops = keep
	}
}

// Add calls each, which gives it edges. A loop only adds its vertex, unless loops are kept.
func (d *Partitioner) Add(worker int, each func(add func(u, v []byte, key uint64) error) error) error {
	shard := d.shards[worker%len(d.shards)]
	shard.mu.Lock()
	defer shard.mu.Unlock()
	if shard.failed == nil {
		shard.failed = each(shard.add)
	}
	return shard.failed
}

func (l *shardWriter) add(uLabel, vLabel []byte, key uint64) error {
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
func (l *shardWriter) number(label []byte) (uint32, error) {
	l.added++
	if l.blindGroups == 0 {
		return l.labels.add(label)
	}
	err := l.labels.keep(label)
	return uint32(l.labels.count - 1), err
}

// judgeRepeats decides, from the group that has just ended, whether the next looks for repeats.
func (l *shardWriter) judgeRepeats() {
	const groupsBetweenTrials = 16
	if l.blindGroups > 0 {
		l.blindGroups--
	} else if 5*l.labels.count > 4*l.added {
		l.blindGroups = groupsBetweenTrials
	}
	l.added = 0
}

func (l *shardWriter) endGroup() error {
	l.judgeRepeats()
	for number := range uint32(l.labels.count) {
		l.longest = max(l.longest, len(l.labels.label(number)))
	}
	if err := l.addAll(l.labels); err != nil {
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

// Flush brings the [Partitioned] up to date with all that was added. It must not run beside Add.
func (d *Partitioner) Flush() error {
	err := parallel.Run(len(d.shards), func(i int) error { return d.shards[i].flush() })
	for _, shard := range d.shards {
		d.partitioned.Longest = max(d.partitioned.Longest, shard.longest)
	}
	return err
}

func (l *shardWriter) flush() error {
	if err := l.endGroup(); err != nil {
		return err
	}
	runs, err := l.spool.Finish()
	if err != nil {
		return err
	}
	l.shard.Edges = append(l.shard.Edges, runs...)
	return l.finish()
}

// Close frees the partitioner's memory.
func (d *Partitioner) Close() { d.memory.Close() }
