package soak

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// commandPath is the binary under test.
var commandPath string

func TestMain(m *testing.M) {
	encoded, isLauncher := os.LookupEnv(launchVariable)
	if !isLauncher {
		os.Exit(m.Run())
	}
	if err := runLauncher(encoded); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func TestSoak(t *testing.T) {
	if testing.Short() {
		t.Skip("the binary is the same without -short")
	}
	commandPath = os.Getenv("MSTX_SOAK_BINARY")
	if commandPath == "" {
		commandPath = build(t)
	}
	t.Run("forests", func(t *testing.T) { eachSeed(t, soakForest) })
	t.Run("commands", func(t *testing.T) { eachSeed(t, soakCommand) })
}

func eachSeed(t *testing.T, soak func(*testing.T, uint64, tally)) {
	first := setting(t, "MSTX_SOAK_FROM", 1)
	count := setting(t, "MSTX_SOAK", 2)
	reached := tally{}
	for seed := first; seed < first+count; seed++ {
		passed := t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) { soak(t, seed, reached) })
		if !passed {
			reached["FAILED"]++
			t.Logf("again: MSTX_SOAK=1 MSTX_SOAK_FROM=%d go test ./internal/testutil/soak -run %s", seed, t.Name())
		}
	}
	t.Logf("of %d seeds from %d:%v", count, first, reached)
}

// soakForest holds the main command to a plain solver's answer.
func soakForest(t *testing.T, seed uint64, reached tally) {
	r := drawRecipe(seed)
	t.Logf("recipe: %+v", r)
	j, edges := newJob(t, r)
	j.must(os.WriteFile(j.path("output/forest.tsv"), []byte(earlierOutput), 0o600))
	var err error
	j.want, err = r.solve(edges)
	j.must(err)
	last := j.run(r.Threads, r.Stop)
	if r.Stop != 0 && last.ExitCode != 0 { // a quick job can finish before the signal
		j.checkStopped(last)
		reached["stopped: "+r.Stop.String()]++
		last = j.run(r.ResumeThreads, 0)
	}
	reached.add(r, j.checkFinished(last))
}

func setting(t *testing.T, variable string, otherwise uint64) uint64 {
	text := os.Getenv(variable)
	if text == "" {
		return otherwise
	}
	value, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		t.Fatalf("%s must be a whole number, not %q", variable, text)
	}
	return value
}

// build compiles the command with its assertions on.
func build(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "mstx")
	out, err := exec.Command("go", "build", "-tags", "invariants", "-o", path, "github.com/mstx/mstx/cmd/mstx").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return path
}
