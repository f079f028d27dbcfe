package job

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// EachSource visits in order the rank of each vertex that Config.Sources lists, which is [dictionary.Unseen]
// for one that is only declared. It warns of labels that are no vertices, and works in any budget.
func (j *Job) EachSource(ctx context.Context, vertices *dictionary.Dictionary, visit func(rank uint32) error) error {
	memory := j.Memory.Scope()
	defer memory.Close()
	ws := j.Within(memory, 1)
	sorted, err := j.sortSources(ctx, ws)
	if err != nil {
		return err
	}
	listed := spill.NewRecordReader(ws, sorted)
	var found, unknown int64
	var firstUnknown string
	end := listed.Next()
	skipUnknown := func(isBefore func() bool) {
		for ; end == nil && isBefore(); end = listed.Next() {
			unknown++
			firstUnknown = cmp.Or(firstUnknown, fault.Quote(listed.Text))
		}
	}
	err = vertices.EachVertex(ctx, func(rank uint32, label []byte) error {
		skipUnknown(func() bool { return labels.Compare(listed.Text, label) < 0 })
		if end != nil || !bytes.Equal(listed.Text, label) {
			return nil
		}
		found++
		end = listed.Next()
		return visit(rank)
	})
	skipUnknown(func() bool { return true })
	switch {
	case err != nil || !errors.Is(end, io.EOF):
		return cmp.Or(err, end)
	case found == 0:
		return fault.New("list labels of the graph, one a line", "it names no vertex").At(j.Config.Sources, 0)
	case unknown > 0:
		warning := fault.Warning("unknown_source", "check their spelling", "sources that are no vertices were ignored: %d; the first is %s", unknown, firstUnknown)
		warning.File = j.Config.Sources
		j.Diagnose(warning)
	}
	return j.Store.Remove(sorted)
}

// sortSources returns a record for each distinct label, in order.
func (j *Job) sortSources(ctx context.Context, ws *extsort.Workspace) (storage.Run, error) {
	inputs, err := source.Expand([]read.Input{{Name: j.Config.Sources, IsVertexList: true}})
	if err != nil {
		return storage.Run{}, err
	}
	own := &j.Config.Read
	reader := read.NewReader(ctx, inputs, read.Options{Encoding: own.Encoding, Comments: own.Comments, InOrder: true, Threads: 1}, func(int64) {})
	defer reader.Close()
	reader.Within(ws.Memory, ws.Store)
	need, _, err := reader.Memory(j.Config.Memory, 0)
	if err = cmp.Or(err, ws.Memory.Reserve(need)); err != nil {
		return storage.Run{}, err
	}
	reader.SetPlan(reader.Plan(1, 0))
	batch, err := labels.NewBatch(ws.Memory)
	if err != nil {
		return storage.Run{}, err
	}
	sorter, err := spill.NewRecordSorter(ws, ws.Memory.Free()/2)
	for err == nil {
		if err = reader.Read(batch); err == nil {
			err = batch.Each(func(label, _ []byte, _ uint64) error { return sorter.Add(0, uint64(len(label)), label) })
		}
	}
	if !errors.Is(err, io.EOF) {
		return storage.Run{}, err
	}
	sorter.Sort()
	if err := sorter.MakeRoom(ctx, spill.StreamBytes); err != nil {
		return storage.Run{}, err
	}
	return spill.WriteRecords(ws, func(write spill.RecordVisitor) error {
		var last []byte
		return sorter.Each(ctx, func(length uint64, label []byte) error {
			if bytes.Equal(label, last) {
				return nil
			}
			last = append(last[:0], label...)
			return write(length, label)
		})
	})
}

// ReviewBuilt warns if --built has found no edge.
func (j *Job) ReviewBuilt(foundAny bool) {
	if len(j.Config.Read.Built) > 0 && !foundAny {
		j.Diagnose(fault.Warning("unused_flag", "check the test, and that --where lets those rows pass", "no edge passes the test of --built"))
	}
}
