package read

import (
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
)

// Memory looks at the start of each input, and returns the most that reading any
// will need beyond the usual, and which that is. It keeps within a budget while it
// looks. Spare is what could go to the windows of later, larger archives.
func (r *Reader) Memory(budgeted, spare int64) (most int64, greediest string, err error) {
	r.options.Usable = budget.Usable(budgeted)
	r.opener.AllowWindow(spare)
	r.sharable = make([]bool, len(r.inputs))
	for i := range r.inputs {
		input := &r.inputs[i]
		// Opening a named pipe out of turn could wait for ever.
		if input.Edges != nil || i > 0 && input.IsNamedPipe() {
			continue
		}
		need, err := r.memoryFor(i)
		if err != nil {
			return 0, "", err
		}
		if need > most {
			most = need
			greediest = input.DisplayName()
		}
	}
	return most, greediest, nil
}

func (r *Reader) memoryFor(index int) (int64, error) {
	input := &r.inputs[index]
	contents, unpacking, err := r.opener.Preview(r.ctx, input)
	p := r.newPart(contents)
	defer p.Close()
	if err != nil {
		return 0, p.blame(err)
	}
	need, err := r.companionMemory(input)
	if err != nil {
		return 0, err
	}
	need += budget.HeapCost(unpacking)
	for _, candidate := range formats {
		if candidate.Memory == nil {
			continue
		}
		more, err := candidate.Memory(p.File)
		if err != nil {
			return 0, p.blame(err)
		}
		need += more
		r.setAside = max(r.setAside, more)
	}
	// Memory for a format is set aside only once, so a part that needs any is read alone.
	r.sharable[index] = input.IsArchive && need == budget.HeapCost(unpacking)
	return need, nil
}

// Plan returns the fastest plan by which some threads can unpack the inputs
// within room. It must come after Memory.
func (r *Reader) Plan(threads int, room int64) source.Plan {
	const (
		// An open part holds its head, a sample of rows, and the start of a long line.
		partHeap = source.LongestHead + text.ChunkBytes + budget.MiB
		// It also keeps a parser for each worker that has visited it.
		parserHeap = 64 * budget.KiB
	)
	return r.opener.PlanFor(threads, room, partHeap+int64(threads)*parserHeap)
}

// SetPlan takes a plan from Plan, whose memory has been set aside. It must come before Read.
func (r *Reader) SetPlan(plan source.Plan) { r.opener.Plan = plan }
