package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// allowance is what docs/sizing-a-job.md asks for beyond --mem.
const allowance = 1536 * budget.MiB

func TestALimitOnAddressSpace(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	if runtime.GOOS != "linux" {
		t.Skip("only Linux enforces it")
	}
	under := func(limit int64, args ...string) (report mstx.Report) {
		t.Helper()
		script := fmt.Sprintf(`ulimit -v %d && exec "$@" -o /dev/null --report - --tmp %q`, limit/budget.KiB, t.TempDir())
		command := exec.Command("sh", append([]string{"-c", script, "sh", binary}, args...)...)
		var stderr bytes.Buffer
		command.Stderr = &stderr
		out, err := command.Output()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, &stderr)
		}
		must(0, json.Unmarshal(out, &report))
		return report
	}
	if report := under(2*budget.GiB+allowance, "../../examples/campus.edges", "--mem=2GiB"); len(report.Warnings) > 0 {
		t.Error(report.Warnings)
	}

	// At its full size this job would take 400 MiB if it could.
	graph := generate(t, "named", plain.Size("8e5", "2e6"), plain.Size("1e6", "3e6"))
	limit := 128*budget.MiB + int64(allowance)
	want := under(limit, graph, "--mem=128MiB", "--threads=32")
	byDefault := under(limit, graph)
	if len(want.Warnings)+len(byDefault.Warnings) > 0 || byDefault.SHA256 != want.SHA256 {
		t.Errorf("got %+v, and by default %+v", want, byDefault)
	}
	tooMuch := under(limit, graph, "--mem=8GiB")
	if len(tooMuch.Warnings) != 1 || !strings.Contains(tooMuch.Warnings[0], "ulimit -v") || tooMuch.SHA256 != want.SHA256 {
		t.Errorf("got %+v", tooMuch)
	}
}

func TestLongLabelsWithACommonPrefixKeepToTheBudget(t *testing.T) {
	skipIfShort(t)
	for name, label := range map[string]func(i int) string{
		"all alike to the end": func(i int) string { return fmt.Sprintf("%s%02d", strings.Repeat("p", 1_000_000), i) },
		"parting one by one":   func(i int) string { return strings.Repeat("p", 900_000-i*9000) + strings.Repeat("q", i*9000+1) },
	} {
		path := filepath.Join(t.TempDir(), "g.edges")
		file := must(os.Create(path))
		for i := range 40 {
			must(fmt.Fprintln(file, label(i), "hub", 1))
		}
		must(0, file.Close())
		if report := solveWithin(t, "64MB", path); report.ForestEdges != 40 {
			t.Errorf("%s: %+v", name, report)
		}
	}
}

func TestABugExitsWith1AndLeavesNoDraft(t *testing.T) {
	dir := t.TempDir()
	stderr := must(os.Create(filepath.Join(t.TempDir(), "stderr")))
	buggy := &cobra.Command{SilenceErrors: true, RunE: func(command *cobra.Command, _ []string) error {
		return writeResult(command.Context(), filepath.Join(dir, "out"), nil, func(io.Writer) error {
			parallel.Ranges(2, 2, func(worker, _, _ int) { _ = make([]int, 1)[worker] })
			return nil
		})
	}}
	buggy.SetArgs([]string{})
	code := run(buggy, &console{out: stderr})
	said := string(must(os.ReadFile(stderr.Name())))
	if code != exitFailure || entries(dir) > 0 || !strings.HasPrefix(said, "mstx: internal error: ") || strings.Count(said, "\n") != 1 {
		t.Errorf("exit %d, leaving %d files: %s", code, entries(dir), said)
	}
}
