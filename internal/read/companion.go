package read

import (
	"slices"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/arrays"
	"github.com/mstx/mstx/internal/read/format"
)

// Pair makes one input of two, if they are the files of a table of neighbours. It takes
// inputs from source.Expand, and returns those of any other format as they are.
func Pair(options *Options, inputs []Input) ([]Input, error) {
	if options.Format != arrays.Neighbours.Name || len(inputs) == 1 && inputs[0].IsStore {
		return inputs, nil
	}
	files := slices.DeleteFunc(slices.Clone(inputs), func(input Input) bool { return input.IsVertexList })
	if len(files) != 2 || !files[0].HasBytes() || !files[1].HasBytes() {
		return nil, fault.New("name the .npy files of the indices and of the distances, or a folder that has just those",
			"--format neighbours takes two arrays, and was given %s", format.Plural(len(files), "input"))
	}
	if files[0].Name == files[1].Name && files[0].Reader == nil {
		return nil, fault.New("name the indices and then the distances", "it is given twice").At(files[0].DisplayName(), 0)
	}
	files[0].Companion = &files[1]
	return append([]Input{files[0]}, inputs[2:]...), nil
}

// openCompanion opens the second file of a part, which is closed with it.
func (r *Reader) openCompanion(p *part) (*format.File, error) {
	contents, err := r.opener.Open(r.ctx, *p.Input.Companion)
	second := r.newPart(contents)
	p.OnClose(companion{second})
	if err != nil {
		return nil, second.blame(err)
	}
	return second.File, nil
}

type companion struct{ part *part }

func (c companion) Close() error {
	c.part.Close()
	return nil
}

// companionMemory is what unpacking an input's second file takes, if it has one.
func (r *Reader) companionMemory(input *Input) (int64, error) {
	if input.Companion == nil || input.Companion.IsNamedPipe() {
		return 0, nil
	}
	contents, unpacking, err := r.opener.Preview(r.ctx, input.Companion)
	second := r.newPart(contents)
	defer second.Close()
	if err != nil {
		return 0, second.blame(err)
	}
	return budget.HeapCost(unpacking), nil
}
