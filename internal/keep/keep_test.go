package keep_test

import (
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// notedRow is an edge with two more columns. Many rows share an edge, and some share a note too.
type notedRow struct {
	Note   string  `parquet:"note" json:"note"`
	Source string  `parquet:"source" json:"source"`
	Target string  `parquet:"target" json:"target"`
	Weight float64 `parquet:"weight" json:"weight"`
	ID     int64   `parquet:"id" json:"id"`
}

var notedHeader = []string{"note", "source", "target", "weight", "id"}

func (r notedRow) fields() []string {
	weight := strings.Fields(plain.Graph{{U: "u", V: "v", W: r.Weight}}.Text())[2]
	return []string{r.Note, r.Source, r.Target, weight, strconv.FormatInt(r.ID, 10)}
}

func notedRows(rng *rand.Rand, g plain.Graph) (rows []notedRow) {
	notes := []string{"", "a", "a b", "ab", `say "hi", twice`, "é", strings.Repeat("long ", 60) + "one"}
	for _, e := range slices.Concat(g, g[:len(g)/2], g[:len(g)/4]).Shuffled(rng) {
		rows = append(rows, notedRow{notes[rng.IntN(len(notes))], e.U, e.V, e.W, rng.Int64N(1000)})
	}
	return rows
}

func notedCSV(rows []notedRow) string {
	var text strings.Builder
	out := csv.NewWriter(&text)
	_ = out.Write(notedHeader)
	for _, row := range rows {
		_ = out.Write(row.fields())
	}
	out.Flush()
	return text.String()
}

func notedJSON(rows []notedRow) string {
	var text strings.Builder
	for _, r := range rows {
		fmt.Fprintf(&text, `{"note":%q,"source":%q,"target":%q,"weight":%s,"id":%d}`+"\n", r.Note, r.Source, r.Target, r.fields()[3], r.ID)
	}
	return text.String()
}

func notedParquet(rows []notedRow) string {
	var table strings.Builder
	jobtest.Must(0, parquet.Write(&table, rows, parquet.MaxRowsPerRowGroup(10_000)))
	return table.String()
}

// notedInput stores rows in one of five ways.
func notedInput(t *testing.T, way int, rows []notedRow) mstx.Input {
	half := len(rows) / 2
	switch way % 5 {
	case 0:
		return mstx.Files(jobtest.WriteFile(t, notedCSV(rows)))
	case 1:
		return mstx.Reader("pipe", strings.NewReader(jobtest.Gzipped(notedCSV(rows))))
	case 2:
		return mstx.Files(jobtest.WriteFile(t, notedJSON(rows)))
	case 3:
		return mstx.Files(jobtest.WriteFile(t, notedParquet(rows)))
	}
	return mstx.Files(jobtest.WriteFile(t, notedParquet(rows[:half])), jobtest.WriteFile(t, jobtest.Zstded(notedCSV(rows[half:]))))
}

// firstRows is the plain way to choose: for each edge of the forest, the least of its rows' kept fields.
func firstRows(forest plain.Graph, rows []notedRow, kept func(notedRow) []string) (chosen [][]string) {
	least := map[plain.Edge][]string{}
	for _, row := range rows {
		e := plain.Graph{{U: row.Source, V: row.Target, W: row.Weight}}.Sorted(false)[0]
		if fields := kept(row); least[e] == nil || slices.Compare(fields, least[e]) < 0 {
			least[e] = fields
		}
	}
	for _, e := range forest {
		chosen = append(chosen, least[e])
	}
	return chosen
}

func TestKeptRowsReadBackAsTheSameForest(t *testing.T) {
	t.Parallel()
	labelsOnDisk := false
	plain.Seeds(t, plain.Size(10, 15), func(t *testing.T, seed int, rng *rand.Rand) {
		vertices := 2 + rng.IntN(300)
		edges := 20 + rng.IntN(1500)
		label := plain.Labellings[rng.IntN(len(plain.Labellings))]
		if seed < plain.Size(1, 2) {
			vertices = 100_000
			edges = 50_000
			label = plain.Labellings[3]
		}
		options := jobtest.Cramped(1+rng.IntN(2), 0)
		options.Max = rng.IntN(2) == 0
		options.Columns = []string{"source", "target", "weight"}
		options.OutputFormat = "csv"
		rows := notedRows(rng, plain.Random(rng, vertices, edges, label))
		input := func() mstx.Input { return notedInput(t, seed, rows) }
		edgeRows := rows
		if seed%3 == 1 {
			options.Where = []string{"id>=200"}
			edgeRows = slices.DeleteFunc(slices.Clone(rows), func(r notedRow) bool { return r.ID < 200 })
		}
		var g plain.Graph
		for _, row := range edgeRows {
			g = append(g, plain.Edge{U: row.Source, V: row.Target, W: row.Weight})
		}
		forest := g.Forest(options.Max)

		keep := func(columns ...string) (string, [][]string, *mstx.Report) {
			options.Keep = columns
			text, report, err := jobtest.SolveText(t, input(), options)
			if err != nil {
				t.Fatal(err)
			}
			return text, jobtest.Must(csv.NewReader(strings.NewReader(text)).ReadAll()), report
		}
		text, got, report := keep("all")
		want := append([][]string{notedHeader}, firstRows(forest, edgeRows, notedRow.fields)...)
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Error("--keep all chose other rows")
		}
		labelsOnDisk = labelsOnDisk || jobtest.HasPhase(report, "label")
		again, readBack, err := jobtest.SolveText(t, mstx.Files(jobtest.WriteFile(t, text)), mstx.Options{Max: options.Max, Columns: options.Columns})
		if err != nil || again != forest.Text() || readBack.SHA256 != report.SHA256 {
			t.Errorf("the rows read back as another forest: %v", err)
		}

		_, got, _ = keep("id", "note")
		want = firstRows(forest, edgeRows, func(r notedRow) []string { return []string{r.fields()[4], r.Note} })
		for i, e := range forest {
			want[i] = append(strings.Fields(plain.Graph{e}.Text()), want[i]...)
		}
		if !slices.EqualFunc(got[1:], want, slices.Equal) {
			t.Error("--keep id,note chose other rows")
		}
	})
	if !labelsOnDisk {
		t.Error("the labels always fitted in memory")
	}
}

type stop struct {
	Name  string   `parquet:"name"`
	Delay *float64 `parquet:"delay,optional"`
}

type typedRow struct {
	Source string           `parquet:"source"`
	Target string           `parquet:"target"`
	Weight float32          `parquet:"weight"`
	Lanes  *int32           `parquet:"lanes,optional"`
	Width  uint8            `parquet:"width"`
	Open   bool             `parquet:"open"`
	Built  int32            `parquet:"built,date"`
	Seen   time.Time        `parquet:"seen,timestamp(millisecond)"`
	Cost   int64            `parquet:"cost,decimal(2:12)"`
	Stops  []stop           `parquet:"stops,list"`
	Tags   map[string]int64 `parquet:"tags"`
}

func TestKeptParquetHasItsOwnTypes(t *testing.T) {
	t.Parallel()
	seen := time.Date(2024, 2, 29, 12, 30, 0, 0, time.UTC)
	rows := []typedRow{
		{"b", "a", 0.5, new(int32(2)), 200, true, 1, seen, -1050, []stop{{"x", new(1.5)}, {"y", nil}}, map[string]int64{"k": 7}},
		{"b", "c", 2, nil, 3, false, 365, seen, 5, []stop{}, map[string]int64{}},
		{"a", "c", 3, nil, 4, true, 0, seen, 0, []stop{{"z", nil}}, map[string]int64{}},
	}
	input := mstx.Files(jobtest.WriteFile(t, jobtest.Parqueted(rows[2], rows[1], rows[0])))
	options := mstx.Options{Keep: []string{"all"}, Columns: []string{"source", "target", "weight"}, OutputFormat: "parquet"}
	table, _, err := jobtest.SolveText(t, input, options)
	if err != nil {
		t.Fatal(err)
	}
	file := jobtest.Must(parquet.OpenFile(strings.NewReader(table), int64(len(table))))
	if want := parquet.SchemaOf(typedRow{}); !parquet.EqualNodes(file.Schema(), want) {
		t.Errorf("the schema is\n%v\nand not\n%v", file.Schema(), want)
	}
	if got := jobtest.Must(parquet.Read[typedRow](strings.NewReader(table), int64(len(table)))); !reflect.DeepEqual(got, rows[:2]) {
		t.Errorf("the rows are %v", got)
	}

	options.OutputFormat = "jsonl"
	const want = `{"source":"b","target":"a","weight":0.5,"lanes":2,"width":200,"open":true,` +
		`"built":"1970-01-02","seen":"2024-02-29 12:30:00+00:00",` +
		`"cost":-10.50,"stops":[{"name":"x","delay":1.5},{"name":"y","delay":null}],"tags":[{"key":"k","value":7}]}` + "\n" +
		`{"source":"b","target":"c","weight":2,"lanes":null,"width":3,"open":false,` +
		`"built":"1971-01-01","seen":"2024-02-29 12:30:00+00:00",` +
		`"cost":0.05,"stops":[],"tags":[]}` + "\n"
	if got, _, err := jobtest.SolveText(t, input, options); got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestKeepRefusesAFieldThatItWouldCut(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("x", 1<<20+5)
	rows := []notedRow{{"short", "a", "b", 1, 0}, {long, "a", "b", 2, 0}}
	options := mstx.Options{Keep: []string{"note"}, Columns: []string{"source", "target", "weight"}}
	input := mstx.Files(jobtest.WriteFile(t, notedParquet(rows)))
	if got, _, err := jobtest.SolveText(t, input, options); got != "a\tb\t1\tshort\n" {
		t.Errorf("a long field outside the forest gave %q, %v", got, err)
	}
	options.Max = true
	if _, _, err := jobtest.SolveText(t, input, options); err == nil || !strings.Contains(err.Error(), "longer than 1 MiB") {
		t.Errorf("a long field in the forest gave %v", err)
	}
}

func TestKeepWarnsOfFieldsThatAreNotUTF8(t *testing.T) {
	t.Parallel()
	input := mstx.Files(jobtest.WriteFile(t, "u,v,weight,id,name\na,b,1,x,Caf\xe9\n"))
	for column, warnings := range map[string]int{"id": 0, "name": 1, "all": 1} {
		_, report, err := jobtest.SolveText(t, input, mstx.Options{Keep: []string{column}})
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(report.Warnings, "\n"); strings.Count(got, "Windows-1252") != warnings {
			t.Errorf("keeping %s: the warnings are %q", column, got)
		}
	}
	if _, _, err := jobtest.SolveText(t, input, mstx.Options{Keep: []string{"name"}, Strict: true}); err == nil {
		t.Error("a strict job passed")
	}
}

func TestKeepNoticesAFileThatChanges(t *testing.T) {
	t.Parallel()
	const before, after = "u,v,weight,id\na,b,1,x\n", "u,v,weight,id\na,b,1,y\n"
	changes := map[string]func(path string) error{
		"rewritten": func(path string) error { return os.WriteFile(path, []byte(after+"\n"), 0o600) },
		"removed":   os.Remove,
		"replaced":  func(path string) error { return os.Rename(jobtest.WriteFile(t, after), path) },
	}
	for name, change := range changes {
		path := filepath.Join(t.TempDir(), "g.csv")
		jobtest.Must(0, os.WriteFile(path, []byte(before), 0o600))
		betweenPasses := func(mstx.Edge) error { return change(path) }
		_, err := mstx.Solve(t.Context(), mstx.Files(path), mstx.Options{Keep: []string{"id"}, Output: io.Discard, Visit: betweenPasses})
		if err == nil || !strings.Contains(err.Error(), "the file changed") {
			t.Errorf("%s: %v", name, err)
		}
	}
}
