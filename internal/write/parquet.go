package write

import (
	"cmp"
	"io"
	"runtime"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/internal/platform/budget"
)

// longRow is more bytes than a page is meant to hold.
const longRow = 128 * budget.KiB

// orderedGroup is a schema whose columns keep their order. A [parquet.Group] sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields  []parquet.Field
	logical parquet.Type // if set, it makes the group a list or a map
}

func (g *orderedGroup) Type() parquet.Type { return cmp.Or(g.logical, g.Group.Type()) }

func (g *orderedGroup) Fields() []parquet.Field { return g.fields }

func (g *orderedGroup) add(name string, node parquet.Node) {
	g.Group[name] = node
	g.fields = append(g.fields, parquet.Group{name: node}.Fields()...)
}

// parquetTable gathers a few rows at a time for the library.
type parquetTable struct {
	writer *parquet.GenericWriter[any]

	values []parquet.Value // of the rows that wait, end to end
	text   []byte          // that they point into
	ends   []int           // of each row in values
	rows   []parquet.Row
	column int // the next leaf
	failed error

	held       int // bytes in the row group
	groupBytes int
}

// parquetColumns is the schema of columns that have a value in every row.
func parquetColumns(columns []Column) *orderedGroup {
	leaves := [...]parquet.Node{TextColumn: parquet.String(), IntColumn: parquet.Int(64), FloatColumn: parquet.Leaf(parquet.DoubleType)}
	group := &orderedGroup{Group: parquet.Group{}}
	for _, column := range columns {
		group.add(column.Name, parquet.Encoded(leaves[column.Kind], &parquet.Plain))
	}
	return group
}

func newParquetTable(out io.Writer, columns *orderedGroup, style Style) (_ *parquetTable, heap int64) {
	schema := parquet.NewSchema("schema", columns)
	leaves := schema.Columns()
	pageBytes := max(3*longRow/max(len(leaves), 3), 8*budget.KiB)
	options := []parquet.WriterOption{schema, parquet.Compression(&parquet.Snappy), parquet.PageBufferSize(pageBytes)}
	for _, path := range leaves {
		if leaf, _ := schema.Lookup(path...); leaf.Node.Type().Kind() >= parquet.ByteArray {
			// The least and greatest text of every row group would stay in memory until the footer.
			options = append(options, parquet.SkipPageBounds(path...), parquet.SkipPageStatistics(path...))
		}
	}
	// A row group waits in memory until it is whole.
	groupBytes := min(style.Memory/64, 64*budget.MiB)
	table := &parquetTable{writer: parquet.NewGenericWriter[any](out, options...), groupBytes: int(groupBytes)}
	return table, 2*groupBytes + 4*budget.MiB + int64(max(len(leaves)-3, 0))*64*budget.KiB
}

func (t *parquetTable) add(value parquet.Value) {
	t.values = append(t.values, value.Level(0, 0, t.column))
	t.column++
}

func (t *parquetTable) Text(value []byte) {
	if t.failed == nil {
		t.failed = checkUTF8("Parquet", value)
	}
	t.text = append(t.text, value...) // if this moves, earlier values keep the old copy
	t.add(parquet.ByteArrayValue(t.text[len(t.text)-len(value):]))
}

func (t *parquetTable) Int(value int64)     { t.add(parquet.Int64Value(value)) }
func (t *parquetTable) Float(value float64) { t.add(parquet.DoubleValue(value)) }

func (t *parquetTable) pendingBytes() int { return len(t.text) + 8*len(t.values) }

func (t *parquetTable) EndRow() error {
	t.column = 0
	t.ends = append(t.ends, len(t.values))
	if t.failed != nil || t.pendingBytes() < 32*budget.KiB {
		return t.failed
	}
	return t.flush()
}

func (t *parquetTable) flush() error {
	t.rows = t.rows[:0]
	start := 0
	for _, end := range t.ends {
		t.rows = append(t.rows, t.values[start:end:end])
		start = end
	}
	t.ends = t.ends[:0]
	_, err := t.writer.WriteRows(t.rows)
	hadLongRow := t.pendingBytes() > longRow
	t.held += t.pendingBytes()
	clear(t.values) // so that old copies of the text can be collected
	t.values = t.values[:0]
	t.text = t.text[:0]
	if err != nil || t.held < t.groupBytes {
		return err
	}
	t.held = 0
	err = t.writer.Flush()
	if hadLongRow {
		// The library pools several copies of a long row, and only a collection empties its pools.
		runtime.GC()
	}
	return err
}

func (t *parquetTable) End() (warnings []string, err error) {
	if err := t.flush(); err != nil {
		return nil, err
	}
	return nil, t.writer.Close()
}
