package forecast

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/external"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// The trial takes one part in trialShare of the input, within these bounds.
const (
	trialShare       = 64
	fewestTrialEdges = 1 << 17
	mostTrialEdges   = 1 << 20
)

// lookupsPerInsertion is what a new label costs, beside one that the table has.
const lookupsPerInsertion = 2

// lookupsPerRanking is the same for a label on disk, which must then be sorted and saved too.
const lookupsPerRanking = 4

// trial is what each step of a job has cost on a sample, on this machine.
type trial struct {
	threads     int
	edges, span float64 // of the sample

	start                                   float64 // seconds, whatever the size
	parse, sort, scan, filter, spill, write float64 // seconds an edge
	partition                               float64 // seconds an edge
	lookUp, rank, rankOnDisk                float64 // seconds a label

	edgeBytes                     float64 // in a sorted run
	weightBits                    float64 // of those, the weight's
	wideEnds                      float64 // how many of an edge's ends take more bits as the vertices grow
	partitionedBytes, rankedBytes float64 // an edge, before and after its labels are ranked on disk
	sortedLabelBytes              float64
}

// sample is the edges of a trial, in the order that they were read.
type sample struct {
	source       graph.Source
	edges, spare []graph.Edge
	seconds      float64 // to read and number them
}

// timed returns the seconds that some work takes for each of its items.
func timed(items float64, work func() error) (float64, error) {
	start := time.Now()
	err := work()
	return time.Since(start).Seconds() / max(items, 1), err
}

// warm is timed for the second of two tries. The first sets up buffers and files, which a long job would not notice.
func warm(items float64, work func() error) (float64, error) {
	if err := work(); err != nil {
		return 0, err
	}
	return timed(items, work)
}

// read takes the sample from the start of a job's reading.
func (t *trial) read(ctx context.Context, j *job.Job) (s sample, err error) {
	room := int(min(mostTrialEdges, j.Memory.Free()/8/extsort.BytesPerEdge))
	both, err := budget.Slice[graph.Edge](j.Memory, 2*room)
	if err != nil {
		return s, err
	}
	s.source = j.Encoder.Peek()
	s.edges = both[:0:room]
	t.start, err = timed(1, func() error { // the first batch waits for the input to be opened
		first, err := s.source.Next(0)
		s.edges = append(s.edges, first[:min(len(first), room)]...)
		return err
	})
	var mu sync.Mutex
	if err == nil {
		s.seconds, err = timed(1, func() error {
			return extsort.Drain(ctx, s.source, j.Threads, func(batch []graph.Edge) error {
				mu.Lock()
				defer mu.Unlock()
				t.edges += float64(len(batch))
				s.edges = append(s.edges, batch[:min(len(batch), room-len(s.edges))]...)
				if len(s.edges) == room || len(s.edges) >= fewestTrialEdges && j.Progress.Status().Done > j.Reader.Size()/trialShare {
					return extsort.ErrEnough
				}
				return nil
			})
		})
	}
	if err != nil && !errors.Is(err, extsort.ErrEnough) && !errors.Is(err, io.EOF) {
		return s, err
	}
	s.seconds *= float64(len(s.edges)) / max(t.edges, 1)
	s.spare = both[room:][:len(s.edges)]
	t.threads = j.Threads
	t.edges = float64(len(s.edges))
	return s, nil
}

// run times the steps that follow parsing, for a graph whose vertices have some span.
func (t *trial) run(ctx context.Context, j *job.Job, s sample, wholeSpan int64) (err error) {
	count, span := s.source.Vertices()
	t.span = float64(span)
	t.lookUp = max(s.seconds-t.parse*t.edges, s.seconds/8) / (2*t.edges + lookupsPerInsertion*float64(count))
	var order graph.Order
	t.rank, _ = timed(float64(count), func() error {
		order = s.source.Order(s.spare)
		return nil
	})
	order.ToRanks(s.edges)
	vertices, err := j.Encoder.Dictionary(ctx)
	if err != nil {
		return err
	}
	if _, err := spill.Save(j.Store, s.edges[:1]); err != nil { // which makes the scratch directory before anything is timed
		return err
	}
	if !j.Encoder.DenseIntegers() {
		// Making the partitions' files takes as long for a few edges, so that much is measured apart.
		few := *t
		err := few.rankLabelsOnDisk(ctx, j, vertices.Labels, s.edges[:min(len(s.edges), 1<<11)])
		if err := cmp.Or(err, t.rankLabelsOnDisk(ctx, j, vertices.Labels, s.edges)); err != nil {
			return err
		}
		t.partition = max(t.partition-few.partition, t.partition/3)
		t.rankOnDisk = max(t.rankOnDisk-few.rankOnDisk, t.rankOnDisk/3)
	}
	t.sort, _ = timed(t.edges, func() error {
		extsort.Sort(s.spare, s.edges, j.Threads)
		return nil
	})
	t.measureEdges(s.spare)
	if err := t.spillAndWrite(ctx, j, vertices, s.spare); err != nil {
		return err
	}
	return t.scanEdges(j, s.edges, wholeSpan)
}

// measureEdges finds which parts of some sorted edges would pack better or worse in the whole graph.
func (t *trial) measureEdges(sorted []graph.Edge) {
	var apart float64
	ties := 0
	for i, e := range sorted {
		apart += math.Abs(float64(e.V)-float64(e.U)) / t.edges
		if i > 0 && e.W == sorted[i-1].W {
			ties++
		}
	}
	t.wideEnds = 1
	if apart > t.span/16 {
		t.wideEnds = 2
	}
	t.weightBits = 64
	if ties > len(sorted)/8 {
		t.weightBits = 3
	}
}

func (t *trial) spillAndWrite(ctx context.Context, j *job.Job, vertices *dictionary.Dictionary, sorted []graph.Edge) (err error) {
	var runs []storage.Run
	t.spill, err = warm(t.edges, func() error {
		run, err := extsort.WriteRun(j.Store, func(write graph.Sink) error { return write(sorted) })
		t.edgeBytes = float64(run.Bytes) / t.edges
		runs = []storage.Run{run}
		return cmp.Or(err, extsort.ReadRuns(ctx, j.Workspace, runs, func([]graph.Edge) error { return nil }))
	})
	if err != nil {
		return err
	}
	t.write, err = warm(t.edges, func() error {
		return vertices.Decode(ctx, runs, write.NewForest(j.Weights(), j.Threads, io.Discard, nil))
	})
	return err
}

// scanEdges times Kruskal's scan of random edges. Its cost is mostly cache misses, so they lie as far apart as the graph's.
func (t *trial) scanEdges(j *job.Job, edges []graph.Edge, wholeSpan int64) error {
	span := int(max(min(wholeSpan, j.Memory.Free()/2/unionfind.BytesPerVertex, 4*int64(len(edges))), 2))
	sets, err := unionfind.New(j.Memory, 0, span)
	if err != nil {
		return err
	}
	defer sets.Free()
	for i := range edges {
		edges[i] = graph.Edge{U: uint32(seeded.Below(span, 1, uint64(i))), V: uint32(seeded.Below(span, 2, uint64(i)))}
	}
	half := len(edges) / 2
	sets.Keep(edges[:half]) // which brings the pages in
	t.scan, err = timed(float64(half), func() error {
		sets.Keep(edges[half:])
		return nil
	})
	t.filter = t.scan / 8
	return err
}

// rankLabelsOnDisk takes some edges the way that they would go if their labels did not fit.
func (t *trial) rankLabelsOnDisk(ctx context.Context, j *job.Job, seen dictionary.Labels, edges []graph.Edge) error {
	table, isInMemory := seen.(dictionary.InMemory)
	if !isInMemory {
		return nil
	}
	// Little memory means few partitions, so that the cost of making their files does not swamp the trial.
	memory, err := j.Memory.Share(0, int64(j.Threads)*16*budget.MiB)
	if err != nil {
		return err
	}
	defer memory.Close()
	ws := j.Within(memory, j.Threads)
	var partitioned *external.Partitioned
	t.partition, err = timed(t.edges, func() (err error) {
		partitioned, err = partition(ctx, ws, table, edges)
		return err
	})
	if err != nil {
		return err
	}
	t.partitionedBytes = bytesOf(partitioned.Shards) / t.edges
	count, _ := table.Vertices()
	var ranked *external.Ranked
	t.rankOnDisk, err = timed(2*t.edges+lookupsPerRanking*float64(count), func() (err error) {
		ranked, err = external.Rank(ctx, ws, partitioned)
		return err
	})
	if err != nil {
		return err
	}
	t.rankedBytes = bytesOf(ranked.Shards) / t.edges
	for _, run := range ranked.Labels.Runs() {
		t.sortedLabelBytes += float64(run.Bytes) / float64(count)
	}
	return nil
}

func partition(ctx context.Context, ws *extsort.Workspace, table dictionary.InMemory, edges []graph.Edge) (*external.Partitioned, error) {
	partitioned, err := external.Plan(ctx, ws, table)
	if err != nil {
		return nil, err
	}
	out, err := external.NewPartitioner(ws, partitioned)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	shards := len(partitioned.Shards)
	err = parallel.Run(shards, func(i int) error {
		share := edges[i*len(edges)/shards : (i+1)*len(edges)/shards]
		return out.Add(i, func(add func(u, v []byte, key uint64) error) error {
			return labels.EachDecoded(share, table.Table, &labels.Scratch{}, add)
		})
	})
	return partitioned, cmp.Or(err, out.Flush())
}

func bytesOf(shards []external.Shard) (bytes float64) {
	for _, shard := range shards {
		for _, run := range slices.Concat(shard.Log, shard.Edges, slices.Concat(shard.Partitions...)) {
			bytes += float64(run.Bytes)
		}
	}
	return bytes
}
