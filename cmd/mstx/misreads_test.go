package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx"
)

// misread is an input of a kind that is easily misread, and what may come of it.
type misread struct {
	Name, File, Flags string
	Text              *string // nil if File lies beside the list
	Accept            []outcome
}

// outcome is figures, or an exit code with a message, or a warning.
type outcome struct {
	Vertices    *int64
	ForestEdges *int64   `json:"forest_edges"`
	TotalWeight *float64 `json:"total_weight"`
	Forest      *string
	Exit        int
	StderrHas   []string `json:"stderr_has"`
	Warns       []string
}

func (r result) matches(o outcome) bool {
	report := r.report
	lacks := func(text string, words []string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
	}
	total, _ := report.TotalWeight.Float64()
	return r.code == o.Exit && !lacks(r.stderr, o.StderrHas) && !lacks(strings.Join(report.Warnings, " "), o.Warns) &&
		(o.Vertices == nil || *o.Vertices == report.Vertices) &&
		(o.ForestEdges == nil || *o.ForestEdges == report.ForestEdges) &&
		(o.TotalWeight == nil || math.Abs(*o.TotalWeight-total) < 1e-9) &&
		(o.Forest == nil || *o.Forest == r.stdout)
}

// misreads returns the cases of every list.
func misreads() []misread {
	var all []misread
	for _, list := range must(filepath.Glob("testdata/misreads/*.json")) {
		var cases []misread
		must(0, json.Unmarshal(must(os.ReadFile(list)), &cases))
		all = append(all, cases...)
	}
	return all
}

// path writes the input out if it is a text.
func (c misread) path(t *testing.T) string {
	if c.Text == nil {
		return filepath.Join("testdata/misreads", c.File)
	}
	path := filepath.Join(t.TempDir(), c.File)
	must(0, os.WriteFile(path, []byte(*c.Text), 0o600))
	return path
}

func (c misread) flags() []string { return strings.Fields(strings.ReplaceAll(c.Flags, "'", "")) }

// result is what came of a job.
type result struct {
	code           int
	stdout, stderr string
	report         mstx.Report
}

func runJob(t *testing.T, input string, flags []string) (r result) {
	reportPath := filepath.Join(t.TempDir(), "report.json")
	command := exec.Command(binary, slices.Concat(flags, []string{input, "--quiet", "--report", reportPath})...)
	var stderr strings.Builder
	command.Stderr = &stderr
	stdout, _ := command.Output() // the caller judges the exit code
	r = result{code: command.ProcessState.ExitCode(), stdout: string(stdout), stderr: stderr.String()}
	if text, err := os.ReadFile(reportPath); err == nil {
		must(0, json.Unmarshal(text, &r.report))
	}
	return r
}

// splitFlags separates the flags that inspect takes from those that are about the output.
func splitFlags(flags []string) (reading, other []string) {
	for i := 0; i < len(flags); i++ {
		if slices.Contains([]string{"--keep", "--output-format", "--knn"}, flags[i]) {
			other = append(other, flags[i], flags[i+1])
			i++
		} else if flags[i] == "--require-connected" {
			other = append(other, flags[i])
		} else {
			reading = append(reading, flags[i])
		}
	}
	return reading, other
}

func inspect(input string, flags []string) (inspection mstx.Inspection) {
	stdout, _ := exec.Command(binary, slices.Concat([]string{"inspect", input, "--output-format=json"}, flags)...).Output()
	must(0, json.Unmarshal(stdout, &inspection))
	return inspection
}

// checkInspection checks that inspect agrees with a job, and that its flags give that job's forest and leave nothing to settle.
func checkInspection(t *testing.T, input string, flags []string, job result) mstx.Inspection {
	reading, other := splitFlags(flags)
	inspection := inspect(input, reading)
	if job.code != 0 {
		return inspection
	}
	if inspection.Refusal != nil {
		t.Fatalf("inspect refuses what a job reads: %s", inspection.Refusal.Message)
	}
	fixed := runJob(t, input, slices.Concat(inspection.Flags, other))
	if fixed.code != 0 || fixed.stdout != job.stdout || fixed.report.Vertices != job.report.Vertices ||
		len(fixed.report.Warnings) > len(job.report.Warnings) {
		t.Errorf("%q give exit %d\n%s%s", inspection.Flags, fixed.code, fixed.stdout, fixed.stderr)
	}
	if again := inspect(input, inspection.Flags); !slices.Equal(again.Flags, inspection.Flags) {
		t.Errorf("%q settle as %q", inspection.Flags, again.Flags)
	}
	return inspection
}

// advice returns some flags as the first diagnostic that names any would have them, or nil if none does.
func advice(inspection mstx.Inspection, flags []string) []string {
	diagnostics := inspection.Diagnostics
	if inspection.Refusal != nil {
		diagnostics = []mstx.Diagnostic{*inspection.Refusal}
	}
	for _, diagnostic := range diagnostics {
		if diagnostic.Flags == nil {
			continue
		}
		if at := slices.Index(flags, "--columns"); at >= 0 && slices.Contains(diagnostic.Flags, "--columns") {
			flags = slices.Concat(flags[:at], flags[at+2:])
		}
		return slices.Concat(flags, diagnostic.Flags)
	}
	return nil
}

func TestFilesThatAreEasilyMisread(t *testing.T) {
	t.Parallel()
	for _, c := range misreads() {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			input := c.path(t)
			job := runJob(t, input, c.flags())
			if !slices.ContainsFunc(c.Accept, job.matches) {
				t.Fatalf("exit %d\n%s%s", job.code, job.stdout, job.stderr)
			}
			advised := advice(checkInspection(t, input, c.flags(), job), c.flags())
			if advised == nil {
				return
			}
			// The advice must be taken, and must lead to the right figures where the case has them.
			followed := runJob(t, input, advised)
			best := c.Accept[0]
			best.Vertices = nil // since the ends of a row that is dropped are still vertices
			if followed.code != 0 || best.TotalWeight != nil && !job.matches(best) && !followed.matches(best) {
				t.Errorf("%q lead to exit %d\n%s%s", advised, followed.code, followed.stdout, followed.stderr)
			}
		})
	}
}

// TestPublicFiles reads the files that a table lists, if MSTX_FILES names one. Its columns
// are the file, its flags, and then its vertices, forest edges, components and total weight.
func TestPublicFiles(t *testing.T) {
	list := os.Getenv("MSTX_FILES")
	if list == "" {
		t.Skip("MSTX_FILES is not set")
	}
	for _, line := range strings.Split(strings.TrimSpace(string(must(os.ReadFile(list)))), "\n")[1:] {
		fields := strings.Split(line, "\t")
		t.Run(fields[0], func(t *testing.T) {
			t.Parallel()
			input := filepath.Join(filepath.Dir(list), fields[0])
			flags := misread{Flags: fields[1]}.flags()
			job := runJob(t, input, flags)
			if fmt.Sprint(job.report.Vertices) != fields[2] || fmt.Sprint(job.report.ForestEdges) != fields[3] {
				t.Fatalf("exit %d with %d vertices\n%s", job.code, job.report.Vertices, job.stderr)
			}
			checkInspection(t, input, flags, job)
		})
	}
}
