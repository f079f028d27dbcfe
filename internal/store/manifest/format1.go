package manifest

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
)

// SegmentBytes is the usual size of a segment of a store's labels. One must fit in the smallest budget.
const SegmentBytes = 3 * budget.MiB

// readFormat1 takes the keys that only format 1 has. Its labels are in order of number, and its forest holds numbers.
func (m *Manifest) readFormat1(state []byte) error {
	var old struct {
		Batch
		Labels   labels.Saved `json:"labels"`
		Vertices int64        `json:"vertices"` // which hides the batch's list of that name
	}
	err := json.Unmarshal(state, &old)
	m.Batches = []Batch{old.Batch}
	m.oldLabels = &old.Labels
	return err
}

// Upgrade brings a manifest of format 1 up to date in memory, with new runs in the workspace's store.
// Every vertex keeps its number, so the edges stay as they are.
func (m *Manifest) Upgrade(ctx context.Context, ws *extsort.Workspace) error {
	if m.oldLabels == nil {
		return nil
	}
	if err := m.sortOldLabels(ctx, ws); err != nil {
		return err
	}
	_, span := m.oldLabels.Vertices()
	m.NextNumber = uint32(span)
	m.Lasting = m.NextNumber
	m.oldLabels = nil
	forest, err := spill.Renumber(ctx, ws, m.Forest, span, m.RanksOfNumbers(ctx, ws))
	m.Forest = forest
	return err
}

// sortOldLabels sorts records whose key is a label's length, and whose bytes are the label and then its number.
func (m *Manifest) sortOldLabels(ctx context.Context, parent *extsort.Workspace) error {
	const numberBytes, bytesToSort = 4, 48 // for each label
	memory, err := parent.Memory.Share(0, parent.Memory.Free())
	if err != nil {
		return err
	}
	defer memory.Close()
	ws := parent.Within(memory, parent.Threads)
	count, _ := m.oldLabels.Vertices()
	enough := extsort.Items(m.oldLabels.Words) + int64(count)*bytesToSort + budget.MiB
	sorter, err := spill.NewRecordSorter(ws, min(enough, max(memory.Free()-3*labels.LongestLine, memory.Free()/4)))
	if err != nil {
		return err
	}
	var record []byte
	err = m.oldLabels.Each(ctx, ws, func(number uint32, label []byte) error {
		record = binary.LittleEndian.AppendUint32(append(record[:0], label...), number)
		return sorter.Add(int(number)%ws.Threads, uint64(len(label)), record)
	})
	if err != nil {
		return err
	}
	sorter.Sort()
	if err := sorter.MakeRoom(ctx, 4*spill.StreamBytes); err != nil {
		return err
	}
	numbers, err := spill.NewWriter[uint32](ws)
	if err != nil {
		return err
	}
	m.Labels, err = dictionary.WriteSegments(ws, SegmentBytes, func(w *dictionary.SegmentWriter) error {
		return sorter.Each(ctx, func(length uint64, record []byte) error {
			return cmp.Or(w.Add(record[:length]), numbers.Add(binary.LittleEndian.Uint32(record[length:][:numberBytes])))
		})
	})
	if err == nil {
		m.Numbers, err = numbers.Finish()
	}
	return err
}
