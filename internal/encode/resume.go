package encode

import (
	"context"
	"errors"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/external"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/checkpoint"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/storage"
)

// checkpointPart names this package's state in a checkpoint. Snapshots are taken in
// order of name, so this one can put a checkpoint off before others write anything.
const checkpointPart = "input"

// state is how far the work on a graph has come. Checkpoints store it as JSON.
// The last of Labels, Partitioned and Ranked that is set
// says where to go on.
type state struct {
	Position read.Position
	Labels   labels.Saved

	Partitioned *external.Partitioned
	Ranked      *external.Ranked
	Groups      []int64 // of each shard of Ranked, that the algorithm has read
	Solved      bool
	Forest      []storage.Run
}

// resume restores the state from the last checkpoint, if there is one, and has later
// checkpoints save it.
func (e *Encoder) resume(ctx context.Context) error {
	found, err := e.ws.Checkpoint.Restore(checkpointPart, &e.state)
	e.ws.Checkpoint.Track(checkpointPart, e.snapshot)
	if !found || err != nil {
		return err
	}
	if e.state.Partitioned == nil && e.state.Ranked == nil {
		if err := e.source.Load(ctx, e.streams, &e.state.Labels); err != nil {
			return err
		}
	}
	return e.reader.Seek(e.state.Position, e.source.workers[0].batch)
}

// snapshot brings the state up to date for a checkpoint.
func (e *Encoder) snapshot() (any, error) {
	e.state.Position = e.reader.Position()
	switch {
	case e.replay != nil && !e.state.Solved:
		e.state.Groups = e.replay.Position()
	case e.state.Partitioned != nil || e.state.Ranked != nil:
	case e.source.overflowed.Load(): // some batches are in neither the table nor a run
		return nil, checkpoint.ErrNotNow
	default:
		return &e.state, e.source.Save(e.streams, &e.state.Labels)
	}
	return &e.state, nil
}

// ErrOutgrown means that what a checkpoint holds does not fit in memory, and that
// a fresh start would do. That can happen because the default budget follows the
// memory available. No edge of the forest has been delivered.
var ErrOutgrown = errors.New("the checkpoint was made with more memory than there is now")

// unlessOutgrown returns err, or [ErrOutgrown] if a resumed job ran out of memory and
// could start afresh. It is only for a job that has delivered no edge yet.
func (e *Encoder) unlessOutgrown(err error) error {
	// An algorithm that refuses the graph would refuse it again, and a stream cannot be read again.
	_, refused := errors.AsType[*budget.Shortfall](err)
	if errors.Is(err, budget.ErrFull) && !refused && e.ws.Checkpoint.Resumed() && e.reader.Size() > 0 {
		return ErrOutgrown
	}
	return err
}
