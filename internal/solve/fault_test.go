package solve_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/testutil/faultfs"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/storage"
)

// drill is a small job that takes one of the paths through the disk.
type drill struct {
	name   string
	path   string
	want   jobtest.Answer
	ledger int64
	algo   string
	phase  string
}

func newDrill(t *testing.T, name string) drill {
	rng := rand.New(rand.NewPCG(1, 2))
	d := drill{name: name, ledger: 7 * budget.MiB, algo: "auto", phase: "kruskal"}
	edges, end := 200_000, func() string { return fmt.Sprint(rng.IntN(300)) }
	switch name {
	case "runs":
		edges, d.algo = 150_000, "kruskal"
	case "text":
		end = func() string { return fmt.Sprint("v", rng.IntN(300)) }
	case "contraction":
		edges, d.phase, end = 250_000, "contract", func() string { return fmt.Sprint(rng.IntN(1_200_000)) }
	case "labels":
		edges, d.ledger, d.phase, end = 40_000, 9*budget.MiB, "label", func() string { return fmt.Sprint("a-long-label-", rng.IntN(200_000)) }
	}
	g := make(plain.Graph, edges)
	for i := range g {
		g[i] = plain.Edge{U: end(), V: end(), W: float64(rng.IntN(50))}
	}
	d.path, d.want = jobtest.WriteFile(t, g.Text()), jobtest.AnswerFor(g, false)
	return d
}

func (d drill) options(checkpoint string, hook disk.Hook) mstx.Options {
	options := mstx.Options{Algorithm: d.algo, Checkpoint: checkpoint}
	jobtest.Limit(&options, 1, d.ledger)
	seams := jobtest.Seams(&options)
	seams.Hook = hook
	seams.Eager = true
	return options
}

// eachDrill gives test a stride: it need try only every so many faults.
func eachDrill(t *testing.T, test func(t *testing.T, d drill, stride int)) {
	for name, stride := range map[string]int{"runs": 1, "text": 11, "contraction": 151, "labels": 151} {
		if plain.Exhaustive() {
			stride = 1
		} else if testing.Short() {
			stride = stride*4 + 25
		} else if !plain.Thorough() {
			stride = stride*3 + 2
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, newDrill(t, name), stride)
		})
	}
}

func TestEveryFilesystemCallMayFail(t *testing.T) {
	t.Parallel()
	eachDrill(t, func(t *testing.T, d drill, stride int) {
		faults := 0
		for at := 0; ; at += stride {
			// Half of the jobs keep a checkpoint, which must then be of use.
			checkpoint := ""
			failer := &faultfs.Failer{At: at, Sticky: at%3 == 0}
			if d.name != "runs" || plain.Exhaustive() && at%2 == 0 {
				checkpoint = t.TempDir()
			}
			forest, report, err := jobtest.SolveText(t, mstx.Files(d.path), d.options(checkpoint, failer.Hook))
			if !failer.Fired() {
				if err != nil || !jobtest.HasPhase(report, d.phase) || report.SpilledBytes == 0 {
					t.Fatalf("the drill missed its path: %+v, %v", report, err)
				}
				t.Log(faults, "faults survived")
				return
			}
			_, blamed := errors.AsType[*mstx.InputError](err)
			if faults++; err == nil && forest != d.want.Forest || err != nil && (blamed || !strings.Contains(err.Error(), "where mstx is using")) {
				t.Fatalf("call %d: %d bytes, %v", at, len(forest), err)
			}
			if checkpoint != "" {
				if report := d.want.Check(t, mstx.Files(d.path), d.options(checkpoint, nil)); len(report.Warnings) > 0 {
					t.Fatalf("call %d: %v", at, report.Warnings)
				}
			}
		}
	})
}

func TestAPowerCutAtEveryCall(t *testing.T) {
	t.Parallel()
	eachDrill(t, func(t *testing.T, d drill, stride int) {
		recorder := &faultfs.Recorder{Root: t.TempDir()}
		d.want.Check(t, mstx.Files(d.path), d.options(recorder.Root, recorder.Hook))
		resumed, tried := 0, 0
		for i := len(recorder.Images) - 1; i >= 0; i -= 1 + stride/8 {
			dir := t.TempDir()
			jobtest.Must(0, recorder.Images[i].Write(dir))
			report := d.want.Check(t, mstx.Files(d.path), d.options(dir, nil))
			if tried++; report.Resumed {
				resumed++
			}
			if len(report.Warnings) > 0 || len(jobtest.Must(os.ReadDir(dir))) > 0 {
				t.Fatalf("state %d: %v, or the checkpoint outlived the job", i, report.Warnings)
			}
		}
		if t.Log(recorder.Calls, "calls,", tried, "states,", resumed, "resumed"); resumed == 0 {
			t.Error("nothing was resumed")
		}
	})
}

// interrupt stops a job at its first commit, and returns its checkpoint.
func (d drill) interrupt(t *testing.T, input mstx.Input) string {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir := t.TempDir()
	_, err := mstx.Solve(ctx, input, d.options(dir, func(op disk.Op, path string) error {
		if strings.HasPrefix(filepath.Base(path), "COMMIT") && op != disk.OpRename {
			cancel()
		}
		return nil
	}))
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	return dir
}

func TestDamageToACheckpointIsNoticed(t *testing.T) {
	t.Parallel()
	d, rng := newDrill(t, "text"), rand.New(rand.NewPCG(1, 1))
	sound := jobtest.Must(faultfs.Read(d.interrupt(t, mstx.Files(d.path))))
	trials, noticed := 0, 0
	for _, name := range slices.Sorted(maps.Keys(sound)) {
		for trial := range map[bool]int{false: plain.Size(3, 5), true: 200}[plain.Exhaustive()] {
			image, data := maps.Clone(sound), slices.Clone(sound[name])
			switch {
			case trial == 0:
				delete(image, name)
			case len(data) == 0:
				continue
			case trial == 1:
				image[name] = data[:rng.IntN(len(data))]
			default:
				data[rng.IntN(len(data))] ^= 1 << rng.IntN(8)
				image[name] = data
			}
			dir := t.TempDir()
			jobtest.Must(0, image.Write(dir))
			report := d.want.Check(t, mstx.Files(d.path), d.options(dir, nil))
			if trials++; !report.Resumed {
				noticed++
			} else if strings.HasSuffix(name, ".run") {
				t.Errorf("damage to %s went unnoticed", name)
			}
		}
	}
	t.Log(trials, "kinds of damage,", noticed, "led to a fresh start")
}

func TestDamageDuringAJobIsAnError(t *testing.T) {
	t.Parallel()
	d := newDrill(t, "runs")
	_, _, err := jobtest.SolveText(t, mstx.Files(d.path), d.options("", func(op disk.Op, path string) error {
		if op == disk.OpRead && strings.HasSuffix(path, "1.run") {
			return os.Truncate(path, 100)
		}
		return nil
	}))
	if !errors.Is(err, storage.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestOldWorkIsNeverMixedWithNew(t *testing.T) {
	t.Parallel()
	d := newDrill(t, "runs")
	text := string(jobtest.Must(os.ReadFile(d.path)))
	stream := func(text string) mstx.Input { return mstx.Reader("stream", strings.NewReader(text)) }
	if !d.want.Check(t, stream(text), d.options(d.interrupt(t, stream(text)), nil)).Resumed {
		t.Error("a stream was not resumed")
	}
	dir := d.interrupt(t, stream(text))
	if _, _, err := jobtest.SolveText(t, stream("1"+text), d.options(dir, nil)); err == nil || !strings.Contains(err.Error(), "not the one") {
		t.Errorf("a changed stream: got %v", err)
	}
	d.want.Check(t, stream(text), d.options(dir, nil))

	startsAfresh := func(what string, options mstx.Options) {
		if _, report, err := jobtest.SolveText(t, mstx.Files(d.path), options); err != nil || report.Resumed || len(report.Warnings) != 1 {
			t.Errorf("%s: got %+v, %v", what, report, err)
		}
	}
	options := d.options(d.interrupt(t, mstx.Files(d.path)), nil)
	options.Max = true
	startsAfresh("a changed option", options)

	options, before := d.options(d.interrupt(t, mstx.Files(d.path)), nil), jobtest.Must(os.Stat(d.path))
	jobtest.Must(0, os.WriteFile(d.path, []byte(strings.Replace(text, "1", "2", 1)), 0o600))
	jobtest.Must(0, os.Chtimes(d.path, before.ModTime(), before.ModTime()))
	startsAfresh("a file of the same size and time", options)
}

func TestMaxDiskIsHonoured(t *testing.T) {
	t.Parallel()
	d := newDrill(t, "runs")
	options := d.options(t.TempDir(), nil)
	needed := d.want.Check(t, mstx.Files(d.path), options).PeakDiskBytes
	options.MaxDisk = needed * 3 / 4
	if _, _, err := jobtest.SolveText(t, mstx.Files(d.path), options); err == nil || !strings.Contains(err.Error(), "--max-disk") {
		t.Errorf("got %v", err)
	}
	options.MaxDisk = 2 * needed
	if report := d.want.Check(t, mstx.Files(d.path), options); !report.Resumed || report.PeakDiskBytes > options.MaxDisk {
		t.Errorf("got %+v", report)
	}
}

func TestAResumedJobStartsAfreshOnlyIfThatCanHelp(t *testing.T) {
	t.Parallel()
	d := newDrill(t, "text")
	options := d.options(d.interrupt(t, mstx.Files(d.path)), nil)
	visits := 0
	options.Visit = func(mstx.Edge) error {
		visits++
		return budget.ErrFull
	}
	if _, _, err := jobtest.SolveText(t, mstx.Files(d.path), options); err == nil || visits != 1 {
		t.Errorf("a job that had begun its output began it %d times, and gave %v", visits, err)
	}
	options.Visit = nil
	if !d.want.Check(t, mstx.Files(d.path), options).Resumed {
		t.Error("the checkpoint was lost")
	}

	// Labels that were saved from a large table do not fit in a small one.
	var g plain.Graph
	for i := range 80_000 {
		g = append(g, plain.Edge{U: fmt.Sprint("u", i), V: fmt.Sprint("v", i), W: 1})
	}
	d = drill{path: jobtest.WriteFile(t, g.Text()), want: jobtest.AnswerFor(g, false), ledger: 9 * budget.MiB, algo: "edge-partition"}
	roomy := d
	roomy.ledger = 64 * budget.MiB
	report := d.want.Check(t, mstx.Files(d.path), d.options(roomy.interrupt(t, mstx.Files(d.path)), nil))
	if report.Resumed || !strings.Contains(fmt.Sprint(report.Warnings), "more memory than there is now") {
		t.Errorf("got %+v", report)
	}
}
