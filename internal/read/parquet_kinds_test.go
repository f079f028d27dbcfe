package read_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/jobtest"
)

// The files were written by pyarrow and pandas.
var parquetKinds = []struct {
	file, columns string
	csv           string // the same graph, or ! and a part of the error
}{
	{"two-levels", "", "a,b,1\nb,c,2\na,c,5\n"},
	{"unnamed-levels", "", "a,b,1\nb,c,2\na,c,5\n"},
	{"one-level", "", "a,b,1\nb,c,2\na,c,5\n"},
	{"two-levels", "2,3,1", "a,b,1\nb,c,2\na,c,5\n"},
	{"digits", "", "a,b,3\nb,c,2\na,c,1\n"},
	{"postcodes", "", "a,b,0.5\n"},
	{"types", "uuid,flag,half", "00010203-0405-0607-0809-0a0b0c0d0e0f,true,-1.5\n00010203-0405-0607-0809-0a0b0c0d0e0f,false,5.960464477539063e-08\n"},
	{"types", "flag,stamp,day", "true,1969-12-31 23:59:59.5,1\nfalse,2024-02-29 00:00:00,-1\n"},
	{"types", "flag,day,half", "true,1970-01-02,-1.5\nfalse,1969-12-31,5.960464477539063e-08\n"},
	{"types", "uuid,day,flag", "!holds booleans"},
	{"types", "uuid,list", "!holds lists"},
	{"int96", "", "a,1969-12-31 23:59:59.5,2\n"},
}

func parquetFixture(name string) string { return filepath.Join("testdata", "parquet", name+".parquet") }

func TestParquetKindsReadAsTheirText(t *testing.T) {
	t.Parallel()
	for _, c := range parquetKinds {
		var options mstx.Options
		if c.columns != "" {
			options.Columns = strings.Split(c.columns, ",")
		}
		got, result, err := jobtest.SolveText(t, mstx.Files(parquetFixture(c.file)), options)
		if problem, fails := strings.CutPrefix(c.csv, "!"); fails {
			if err == nil || !strings.Contains(err.Error(), problem) {
				t.Errorf("%s %s: got the error %v, want %q", c.file, c.columns, err, problem)
			}
			continue
		}
		if err != nil {
			t.Errorf("%s %s: %v", c.file, c.columns, err)
			continue
		}
		want, _, err := jobtest.SolveText(t, mstx.Files(jobtest.WriteFile(t, "source,target,weight\n"+c.csv)), mstx.Options{})
		if err != nil || got != want || len(result.Warnings) > 0 {
			t.Errorf("%s %s: got %q with warnings %q, want %q (%v)", c.file, c.columns, got, result.Warnings, want, err)
		}
	}
}

// These were written by testdata/parquet/make.py, and hold one table.
var parquetEncodings = []string{"dictionary", "plain", "deltas", "split", "paged", "duckdb", "polars"}

func TestParquetIsTheSameInEveryEncoding(t *testing.T) {
	t.Parallel()
	var want []string
	for _, i := range []int{11, 9, 7, 5, 3, 1, 0, 2, 4, 6, 8, 10} {
		open := map[bool]any{true: "null", false: i > 2}[i%5 == 0]
		legs := []string{strconv.Itoa(2e9 + i), "null", "-2000000000"}[:i%4]
		want = append(want, fmt.Sprintf(`{"source":"stop/%d","target":"stop/%d","weight":%d,"open":%v,"price":%.2f,"legs":[%s]}`+"\n",
			i, i+1, (2e9+i)*(1-i%2*2), open, float64(i-3)/4, strings.Join(legs, ",")))
	}
	for _, name := range parquetEncodings {
		data := string(jobtest.Must(os.ReadFile(parquetFixture(name))))
		for way, input := range []mstx.Input{mstx.Files(parquetFixture(name)), mstx.Files(jobtest.NamedFile(t, "g.parquet.gz", jobtest.Gzipped(data))), piped(data)} {
			got, _, err := jobtest.SolveText(t, input, mstx.Options{Keep: []string{"all"}, OutputFormat: "jsonl"})
			if err != nil || got != strings.Join(want, "") {
				t.Errorf("%s, way %d: %v\n%s", name, way, err, got)
			}
		}
	}
}

func TestSpooledParquetNamesABudgetThatServes(t *testing.T) {
	t.Parallel()
	type row struct {
		Source, Target string `parquet:",plain"`
	}
	var data strings.Builder
	rows := slices.Repeat([]row{{strings.Repeat("a", 1000), strings.Repeat("b", 1000)}}, 6000)
	jobtest.Must(0, parquet.Write(&data, rows, parquet.PageBufferSize(8<<20)))
	_, _, err := jobtest.SolveText(t, piped(data.String()), mstx.Options{Memory: 64 * budget.MiB})
	advice := regexp.MustCompile(`--mem=(\d+)MiB`).FindStringSubmatch(fmt.Sprint(err))
	if advice == nil {
		t.Fatalf("got the error %v", err)
	}
	_, report, err := jobtest.SolveText(t, piped(data.String()), mstx.Options{Memory: jobtest.Must(strconv.ParseInt(advice[1], 10, 64)) * budget.MiB})
	if err != nil || report.InputEdges != int64(len(rows)) {
		t.Errorf("under %s: %v", advice[0], err)
	}
}
