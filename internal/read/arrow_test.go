package read_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/jobtest"
)

// The files were written by testdata/arrow/make.py, and hold one graph.
var arrowFiles = []string{"plain.arrow", "lz4.arrow", "zstd.arrows", "polars.arrow", "deltas.arrows", "unread.arrows"}

const (
	arrowForest = "b\tc\t-2\nb\t\"a label too long for a view\"\t1.5\n"
	arrowRows   = `{"source":"b","target":"c","weight":-2,"small":null,"huge":0,"flag":false,"price":10000000000000000000000000.00,` +
		`"day":"2024-02-29","instant":null,"id":null,"tags":[],"place":null,"counts":null,"nothing":null}` + "\n" +
		`{"source":"a label too long for a view","target":"b","weight":1.5,"small":-128,"huge":18446744073709551615,"flag":true,` +
		`"price":-0.05,"day":"1969-12-31","instant":"1969-12-31 23:59:59+00:00","id":"00000000-0000-0000-0000-000000000001",` +
		`"tags":["x",null],"place":{"at":[1.5],"name":null},"counts":[{"key":"k","value":1}],"nothing":null}` + "\n"
)

func arrowFixture(name string) string {
	return string(jobtest.Must(os.ReadFile(filepath.Join("testdata", "arrow", name))))
}

func piped(data string) mstx.Input { return mstx.Reader("pipe", strings.NewReader(data)) }

func TestArrowFromOtherWritersIsReadFromAFileOrAPipe(t *testing.T) {
	t.Parallel()
	for _, name := range arrowFiles {
		data := arrowFixture(name)
		inputs := []mstx.Input{mstx.Files(jobtest.WriteFile(t, data)), mstx.Files(jobtest.NamedFile(t, name+".gz", jobtest.Gzipped(data))), piped(data)}
		if name == "polars.arrow" { // which has its schema only in its footer
			inputs = inputs[:1]
		}
		for way, input := range inputs {
			got, report, err := jobtest.SolveText(t, input, mstx.Options{Columns: []string{"source", "target", "weight"}})
			if err != nil || got != arrowForest || len(report.Warnings) > 0 || report.InputEdges != 3 {
				t.Errorf("%s, way %d: got %q, %+v, %v", name, way, got, report, err)
			}
		}
	}
}

func TestKeptArrowKeepsItsValuesThroughArrowAndParquet(t *testing.T) {
	t.Parallel()
	for _, route := range [][]string{{}, {"arrow"}, {"arrows"}, {"parquet"}, {"parquet", "arrow"}, {"parquet", "arrows", "parquet"}} {
		data := arrowFixture("zstd.arrows")
		for _, format := range append(route, "jsonl") {
			var err error
			data, _, err = jobtest.SolveText(t, mstx.Files(jobtest.WriteFile(t, data)), mstx.Options{Keep: []string{"all"}, OutputFormat: format})
			if err != nil {
				t.Fatalf("%v: %v", route, err)
			}
		}
		if data != arrowRows {
			t.Errorf("%v: got\n%swant\n%s", route, data, arrowRows)
		}
	}
}

func TestArrowTypesHaveTheRolesOfParquets(t *testing.T) {
	t.Parallel()
	for columns, want := range map[string]string{
		"huge,day,weight":    "0\t2024-02-29\t-2\n1969-12-31\t18446744073709551615\t1.5\n1\t2025-01-01\t9\n",
		"huge,target,day":    "b\t18446744073709551615\t-1\n0\tc\t19782\n1\tc\t20089\n",
		"source,target,flag": "holds booleans",
		"source,tags":        "holds lists",
		"huge,target,small":  "pipe:2: the weight is null",
		"source,small":       "pipe:2: a label is null",
	} {
		got, _, err := jobtest.SolveText(t, piped(arrowFixture("lz4.arrow")), mstx.Options{Columns: strings.Split(columns, ",")})
		if got != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %q and %v, want %q", columns, got, err, want)
		}
	}
	_, _, err := jobtest.SolveText(t, piped(arrowFixture("unread.arrows")), mstx.Options{Keep: []string{"either"}})
	if err == nil || !strings.Contains(err.Error(), "holds unions") {
		t.Errorf("keeping a union: %v", err)
	}
}

func TestCutOrJoinedArrowNeverPassesInSilence(t *testing.T) {
	t.Parallel()
	// A stream's messages end at multiples of 8.
	for name, step := range map[string]int{"deltas.arrows": 8, "plain.arrow": 53, "zstd.arrows": 101} {
		data := arrowFixture(name)
		options := mstx.Options{Format: "arrow", Strict: true}
		for length := 0; length < len(data); length += step {
			for _, input := range []mstx.Input{piped(data[:length]), mstx.Files(jobtest.WriteFile(t, data[:length]))} {
				if _, err := mstx.Solve(t.Context(), input, options); !jobtest.IsInputError(err) {
					t.Fatalf("%s cut to %d bytes: %v", name, length, err)
				}
			}
		}
		if _, err := mstx.Solve(t.Context(), piped(data+data), options); !jobtest.IsInputError(err) {
			t.Errorf("%s twice: %v", name, err)
		}
		if _, err := mstx.Solve(t.Context(), mstx.Files(jobtest.WriteFile(t, data+data)), options); !jobtest.IsInputError(err) {
			t.Errorf("%s twice in a file: %v", name, err)
		}
	}
}

// arrowStream has the rows in batches of some size. All its columns are strings.
func arrowStream(rows [][3]string, batchRows int) string {
	fields := []*arrowipc.Field{{Name: "source", Type: arrowipc.String}, {Name: "target", Type: arrowipc.String}}
	fields = append(fields, &arrowipc.Field{Name: "weight", Type: arrowipc.String})
	stream := arrowipc.Message{Schema: &arrowipc.Schema{Fields: fields}}.Encode()
	for some := range slices.Chunk(rows, batchRows) {
		batch := &arrowipc.Batch{Rows: int64(len(some))}
		var body []byte
		for column := range fields {
			offsets, text := make([]byte, 4), []byte{}
			for _, row := range some {
				text = append(text, row[column]...)
				offsets = binary.LittleEndian.AppendUint32(offsets, uint32(len(text)))
			}
			batch.Nodes = append(batch.Nodes, arrowipc.Node{Length: batch.Rows})
			for _, buffer := range [][]byte{nil, offsets, text} {
				batch.Buffers = append(batch.Buffers, arrowipc.Span{Offset: int64(len(body)), Length: int64(len(buffer))})
				body = append(append(body, buffer...), arrowipc.Padding(len(buffer))...)
			}
		}
		stream = append(stream, arrowipc.Message{Batch: batch, BodyBytes: int64(len(body))}.Encode()...)
		stream = append(stream, body...)
	}
	return string(stream) + arrowipc.Continuation + "\x00\x00\x00\x00"
}

func TestArrowBatchesOfAnySizeGiveTheRowsOfTheSameText(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	label := func() string { return fmt.Sprint(strings.Repeat("v", 1+random.IntN(200)), random.IntN(20)) }
	rows := [][3]string{{strings.Repeat("long", 200_000), "v1", "0"}}
	for range 80_000 {
		rows = append(rows, [3]string{label(), label(), fmt.Sprint(random.IntN(50))})
	}
	text := bytes.NewBufferString("source,target,weight\n")
	for _, row := range rows {
		text.WriteString(strings.Join(row[:], ",") + "\n")
	}
	options := mstx.Options{Keep: []string{"all"}, Memory: 160 * budget.MiB, Threads: 3, TempDir: t.TempDir()}
	want, _, err := jobtest.SolveText(t, piped(text.String()), options)
	if err != nil {
		t.Fatal(err)
	}
	// The largest batch is three times what the budget lets the reader hold.
	for _, batchRows := range []int{50, 9000, len(rows)} {
		data := arrowStream(rows, batchRows)
		for way, input := range []mstx.Input{piped(data), mstx.Files(jobtest.WriteFile(t, data))} {
			if got, _, err := jobtest.SolveText(t, input, options); err != nil || got != want {
				t.Errorf("batches of %d, way %d: the rows differ (%v)", batchRows, way, err)
			}
		}
	}
	if left := jobtest.Must(os.ReadDir(options.TempDir)); len(left) > 0 {
		t.Errorf("scratch data is left: %v", left)
	}
}
