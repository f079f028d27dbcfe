package write

// BranchBytes is the heap that a [Branch] takes, beside its longest value.
const BranchBytes = 256 << 10

// Branch formats a batch of a table's rows while other branches format theirs.
// Call Begin, give it the rows, and call Join.
type Branch struct {
	Table

	trunk, own *lineTable // nil for a columnar format
	turn       func() error
}

// NewBranch returns a branch of a table, which can be used for many batches.
func NewBranch(table Table) *Branch {
	trunk, ok := table.(*lineTable)
	if !ok {
		return &Branch{Table: table}
	}
	b := &Branch{}
	b.Table, _ = trunk.fork(b, nil) // which cannot fail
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
	if b.trunk.page.firstGuarded == nil {
		b.trunk.page.firstGuarded = b.own.page.firstGuarded
	}
	b.own.flush()
	return b.own.failed
}

type branchOutput struct{ *Branch }

func (o branchOutput) Write(text []byte) (int, error) {
	if err := o.turn(); err != nil {
		return 0, err
	}
	o.trunk.flush() // its header
	if o.trunk.failed != nil {
		return 0, o.trunk.failed
	}
	return o.trunk.out.Write(text)
}
