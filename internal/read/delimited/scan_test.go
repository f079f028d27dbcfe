package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// nearlyRows returns rows, mostly of integers, with a few bytes changed.
func nearlyRows(rng *rand.Rand, separator byte, fields int) []byte {
	var text []byte
	decimals := rng.IntN(3) == 0
	names := rng.IntN(3) == 0
	lineEnds := []string{"\n", "\n", "\r\n", "\r\n"}[rng.IntN(3):]
	for range 1 + rng.IntN(20) + rng.IntN(50)/49*rng.IntN(600) {
		for field := range fields {
			text = fmt.Append(text, rng.Uint64()>>(rng.IntN(30)+34-field/2*rng.IntN(24)))
			if field == 2 && decimals {
				text = fmt.Append(append(text, '.'), rng.Uint64()>>rng.IntN(64))
			} else if field < 2 && names {
				text = append(text, "_name"...)
			}
			text = append(text, separator)
		}
		text = append(text[:len(text)-1], lineEnds[rng.IntN(2)]...)
	}
	for range rng.IntN(4) {
		const strays = "0 \t,\r\n\"\"#.-a/:\xef\xb0"
		text[rng.IntN(len(text))] = strays[rng.IntN(len(strays))]
	}
	return text
}

// textTable opens a text that has no header, as rows of some fields.
func textTable(t testing.TB, input []byte, delimiter byte, fields int, options *format.Options) (*table, *roles.Edges) {
	f := &format.File{Contents: &source.Contents{Head: []byte("\n")}, Options: options}
	f.Text = bufio.NewReader(bytes.NewReader(input))
	l := &layout{Dialect: text.Dialect{Delimiter: delimiter, Comments: text.Comments}, separator: delimiter, fields: fields}
	rows := &table{file: f, layout: l, schema: format.Schema{Columns: make([]format.Column, fields), Delimiter: delimiter}}
	edges, err := roles.ForEdges(f, rows)
	if err != nil {
		t.Fatal(err)
	}
	return rows, edges
}

func checkAssembly(t *testing.T, input []byte, l *layout, codec weight.Codec) {
	padded := append(slices.Clone(input), strings.Repeat("1 2\n", readAhead)...)[:len(input)]
	fast := make([]graph.Edge, 15)
	twin := make([]graph.Edge, 15)
	shape := newIntegerShape(codec, l.separator, l.fields == 3, true)
	rows, used := integerRows(fast, padded, shape)
	twinRows, twinUsed := integerRowsPortable(twin, padded, shape)
	if rows != twinRows || used != twinUsed || !slices.Equal(fast, twin) {
		t.Fatalf("%q: %v from %d bytes, but the twin has %v from %d", input, fast[:rows], used, twin[:twinRows], twinUsed)
	}

	masks := make([]marks, (min(len(padded), stopWindow)+63)/64)
	twinMasks := slices.Clone(masks)
	quoted := mark(masks, padded, l.separator, l.highestStop)
	if quoted != markPortable(twinMasks, padded, l.separator, l.highestStop) || !slices.Equal(masks, twinMasks) {
		t.Fatalf("%q: the masks differ", input)
	}
	var stops, twinStops stopList
	found := listStops(&stops, masks)
	twinFound := listStopsPortable(&twinStops, masks)
	if !slices.Equal(stops[:found], twinStops[:twinFound]) {
		t.Fatalf("%q: the stops differ", input)
	}
}

// checkFastPaths compares the assembly with its portable twin, and the whole
// parser with its slowest way alone.
func checkFastPaths(t *testing.T, b *labels.Batch, input []byte, mode uint8) {
	input = append(slices.Clone(input[:min(len(input), text.BlockBytes-2)]), '\n')
	fields := 2 + int(mode>>1&1)
	options := &format.Options{SkipBad: true, Weights: weight.Codec{Kind: weight.Kind(mode >> 2 & 1 * 2), Max: mode&8 > 0}}
	if mode&16 > 0 { // the columns in another order, or with one to ignore
		options.Columns = []string{strconv.Itoa(fields), "1", "2"}[:2+(mode>>1)&(mode>>5)&1]
	}
	compareWithFullRows(t, b, input, " ,"[mode&1], fields, options)
}

func compareWithFullRows(t *testing.T, b *labels.Batch, input []byte, delimiter byte, fields int, options *format.Options) {
	parse := func(slowly bool) (outcome []string) {
		rows, edges := textTable(t, input, delimiter, fields, options)
		if slowly {
			rows.layout.integers = nil
			rows.layout.unusual = [256]bool(slices.Repeat([]bool{true}, 256))
		} else {
			checkAssembly(t, input, rows.layout, options.Weights)
		}
		_, _, err := edges.Read(b)
		_ = b.Each(func(u, v []byte, key uint64) error {
			outcome = append(outcome, fmt.Sprintf("%q %q %x", u, v, key))
			return nil
		})
		bad := &rows.file.Bad
		return append(outcome, fmt.Sprint(err, bad.Skipped, bad.FirstSkipped, bad.FirstFatal))
	}
	if got, want := parse(false), parse(true); !slices.Equal(got, want) {
		t.Fatalf("%q with %+v:\n got %v\nwant %v", input, options, got, want)
	}
}

func newBatch(t testing.TB) *labels.Batch {
	memory := budget.New(labels.BatchBytes + budget.MiB)
	t.Cleanup(memory.Close)
	b, err := labels.NewBatch(memory)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestFastPathsAgreeWithSlowOnes(t *testing.T) {
	t.Parallel()
	b := newBatch(t)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 20_000 {
		checkFastPaths(t, b, nearlyRows(rng, " ,"[i&1], 2+i>>1&1), uint8(i))
	}
}

// nearlyWideRows returns rows of numbers with text in the other columns, some of it
// quoted, and with a few bytes changed. The weights are in the column at an index.
func nearlyWideRows(rng *rand.Rand, separator byte, fields, weights int) []byte {
	words := []string{"a", "Église", "17", "9348365504", `"b c"`, `"d,e"`, "\"f\tg\"", `"'=h"`}
	oddWords := []string{"", `""`, `"i ""j"""`, `""""`, "\"k\nl\"", "\"m\r\n\"", `5" n`, ` "o,p"`, `"q" `, `" r"`, `#"`}
	numbers := []string{"1", "0.0", "2.5", "-3", "8.4e-140", "1E5", `"4.5"`}
	lineEnd := []string{"\n", "\r\n"}[rng.IntN(2)]
	oddity := 1 + rng.IntN(60)
	var text []byte
	for range 1 + rng.IntN(20) + rng.IntN(20)/19*rng.IntN(400) {
		for field := range fields {
			choices := words
			if rng.IntN(oddity) == 0 {
				choices = oddWords
			} else if field == weights {
				choices = numbers
			}
			text = append(text, choices[rng.IntN(len(choices))]...)
			text = append(text, separator)
		}
		text = append(text[:len(text)-1], lineEnd...)
	}
	for range rng.IntN(3) {
		const strays = " \t,\r\n\"\"#\x01"
		text[rng.IntN(len(text))] = strays[rng.IntN(len(strays))]
	}
	return append(text, '\n')
}

func TestWideAndQuotedRowsAgreeWithFullOnes(t *testing.T) {
	t.Parallel()
	b := newBatch(t)
	rng := rand.New(rand.NewPCG(1, 1))
	for range 6000 {
		separator := " ,\t"[rng.IntN(3)]
		fields := 3 + rng.IntN(10)
		columns := rng.Perm(fields)[:3]
		options := &format.Options{SkipBad: true}
		for _, column := range columns {
			options.Columns = append(options.Columns, strconv.Itoa(column+1))
		}
		compareWithFullRows(t, b, nearlyWideRows(rng, separator, fields, columns[2]), separator, fields, options)
	}
}

func FuzzFastPaths(f *testing.F) {
	b := newBatch(f)
	f.Add([]byte("1 2 3\r\n007 \"a b\" 1.5 # c\n"), uint8(2))
	f.Add([]byte("\"a\",\"b\"\n a , b\n\"x\"\"\",\n"), uint8(1))
	f.Fuzz(func(t *testing.T, input []byte, mode uint8) { checkFastPaths(t, b, input, mode) })
}

func BenchmarkParse(b *testing.B) {
	for name, row := range map[string]string{
		"integers": "%d,%d,%d\n",
		"decimals": "%d,%d,0.%d\n",
		"labels":   "station/%x,station/%x,%d\n",
		"quoted":   "\"station %x\",\"station %x\",%d\n",
		"commas":   "\"road, %x\",\"road, %x\",%d\n",
		"exponent": "%d,%d,0.%de-40\n",
		"padded":   "%d , %d , %d\n",
	} {
		b.Run(name, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 1))
			var input []byte
			for len(input) < 1<<22 {
				input = fmt.Appendf(input, row, rng.IntN(1e6), rng.IntN(1e6), rng.IntN(1e9))
			}
			batch := newBatch(b)
			b.SetBytes(int64(len(input)))
			for b.Loop() {
				_, edges := textTable(b, input, ',', 3, &format.Options{})
				for err := error(nil); !errors.Is(err, io.EOF); {
					_, _, err = edges.Read(batch)
				}
			}
		})
	}
}
