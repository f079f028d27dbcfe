package write

import "github.com/mstx/mstx/internal/read/computed"

// partsTable ends each row with the parts of its label, which is the row's first value.
type partsTable struct {
	Table
	parts       int
	label, part []byte
	hasLabel    bool
}

func (t *partsTable) Text(value []byte) {
	if !t.hasLabel {
		t.label = append(t.label[:0], value...)
		t.hasLabel = true
	}
	t.Table.Text(value)
}

func (t *partsTable) EndRow() error {
	rest := t.label
	for range t.parts {
		t.part, rest = computed.CutPart(t.part[:0], rest)
		t.Table.Text(t.part)
	}
	t.hasLabel = false
	return t.Table.EndRow()
}
