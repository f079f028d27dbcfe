package soak

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// earlierOutput is in the output file before a job, which may only replace it whole.
const earlierOutput = "an earlier forest\n"

// job is a recipe with its files in place.
type job struct {
	recipe
	t     *testing.T
	dir   string
	input string
	want  answer
}

// attempt is how one run of the command ended.
type attempt struct {
	outcome
	forest []byte
	stderr string
}

// newJob writes a recipe's input, and returns its edges too.
func newJob(t *testing.T, r recipe) (*job, []edge) {
	j := &job{recipe: r, t: t, dir: t.TempDir()}
	for _, name := range []string{"input", "output", "scratch", "checkpoint"} {
		j.must(os.Mkdir(j.path(name), 0o700))
	}
	edges := r.generate()
	var err error
	j.input, err = r.writeInput(j.path("input"), edges)
	j.must(err)
	return j, edges
}

func (j *job) path(name string) string { return filepath.Join(j.dir, name) }

func (j *job) must(err error) {
	j.t.Helper()
	if err != nil {
		j.t.Fatal(err)
	}
}

func (j *job) readJSON(name string, value any) {
	text, err := os.ReadFile(j.path(name))
	j.must(err)
	j.must(json.Unmarshal(text, value))
}

// inputArgument is how a command line names the input.
func (j *job) inputArgument() string {
	if j.Delivery == "pipe" {
		return "-"
	}
	return j.input
}

func (j *job) commandLine(threads int) []string {
	line := []string{
		commandPath, j.inputArgument(), "--quiet", "--algo=" + j.Algorithm,
		fmt.Sprint("--mem=", j.Memory), fmt.Sprint("--threads=", threads),
		"--tmp", j.path("scratch"), "--report", j.path("output/report.json"),
	}
	if j.Maximum {
		line = append(line, "--max")
	}
	if j.Checkpoint {
		line = append(line, "--checkpoint", j.path("checkpoint"))
	}
	if !j.ToStdout {
		line = append(line, "-o", j.path("output/forest.tsv"))
	}
	return line
}

// run finds the forest once, and sends the command stop unless that is 0.
func (j *job) run(threads int, stop syscall.Signal) attempt {
	result := j.launch(j.commandLine(threads), stop)
	if !j.ToStdout {
		var err error
		result.forest, err = os.ReadFile(j.path("output/forest.tsv"))
		j.must(err)
	}
	return result
}

// launch runs any command line in the job's folder.
func (j *job) launch(line []string, stop syscall.Signal) attempt {
	encoded, err := json.Marshal(launch{
		Command:     line,
		OutcomePath: j.path("outcome.json"),
		Stop:        stop,
		StopPattern: j.path("checkpoint/mstx-checkpoint/COMMIT-*"),
		StopDelay:   j.StopDelay,
	})
	j.must(err)
	self, err := os.Executable()
	j.must(err)
	var stdout, stderr bytes.Buffer
	launcher := exec.Command(self)
	launcher.Env = append(os.Environ(), launchVariable+"="+string(encoded), "TMPDIR="+j.path("scratch"))
	launcher.Dir = j.dir
	launcher.Stdout = &stdout
	launcher.Stderr = &stderr
	if j.Delivery == "pipe" {
		file, err := os.Open(j.input)
		j.must(err)
		defer func() { j.must(file.Close()) }()
		launcher.Stdin = bufio.NewReader(file) // not an *os.File, so the command gets a pipe
	}
	if err := launcher.Run(); err != nil {
		j.t.Fatalf("the launcher failed: %v\n%s", err, &stderr)
	}
	result := attempt{forest: stdout.Bytes(), stderr: stderr.String()}
	j.readJSON("outcome.json", &result.outcome)
	return result
}
