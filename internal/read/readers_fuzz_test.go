package read_test

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/jobtest"
)

// fuzzedMemory is the budget of a fuzzed job. No small input has a reason to allocate as much in all.
const fuzzedMemory = 128 * budget.MiB

// harness runs jobs on any bytes.
type harness struct{ dir string }

func newHarness(f *testing.F) harness { return harness{f.TempDir()} }

func allocated() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// solve reads data as a file of some name. The job must succeed or blame
// the input, and in the second case the report is nil.
func (h harness) solve(t *testing.T, name string, data []byte, options mstx.Options) (output string, _ *mstx.Report) {
	t.Helper()
	path := filepath.Join(h.dir, name)
	jobtest.Must(0, os.WriteFile(path, data, 0o600))
	var out strings.Builder
	options.Output = &out
	options.Threads = 1
	options.Memory = fuzzedMemory
	options.TempDir = h.dir
	before := allocated()
	report, err := mstx.Solve(t.Context(), mstx.Files(path), options)
	if bytes := allocated() - before; bytes > fuzzedMemory {
		t.Fatalf("%s were allocated (%v)", budget.FormatSize(bytes), err)
	}
	if err == nil {
		return out.String(), report
	}
	if !jobtest.IsInputError(err) || strings.Contains(err.Error(), "runtime error") && !bytes.Contains(data, []byte("runtime")) {
		t.Fatal(err)
	}
	return "", nil
}

// readsBack checks that a forest is its own forest.
func (h harness) readsBack(t *testing.T, forest string, options mstx.Options) {
	t.Helper()
	if again, report := h.solve(t, "forest", []byte(forest), options); report == nil || again != forest {
		t.Fatalf("%q read back as %q", forest, again)
	}
}

// damage returns some copies of data, each with a bit flipped, a byte zeroed or its end cut off.
func damage(random *rand.Rand, data []byte, copies int) (damaged [][]byte) {
	for i := 0; i < copies && len(data) > 0; i++ {
		changed := slices.Clone(data)
		switch at := random.IntN(len(data)); i % 4 {
		case 2:
			changed[at] = 0
		case 3:
			changed = changed[:at]
		default:
			changed[at] ^= 1 << random.IntN(8)
		}
		damaged = append(damaged, changed)
	}
	return damaged
}

var fuzzedFormats = []mstx.Options{
	{}, {Format: "edges", SkipBad: true}, {Format: "mtx"}, {Format: "dimacs"}, {Format: "metis"}, {Format: "stp"},
	{Format: "matrix"}, {Format: "parquet"}, {Format: "points"}, {Format: "tsplib"}, {Record: "i16,u64,f32"},
	{Header: new(true), Decimal: ","}, {Format: "matrix", SkipBad: true, Header: new(true)}, {Record: "u32,u32"},
	{Format: "points", Metric: "haversine"}, {Format: "points", Metric: "hamming"}, {Format: "jsonl", SkipBad: true},
}

// fuzzedTexts are seeds of the kinds that formatCases has few of.
var fuzzedTexts = []string{
	npy("<u4", "False", "2, 2") + packed([]uint32{0, 3, 3, 0}),
	"NAME: t\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nEDGE_DATA_FORMAT: ADJ_LIST\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nEDGE_DATA_SECTION\n1 2 -1\n-1\n",
	"Sites,,\n,,\nOBJECTID,X,Y,name\n1,0,0,a\n2,3,4,b\n3,6,8,c\n",
	"# lon lat id\n1 2 7\n3 4 9\n",
	"#FILE\tST\tL1\tL2\nA\t1\tINF-9\t\nB\t2\tLNF\tx\n",
	`{"name":"p","x":1,"y":2}` + "\n\n" + `{"name":"q","x":3,"y":null}` + "\n{",
}

// FuzzReaders gives any bytes to every parser. Each must blame the input, or
// find a forest that reads back as itself.
func FuzzReaders(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range formatCases {
		if len(c.text) >= 4096 {
			continue
		}
		own := slices.IndexFunc(fuzzedFormats, func(o mstx.Options) bool { return o.Format == c.options.Format })
		f.Add([]byte(c.text), uint8(random.IntN(len(fuzzedFormats))))
		f.Add(damage(random, []byte(c.text+"\n"), 1)[0], uint8(max(own, 0)))
	}
	texts := slices.Clone(fuzzedTexts)
	for _, name := range slices.Sorted(maps.Keys(matrixStyles)) {
		matrix, _ := matrixStyles[name].write(4)
		texts = append(texts, matrix)
	}
	for _, text := range texts {
		for _, choice := range []uint8{0, 6, 8, 12, 14, 15} {
			f.Add([]byte(text), choice)
		}
	}
	h := newHarness(f)
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		if forest, report := h.solve(t, "g", data, fuzzedFormats[int(choice)%len(fuzzedFormats)]); report != nil {
			h.readsBack(t, forest, mstx.Options{Encoding: "raw"})
		}
	})
}

// FuzzJSONLines checks that each line is an edge or is skipped, and that the forest reads back.
func FuzzJSONLines(f *testing.F) {
	seed := `{"u":"a\n","v":2,"w":1.5}` + "\n" + `{"w":"3","v":"\ud83d\ude00","u":2,"x":[{}]}` + "\n\n" + `{"u":1,"v":2,"w":3}`
	for _, text := range append(damage(rand.New(rand.NewPCG(3, 4)), []byte(seed), 20), []byte(seed), []byte(`{"a":1}`+"\n{}"), []byte(" \n")) {
		f.Add(text)
	}
	h := newHarness(f)
	f.Fuzz(func(t *testing.T, text []byte) {
		options := mstx.Options{Format: "jsonl", OutputFormat: "jsonl", SkipBad: true}
		forest, report := h.solve(t, "g", text, options)
		if report == nil {
			return
		}
		h.readsBack(t, forest, options)
		lines := slices.DeleteFunc(bytes.Split(text, []byte("\n")), func(line []byte) bool { return len(bytes.Trim(line, " \t\r")) == 0 })
		if rows := report.InputEdges + report.SkippedLines; isPlainText(text) && rows != int64(len(lines)) {
			t.Fatalf("%d rows were read of %d", rows, len(lines))
		}
	})
}

// isPlainText is false for what mstx may decode first, as it does UTF-16, an archive, or lines that end in a return.
func isPlainText(text []byte) bool {
	return !bytes.ContainsFunc(text, func(r rune) bool { return r != '\n' && r != '\t' && (r < ' ' || r > '~') })
}

// FuzzCSV checks that a table which encoding/csv reads too has the same rows.
func FuzzCSV(f *testing.F) {
	seed := "a,b,1\n\"b\",\"c, \"\"d\"\"\",2.5\n\n\"two\nlines\",a,-3\n7,007,1e3"
	for _, rows := range append(damage(rand.New(rand.NewPCG(5, 6)), []byte(seed), 20), []byte(seed)) {
		f.Add(rows)
	}
	h := newHarness(f)
	f.Fuzz(func(t *testing.T, rows []byte) {
		text := append([]byte("source,target,weight\n"), rows...)
		options := mstx.Options{Format: "csv", Delimiter: ",", Header: new(true), Comments: "none", Columns: []string{"1", "2", "3"}, NoFormulaGuard: true}
		_, report := h.solve(t, "g", text, options)
		records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
		if report == nil || err != nil || !isPlainText(text) {
			return
		}
		labels := map[string]bool{}
		var edges int64
		for _, record := range records[1:] {
			if strings.Trim(strings.Join(record, ""), " \t") != "" && !slices.Equal(record, records[0]) {
				labels[record[0]] = true
				labels[record[1]] = true
				edges++
			}
		}
		isPadded := bytes.ContainsAny(rows, " \t") // and so may be trimmed
		if report.InputEdges != edges || !isPadded && report.Vertices != int64(len(labels)) {
			t.Fatalf("got %d edges and %d vertices of %q", report.InputEdges, report.Vertices, records)
		}
	})
}

// sample is a sound file of a binary format.
type sample struct {
	name string
	data []byte
}

func binarySamples() (samples []sample) {
	for _, name := range arrowFiles {
		samples = append(samples, sample{name, []byte(arrowFixture(name))})
	}
	for _, name := range append([]string{"types", "int96", "two-levels"}, parquetEncodings...) {
		samples = append(samples, sample{name + ".parquet", jobtest.Must(os.ReadFile(parquetFixture(name)))})
	}
	return samples
}

// keepingAll has every column of a table decoded, and then written in one of three ways.
func keepingAll(choice uint8) mstx.Options {
	return mstx.Options{Keep: []string{"all"}, OutputFormat: []string{"jsonl", "arrow", "parquet"}[choice%3]}
}

// FuzzTypedTables gives any bytes to the readers of Parquet and Arrow.
func FuzzTypedTables(f *testing.F) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, s := range binarySamples() {
		for i, data := range damage(random, s.data, 6) {
			f.Add(data, uint8(i))
		}
	}
	h := newHarness(f)
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) { h.solve(t, "g", data, keepingAll(choice)) })
}

// FuzzOneByte changes a byte of a format that says how long it is. That
// may change a value, but must not change the number of rows in silence.
func FuzzOneByte(f *testing.F) {
	const rows = "a b 1\nb c 2\nc d 3\n"
	samples := append(binarySamples(),
		sample{"g.npy", []byte(npy("<f8", "False", "3, 2") + packed([]float64{0, 0, 3, 4, 6, 8}))},
		sample{"g.gz", []byte(jobtest.Gzipped(rows) + jobtest.Gzipped(rows))},
		sample{"g.zst", []byte(jobtest.Zstded(rows) + jobtest.Zstded(rows))},
	)
	random := rand.New(rand.NewPCG(9, 10))
	for i := range 8 * len(samples) {
		f.Add(uint8(i), uint16(random.Uint32()), uint8(random.IntN(2)<<random.IntN(8)))
	}
	h := newHarness(f)
	sound := map[string]*mstx.Report{}
	f.Fuzz(func(t *testing.T, which uint8, at uint16, flipped uint8) {
		s := samples[int(which)%len(samples)]
		if _, isKnown := sound[s.name]; !isKnown {
			_, sound[s.name] = h.solve(t, s.name, s.data, mstx.Options{})
		}
		data := slices.Clone(s.data)
		changed := &data[int(at)%len(data)]
		*changed ^= cmp.Or(flipped, *changed)
		forest, report := h.solve(t, s.name, data, mstx.Options{})
		if report == nil || sound[s.name] == nil || len(report.Warnings) > 0 {
			return
		}
		if report.InputEdges != sound[s.name].InputEdges {
			t.Fatalf("%s: %d rows were read of %d", s.name, report.InputEdges, sound[s.name].InputEdges)
		}
		if rows, ok := rowsByLibrary(data); ok && report.Inputs[0].Weight == "weight" {
			if want, _ := h.solve(t, "rows", rows, mstx.Options{}); forest != want {
				t.Fatalf("%s: got %q, but the library's rows give %q", s.name, forest, want)
			}
		}
	})
}

// rowsByLibrary is the edges of a Parquet file as JSON lines, if parquet-go finds that they are as make.py wrote them.
func rowsByLibrary(data []byte) (lines []byte, ok bool) {
	defer func() { _ = recover() }() // as it does on some damage
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)))
	// It misreads the widest deltas of DuckDB.
	if err != nil || bytes.Contains(data, []byte("DuckDB")) {
		return nil, false
	}
	for _, group := range file.RowGroups() {
		var columns [3][]parquet.Value
		for i, kind := range []parquet.Type{parquet.String().Type(), parquet.String().Type(), parquet.Int32Type} {
			chunk := group.ColumnChunks()[i]
			columns[i] = make([]parquet.Value, group.NumRows())
			if chunk.Type().Kind() != kind.Kind() || !readChunk(chunk, columns[i]) {
				return nil, false
			}
		}
		for row, weight := range columns[2] {
			source, target := columns[0][row].ByteArray(), columns[1][row].ByteArray()
			if !isPlainText(slices.Concat(source, target)) {
				return nil, false
			}
			lines = fmt.Appendf(lines, `{"source":%q,"target":%q,"weight":%d}`+"\n", source, target, weight.Int32())
		}
	}
	return lines, true
}

func readChunk(chunk parquet.ColumnChunk, values []parquet.Value) (ok bool) {
	pages := chunk.Pages()
	defer func() { _ = pages.Close() }()
	for len(values) > 0 {
		page, err := pages.ReadPage()
		if err != nil {
			return false
		}
		n, err := page.Values().ReadValues(values)
		if err != nil && !errors.Is(err, io.EOF) {
			return false
		}
		values = values[n:]
	}
	return true
}
