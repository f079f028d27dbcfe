package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func TestKillsAtRandomMoments(t *testing.T) {
	skipIfShort(t)
	jobs, rng := 1, rand.New(rand.NewPCG(1, 1))
	if plain.Exhaustive() {
		jobs = 30
	}
	cases := [][]string{{"named", "3e5", "4e5", "--algo=auto"}, {"random", "1e5", "3e6", "--algo=kruskal"}}
	for _, c := range plain.Size(cases[:1], cases) {
		graph := generate(t, c[0], c[1], c[2])
		kills := 0
		resumed := 0
		start := time.Now()
		want := solveWithin(t, "64MB", graph, c[3])
		whole := time.Since(start)
		for range jobs {
			dir := t.TempDir()
			args := []string{graph, c[3], "--mem=64MB", "--checkpoint", dir, "-o", filepath.Join(dir, "forest"),
				"--report", filepath.Join(dir, "report")}
			for patience := whole / 4; ; patience += whole / 8 {
				command := exec.Command(binary, args...)
				must(0, command.Start())
				timer := time.AfterFunc(time.Duration(rng.Int64N(int64(patience))), func() { _ = command.Process.Kill() })
				_ = command.Wait()
				timer.Stop()
				if command.ProcessState.Exited() {
					break
				}
				kills++
			}
			var got mstx.Report
			must(0, json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "report"))), &got))
			if got.Resumed {
				resumed++
			}
			written := fmt.Sprintf("%x", sha256.Sum256(must(os.ReadFile(filepath.Join(dir, "forest")))))
			if written != want.SHA256 || got.SHA256 != want.SHA256 ||
				got.InputEdges != want.InputEdges || got.Vertices != want.Vertices || entries(dir) != 2 {
				t.Errorf("%v: got %+v, leaving %v", c, got, must(os.ReadDir(dir)))
			}
		}
		// Whether a kill comes after a checkpoint is down to timing. The drills of package solve always resume.
		t.Log(c, kills, "kills;", resumed, "of", jobs, "jobs ended on a resumed run")
	}
}

func TestLeftoversGoAndLiveJobsStay(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	graph := generate(t, "random", "1e5", "15e5")
	scratch := t.TempDir()
	killed := stalled(t, graph, scratch)
	dead := must(os.ReadDir(scratch))[0].Name()
	stalled(t, graph, scratch)
	must(0, killed.Process.Kill())
	_ = killed.Wait()
	must(exec.Command(binary, "../../examples/campus.edges", "--tmp", scratch).Output())
	if left := must(os.ReadDir(scratch)); len(left) != 1 || left[0].Name() == dead {
		t.Errorf("%v are left", left)
	}
}

func TestOneCheckpointServesOneProcess(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	dir := t.TempDir()
	stalled(t, generate(t, "random", "1e5", "15e5"), dir, "--checkpoint", dir)
	second := exec.Command(binary, "../../examples/campus.edges", "--checkpoint", dir)
	if out, _ := second.CombinedOutput(); second.ProcessState.ExitCode() != exitUsage || !strings.Contains(string(out), "in use by another") {
		t.Errorf("%v: %s", second.ProcessState, out)
	}
}

func TestUlimits(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	graph := generate(t, "named", "4e5", "5e5")
	run := func(limit string) (int, string) {
		command := exec.Command("sh", "-c", "ulimit "+limit+` && exec "$@"`, "sh",
			binary, graph, "--mem=64MB", "--tmp", t.TempDir(), "-o", os.DevNull)
		out, _ := command.CombinedOutput()
		return command.ProcessState.ExitCode(), string(out)
	}
	if code, out := run("-n 32"); code != 0 || strings.Contains(out, "nothing spilled") {
		t.Errorf("exit %d: %s", code, out)
	}
	if code, out := run("-f 100"); code != exitFailure || !strings.Contains(out, "where mstx is using") || strings.Count(out, "\n") != 1 {
		t.Errorf("exit %d: %s", code, out)
	}
}

func TestScratchInMemoryDrawsAWarning(t *testing.T) {
	t.Parallel()
	if !disk.InMemory("/dev/shm") {
		t.Skip("there is no tmpfs here")
	}
	dir := must(os.MkdirTemp("/dev/shm", "mstx-test-"))
	defer func() { _ = os.RemoveAll(dir) }()
	out := must(exec.Command(binary, "../../examples/campus.edges", "--tmp", dir).CombinedOutput())
	if strings.Count(string(out), "tmpfs") != 1 {
		t.Errorf("got %s", out)
	}
}
