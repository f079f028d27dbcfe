package write

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write/atomicfile"
)

// draftOutput stands for one of the command's outputs.
type draftOutput struct{ *atomicfile.File }

func (d draftOutput) Draft() *atomicfile.File { return d.File }

func threadedOutput(t *testing.T, path string, threads int) draftOutput {
	var files atomicfile.Group
	t.Cleanup(files.Discard)
	file, err := files.Create(t.Context(), path)
	check(t, err)
	file.UseThreads(threads)
	return draftOutput{file}
}

func TestTextHandedToAFileIsWhatAWriterGets(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	var codec weight.Codec
	var names labels.List
	var edges []graph.Edge
	for i := range 20_000 {
		edges = append(edges, graph.Edge{W: codec.Small(uint64(i)), U: names.Add(randomLabel(rng)), V: names.Add(randomLabel(rng))})
	}
	var want bytes.Buffer
	serial := NewForest(codec, 1, &want, nil)
	check(t, serial.Write(edges, &names))
	check(t, serial.Wait())

	// Plain writes before and after must keep their places.
	const header, footer = "header\n", "footer\n"
	path := filepath.Join(t.TempDir(), "forest.tsv")
	out := threadedOutput(t, path, 4)
	_, err := out.Write([]byte(header))
	check(t, err)
	threaded := NewForest(codec, 4, out, nil)
	check(t, threaded.Write(edges, &names))
	check(t, threaded.Wait())
	_, err = out.Write([]byte(footer))
	check(t, err)
	check(t, out.Commit())

	got, err := os.ReadFile(path)
	check(t, err)
	if string(got) != header+want.String()+footer || threaded.Figures() != serial.Figures() {
		t.Errorf("got %d bytes and %+v, want %d and %+v", len(got), threaded.Figures(), want.Len(), serial.Figures())
	}
}

func TestHandingOverReusesBuffers(t *testing.T) {
	t.Parallel()
	const threads = 4
	out := threadedOutput(t, filepath.Join(t.TempDir(), "forest.tsv"), threads)
	forest := NewForest(weight.Codec{}, 1, out, nil)
	var b buffer
	b.prepare(weight.Codec{}, nil, nil)
	seen := map[*byte]bool{}
	for range 10 * threads {
		seen[&b.memory[0]] = true
		b.text = append(b.text, "1\t2\t3\n"...)
		check(t, forest.emit(&b))
		b.empty()
	}
	if len(seen) > threads+1 {
		t.Errorf("%d threads took %d buffers", threads, len(seen))
	}
}
