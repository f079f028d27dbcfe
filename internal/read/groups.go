package read

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/spill"
)

// A table of groups stands for every pair of members in each group, all at weight 1. Ties go by label, so
// a pair comes after the two edges that join its ends to the group's first member, and closes a cycle.
// Only those edges are needed, and they are as many as the rows. One sort finds each group's first member.

func checkGroups(o *Options) error {
	if !o.OnlyNeedsForest || len(o.Keep) > 0 || o.Digest {
		return fault.New("find the forest or cut it, without --keep, --checkpoint or --one-per-source; or list the pairs as edges",
			"--format groups gives only the forest of its pairs, and this job needs more")
	}
	return nil
}

// edgesOfGroups sorts the rows of all the inputs, and returns the one part that stands for them.
func (r *Reader) edgesOfGroups() (*part, error) {
	size := min(r.memory.Free()/3, 8*r.Size()+8*budget.MiB)
	if r.Size() == 0 {
		size = r.memory.Free() / 3
	}
	held, err := r.memory.Share(size, size)
	if err != nil {
		return nil, err
	}
	ws := extsort.NewWorkspace(size, int(max(min(int64(r.options.Threads), size/(16*budget.MiB)), 1)), r.scratch)
	p := r.newPart(&source.Contents{Name: r.inputs[0].DisplayName()})
	p.OnClose(closer(func() {
		ws.Close()
		held.Close()
	}))
	sorter, err := r.sortMembers(ws)
	if err != nil {
		p.Close()
		return nil, err
	}
	p.Options = &Options{Weights: r.options.Weights, Missing: r.options.Missing}
	p.table = format.Sequential(p.File, format.EdgeSchema(true), nil, func(w *format.Writer) error {
		var first []byte // the record of the current group's first member
		isWarned := false
		one := r.options.Weights.Small(1)
		return sorter.Each(r.ctx, func(_ uint64, record []byte) error {
			memberAt := 2*lengthBytes + int(binary.BigEndian.Uint32(record))
			if !bytes.HasPrefix(first, record[:memberAt-lengthBytes]) {
				first = append(first[:0], record...)
			} else if !isWarned {
				isWarned = r.warnOfNullGroup(p, record[lengthBytes:memberAt-lengthBytes])
			}
			return w.Labels(first[memberAt:], record[memberAt:], one, 0)
		})
	})
	return p, nil
}

// warnOfNullGroup is for a group of several members. One that only stands for a missing value would join them all.
func (r *Reader) warnOfNullGroup(p *part, group []byte) (warned bool) {
	words := r.options.Missing
	if words == nil {
		words = guess.NullWords
	}
	if !slices.ContainsFunc(words, func(word string) bool { return word == string(group) }) {
		return false
	}
	p.Warn(fault.Warning("null_label", "--where drops such rows, and --missing= says that it is a group",
		"%s was taken for a group and not for a missing value, so its members were joined", fault.Quote(group)))
	return true
}

type closer func()

func (c closer) Close() error {
	c()
	return nil
}

// lengthBytes come before the group and before the member in a record, so that its bytes sort as labels do.
const lengthBytes = 4

func (r *Reader) sortMembers(ws *extsort.Workspace) (*spill.RecordSorter, error) {
	sorter, err := spill.NewRecordSorter(ws, ws.Memory.Free()-int64(ws.Threads)*2*spill.StreamBytes)
	if err != nil {
		return nil, err
	}
	visitors := make([]roles.RowVisitor, ws.Threads)
	for worker := range visitors {
		var record []byte
		visitors[worker] = func(rows *roles.KeptRows) (err error) {
			for i := 0; i < len(rows.Edges) && err == nil; i++ {
				e := rows.Edges[i]
				record = append(binary.BigEndian.AppendUint32(record[:0], uint32(len(e.U))), e.U...)
				record = append(binary.BigEndian.AppendUint32(record, uint32(len(e.V))), e.V...)
				err = sorter.Add(worker, xxhash.Sum64(e.U), record)
			}
			return err
		}
	}
	rows := r.rowReader()
	rows.points = r.points // which may hold the first part open
	r.points.firstPart = nil
	if err := rows.visitRows(r.memory, visitors); err != nil {
		return nil, err
	}
	r.totals = rows.totals
	r.totals.Edges = 0 // since each row comes again as one
	r.begun = len(rows.inputs) - 1
	sorter.Sort()
	return sorter, sorter.MakeRoom(r.ctx, 0)
}
