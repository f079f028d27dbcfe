package main

import (
	"encoding/json"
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

func (o outcome) matches(code int, stdout, stderr string, report mstx.Report) bool {
	lacks := func(text string, words []string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
	}
	total, _ := report.TotalWeight.Float64()
	return code == o.Exit && !lacks(stderr, o.StderrHas) && !lacks(strings.Join(report.Warnings, " "), o.Warns) &&
		(o.Vertices == nil || *o.Vertices == report.Vertices) &&
		(o.ForestEdges == nil || *o.ForestEdges == report.ForestEdges) &&
		(o.TotalWeight == nil || math.Abs(*o.TotalWeight-total) < 1e-9) &&
		(o.Forest == nil || *o.Forest == stdout)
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

func TestFilesThatAreEasilyMisread(t *testing.T) {
	for _, c := range misreads() {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			input := filepath.Join("testdata/misreads", c.File)
			if c.Text != nil {
				input = filepath.Join(dir, c.File)
				must(0, os.WriteFile(input, []byte(*c.Text), 0o600))
			}
			reportPath := filepath.Join(dir, "report.json")
			flags := strings.Fields(strings.ReplaceAll(c.Flags, "'", ""))
			command := exec.Command(binary, append(flags, input, "--quiet", "--report", reportPath)...)
			var stderr strings.Builder
			command.Stderr = &stderr
			stdout, _ := command.Output() // the exit code is judged below

			var report mstx.Report
			if text, err := os.ReadFile(reportPath); err == nil {
				must(0, json.Unmarshal(text, &report))
			}
			code := command.ProcessState.ExitCode()
			if !slices.ContainsFunc(c.Accept, func(o outcome) bool { return o.matches(code, string(stdout), stderr.String(), report) }) {
				t.Errorf("exit %d\n%s%s", code, stdout, &stderr)
			}
		})
	}
}
