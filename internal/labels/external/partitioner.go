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

// partitionWriter appends each label to its partition in one shard, and records which that was in
// the shard's replay log. It is for one goroutine at a time.
type partitionWriter struct {
	ws        *extsort.Workspace
	splitters *splitters
	shard     *Shard
	packer    labels.Packer

	partitions []*spill.RecordWriter // each nil until there is something to write
	log        *spill.RecordWriter
	pending    []byte // the log since its last record
}

func newPartitionWriter(ws *extsort.Workspace, splitters *splitters, shard *Shard) *partitionWriter {
	return &partitionWriter{ws: ws, splitters: splitters, shard: shard, partitions: make([]*spill.RecordWriter, len(shard.Partitions))}
}

func (w *partitionWriter) addOne(label []byte) error {
	partition := w.splitters.partition(label)
	w.pending = append(w.pending, partition)
	return w.put(label, partition)
}

// addAll writes the labels of a set, in order of number. It finds all their partitions first, so that the searches overlap.
func (w *partitionWriter) addAll(s *set) error {
	first := len(w.pending)
	for number := range uint32(s.count) {
		w.pending = append(w.pending, w.splitters.partition(s.label(number)))
	}
	for number, partition := range w.pending[first:] {
		if err := w.put(s.label(uint32(number)), partition); err != nil {
			return err
		}
	}
	return nil
}

func (w *partitionWriter) put(label []byte, partition uint8) error {
	key, packed := w.packer.Pack(label)
	return w.write(&w.partitions[partition], key, packed)
}

// endRecord writes a record of the log, for the labels that were added since the last. It writes none if there were none.
func (w *partitionWriter) endRecord(key int) error {
	log := w.pending
	w.pending = log[:0]
	if len(log) == 0 {
		return nil
	}
	return w.write(&w.log, uint64(key), log)
}

func (w *partitionWriter) write(writer **spill.RecordWriter, key uint64, text []byte) (err error) {
	if *writer == nil {
		*writer, err = spill.NewRecordWriter(w.ws)
		if err != nil {
			return err
		}
	}
	return (*writer).Add(key, text)
}

// finish adds the runs being written to the shard. Later labels start new ones.
func (w *partitionWriter) finish() error {
	for i := range w.partitions {
		if err := finishInto(&w.shard.Partitions[i], &w.partitions[i]); err != nil {
			return err
		}
	}
	return finishInto(&w.shard.Log, &w.log)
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

// Plan returns an empty graph with as many shards and partitions as memory allows. Its splitters
// divide a sample of the labels evenly. A poor sample costs time, never the answer.
func Plan(ctx context.Context, ws *extsort.Workspace, sample dictionary.Labels) (*Partitioned, error) {
	const (
		fewestPartitions = 4
		longestSplitter  = 1 << 10                           // since splitters go into checkpoints
		worthAShard      = 32*spill.StreamBytes + budget.MiB // with less, its few partitions would have to be split again
	)
	// An algorithm will later work beside a buffer for every partition of every shard.
	room := min(ws.Memory.Free()/2, ws.Memory.Limit()/4)
	shards := max(min(int(room/worthAShard), ws.Threads, mostShards), 1)
	partitions := max(min(int(room/int64(shards)/spill.StreamBytes), mostPartitions), fewestPartitions)

	p := &Partitioned{Shards: make([]Shard, shards)}
	count, span := sample.Vertices()
	seen := 0
	err := sample.Each(ctx, ws, 0, uint32(span), func(_ uint32, label []byte) error {
		if seen*partitions >= (len(p.Splitters)+1)*count && len(label) <= longestSplitter {
			p.Splitters = append(p.Splitters, bytes.Clone(label))
		}
		seen++
		return nil
	})
	for i := range p.Shards {
		p.Shards[i].Partitions = make([][]storage.Run, len(p.Splitters)+1)
	}
	return p, err
}

// Partitioner adds edges to a [Partitioned]. Several workers may use it at once.
type Partitioner struct {
	partitioned *Partitioned
	memory      *budget.Ledger
	shards      []*shardWriter
}

// shardWriter gathers one shard's edges into groups, and writes out each group when it is full.
type shardWriter struct {
	*partitionWriter
	mu      sync.Mutex
	failed  error // after which the shard's runs may not agree with each other
	labels  *set  // of the current group
	edges   []graph.Edge
	spool   *extsort.Spool
	longest int

	keepsLoops bool

	added int // labels, in the current group
	// Where rows share few labels, looking for repeats costs more than it saves. This
	// is how many more groups are written without looking.
	uncheckedGroups int
}

// NewPartitioner returns a partitioner that must be closed.
func NewPartitioner(ws *extsort.Workspace, partitioned *Partitioned) (*Partitioner, error) {
	memory := ws.Memory.Scope()
	p := &Partitioner{partitioned: partitioned, memory: memory}
	splitters := newSplitters(partitioned.Splitters)
	for i := range partitioned.Shards {
		edges, err := budget.Slice[graph.Edge](memory, groupEdges)
		if err != nil {
			p.Close()
			return nil, err
		}
		writer := newPartitionWriter(ws.Within(memory, 1), splitters, &partitioned.Shards[i])
		p.shards = append(p.shards, &shardWriter{partitionWriter: writer, labels: newSet(memory), edges: edges[:0], spool: extsort.NewSpool(ws.Store)})
	}
	return p, nil
}

// KeepLoops says whether the loops added from now on are edges. It must not run beside Add.
func (p *Partitioner) KeepLoops(keep bool) {
	for _, shard := range p.shards {
		shard.keepsLoops = keep
	}
}

// Add locks a worker's shard, and calls each with a function that adds one edge to it. A loop
// adds only its vertex, unless loops are kept. After an error the shard takes nothing more.
func (p *Partitioner) Add(worker int, each func(add func(u, v []byte, key uint64) error) error) error {
	shard := p.shards[worker%len(p.shards)]
	shard.mu.Lock()
	defer shard.mu.Unlock()
	if shard.failed == nil {
		shard.failed = each(shard.add)
	}
	return shard.failed
}

func (s *shardWriter) add(uLabel, vLabel []byte, key uint64) error {
	u, err := s.number(uLabel)
	if err != nil {
		return err
	}
	if s.keepsLoops || !bytes.Equal(uLabel, vLabel) {
		v, err := s.number(vLabel)
		if err != nil {
			return err
		}
		s.edges = append(s.edges, graph.Edge{W: key, U: u, V: v})
	}
	if len(s.edges) < groupEdges && s.labels.count < groupLabels-1 && s.labels.textBytes() < groupText {
		return nil
	}
	return s.endGroup()
}

// number adds a label to the current group, and returns its index there.
func (s *shardWriter) number(label []byte) (uint32, error) {
	s.added++
	if s.uncheckedGroups == 0 {
		return s.labels.add(label)
	}
	err := s.labels.keep(label)
	return uint32(s.labels.count - 1), err
}

// judgeRepeats decides, from the group that has just ended, whether the next looks for repeats.
func (s *shardWriter) judgeRepeats() {
	const groupsBetweenTrials = 16
	if s.uncheckedGroups > 0 {
		s.uncheckedGroups--
	} else if 5*s.labels.count > 4*s.added {
		s.uncheckedGroups = groupsBetweenTrials
	}
	s.added = 0
}

// endGroup writes the current group's labels, its record of the log and its edges, and starts an empty group.
func (s *shardWriter) endGroup() error {
	s.judgeRepeats()
	for number := range uint32(s.labels.count) {
		s.longest = max(s.longest, len(s.labels.label(number)))
	}
	if err := s.addAll(s.labels); err != nil {
		return err
	}
	if err := s.endRecord(len(s.edges)); err != nil {
		return err
	}
	edges := s.edges
	s.edges = edges[:0]
	s.labels.reset()
	return s.spool.Write(edges)
}

// Flush brings the [Partitioned] up to date with all that was added. It must not run beside Add.
func (p *Partitioner) Flush() error {
	err := parallel.Run(len(p.shards), func(i int) error { return p.shards[i].flush() })
	for _, shard := range p.shards {
		p.partitioned.Longest = max(p.partitioned.Longest, shard.longest)
	}
	return err
}

func (s *shardWriter) flush() error {
	if err := s.endGroup(); err != nil {
		return err
	}
	runs, err := s.spool.Finish()
	if err != nil {
		return err
	}
	s.shard.Edges = append(s.shard.Edges, runs...)
	return s.finish()
}

// Close frees the partitioner's memory.
func (p *Partitioner) Close() { p.memory.Close() }
