package write

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/testutil/plain"
)

type sampleRow struct {
	Label  string  `parquet:"label"`
	Number int64   `parquet:"number"`
	Share  float64 `parquet:"share"`
	Note   *string `parquet:"note,optional"`
}

func sampleRows(count int) (rows []sampleRow) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range count {
		row := sampleRow{Label: strconv.FormatUint(rng.Uint64(), 36), Number: int64(i - 5), Share: rng.Float64()}
		if rng.IntN(3) > 0 {
			row.Note = &row.Label
		}
		rows = append(rows, row)
	}
	return rows
}

// writeSample also returns how much went to the scratch disk.
func writeSample(t *testing.T, name string, memory int64, rows []sampleRow) (file []byte, spilled int64) {
	ws := plain.Workspace(t, memory, 1)
	layout := Layout{
		Format: name, Own: []Column{{Name: "label", Kind: TextColumn}, {Name: "number", Kind: IntColumn}, {Name: "share", Kind: FloatColumn}}, Kept: []format.Column{{Name: "note"}},
	}
	var out bytes.Buffer
	table, err := NewTable(ws, &out, layout)
	check(t, err)
	for _, row := range rows {
		table.Text([]byte(row.Label))
		table.Int(row.Number)
		table.Float(row.Share)
		table.Kept([]byte(row.Label), row.Note == nil)
		check(t, table.EndRow())
	}
	_, err = table.End()
	check(t, err)
	if ws.Memory.Peak() != layout.Bytes(memory) {
		t.Errorf("%s took %d bytes, but foretold %d", name, ws.Memory.Peak(), layout.Bytes(memory))
	}
	spilled, _ = ws.Store.Usage()
	return out.Bytes(), spilled
}

func TestATableHasTheSameBytesInAnyBudget(t *testing.T) {
	t.Parallel()
	rows := sampleRows(200_000)
	for _, name := range TableFormats {
		tight, spilled := writeSample(t, name, 10*budget.MiB, rows)
		ample, needless := writeSample(t, name, 100*budget.MiB, rows)
		if !bytes.Equal(tight, ample) || needless > 0 || (spilled > 0) != (name == "parquet") {
			t.Errorf("%s: %d bytes with %d spilled, and then %d with %d", name, len(tight), spilled, len(ample), needless)
		}
	}
}

func TestTheLibraryReadsParquetsRowsAndStatistics(t *testing.T) {
	t.Parallel()
	for count, groups := range map[int]int{0: 0, 1: 1, 200_000: 3} {
		want := sampleRows(count)
		data, _ := writeSample(t, "parquet", 10*budget.MiB, want)
		got, err := parquet.Read[sampleRow](bytes.NewReader(data), int64(len(data)))
		check(t, err)
		file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)))
		check(t, err)
		if len(got) != count || len(file.RowGroups()) != groups {
			t.Fatalf("%d rows are read as %d, in %d groups", count, len(got), len(file.RowGroups()))
		}
		first := 0
		for _, group := range file.Metadata().RowGroups {
			var nulls int64
			end := first + int(group.NumRows)
			for i := first; i < end; i++ {
				if want[i].Note == nil {
					nulls++
				}
				if !sameRow(got[i], want[i]) {
					t.Fatalf("row %d is %v, want %v", i, got[i], want[i])
				}
			}
			numbers := group.Columns[1].MetaData.Statistics
			bounds := [2]int64{arrowipc.Signed(numbers.MinValue), arrowipc.Signed(numbers.MaxValue)}
			if bounds != [2]int64{want[first].Number, want[end-1].Number} || group.Columns[3].MetaData.Statistics.NullCount != nulls {
				t.Errorf("the rows from %d have the wrong statistics: %+v", first, group)
			}
			first = end
		}
	}
}

func sameRow(a, b sampleRow) bool {
	sameNote := a.Note == b.Note || a.Note != nil && b.Note != nil && *a.Note == *b.Note
	return sameNote && a.Label == b.Label && a.Number == b.Number && a.Share == b.Share
}

// keepInParquet writes values of one Arrow column, and opens the file.
func keepInParquet(t *testing.T, field arrowipc.Field, values ...[]byte) *parquet.File {
	var out bytes.Buffer
	layout := Layout{Format: "parquet", Kept: []format.Column{{Name: "x", Type: &format.Type{Native: &field}}}}
	table, err := NewTable(plain.Workspace(t, 20*budget.MiB, 1), &out, layout)
	check(t, err)
	for _, value := range values {
		table.Kept(value, false)
		check(t, table.EndRow())
	}
	_, err = table.End()
	check(t, err)
	file, err := parquet.OpenFile(bytes.NewReader(out.Bytes()), int64(out.Len()))
	check(t, err)
	return file
}

func TestAWideDecimalOfFewDigitsIsStoredNarrow(t *testing.T) {
	t.Parallel()
	minusTwo := append([]byte{0xfe}, bytes.Repeat([]byte{0xff}, 31)...)
	for precision, width := range map[int]int{38: 16, 39: 32} {
		file := keepInParquet(t, arrowipc.Field{Type: arrowipc.Decimal, Width: 32, Precision: precision}, minusTwo)
		rows := make([]parquet.Row, 1)
		if n, err := file.RowGroups()[0].Rows().ReadRows(rows); n != 1 {
			t.Fatal(err)
		}
		if got := rows[0][0].Bytes(); !bytes.Equal(got, append(bytes.Repeat([]byte{0xff}, width-1), 0xfe)) {
			t.Errorf("with %d digits, -2 is %x", precision, got)
		}
	}
}

func TestStatisticsLeaveOutNaN(t *testing.T) {
	t.Parallel()
	stored := func(value float64) []byte { return binary.LittleEndian.AppendUint64(nil, math.Float64bits(value)) }
	for bound, values := range map[string][][]byte{"": {stored(math.NaN())}, string(stored(2)): {stored(math.NaN()), stored(2)}} {
		file := keepInParquet(t, arrowipc.Field{Type: arrowipc.Float, Width: 8}, values...)
		if got := file.Metadata().RowGroups[0].Columns[0].MetaData.Statistics; string(got.MinValue) != bound || string(got.MaxValue) != bound {
			t.Errorf("%x have the statistics %+v", values, got)
		}
	}
}

func TestARowThatOutgrowsTheBudgetIsRefused(t *testing.T) {
	t.Parallel()
	label := bytes.Repeat([]byte{'a'}, budget.MiB)
	for _, name := range []string{"parquet", ArrowFile} {
		layout := Layout{Format: name, Own: make([]Column, 30)}
		table, err := NewTable(plain.Workspace(t, 20*budget.MiB, 1), io.Discard, layout)
		check(t, err)
		for range layout.Own {
			table.Text(label)
		}
		if shortfall, ok := errors.AsType[*budget.Shortfall](table.EndRow()); !ok || !shortfall.AtLeast {
			t.Errorf("%s: got %v", name, shortfall)
		}
	}
}
