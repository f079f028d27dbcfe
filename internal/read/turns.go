package read

import (
	"runtime/debug"
	"slices"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/read/source"
)

// Read fills b with some edges, perhaps none, or returns io.EOF. It may be
// called concurrently.
func (r *Reader) Read(b *labels.Batch) error {
	for !r.readCurrent(b) {
		if err := r.advance(b); err != nil {
			return err
		}
	}
	return nil
}

// readCurrent fills b from one of the open parts, or reports that it is time to advance.
func (r *Reader) readCurrent(b *labels.Batch) (ok bool) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	if r.failed != nil {
		return false
	}
	for p := r.choose(); p != nil; p = r.choose() {
		p.workers.Add(1)
		err := r.readPart(p, b)
		p.workers.Add(-1)
		if err == nil {
			return true
		}
		p.stop(err)
	}
	return false
}

// choose returns the first of the parts with the fewest workers. It returns nil if
// a part has failed, or if it is time to begin more.
func (r *Reader) choose() (chosen *part) {
	for i, p := range r.current {
		switch {
		case p.failure.Load() != nil:
			return nil
		case p.ended.Load():
		case chosen == nil && r.isWorthRefilling(len(r.current)-i):
			return nil
		case chosen == nil || p.workers.Load() < chosen.workers.Load():
			chosen = p
		}
	}
	return chosen
}

func (r *Reader) readPart(p *part, b *labels.Batch) error {
	if r.visitors != nil {
		rows, err := p.roles.ReadRows(b, r.visitors[b])
		p.edges.Add(int64(rows))
		return err
	}
	if r.options.HeadOnly {
		return r.readHead(p, b)
	}
	return r.readEdges(p, b)
}

func (r *Reader) readEdges(p *part, b *labels.Batch) error {
	edges, dropped, err := p.roles.Read(b)
	if err != nil {
		return err
	}
	p.batches.Add(1)
	if p.Input.IsVertexList { // whose rows are loops if it is a table
		return nil
	}
	p.edges.Add(int64(edges))
	p.dropped.Add(int64(dropped))
	if r.options.Digest && p.Input.Info == nil {
		r.digest.Add(b.Digest())
	}
	return nil
}

// advance finishes the parts that have ended, once no worker is inside any, and begins the next.
func (r *Reader) advance(scratch *labels.Batch) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.failed == nil && r.choose() == nil { // or else another worker has been here
		r.failed = r.replaceEnded(scratch)
	}
	return r.failed
}

func (r *Reader) replaceEnded(scratch *labels.Batch) error {
	if slices.ContainsFunc(r.current, func(p *part) bool { return p.failure.Load() != nil }) {
		return r.finishAll(scratch)
	}
	for len(r.current) > 0 && r.current[0].ended.Load() {
		if err := r.finishFirst(scratch); err != nil {
			return err
		}
	}
	err := r.beginSeveral(scratch)
	if err != nil {
		if earlier := r.finishAll(scratch); earlier != nil {
			return earlier
		}
	}
	return err
}

// finishAll is for a job that is about to fail. It reads the open parts in order and
// drops their edges, to find the error that a single thread would have met first.
func (r *Reader) finishAll(scratch *labels.Batch) error {
	for len(r.current) > 0 {
		for p := r.current[0]; !p.ended.Load(); {
			if err := r.ctx.Err(); err != nil {
				return err
			}
			if err := r.readPart(p, scratch); err != nil {
				p.stop(err)
			}
		}
		if err := r.finishFirst(scratch); err != nil {
			return err
		}
	}
	return nil
}

// finishFirst finishes the first open part, which must have ended.
func (r *Reader) finishFirst(scratch *labels.Batch) error {
	p := r.current[0]
	var err error
	if failure := p.failure.Load(); failure != nil {
		err = p.roles.Explain(scratch, *failure)
	}
	rows := p.edges.Load() + p.dropped.Load()
	if r.points.cloud != nil {
		rows = 0 // those were the points, and have been counted
	}
	r.current = slices.Delete(r.current, 0, 1)
	if len(p.Start) > source.UsualHead {
		defer debug.FreeOSMemory() // the runtime would keep the pages of its head and samples, which no ledger has paid for
	}
	return r.finish(p, rows, err)
}

// isWorthRefilling reports whether to stop the workers and begin more parts, when so many would stay open.
func (r *Reader) isWorthRefilling(open int) bool {
	return 2*open <= r.opener.Plan.Archives && r.joiners(open) > 0
}

// joiners counts the next inputs that may be read together with the latest parts, of which so many are open.
func (r *Reader) joiners(open int) (count int) {
	isSharable := func(index int) bool { return index < len(r.sharable) && r.sharable[index] }
	if open > 0 && !isSharable(r.begun-1) {
		return 0
	}
	for open+count < r.opener.Plan.Archives && isSharable(r.begun+count) {
		count++
	}
	return count
}

// beginSeveral begins as many parts as may be open, or returns io.EOF if all are finished.
func (r *Reader) beginSeveral(scratch *labels.Batch) error {
	count := r.joiners(len(r.current))
	if len(r.current) > 0 && count == 0 {
		return nil
	}
	// Archives start to unpack as they are opened, so that is done side by side.
	// Their columns are found in order, since a header may serve the parts after it.
	if count > 1 {
		r.unpacking = make([]opening, count)
		_ = parallel.Run(count, func(i int) error {
			next := &r.unpacking[i]
			next.contents, next.err = r.opener.Open(r.ctx, r.inputs[r.begun+i])
			return nil
		})
	}
	for range max(count, 1) {
		if err := r.beginNext(); err != nil {
			return err
		}
		if err := r.skipResumed(scratch); err != nil {
			return err
		}
	}
	return nil
}

// opening is the outcome of opening an input. Its contents must be closed even after an error.
type opening struct {
	contents *source.Contents
	err      error
}

// takeContents opens an input, unless beginSeveral has done so.
func (r *Reader) takeContents(index int) (*source.Contents, error) {
	if len(r.unpacking) == 0 {
		return r.opener.Open(r.ctx, r.inputs[index])
	}
	next := r.unpacking[0]
	r.unpacking = slices.Delete(r.unpacking, 0, 1)
	return next.contents, next.err
}

// beginNext adds the next part to the current ones, or returns io.EOF.
func (r *Reader) beginNext() (err error) {
	cloud, err := r.ReadPoints()
	if err != nil {
		return err
	}
	var p *part
	switch {
	case cloud != nil && r.begun == 0:
		p = r.edgesOfPoints()
	case cloud != nil || r.begun == len(r.inputs):
		return r.end()
	case r.options.Groups && r.begun == 0 && r.visitors == nil && !r.options.HeadOnly:
		p, err = r.edgesOfGroups()
		if err != nil {
			return err
		}
	default:
		p, err = r.open(r.begun)
		if err != nil {
			return err
		}
	}
	// Points that reach here were beside a list of vertices.
	if p.table.Schema().Points || cloud != nil && r.options.DropsRows() {
		err = errNotForPoints
	} else {
		p.roles, err = r.chooseRoles(p)
	}
	if err != nil {
		r.close(p)
		return p.blame(err)
	}
	r.current = append(r.current, p)
	r.begun++
	return nil
}
