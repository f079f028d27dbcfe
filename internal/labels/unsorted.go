package labels

import "github.com/mstx/mstx/internal/platform/budget"

// UnsortedBytes is what an [Unsorted] takes for each label, beside its text.
const UnsortedBytes = 8

// Unsorted holds the labels of consecutive vertices.
type Unsorted struct {
	list  List
	first uint32
}

// NewUnsorted returns room for count labels, of so many bytes in all, that lasts as long as memory.
func NewUnsorted(memory *budget.Ledger, first uint32, count, bytes int) (*Unsorted, error) {
	arrays := &budget.Slices{Ledger: memory}
	text := budget.Take[byte](arrays, bytes)
	ends := budget.Take[int](arrays, count)
	return &Unsorted{list: List{text: text[:0], ends: ends[:0]}, first: first}, arrays.Err
}

// Add appends the label of the next vertex.
func (u *Unsorted) Add(label []byte) { u.list.Add(label) }

// Labels returns those of some vertices, at most 2*[DecodeGroup]. They are valid until scratch is used again.
func (u *Unsorted) Labels(vertices []uint32, scratch *Scratch) [][]byte {
	for i, vertex := range vertices {
		scratch.labels[i] = u.list.label(vertex - u.first)
	}
	return scratch.labels[:len(vertices)]
}
