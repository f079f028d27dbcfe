package read_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// Each file mixes encodings, codecs, page versions, page sizes and nulls at random.
func TestParquetGivesTheForestOfTheSameText(t *testing.T) {
	t.Parallel()
	codecs := []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw}
	encodings := map[string][]encoding.Encoding{
		"source": {&parquet.Plain, &parquet.RLEDictionary, &parquet.DeltaByteArray, &parquet.DeltaLengthByteArray},
		"target": {&parquet.Plain, &parquet.RLEDictionary, &parquet.DeltaByteArray, &parquet.ByteStreamSplit},
		"weight": {&parquet.Plain, &parquet.RLEDictionary, &parquet.DeltaBinaryPacked, &parquet.ByteStreamSplit},
	}
	for seed := range plain.Size[uint64](24, 96) {
		random := rand.New(rand.NewPCG(seed, 0))
		width := []int{6, 16}[random.IntN(2)]
		kinds := map[string]parquet.Node{
			"source": parquet.String(), "target": parquet.Leaf(parquet.FixedLenByteArrayType(width)), "weight": parquet.Int(64),
		}
		group := parquet.Group{}
		for _, name := range []string{"source", "target", "weight"} {
			group[name] = parquet.Encoded(kinds[name], encodings[name][random.IntN(4)])
		}
		group["source"] = parquet.Optional(group["source"])
		var file bytes.Buffer
		writer := parquet.NewWriter(&file, parquet.NewSchema("edges", group), parquet.Compression(codecs[seed%6]),
			parquet.DataPageVersion(1+random.IntN(2)), parquet.PageBufferSize(64<<random.IntN(10)),
			parquet.MaxRowsPerRowGroup(int64(200+random.IntN(2000))), parquet.DictionaryMaxBytes(int64(500*random.IntN(2))))
		var text strings.Builder
		text.WriteString("source,target,weight\n")
		nullShare := []float64{0, 0.1, 0.98}[random.IntN(3)]
		for row := range 1500 {
			source := fmt.Sprint(strings.Repeat("p", 1+random.IntN(40)), random.IntN(50))
			target := fmt.Sprintf("v%0*d", width-1, random.IntN(2000))
			weight := random.Int64N(1<<random.IntN(40)) - 9
			first := parquet.NullValue()
			if row == 0 || row > 700 || random.Float64() >= nullShare { // skipping most rows would be an error
				first = parquet.ValueOf(source).Level(0, 1, 0)
				fmt.Fprintf(&text, "%s,%s,%d\n", source, target, weight)
			}
			jobtest.Must(writer.WriteRows([]parquet.Row{{
				first.Level(0, first.DefinitionLevel(), 0),
				parquet.FixedLenByteArrayValue([]byte(target)).Level(0, 0, 1),
				parquet.Int64Value(weight).Level(0, 0, 2),
			}}))
		}
		jobtest.Must(0, writer.Close())
		want := jobtest.Must(mstx.Solve(t.Context(), mstx.Files(jobtest.WriteFile(t, text.String())), mstx.Options{}))
		got, err := mstx.Solve(t.Context(), mstx.Files(jobtest.WriteFile(t, file.String())), mstx.Options{SkipBad: true})
		if err != nil || got.SHA256 != want.SHA256 {
			t.Errorf("seed %d, %v: the forest differs (%v)", seed, group, err)
		}
	}
}

func TestPointsWarnOfListsThatMayBeTheirCoordinates(t *testing.T) {
	t.Parallel()
	type point struct {
		Rating    int64
		Embedding []float32
	}
	file := jobtest.WriteFile(t, jobtest.Parqueted(point{1, []float32{0, 0}}, point{9, []float32{0, 1}}))
	for columns, warnings := range map[string]int{"": 1, "Rating": 0} {
		options := mstx.Options{Format: "points"}
		if columns != "" {
			options.Columns = []string{columns}
		}
		got := jobtest.Must(mstx.Solve(t.Context(), mstx.Files(file), options)).Warnings
		if len(got) != warnings || warnings > 0 && !strings.Contains(got[0], "holds lists") {
			t.Errorf("--columns %q: the warnings are %q", columns, got)
		}
	}
}
