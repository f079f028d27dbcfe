package parquet_test

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/weight"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type edge struct {
	u, v   string
	weight float64
}

// sampleFile is a Parquet file, and what is in it.
type sampleFile struct {
	path    string
	edges   map[edge]int
	badRows []int64 // from 1
}

// columnKind is a type of column, the encodings that it may have, and a maker of its values.
type columnKind struct {
	node      parquet.Node
	encodings []encoding.Encoding
	value     func(*rand.Rand) any
}

var (
	forIntegers = []encoding.Encoding{&parquet.Plain, &parquet.RLEDictionary, &parquet.DeltaBinaryPacked}
	forFloats   = []encoding.Encoding{&parquet.Plain, &parquet.RLEDictionary, &parquet.ByteStreamSplit}
	forStrings  = []encoding.Encoding{&parquet.Plain, &parquet.RLEDictionary, &parquet.DeltaByteArray, &parquet.DeltaLengthByteArray}

	endKinds = []columnKind{
		{parquet.Int(64), forIntegers, func(r *rand.Rand) any { return r.Int64N(5000) }},
		{parquet.Int(32), forIntegers, func(r *rand.Rand) any { return r.Int32N(5000) - 3 }},
		{parquet.String(), forStrings, func(r *rand.Rand) any { return fmt.Sprint(strings.Repeat("p", r.IntN(40)*3), r.IntN(99)) }},
		{parquet.Int(64), forIntegers, func(r *rand.Rand) any { return r.Int64N(1 << (16 + r.IntN(20))) }},
	}
	weightKinds = []columnKind{
		{parquet.Leaf(parquet.DoubleType), forFloats, func(r *rand.Rand) any { return r.NormFloat64() }},
		{parquet.Leaf(parquet.FloatType), forFloats, func(r *rand.Rand) any { return float32(r.IntN(900)-99) / 8 }},
		{parquet.Int(32), forIntegers, func(r *rand.Rand) any { return r.Int32N(900) - 99 }},
	}
)

// writeSample chooses types, encodings and the sizes of pages and row groups at random. A share of the cells is bad.
func writeSample(t testing.TB, seed uint64, rows int, badShare float64) sampleFile {
	random := rand.New(rand.NewPCG(seed, 1))
	kinds := []columnKind{endKinds[seed%4], endKinds[(seed+seed/8)%4], weightKinds[seed%3]}
	group := parquet.Group{}
	for i, name := range []string{"source", "target", "weight"} {
		group[name] = parquet.Optional(parquet.Encoded(kinds[i].node, kinds[i].encodings[random.IntN(len(kinds[i].encodings))]))
	}
	sample := sampleFile{path: filepath.Join(t.TempDir(), "edges.parquet"), edges: map[edge]int{}}
	file := must(os.Create(sample.path))
	codec := []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Zstd}[random.IntN(3)]
	writer := parquet.NewWriter(file, parquet.NewSchema("edges", group), parquet.Compression(codec),
		parquet.PageBufferSize(1024<<(4*random.IntN(4))), parquet.MaxRowsPerRowGroup(int64(rows>>(3*random.IntN(3)))))
	for number := range int64(rows) {
		var cells [3]any
		row := make(parquet.Row, 3)
		isBad := false
		for i, kind := range kinds {
			cells[i] = kind.value(random)
			row[i] = parquet.ValueOf(cells[i]).Level(0, 1, i)
			if random.Float64() >= badShare {
				continue
			}
			isBad = true
			row[i] = parquet.NullValue().Level(0, 0, i)
			if _, isDouble := cells[i].(float64); isDouble {
				row[i] = parquet.ValueOf(math.NaN()).Level(0, 1, i)
			}
		}
		must(writer.WriteRows([]parquet.Row{row}))
		if isBad {
			sample.badRows = append(sample.badRows, number+1)
		} else {
			sample.edges[edge{fmt.Sprint(cells[0]), fmt.Sprint(cells[1]), asFloat(cells[2])}]++
		}
	}
	must(0, errors.Join(writer.Close(), file.Close()))
	return sample
}

func asFloat(number any) float64 {
	switch typed := number.(type) {
	case int32:
		return float64(typed)
	case float32:
		return float64(typed)
	}
	return number.(float64)
}

var codec = weight.Codec{Kind: weight.Float}

// reading is a reader with a batch for each of its threads.
type reading struct {
	*read.Reader
	batches []*labels.Batch
}

func (s sampleFile) open(t testing.TB, threads int, memory int64, skipBad bool) reading {
	options := read.Options{Weights: codec, Threads: threads, SkipBad: skipBad}
	r := reading{Reader: read.NewReader(t.Context(), must(source.Expand([]read.Input{{Name: s.path}})), options, func(int64) {})}
	t.Cleanup(r.Close)
	if _, _, err := r.Memory(memory, 0); err != nil {
		t.Fatal(err)
	}
	ledger := budget.New(memory)
	t.Cleanup(ledger.Close)
	for range threads {
		r.batches = append(r.batches, must(labels.NewBatch(ledger)))
	}
	return r
}

// collect counts the edges of so many batches in edges, if that is not nil.
func (r reading) collect(edges map[edge]int, batches int64) error {
	var mu sync.Mutex
	var begun atomic.Int64
	return parallel.Repeat(len(r.batches), func(worker int) (more bool, err error) {
		if begun.Add(1) > batches {
			return false, nil
		}
		err = r.Read(r.batches[worker])
		if errors.Is(err, io.EOF) {
			return false, nil
		}
		if err != nil || edges == nil {
			return true, err
		}
		mu.Lock()
		defer mu.Unlock()
		return true, r.batches[worker].Each(func(u, v []byte, key uint64) error {
			edges[edge{string(u), string(v), codec.Float(key)}]++
			return nil
		})
	})
}

func TestAnyThreadsReadResumeAndBlameAlike(t *testing.T) {
	t.Parallel()
	for seed := range uint64(16) {
		sample := writeSample(t, seed, 35_000, []float64{0.0001, 0.02}[seed/4%2])

		// The second reader takes over from the first, with other threads and another budget.
		got := map[edge]int{}
		first := sample.open(t, 5-int(seed%5), budget.GiB, true)
		must(0, first.collect(got, 3))
		second := sample.open(t, 1+int(seed%5), []int64{budget.GiB, 64 * budget.MiB}[seed/12], true)
		must(0, second.Seek(first.Position(), second.batches[0]))
		must(0, second.collect(got, math.MaxInt64))
		if !maps.Equal(got, sample.edges) {
			t.Errorf("seed %d: got %d distinct edges, which are not the %d written", seed, len(got), len(sample.edges))
		}
		if skipped := second.Totals().Skipped; skipped != int64(len(sample.badRows)) {
			t.Errorf("seed %d: skipped %d rows, want %d", seed, skipped, len(sample.badRows))
		}

		err := sample.open(t, 5, budget.GiB, false).collect(nil, math.MaxInt64)
		if problem, ok := errors.AsType[*fault.Input](err); !ok || problem.Line != sample.badRows[0] {
			t.Errorf("seed %d: got %v, want an error in row %d", seed, err, sample.badRows[0])
		}
	}
}

func TestTwoLongLabelsAreRefusedTogether(t *testing.T) {
	t.Parallel()
	type row struct{ Source, Target string }
	long := strings.Repeat("x", labels.LongestLine/2)
	sample := sampleFile{path: filepath.Join(t.TempDir(), "long.parquet")}
	must(0, parquet.WriteFile(sample.path, []row{{"a", "b"}, {long, long}, {long, long + "y"}}))
	err := sample.open(t, 2, budget.GiB, false).collect(nil, math.MaxInt64)
	if problem, ok := errors.AsType[*fault.Input](err); !ok || problem.Line != 3 || !strings.Contains(problem.Cause, "longer than") {
		t.Errorf("got %v, want the labels of row 3 to be too long", err)
	}
}

func BenchmarkScan(b *testing.B) {
	for name, seed := range map[string]uint64{"integers": 0, "strings": 6} {
		b.Run(name, func(b *testing.B) {
			sample := writeSample(b, seed, 500_000, 0)
			for b.Loop() {
				must(0, sample.open(b, 2, budget.GiB, false).collect(nil, math.MaxInt64))
			}
		})
	}
}
