package forecast

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/seeded"
)

// A sample shows how many labels it has missed by how many it has met only once, beside how many twice.
// That needs each meeting to be a fresh chance, so rows that lie close together count as one place.
// Only the labels whose hashes are lowest are followed, so the census takes little memory.

const (
	censusShare    = 16 // of the input, one part in this many is read
	followedLabels = 1 << 15
)

// census follows some labels through a share of an input.
type census struct {
	highestHash  uint64 // of the labels that are followed
	placeBatches int64  // how many lie between two places

	mu             sync.Mutex
	labels         map[uint64]meetings
	edges, batches int64
	highest        uint32 // of the labels that are small integers
	parseSeconds   float64
	ended          bool
	share          float64
}

type meetings struct {
	last   int64 // batch
	places int
}

// censusBytes is the memory that a census must be given.
func censusBytes(threads int) int64 {
	return budget.HeapCost(48*followedLabels) + int64(threads)*labels.BatchBytes
}

// takeCensus reads on from where the job's reader is, which is after so many edges.
func takeCensus(ctx context.Context, j *job.Job, memory *budget.Ledger, edgesRead float64) (*census, error) {
	size := j.Reader.Size()
	from := j.Progress.Status().Done
	length := max(size/censusShare, min(size/4, 16*budget.MiB))
	ends := 2 * edgesRead * float64(length) / float64(max(from, 1))
	c := &census{
		highestHash: uint64(min(followedLabels/max(ends, 1), 1)*(1<<63-1024)) * 2,
		labels:      map[uint64]meetings{},
	}
	if !j.Reader.SamplesEvenly() {
		c.placeBatches = 8 * int64(j.Threads)
	}
	err := parallel.Run(j.Threads, func(int) error {
		batch, err := labels.NewBatch(memory)
		var hashes []uint64
		for at := from; err == nil && (at < from+length || len(batch.Edges) == 0); {
			start := time.Now()
			err = cmp.Or(context.Cause(ctx), j.Reader.Read(batch))
			parsing := time.Since(start).Seconds() / float64(j.Threads)
			at = j.Progress.Status().Done
			if err == nil {
				hashes = c.add(batch, parsing, hashes[:0])
			}
		}
		return err
	})
	c.ended = errors.Is(err, io.EOF)
	c.share = min(float64(j.Progress.Status().Done-from)/float64(max(size, 1)), 0.99)
	if c.ended {
		return c, nil
	}
	return c, err
}

// add counts a batch. It returns the room that it has used for hashes.
func (c *census) add(batch *labels.Batch, parseSeconds float64, hashes []uint64) []uint64 {
	var highest uint32
	follow := func(hash uint64) {
		if hash <= c.highestHash {
			hashes = append(hashes, hash)
		}
	}
	if batch.Numeric() {
		for _, e := range batch.Edges {
			highest = max(highest, e.U, e.V)
			follow(seeded.Mix(uint64(e.U)))
			follow(seeded.Mix(uint64(e.V)))
		}
	} else {
		_ = batch.Each(func(u, v []byte, _ uint64) error { // which fails only if this does
			follow(xxhash.Sum64(u))
			follow(xxhash.Sum64(v))
			return nil
		})
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.edges += int64(len(batch.Edges))
	c.batches++
	c.highest = max(c.highest, highest)
	c.parseSeconds += parseSeconds
	for _, hash := range hashes {
		met := c.labels[hash]
		if met.places == 0 || c.batches-met.last > c.placeBatches {
			met.places++
		}
		met.last = c.batches
		c.labels[hash] = met
	}
	return hashes
}

// estimate sets a graph's vertices, by the estimator of Chao and Lin (2012) for a sample without replacement.
func (c *census) estimate(g *Graph) {
	var once, twice float64
	for _, met := range c.labels {
		switch met.places {
		case 1:
			once++
		case 2:
			twice++
		}
	}
	seen := float64(len(c.labels))
	odds := c.share / (1 - c.share)
	vertices := func(twice float64) int64 {
		missed := once * once / max(2*twice+once*odds, 1e-9)
		return int64((seen + missed) * math.MaxUint64 / float64(c.highestHash))
	}
	g.Vertices = max(vertices(twice), 1)
	g.MostVertices = vertices(twice / 3)
	// The sample may by chance have missed a whole block in which its labels come again.
	g.FewestVertices = vertices(2*twice + once*odds/4)
	if g.Unforeseen { // only the start was read, which says little of how labels recur
		g.MostVertices = vertices(0)
		g.FewestVertices = vertices(math.Inf(1))
	}
	g.Spread = 2 * float64(g.Edges) / float64(g.Vertices)
	if seenShare := float64(vertices(math.Inf(1))) / float64(g.Vertices); seenShare < 1 {
		g.Spread = min(math.Log1p(-seenShare)/math.Log1p(-c.share), g.Spread)
	}
	g.Spread = max(g.Spread, 1)
}
