package keep

import (
	"cmp"
	"context"
	"encoding/binary"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Rows are matched to edges in the forest's order. Edges that must be written in another, such as a path's, are
// sorted for that, and their rows are then sorted back.

// A step is an edge's place in a sequence, times two, and one more if its larger end is first.
const stepBytes = 8

// TakeSequence has the keeper write the rows of some edges in their own order and direction, in place of a forest's.
func (k *Keeper) TakeSequence(ctx context.Context, vertices *dictionary.Dictionary, edges []storage.Run) error {
	memory, err := k.job.Memory.Share(0, k.job.Memory.Limit())
	if err != nil {
		return err
	}
	defer memory.Close()
	ws := k.job.Within(memory, 1)
	sorter, err := spill.NewRecordSorter(ws, sequenceBytes(ws))
	if err != nil {
		return err
	}
	var record []byte
	var place uint64
	err = vertices.DecodeEach(ctx, edges, func(u, v []byte, key uint64) error {
		step := 2 * place
		place++
		if labels.Compare(u, v) > 0 {
			u, v = v, u
			step++
		}
		record = binary.BigEndian.AppendUint64(appendEnds(record[:0], u, v), step)
		return sorter.Add(0, key, record)
	})
	sorter.Sort()
	if err := cmp.Or(err, sorter.MakeRoom(ctx, spill.StreamBytes)); err != nil {
		return err
	}
	k.steps, err = spill.Collect(ws, func(addStep func(uint64) error) error {
		return sorter.Each(ctx, func(key uint64, sorted []byte) error {
			u, v, step := cutEnds(sorted)
			record = k.appendEdge(record[:0], u, v, key)
			_, err := k.forest.Write(record)
			return cmp.Or(err, addStep(binary.BigEndian.Uint64(step[:stepBytes])))
		})
	})
	return err
}

func sequenceBytes(ws *extsort.Workspace) int64 { return min(ws.Memory.Free()/8, 256*budget.MiB) }

// resequencer puts matched rows back in the order of their sequence.
type resequencer struct {
	steps  *spill.Reader[uint64]
	sorter *spill.RecordSorter
	record []byte
}

func newResequencer(ws *extsort.Workspace, steps []storage.Run) (*resequencer, error) {
	sorter, err := spill.NewRecordSorter(ws.Within(ws.Memory, 1), sequenceBytes(ws))
	return &resequencer{steps: spill.NewReader[uint64](ws.Store, steps), sorter: sorter}, err
}

func (r *resequencer) add(key uint64, record []byte) error {
	step, err := r.steps.Must()
	r.record = append(binary.BigEndian.AppendUint64(r.record[:0], key), record...)
	return cmp.Or(err, r.sorter.Add(0, step, r.record))
}

func (r *resequencer) writeTo(ctx context.Context, o *output) error {
	r.sorter.Sort()
	if err := r.sorter.MakeRoom(ctx, 0); err != nil {
		return err
	}
	return r.sorter.Each(ctx, func(step uint64, record []byte) error {
		return o.addRow(batchRow{key: binary.BigEndian.Uint64(record), isReversed: step%2 == 1}, record[8:])
	})
}
