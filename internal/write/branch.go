package write

import "bufio"

// BranchBytes is the heap that a [Branch] takes, beside its longest row.
const BranchBytes = 256 << 10

// Branch formats a batch of a table's rows while other branches format theirs.
// Call Begin, give it the rows, and call Join.
type Branch struct {
	Rows

	trunk, own *lineRows // nil for a format whose rows must be added in turn
	turn       func() error
}

// NewBranch returns a branch of some rows, which can be used for many batches.
func NewBranch(rows Rows) *Branch {
	trunk, ok := rows.(*lineRows)
	if !ok {
		return &Branch{Rows: rows}
	}
	b := &Branch{trunk: trunk}
	table := &lineTable{format: trunk.format, csv: trunk.csv, before: trunk.before, ending: trunk.ending}
	table.out = bufio.NewWriterSize(branchOutput{b}, BranchBytes)
	b.own = &lineRows{lineTable: table, layout: trunk.layout, quoted: trunk.quoted}
	b.Rows = b.own
	return b
}

// Begin takes a function that waits until all earlier batches have joined.
func (b *Branch) Begin(turn func() error) error {
	b.turn = turn
	if b.own == nil {
		return turn()
	}
	return nil
}

// Join adds the batch to the table.
func (b *Branch) Join() error {
	if err := b.turn(); err != nil || b.own == nil {
		return err
	}
	if b.trunk.line.firstGuarded == nil {
		b.trunk.line.firstGuarded = b.own.line.firstGuarded
	}
	return b.own.out.Flush()
}

type branchOutput struct{ *Branch }

func (o branchOutput) Write(text []byte) (int, error) {
	if err := o.turn(); err != nil {
		return 0, err
	}
	return o.trunk.out.Write(text)
}
