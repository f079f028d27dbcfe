package read

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/read/source"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// partRows are the rows of each part of a folder. The part at plainPart is not compressed.
var partRows = []int{40_000, 0, 15_000, 30_000, 10, 25_000, 12_000, 20_000, 22_000}

const plainPart = 6

// writeParts makes a folder in which every weight differs, and only the first part has
// a header. Spoil may change the text of a part, and says whether to cut its archive short.
func writeParts(t *testing.T, spoil func(part int, text []byte) (_ []byte, truncate bool)) string {
	folder := t.TempDir()
	for part, rows := range partRows {
		var text []byte
		if part == 0 {
			text = []byte("weight,source,target\n")
		}
		for i := range rows {
			text = fmt.Appendf(text, "%d,vertex%d,vertex%d\n", part*100_000+i, i, i+1)
		}
		stored, truncate := spoil(part, text)
		if part != plainPart {
			var out bytes.Buffer
			w := must(gzip.NewWriterLevel(&out, gzip.BestSpeed))
			must(w.Write(stored))
			must(0, w.Close())
			stored = out.Bytes()
		}
		if truncate {
			stored = stored[:len(stored)-9]
		}
		must(0, os.WriteFile(filepath.Join(folder, fmt.Sprint("part-", part)), stored, 0o600))
	}
	return folder
}

// crew is a reader and a batch for each of its workers.
type crew struct {
	*Reader
	batches []*labels.Batch
}

func newCrew(t *testing.T, folder string, threads int) crew {
	c := crew{Reader: NewReader(t.Context(), must(source.Expand([]Input{{Name: folder}})), Options{}, func(int64) {})}
	ledger := budget.New(budget.GiB)
	t.Cleanup(ledger.Close)
	t.Cleanup(c.Close)
	if _, _, err := c.Memory(budget.GiB, 0); err != nil {
		t.Fatal(err)
	}
	c.SetPlan(c.Plan(threads, budget.GiB))
	for range threads {
		c.batches = append(c.batches, must(labels.NewBatch(ledger)))
	}
	return c
}

// take has each worker read up to so many batches, and returns their keys.
func (c crew) take(batches int) ([]uint64, error) {
	keys := make([][]uint64, len(c.batches))
	err := parallel.Run(len(c.batches), func(worker int) error {
		for range batches {
			if err := c.Read(c.batches[worker]); err != nil {
				return err
			}
			for _, edge := range c.batches[worker].Edges {
				keys[worker] = append(keys[worker], edge.W)
			}
		}
		return nil
	})
	return slices.Concat(keys...), err
}

const allBatches = 1 << 20

func TestPartsReadTogetherResumeWithAnyThreads(t *testing.T) {
	t.Parallel()
	folder := writeParts(t, func(_ int, text []byte) ([]byte, bool) { return text, false })
	alone := newCrew(t, folder, 1)
	want, err := alone.take(allBatches)
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	slices.Sort(want)

	random := rand.New(rand.NewPCG(5, 6))
	for range 3 {
		var got []uint64
		var at Position
		var c crew
		for err := error(nil); !errors.Is(err, io.EOF); {
			c = newCrew(t, folder, 1+random.IntN(5))
			must(0, c.Seek(at, c.batches[0]))
			var keys []uint64
			keys, err = c.take(1 + random.IntN(3))
			if err != nil && !errors.Is(err, io.EOF) {
				t.Fatal(err)
			}
			got = append(got, keys...)
			at = c.Position()
		}
		slices.Sort(got)
		if !slices.Equal(got, want) || !reflect.DeepEqual(c.Totals(), alone.Totals()) {
			t.Errorf("%d edges of %d, and totals %+v, not %+v", len(got), len(want), c.Totals(), alone.Totals())
		}
	}
}

func TestALaterPartKeepsItsPositionUntilItIsBegun(t *testing.T) {
	t.Parallel()
	folder := writeParts(t, func(_ int, text []byte) ([]byte, bool) { return text, false })
	at := Position{Batches: 1, Later: []int64{0, 2, 1}}
	c := newCrew(t, folder, 1)
	must(0, c.Seek(at, c.batches[0]))
	if got := c.Position(); !reflect.DeepEqual(got, at) {
		t.Errorf("got %+v", got)
	}
	rest, _ := c.take(allBatches)
	all, _ := newCrew(t, folder, 1).take(allBatches)
	onlyFirst := newCrew(t, folder, 1)
	first := must(onlyFirst.take(1))
	if skipped := len(all) - len(rest); skipped < 3*len(first) {
		t.Errorf("four batches held %d edges, and the first alone %d", skipped, len(first))
	}
}

func TestTheFirstErrorIsTheSameWhateverTheThreads(t *testing.T) {
	t.Parallel()
	const badRow = "heavy,a,b\n"
	for want, spoil := range map[string]func(part int, text []byte) ([]byte, bool){
		"part-0:40002": func(_ int, text []byte) ([]byte, bool) { return append(text, badRow...), false },
		"part-2:15001": func(part int, text []byte) ([]byte, bool) {
			if part == 2 {
				text = append(text, badRow...)
			}
			return text, part == 4 // which is so small that it fails to open
		},
		"part-3: the gzip archive is truncated": func(part int, text []byte) ([]byte, bool) { return text, part == 3 || part == 4 },
	} {
		folder := writeParts(t, spoil)
		for _, threads := range []int{1, 2, 5} {
			if _, err := newCrew(t, folder, threads).take(allBatches); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%d threads gave %v, not %s", threads, err, want)
			}
		}
	}
}
