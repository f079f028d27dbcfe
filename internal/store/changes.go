package store

import (
	"bufio"
	"context"
	"errors"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// reportChanges counts the edges that the forest has gained and lost since it was old.
// If out is set, it writes them there as mstx diff does.
func (e *editor) reportChanges(ctx context.Context, j *job.Job, old []storage.Run, change *Change, out io.Writer) error {
	if len(old) == 0 && out == nil {
		change.Gained = extsort.Items(e.Forest)
		return nil
	}
	differences, err := e.compare(ctx, old, change)
	if err != nil || out == nil {
		return err
	}
	lines := bufio.NewWriterSize(out, storage.BlockBytes)
	var line, weight []byte
	err = decodeEach(ctx, j, differences, func(u, v []byte, key uint64) error {
		weight = j.Weights().Append(weight[:0], key)
		if labels.Compare(u, v) < 0 {
			line = write.AppendSigned(line[:0], write.Gained, u, v, weight)
		} else {
			line = write.AppendSigned(line[:0], write.Lost, v, u, weight)
		}
		_, err := lines.Write(line)
		return err
	})
	if err != nil {
		return err
	}
	return lines.Flush()
}

// compare returns the edges that only one of the forests has, in order and as ranks.
// An edge has no room for a sign, so one that was lost has its ends the wrong way round.
func (e *editor) compare(ctx context.Context, old []storage.Run, change *Change) ([]storage.Run, error) {
	before, err := e.newCursor(ctx, old)
	if err != nil {
		return nil, err
	}
	after, err := e.newCursor(ctx, e.Forest)
	if err != nil {
		return nil, err
	}
	differences, err := spill.NewWriter[graph.Edge](e.Workspace)
	if err != nil {
		return nil, err
	}
	defer differences.Free()

	for err == nil && (!before.ended || !after.ended) {
		switch {
		case before.ended || !after.ended && after.edge.Less(before.edge):
			change.Gained++
			err = errors.Join(differences.Add(after.edge), after.next())
		case after.ended || before.edge.Less(after.edge):
			change.Lost++
			turned := graph.Edge{W: before.edge.W, U: before.edge.V, V: before.edge.U}
			err = errors.Join(differences.Add(turned), before.next())
		default:
			err = errors.Join(before.next(), after.next())
		}
	}
	if err != nil {
		return nil, err
	}
	return differences.Finish()
}

// cursor walks a forest's edges as ranks.
type cursor struct {
	edge  graph.Edge
	ended bool

	reader *spill.Reader[graph.Edge]
}

func (e *editor) newCursor(ctx context.Context, forest []storage.Run) (*cursor, error) {
	ranks, err := e.asRanks(ctx, forest)
	if err != nil {
		return nil, err
	}
	c := &cursor{reader: spill.NewReader[graph.Edge](e.Store, ranks)}
	return c, c.next()
}

func (c *cursor) next() (err error) {
	c.edge, err = c.reader.Next()
	c.ended = errors.Is(err, io.EOF)
	if c.ended {
		return nil
	}
	return err
}

func decodeEach(ctx context.Context, j *job.Job, ranks []storage.Run, visit dictionary.EdgeVisitor) error {
	vertices, err := j.Encoder.Dictionary(ctx)
	if err != nil {
		return err
	}
	return vertices.DecodeEach(ctx, ranks, visit)
}
