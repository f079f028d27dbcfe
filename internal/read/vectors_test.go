package read_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
)

// The files were written by testdata/vectors/make.py.
func TestVectorsOfEveryType(t *testing.T) {
	t.Parallel()
	const points, bits = "2\t3\t1\n0\t1\t5\n1\t2\t12\n", "0\t1\t2\n1\t2\t4\n2\t3\t10\n"
	const tables = "all.parquet all.arrow"
	for _, c := range []struct {
		files, columns        string // each of them in turn
		options               mstx.Options
		forest, warning, fail string
	}{
		{files: tables, columns: "f16 f32 f64 i8 u8 i64 large fixed text x,y,z", forest: points},
		{files: "f16.npy i8.npy", columns: "1-3 3,1,2", forest: points},
		{files: "f16.npy i8.npy", columns: "2-3", forest: "2\t3\t1\n0\t1\t4\n1\t2\t12\n"},
		{files: "one.parquet", forest: "c\td\t1\na\tb\t5\nb\tc\t12\n"},
		{files: tables, columns: "ragged", fail: ":1: the list has 1 number where others have 3"},
		{files: tables, columns: "ragged", options: mstx.Options{SkipBad: true}, forest: "2\t3\t1\n1\t2\t12\n", warning: "skipped"},
		{files: tables, columns: "holed", fail: ":1: the list is missing"},
		{files: tables, columns: "holed", options: mstx.Options{SkipBad: true, Metric: "manhattan"}, forest: "1\t3\t13\n", warning: "skipped"},
		{files: tables, columns: "deep", fail: "holds lists"},
		{files: tables, columns: "f32,x", fail: "cannot be joined"},
		{files: tables, columns: "binary binary2 bytes signed_bytes hex u64 s64 s16", options: mstx.Options{Metric: "bits"}, forest: bits},
		{files: "bytes.npy u64.npy", options: mstx.Options{Metric: "bits"}, forest: bits},
		{files: tables, columns: "f32 i64", options: mstx.Options{Metric: "bits"}, fail: "-1 is not a byte"},
		{files: tables, columns: "x", options: mstx.Options{Metric: "bits"}, fail: "floats"},
		{files: tables, columns: "spelled", options: mstx.Options{Metric: "bits"}, warning: "spell hexadecimal"},
	} {
		for file := range strings.SplitSeq(c.files, " ") {
			for columns := range strings.SplitSeq(c.columns, " ") {
				options := c.options
				options.Format = "points"
				if columns != "" {
					options.Columns = strings.Split(columns, ",")
				}
				forest, report, err := jobtest.SolveText(t, mstx.Files(filepath.Join("testdata", "vectors", file)), options)
				if err != nil {
					if c.fail == "" || !strings.Contains(err.Error(), c.fail) {
						t.Errorf("%s %s: %v", file, columns, err)
					}
					continue
				}
				warnings := strings.Join(report.Warnings, "\n")
				if c.fail != "" || c.forest != "" && forest != c.forest || !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
					t.Errorf("%s %s: got %q, with warnings %q", file, columns, forest, warnings)
				}
			}
		}
	}
}

// The lists are long enough to fill several pages and batches.
func TestListsGiveTheForestOfTheirColumns(t *testing.T) {
	t.Parallel()
	const count, dimensions = 300, 700
	type row struct {
		Emb []float32 `parquet:"emb,list"`
	}
	rng := rand.New(rand.NewPCG(1, 2))
	var rows []row
	var array, columns, lines strings.Builder
	for range count {
		point := make([]float32, dimensions)
		for i := range point {
			point[i] = float32(rng.IntN(64)-32) / 4
		}
		rows = append(rows, row{point})
		array.WriteString(packed(point))
		cells := strings.ReplaceAll(strings.Trim(fmt.Sprint(point), "[]"), " ", ",")
		columns.WriteString(cells + "\n")
		fmt.Fprintf(&lines, "{\"emb\":[%s]}\n", cells)
	}
	options := mstx.Options{Format: "points"}
	want := forestOfText(t, columns.String(), options)
	for name, data := range map[string]string{
		"Parquet": jobtest.Parqueted(rows...), "JSON lines": lines.String(),
		".npy": npy("<f4", "False", fmt.Sprint(count, ", ", dimensions)) + array.String(),
	} {
		if forestOfText(t, data, options) != want {
			t.Errorf("%s gives another forest", name)
		}
	}
}

// The first rows settle how a hash is read, so a later one that proves them wrong is never skipped.
func TestHexadecimalAfterManyDigits(t *testing.T) {
	t.Parallel()
	file := jobtest.WriteFile(t, strings.Repeat("1234\n", 1000)+"12af\n")
	_, _, err := jobtest.SolveText(t, mstx.Files(file), mstx.Options{Format: "points", Metric: "bits", SkipBad: true})
	if err == nil || !strings.Contains(err.Error(), ":1001: the hash is hexadecimal") {
		t.Errorf("got %v", err)
	}
}

func TestFloat16AtItsLimits(t *testing.T) {
	t.Parallel()
	for bits, want := range map[uint16]float64{0x0001: 0x1p-24, 0x83ff: 1023 * 0x1p-24, 0x0400: 0x1p-14, 0xfbff: 65504, 0x7c00: math.Inf(1), 0x7e00: math.Inf(1)} {
		file := jobtest.WriteFile(t, npy("<f2", "False", "2, 1")+packed([]uint16{0, bits}))
		forest, _, err := jobtest.SolveText(t, mstx.Files(file), mstx.Options{Format: "points"})
		got := math.Inf(1)
		if err == nil {
			_, err = fmt.Sscanf(forest, "0\t1\t%g", &got)
		}
		if got != want {
			t.Errorf("%#x: got %v, and %v", bits, got, err)
		}
	}
}
