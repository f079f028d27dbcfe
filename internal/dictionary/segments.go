package dictionary

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Segments is the [Labels] that are on disk.
type Segments struct {
	List          []Segment `json:"list"`
	Longest       int       `json:"longest"` // the length of the longest label
	FloatSpelling bool      `json:"float_spelling"`
}

// Segment is some labels of consecutive ranks, few enough to fit in memory together.
type Segment struct {
	Run   storage.Run `json:"run"` // with a record for each [labels.Chunk]
	Count int         `json:"count"`
	Bytes int         `json:"bytes"` // that they take in memory
}

// Append adds segments whose labels all come after these.
func (s *Segments) Append(later Segments) {
	s.List = append(s.List, later.List...)
	s.Longest = max(s.Longest, later.Longest)
	s.FloatSpelling = s.FloatSpelling || later.FloatSpelling
}

// Size counts the labels, and the bytes that they take in memory.
func (s *Segments) Size() (count, bytes int) {
	for _, segment := range s.List {
		count += segment.Count
		bytes += segment.Bytes
	}
	return count, bytes
}

// Runs lists those of the segments.
func (s *Segments) Runs() (runs []storage.Run) {
	for _, segment := range s.List {
		runs = append(runs, segment.Run)
	}
	return runs
}

// Vertices implements [Labels].
func (s *Segments) Vertices() (count, span int) {
	count, _ = s.Size()
	return count, count
}

// HasFloatSpelling implements [Labels].
func (s *Segments) HasFloatSpelling() bool { return s.FloatSpelling }

// Each implements [Labels].
func (s *Segments) Each(ctx context.Context, ws *extsort.Workspace, from, to uint32, visit labels.Visitor) error {
	var room labels.LabelRoom
	var end uint32
	for _, segment := range s.List {
		first := end // the rank of the next chunk
		end += uint32(segment.Count)
		if end <= from || first >= to {
			continue
		}
		err := segment.EachChunk(ctx, ws, func(chunk labels.Chunk) error {
			next := first + uint32(chunk.Len())
			for rank := max(first, from); rank < min(next, to); rank++ {
				if err := visit(rank, chunk.Label(int(rank-first), &room)); err != nil {
					return err
				}
			}
			first = next
			return context.Cause(ctx)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// EachChunk visits the segment's chunks in order. Each is valid until visit returns.
func (s Segment) EachChunk(ctx context.Context, ws *extsort.Workspace, visit func(labels.Chunk) error) error {
	return spill.EachRecord(ctx, ws, []storage.Run{s.Run}, func(key uint64, data []byte) error {
		return visit(labels.Chunk{Key: key, Data: data})
	})
}
