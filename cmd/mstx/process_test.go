package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// skipIfShort is for slow tests that only run the binary. CI passes -short along with
// the race detector, which the binary is built without, so they would show nothing new.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("the binary is the same without -short")
	}
}

func generate(t *testing.T, shape, vertices, edges string) string {
	path := filepath.Join(t.TempDir(), shape+".edges")
	must(exec.Command(binary, "gen", shape, vertices, edges, "-o", path).Output())
	return path
}

// within runs the command under a budget, and checks the kernel's own record of
// its peak resident set. That starts from this process's own, so callers must not be parallel.
func within(t *testing.T, memory string, args ...string) {
	t.Helper()
	// Linux starts a child's record at its parent's peak, so that is reset first.
	debug.FreeOSMemory()
	reset := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) == nil
	command := exec.Command(binary, append(args, "--mem="+memory, "--tmp="+t.TempDir())...)
	var stderr bytes.Buffer
	command.Stderr = &stderr
	if err := command.Run(); err != nil {
		t.Fatalf("%v: %v\n%s", args, err, &stderr)
	}
	peak := command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS == "linux" {
		peak *= budget.KiB
	}
	if limit := must(budget.ParseSize(memory)); peak > limit && peak > budget.PeakRSS() {
		t.Errorf("%v: peak RSS %s exceeds %s", args, budget.FormatSize(peak), memory)
	} else if peak > limit && reset && !testing.Short() { // the race detector makes it large
		t.Errorf("the test itself has taken %s, which hides the command's peak", budget.FormatSize(peak))
	}
}

func solveWithin(t *testing.T, memory string, args ...string) (report mstx.Report) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.json")
	within(t, memory, append(args, "--report", path)...)
	must(0, json.Unmarshal(must(os.ReadFile(path)), &report))
	if report.PeakRSSBytes > must(budget.ParseSize(memory)) || report.PeakRSSBytes < budget.MiB {
		t.Errorf("%v: the report gives a peak RSS of %d", args, report.PeakRSSBytes)
	}
	return report
}

func TestPeakRSSStaysWithinTheBudget(t *testing.T) {
	skipIfShort(t)
	cases := []struct {
		shape, vertices, edges string
		memory                 string
		flags                  []string
		phase                  string // that shows the path was taken
	}{
		{"random", "2e5", "3e6", "64MB", []string{"--algo=kruskal"}, "kruskal"},
		{"named", "5e5", "6e5", "64MB", nil, "label"},
		{"random", "8e6", "3e6", "64MB", nil, "contract"},
		{"ties", "2e5", "3e6", "96MiB", []string{"--algo=kruskal", "--threads=16"}, "kruskal"},
	}
	for _, c := range plain.Size(cases[:3], cases) {
		path := generate(t, c.shape, c.vertices, c.edges)
		want := solveWithin(t, "2GiB", path)
		got := solveWithin(t, c.memory, append(c.flags, path)...)
		tookPath := slices.ContainsFunc(got.Phases, func(p mstx.Phase) bool { return p.Name == c.phase })
		if got.SHA256 != want.SHA256 || !tookPath || got.SpilledBytes == 0 || want.SpilledBytes > 0 {
			t.Errorf("%v: got %+v, want %+v", c, got, want)
		}
	}
}

func TestDiffStaysWithinTheBudget(t *testing.T) {
	skipIfShort(t)
	within(t, "64MB", "diff", generate(t, "named", "5e5", "6e5"), generate(t, "random", "2e5", plain.Size("4e5", "2e6")))
}

func TestMemoryFollowsVerticesNotIDs(t *testing.T) {
	skipIfShort(t)
	var text strings.Builder
	for i := range 400_000 {
		fmt.Fprintln(&text, i%1000*400_000, i%997*400_000, i)
	}
	for _, graph := range []string{text.String(), "1 4000000000 5\n", "1 50000000 5\n"} {
		path := filepath.Join(t.TempDir(), "g.edges")
		must(0, os.WriteFile(path, []byte(graph), 0o600))
		if report := solveWithin(t, "16GiB", path); report.PeakRSSBytes > 50*budget.MiB {
			t.Errorf("%s for %d vertices", budget.FormatSize(report.PeakRSSBytes), report.Vertices)
		}
	}
}

// refusal runs a job that does not fit in 64MB, and returns the budget that it names.
func refusal(t *testing.T, args ...string) string {
	t.Helper()
	command := exec.Command(binary, append(args, "--mem=64MB")...)
	out, _ := command.CombinedOutput()
	advice := regexp.MustCompile(`pass --mem=(\w+)`).FindSubmatch(out)
	if command.ProcessState.ExitCode() != exitUsage || advice == nil {
		t.Fatalf("%v: exit %d: %.300s", args, command.ProcessState.ExitCode(), out)
	}
	return string(advice[1])
}

func TestARefusalNamesABudgetThatWouldDo(t *testing.T) {
	skipIfShort(t)
	for _, shape := range plain.Size([]string{"random"}, []string{"random", "named"}) {
		path := generate(t, shape, "7e5", "1e6")
		solveWithin(t, refusal(t, "--algo=sieve", path), "--algo=sieve", path)
	}
}

func TestVerifyStaysWithinTheSmallestBudget(t *testing.T) {
	skipIfShort(t)
	// The labels of the first graph do not fit, and nor do four bytes for each vertex of the second.
	graphs := [][3]string{{"named", plain.Size("5e5", "7e5"), plain.Size("6e5", "1e6")}, {"random", "8e6", "3e6"}}
	for _, c := range plain.Size(graphs[:1], graphs) {
		path := generate(t, c[0], c[1], c[2])
		forest := path + ".forest"
		within(t, "1GiB", path, "-o", forest)
		within(t, "64MB", "verify", forest, path)
	}
}

func waitFor(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

func entries(dir string) int { return len(must(os.ReadDir(dir))) }

// stalled starts a job that has spilled, and is waiting for more input.
func stalled(t *testing.T, graph, scratch string, args ...string) *exec.Cmd {
	command := exec.Command(binary, append(args, "-", "--algo=kruskal", "--mem=64MB", "--tmp", scratch)...)
	stdin := must(command.StdinPipe())
	before := entries(scratch)
	must(0, command.Start())
	t.Cleanup(func() { _ = command.Process.Kill() })
	file := must(os.Open(graph))
	must(io.Copy(stdin, file))
	must(0, file.Close())
	waitFor(t, "a spill", func() bool { return entries(scratch) > before })
	return command
}

func TestSignalsCleanUp(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	graph := generate(t, "random", "1e5", "15e5")
	for signal, code := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143} {
		scratch := t.TempDir()
		out := filepath.Join(t.TempDir(), "forest.tsv")
		must(0, os.WriteFile(out, []byte("earlier"), 0o600))
		command := stalled(t, graph, scratch, "-o", out)
		must(0, command.Process.Signal(signal))
		_ = command.Wait()
		if command.ProcessState.ExitCode() != code {
			t.Errorf("%v: %v", signal, command.ProcessState)
		}
		if entries(scratch) > 0 || entries(filepath.Dir(out)) > 1 || string(must(os.ReadFile(out))) != "earlier" {
			t.Errorf("%v left something behind, or harmed the earlier file", signal)
		}
	}
}

func TestAReaderThatLeavesOrStalls(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	graph := generate(t, "random", "1e5", "15e5")
	for _, leaves := range []bool{true, false} {
		scratch := t.TempDir()
		command := exec.Command(binary, graph, "--algo=kruskal", "--mem=64MB", "--tmp", scratch)
		var stderr bytes.Buffer
		command.Stderr = &stderr
		stdout := must(command.StdoutPipe())
		must(0, command.Start())
		must(stdout.Read(make([]byte, 10)))
		wantCode, wantText := 0, ""
		if leaves {
			must(0, stdout.Close())
		} else {
			must(0, command.Process.Signal(syscall.SIGINT))
			wantCode, wantText = 130, "mstx: interrupted\n"
		}
		_ = command.Wait()
		if command.ProcessState.ExitCode() != wantCode || stderr.String() != wantText || entries(scratch) > 0 {
			t.Errorf("%v, %q, %d scratch directories", command.ProcessState, &stderr, entries(scratch))
		}
	}
}

func TestProgressLines(t *testing.T) {
	t.Parallel()
	pipe := mstx.Progress{Phase: "read", Unit: "bytes", Done: budget.GiB, Elapsed: 4 * time.Second}
	file := pipe
	file.Total = 2 * budget.GiB
	file.Share = 0.259
	file.Left = 12 * time.Second
	uncounted := mstx.Progress{Phase: "sort", Unit: "edges", Share: 0.5, Left: 4000 * time.Second}
	for got, want := range map[string]string{
		describeProgress(file, 40):      "read     [==        ]  25%  12s left",
		describeProgress(uncounted, 40): "sort     [=====     ]  50%  1h7m left",
		describeProgress(file, 20):      "read      25%",
		describeProgress(file, 80):      "read     [=====               ]  25%  about 12s left  256 MiB/s",
		describeProgress(file, 0):       "read      25%  about 12s left  256 MiB/s",
		describeProgress(pipe, 40):      "read     1.00 GiB  256 MiB/s",
		describeProgress(uncounted, 0):  "sort      50%  about 1h7m left",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAlgorithmsKeepToTheBudgetOrRefuse(t *testing.T) {
	skipIfShort(t)
	path := generate(t, "named", "5e4", "7e5")
	want := solveWithin(t, "64MiB", path).SHA256
	algorithms := []string{"kkt", "edge-partition", "prim", "boruvka", "vertex-partition", "parallel-prim", "ghs"}
	for _, algorithm := range plain.Size(algorithms[:3], algorithms) {
		args, memory := []string{path, "--algo", algorithm, "--machine-mem=4MiB"}, "64MiB"
		if algorithm == "prim" || algorithm == "ghs" {
			memory = refusal(t, args...)
		}
		if got := solveWithin(t, memory, args...).SHA256; got != want {
			t.Errorf("%s found another forest", algorithm)
		}
	}
}

func TestPlansComeTrue(t *testing.T) {
	skipIfShort(t)
	for _, c := range [][3]string{{"random", "3e5", "256MiB"}, {"grid", "1e6", "64MiB"}} {
		path := generate(t, c[0], c[1], "2e6")
		var plan mstx.Forecast
		must(0, json.Unmarshal(must(exec.Command(binary, "plan", path, "--mem", c[2], "--output-format=json").Output()), &plan))
		got := solveWithin(t, c[2], path)
		near := func(planned, measured int64) bool { return planned >= measured*3/4 && planned <= measured*5/4 }
		if !near(plan.Auto.PeakRSSBytes, got.PeakRSSBytes) || !near(plan.Auto.DiskBytes, got.PeakDiskBytes) ||
			!strings.Contains(plan.Auto.Path, got.Algorithm) {
			t.Errorf("%v: planned %+v, measured %+v", c, plan.Auto, got)
		}
	}
}
