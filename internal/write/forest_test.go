package write

import (
	"bytes"
	"crypto/sha256"
	"encoding/xml"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/weight"
)

func randomLabel(rng *rand.Rand) []byte {
	label := bytes.Repeat([]byte{'a'}, 1+rng.IntN(40)+rng.IntN(500)/499*rng.IntN(bufferText))
	for range rng.IntN(3) {
		const strays = " \t\n\r!\"'&<>\\,=#"
		label[rng.IntN(len(label))] = strays[rng.IntN(len(strays))]
	}
	return label
}

func TestLabelsAreQuotedAndEscapedByTheRules(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		label := randomLabel(rng)
		want := bytes.ContainsAny(label, " \t\n\r") || bytes.ContainsAny(label[:1], `"#`)
		if needsQuotes(label) != want {
			t.Fatalf("%q: want quotes: %v", label, want)
		}
		var escaped bytes.Buffer
		if err := xml.EscapeText(&escaped, label); err != nil || !bytes.Equal(xmlEscapes.append(nil, label), escaped.Bytes()) {
			t.Fatalf("%q: want %q, %v", label, &escaped, err)
		}
	}
}

func TestThreadsWriteWhatOneLoopWould(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	var codec weight.Codec
	var names labels.List
	var edges []graph.Edge
	var ends [][]byte
	for i := range 10_000 {
		u := randomLabel(rng)
		v := randomLabel(rng)
		ends = append(ends, u, v)
		edges = append(edges, graph.Edge{W: codec.Small(uint64(i / 3)), U: names.Add(u), V: names.Add(v)})
	}
	noVertices := func(func([]byte) error) error { return nil }
	for i, format := range []string{"csv", "jsonl", "dot", "graphml"} {
		var got, want strings.Builder
		encoder, _ := NewEncoder(nil, format, &got, Style{}, noVertices)
		forest := NewForest(codec, 1+2*i, nil, nil)
		forest.Encode(encoder)
		check(t, forest.Write(edges, &names))
		check(t, forest.Wait())
		warnings, err := encoder.End()
		check(t, err)

		plain, _ := NewEncoder(nil, format, &want, Style{}, noVertices)
		var text []byte
		var whole page
		for j, e := range edges {
			text = AppendRow(text, ends[2*j], ends[2*j+1], codec.Append(nil, e.W))
			check(t, plain.lines.edge(&whole, ends[2*j], ends[2*j+1], &weightText{text: codec.Append(nil, e.W)}))
		}
		check(t, plain.writePage(&whole))
		wantWarnings, err := plain.End()
		check(t, err)
		if got.String() != want.String() || fmt.Sprint(warnings) != fmt.Sprint(wantWarnings) {
			t.Errorf("%s: the output or the warnings differ: %v, %v", format, warnings, wantWarnings)
		}
		if forest.Figures().SHA256 != fmt.Sprintf("%x", sha256.Sum256(text)) {
			t.Errorf("%s: the hash is not that of the default text", format)
		}
	}
}

func TestLongRowsMakeNoGarbage(t *testing.T) {
	var codec weight.Codec
	var names labels.List
	plain := bytes.Repeat([]byte{'a'}, 500_000)
	quotes := bytes.Repeat([]byte{'"'}, 500_000)
	edge := graph.Edge{W: codec.Small(1), U: names.Add(plain), V: names.Add(quotes)}
	edges := slices.Repeat([]graph.Edge{edge}, 40)
	want := bytes.Repeat(AppendRow(nil, plain, quotes, codec.Append(nil, edge.W)), len(edges))
	encoder, _ := NewEncoder(nil, "csv", io.Discard, Style{}, nil)
	forest := NewForest(codec, 2, nil, nil)
	forest.Encode(encoder)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for batch := range slices.Chunk(edges, 3) {
		check(t, forest.Write(batch, &names))
	}
	check(t, forest.Wait())
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > uint64(len(want)/4) {
		t.Errorf("%d bytes were allocated to write %d", allocated, len(want))
	}
	if forest.Figures().SHA256 != fmt.Sprintf("%x", sha256.Sum256(want)) {
		t.Error("the hash is not that of the default text")
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
