package read_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/jobtest"
)

// solveBothWays solves a text as a file, which is read at random, and as a stream. The outcomes must agree.
func solveBothWays(t *testing.T, text string, options mstx.Options) (output string, report *mstx.Report, err error) {
	t.Helper()
	options.TempDir = t.TempDir()
	options.Threads = 3
	options.Memory = 128 * budget.MiB
	path := filepath.Join(options.TempDir, "g")
	jobtest.Must(0, os.WriteFile(path, []byte(text), 0o600))
	var fromFile, fromStream strings.Builder
	options.Output = &fromFile
	report, err = mstx.Solve(t.Context(), mstx.Files(path), options)
	options.Output = &fromStream
	_, streamErr := mstx.Solve(t.Context(), mstx.Reader(path, strings.NewReader(text)), options)
	if fmt.Sprint(err) != fmt.Sprint(streamErr) || fromFile.String() != fromStream.String() {
		t.Fatalf("a file and a stream differ: %v, %v", err, streamErr)
	}
	return fromFile.String(), report, err
}

func TestJSONLinesReadLikeCSVAndReadBack(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	prefixes := []string{"", "a b", `"`, `\`, "\n", "é", "😀", "<\u2028", "\x01", "1844674407370955"}
	label := func() string { return fmt.Sprint(prefixes[random.IntN(len(prefixes))], 1000+random.IntN(200)) }
	quoted := func(label string) string { return `"` + strings.ReplaceAll(label, `"`, `""`) + `"` }
	member := func(key, label string) string {
		if strings.Trim(label, "0123456789") == "" && random.IntN(2) == 0 {
			return key + label // as a number
		}
		return key + strings.ReplaceAll(string(jobtest.Must(json.Marshal(label))), "😀", `\ud83d\ude00`)
	}
	var csv, lines strings.Builder
	csv.WriteString("source,target,weight\n")
	for range 12_000 {
		u := label()
		v := label()
		weight := random.NormFloat64()
		fmt.Fprintf(&csv, "%s,%s,%g\n", quoted(u), quoted(v), weight)
		members := []string{member(`"source":`, u), member(`"t\u0061rget" : `, v), fmt.Sprint(`"weight":`, weight), `"x":{"source":["}"]}`}
		random.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
		fmt.Fprintf(&lines, "{%s}\r\n", strings.Join(members, ", "))
	}
	want, _, err := solveBothWays(t, csv.String(), mstx.Options{})
	jobtest.Must(0, err)
	written, _, err := solveBothWays(t, csv.String(), mstx.Options{OutputFormat: "jsonl"})
	jobtest.Must(0, err)
	for line := range strings.Lines(written) {
		if !json.Valid([]byte(line)) {
			t.Fatalf("wrote %q", line)
		}
	}
	for name, text := range map[string]string{"generated": lines.String(), "written": written} {
		got, report, err := solveBothWays(t, text, mstx.Options{})
		if err != nil || got != want || len(report.Warnings) > 0 {
			t.Errorf("the %s lines gave another forest, a warning or an error: %v", name, err)
		}
	}
}

func TestJSONLinesLocateBadLines(t *testing.T) {
	t.Parallel()
	good := strings.Repeat(`{"u":"a\nb","v":"c","w":1}`+"\n\n", 6000)
	for bad, want := range map[string]string{
		`{"u":"a","v":"b","w":1`:       "not one JSON object",
		`{"u":"a","w":1}`:              "null",
		`{"u":"a","v":null,"w":1}`:     "null",
		`{"u":"a","v":"b"}`:            "weight",
		`{"u":"a","v":"b","w":NaN}`:    "NaN",
		`{"u":["a"],"v":"b","w":1}`:    "a list",
		`{"u":"\ud800","v":"b","w":1}`: "surrogate",
	} {
		text := good + bad + "\n" + good + bad
		_, _, err := solveBothWays(t, text, mstx.Options{})
		if !strings.Contains(fmt.Sprint(err), "12001") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", bad, err)
		}
		if _, report, err := solveBothWays(t, text, mstx.Options{SkipBad: true}); err != nil || report.InputEdges != 12000 {
			t.Errorf("%s was not skipped: %v", bad, err)
		}
	}
}

func TestJSONLinesNoticeALateWeight(t *testing.T) {
	t.Parallel()
	early := strings.Repeat(`{"u":"a","v":"b"}`+"\n", 600)
	late := strings.Repeat(`{"u":"b","v":"c","km":7}`+"\n", 900)
	_, report, err := solveBothWays(t, early+late, mstx.Options{})
	if err != nil || !strings.Contains(fmt.Sprint(report.Warnings), `"km"`) {
		t.Errorf("no warning: %v", err)
	}
	forest, _, err := solveBothWays(t, early+late, mstx.Options{Columns: []string{"u", "v", "km"}, SkipBad: true})
	if err != nil || forest != "b\tc\t7\n" {
		t.Errorf("following the advice gave %q, %v", forest, err)
	}
	_, report, err = solveBothWays(t, early+`{"u":"b","v":"c","note":"x","id":4}`, mstx.Options{})
	if err != nil || len(report.Warnings) > 0 {
		t.Errorf("keys that cannot be the weight drew a warning or an error: %v", err)
	}
}
