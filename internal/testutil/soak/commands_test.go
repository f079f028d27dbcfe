package soak

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	ampleBudget = 8 << 30

	// A task changes store, which starts each run as a copy of earlierStore, if there is one.
	store        = "store"
	earlierStore = "earlier.store"

	// mostRefusals bounds a chain of budgets that are each named with "at least".
	mostRefusals = 5
)

// namedBudget finds a refusal's advice.
var namedBudget = regexp.MustCompile(`pass --mem=(\d+)MiB( at least)?`)

// draw is one seed's task, and what has been decided of it.
type draw struct {
	t      *testing.T
	rng    *rand.Rand
	recipe recipe
	output string

	job   *job // once the input is written
	edges []edge
}

// soakCommand holds a task to its budget, to any budget that it names, and to the bytes that it writes in an ample one.
func soakCommand(t *testing.T, seed uint64, reached tally) {
	task := tasks[(seed+uint64(len(tasks))-1)%uint64(len(tasks))]
	d := &draw{t: t, output: "output/" + task.output}
	d.drawGraph(seed)
	arguments := task.prepare(d)
	t.Logf("mstx %.200s\nrecipe: %+v", strings.Join(arguments, " "), d.recipe)

	got := d.runAsAdvised(arguments, reached)
	d.job.Memory = ampleBudget
	d.job.Threads = d.job.Threads%3 + 1
	if want := d.runAsAdvised(arguments, tally{}); !slices.Equal(got, want) {
		t.Errorf("the outputs are %q, but in an ample budget %q", got, want)
	}
}

// runAsAdvised runs a command until no budget is refused, and returns the names and hashes of its outputs.
func (d *draw) runAsAdvised(arguments []string, reached tally) (outputs []string) {
	j := d.job
	for refusals, isPromised := 0, false; ; refusals++ {
		a := d.runAfresh(arguments)
		j.t.Logf("--mem=%d: exit code %d, peak RSS %d %.300s", j.Memory, a.ExitCode, a.PeakRSS, a.stderr)
		j.checkPeak("the kernel", a.PeakRSS)
		j.checkHoldsOnly("scratch")
		if a.PeakRSS > j.Memory*9/10 {
			reached["over 90% of the budget"]++
		}
		if a.ExitCode == 0 {
			if strings.HasSuffix(d.output, ".stdout") {
				j.must(os.WriteFile(j.path(d.output), a.forest, 0o600))
			}
			return d.takeOutputs()
		}
		advice := namedBudget.FindStringSubmatch(a.stderr)
		if a.ExitCode != 2 || advice == nil || isPromised || refusals == mostRefusals {
			j.t.Fatalf("exit code %d after %d refusals\n%.4000s", a.ExitCode, refusals, a.stderr)
		}
		j.checkHoldsOnly("output")
		named, err := strconv.ParseInt(advice[1], 10, 64)
		j.must(err)
		j.Memory = named * mebibyte
		isPromised = advice[2] == ""
		reached["named a budget"+advice[2]]++
	}
}

func (d *draw) runAfresh(arguments []string) attempt {
	j := d.job
	j.must(os.RemoveAll(j.path(store)))
	if _, err := os.Stat(j.path(earlierStore)); !errors.Is(err, fs.ErrNotExist) {
		j.must(os.CopyFS(j.path(store), os.DirFS(j.path(earlierStore))))
	}
	return j.launch(d.commandLine(arguments, j.Memory), 0)
}

func (d *draw) commandLine(arguments []string, memory int64) []string {
	common := []string{"--quiet", fmt.Sprint("--mem=", memory), fmt.Sprint("--threads=", d.job.Threads)}
	return slices.Concat([]string{commandPath}, arguments, common)
}

// setUp runs a command that makes one of a task's files.
func (d *draw) setUp(arguments ...string) {
	if a := d.job.launch(d.commandLine(arguments, ampleBudget), 0); a.ExitCode != 0 {
		d.t.Fatalf("%v: exit code %d\n%.4000s", arguments, a.ExitCode, a.stderr)
	}
}

// takeOutputs removes the output files. Those of a task that changes a store include that store's forest.
func (d *draw) takeOutputs() (outputs []string) {
	j := d.job
	if _, err := os.Stat(j.path(store)); err == nil {
		d.setUp(store, "-o", "output/stored.tsv")
	}
	entries, err := os.ReadDir(j.path("output"))
	j.must(err)
	for _, entry := range entries {
		file, err := os.Open(j.path("output/" + entry.Name()))
		j.must(err)
		hash := sha256.New()
		_, err = io.Copy(hash, file)
		j.must(errors.Join(err, file.Close(), os.Remove(file.Name())))
		outputs = append(outputs, fmt.Sprintf("%s %.8x", entry.Name(), hash.Sum(nil)))
	}
	return outputs
}
