package solve_test

import (
	"errors"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/testutil/jobtest"
)

type panickingWriter struct{}

func (panickingWriter) Write([]byte) (int, error) { panic("planted") }

// panickingReader panics once its text is used up.
type panickingReader struct{ text *strings.Reader }

func (r panickingReader) Read(buffer []byte) (int, error) {
	if r.text.Len() == 0 {
		panic("planted")
	}
	return r.text.Read(buffer)
}

// slowReader never ends.
type slowReader struct{}

func (slowReader) Read(buffer []byte) (int, error) {
	time.Sleep(time.Millisecond)
	return copy(buffer, strings.Repeat("1 2 3\n", len(buffer)/6)+strings.Repeat("\n", 6)), nil
}

func checkInternalError(t *testing.T, err error) {
	t.Helper()
	_, blamesUser := errors.AsType[*mstx.InputError](err)
	if err == nil || blamesUser || !strings.HasPrefix(err.Error(), "internal error: planted (at bug_test.go:") {
		t.Errorf("got %v", err)
	}
}

func TestAPanicOnAnyGoroutineIsAnError(t *testing.T) {
	t.Parallel()
	d := newDrill(t, "runs")
	text := string(jobtest.Must(os.ReadFile(d.path)))
	for name, plant := range map[string]func(*mstx.Input, *mstx.Options){
		"formatting": func(_ *mstx.Input, o *mstx.Options) { o.Visit = func(mstx.Edge) error { panic("planted") } },
		"afterwards": func(_ *mstx.Input, o *mstx.Options) { o.Done = func(*mstx.Report) error { panic("planted") } },
		"reading": func(in *mstx.Input, _ *mstx.Options) {
			*in = mstx.Reader("g", panickingReader{strings.NewReader(text)})
		},
		"a coroutine": func(in *mstx.Input, _ *mstx.Options) {
			*in = mstx.Edges(func(func(mstx.Edge) bool) { panic("planted") })
		},
		"progress": func(in *mstx.Input, o *mstx.Options) {
			*in = mstx.Reader("g", slowReader{})
			o.Progress = func(mstx.Progress) { panic("planted") }
		},
	} {
		t.Run(name, func(t *testing.T) {
			input := mstx.Files(d.path)
			options := jobtest.Cramped(3, 0)
			options.Algorithm = "kruskal"
			plant(&input, &options)
			_, _, err := jobtest.SolveText(t, input, options)
			checkInternalError(t, err)
		})
	}
	_, err := mstx.Solve(t.Context(), mstx.Files(d.path), mstx.Options{Output: panickingWriter{}})
	checkInternalError(t, err)
}

// Runs are written, merged and read on goroutines of their own, each holding locks.
func TestAPanicAtAnyUseOfARunIsAnError(t *testing.T) {
	t.Parallel()
	eachDrill(t, func(t *testing.T, d drill, stride int) {
		if d.name == "text" {
			t.Skip("it writes runs only for a checkpoint")
		}
		for at := int64(1); ; at += int64(2*stride + 3) {
			var calls atomic.Int64
			options := d.options("", func(op disk.Op, path string) error {
				if op != disk.OpRemove && strings.HasSuffix(path, ".run") && calls.Add(1) == at {
					panic("planted")
				}
				return nil
			})
			jobtest.Limit(&options, 2, d.ledger+4*budget.MiB)
			forest, _, err := jobtest.SolveText(t, mstx.Files(d.path), options)
			if calls.Load() < at {
				if at == 1 || err != nil {
					t.Fatalf("the drill missed the disk: %v", err)
				}
				return
			}
			// A merge may read ahead of a scan that needs no more.
			if err != nil || forest != d.want.Forest {
				checkInternalError(t, err)
			}
		}
	})
}
