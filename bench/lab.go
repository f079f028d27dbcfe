package main

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	library "github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
)

// lab is the directory in which commands are timed.
type lab struct {
	root, dir string
	keep      bool
	runs      int
	only      *regexp.Regexp
	files     []string // of the user's own, for the suites that take them
	scale     float64  // of the workloads' vertices and edges
	binary    string   // is timed in place of a new build, if it is set
	baseline  string   // another mstx to alternate with, if it is set
}

// contender is a shell command that reads $INPUT. If it writes forest.tsv, that
// must match those of the others on its input. It may write other.tsv instead.
type contender struct {
	name, script string
	before       string // is run first, and not timed
	input        string // if set, is read instead of the race's input
	cold         bool   // whether the input is read from the disk
}

func (c contender) on(input string) contender {
	c.input = input
	return c
}

func (c contender) fromDisk() contender {
	c.cold = true
	return c
}

func mstx(name, flags string) contender {
	return contender{name: name, script: `exec ./mstx --quiet --tmp . --report report.json "$INPUT" ` + flags + ` > forest.tsv`}
}

// baseline is the same run by the binary that -baseline names.
func baseline(flags string) contender {
	c := mstx("baseline", flags)
	c.script = strings.Replace(c.script, "./mstx", `"$BASELINE"`, 1)
	return c
}

type result struct {
	passes       []float64 // the seconds of every run, in rising order
	seconds      float64
	peakRSS      int64
	forestSHA256 string
	otherWeight  float64
	report       struct {
		Algorithm     string
		InputEdges    int64   `json:"input_edges"`
		SpilledBytes  int64   `json:"spilled_bytes"`
		PeakDiskBytes int64   `json:"peak_disk_bytes"`
		TotalWeight   float64 `json:"total_weight"`
		Recall        float64 `json:"knn_recall"`
		Warnings      []string
		Phases        []library.Phase
		Rounds        []struct {
			BytesSent int64 `json:"bytes_sent"`
		}
	}
}

func (r result) String() string {
	digits := 1
	switch {
	case r.seconds < 0.1:
		digits = 3
	case r.seconds < 10:
		digits = 2
	}
	return fmt.Sprintf("%.*f s, %s", digits, r.seconds, budget.FormatSize(r.peakRSS))
}

func (r result) spread() string {
	return fmt.Sprintf("%.2f-%.2f s", slices.Min(r.passes), slices.Max(r.passes))
}

// rate is in millions of edges a second.
func (r result) rate() string { return fmt.Sprintf("%.1f", float64(r.report.InputEdges)/r.seconds/1e6) }

// median is the middle value, or half way between the middle two.
func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

func (l *lab) command(script string) *exec.Cmd {
	command := exec.Command("bash", "-o", "pipefail", "-ec", script)
	command.Dir = l.dir
	command.Env = append(os.Environ(), "ROOT="+l.root, "PWD="+l.dir, "BASELINE="+l.baseline)
	return command
}

func (l *lab) shell(script string) error {
	if out, err := l.command(script).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", script, err, out)
	}
	return nil
}

// with makes a file unless it is there, and unless files are kept, deletes it after use.
func (l *lab) with(file, script string, use func() error) error {
	if _, err := os.Stat(l.path(file)); err != nil {
		if err := l.shell(script); err != nil {
			_ = os.RemoveAll(l.path(file)) // a later suite would take a part for the whole
			return err
		}
	}
	if !l.keep {
		defer func() { _ = os.RemoveAll(l.path(file)) }()
	}
	return use()
}

// race runs the contenders in turn, several times over. It gives each
// one's median time and highest peak.
func (l *lab) race(input string, contenders ...contender) ([]result, error) {
	all := make([][]result, len(contenders))
	agreed := map[string]string{} // by input
	for range l.runs {
		for i, c := range contenders {
			r, err := l.measure(input, c)
			if err != nil {
				return nil, fmt.Errorf("%s on %s: %w", c.name, input, err)
			}
			agreed[c.input] = cmp.Or(agreed[c.input], r.forestSHA256)
			if r.forestSHA256 != "" && r.forestSHA256 != agreed[c.input] {
				return nil, fmt.Errorf("%s gives another forest for %s", c.name, input)
			}
			all[i] = append(all[i], r)
		}
	}
	medians := make([]result, len(all))
	for i, runs := range all {
		slices.SortFunc(runs, func(a, b result) int { return cmp.Compare(a.seconds, b.seconds) })
		medians[i] = runs[len(runs)/2]
		for _, r := range runs {
			medians[i].peakRSS = max(medians[i].peakRSS, r.peakRSS)
			medians[i].passes = append(medians[i].passes, r.seconds)
		}
		medians[i].seconds = median(medians[i].passes)
	}
	return medians, nil
}

// measure runs a contender once.
func (l *lab) measure(input string, c contender) (result, error) {
	input = cmp.Or(c.input, input)
	if err := l.prepare(input, c); err != nil {
		return result{}, err
	}
	r, err := l.timeScript(input, c)
	if err != nil {
		return r, err
	}
	err = l.readOutputs(&r)
	return r, err
}

// prepare clears the last run's outputs, and brings the input into the page cache or drops it from there.
func (l *lab) prepare(input string, c contender) error {
	quoted := `'` + input + `'`
	cache := `wc -l ` + quoted
	if c.cold {
		cache = `dd iflag=nocache count=0 if=` + quoted
	}
	return l.shell(c.before + "\n" + `rm -f forest.tsv other.tsv report.json; sync; if [ -f ` + quoted + ` ]; then ` + cache + `; fi`)
}

// timeScript runs a contender's script, and returns its time and peak RSS.
func (l *lab) timeScript(input string, c contender) (r result, err error) {
	// A child of this process would inherit its peak RSS, so GNU time starts the script instead.
	command := l.command(`exec time -f %M -o peak bash -o pipefail -ec "$SCRIPT"`)
	command.Env = append(command.Env, "INPUT="+input, "SCRIPT="+c.script)
	start := time.Now()
	if out, err := command.CombinedOutput(); err != nil {
		return r, fmt.Errorf("%w\n%s", err, out)
	}
	r.seconds = time.Since(start).Seconds()
	peak, err := os.ReadFile(l.path("peak"))
	if err != nil {
		return r, err
	}
	_, err = fmt.Sscan(string(peak), &r.peakRSS)
	r.peakRSS *= budget.KiB
	return r, err
}

// readOutputs adds to r whichever report and forest a contender wrote, and deletes the forest.
func (l *lab) readOutputs(r *result) error {
	if report, err := os.ReadFile(l.path("report.json")); err == nil {
		if err := json.Unmarshal(report, &r.report); err != nil {
			return err
		}
	}
	if other, err := os.Open(l.path("other.tsv")); err == nil {
		r.otherWeight, err = sumWeights(other)
		return errors.Join(err, other.Close(), os.Remove(other.Name()))
	}
	forest, err := os.Open(l.path("forest.tsv"))
	if err != nil {
		return nil // this contender is only timed
	}
	hash := sha256.New()
	_, err = io.Copy(hash, forest)
	r.forestSHA256 = fmt.Sprintf("%x", hash.Sum(nil))
	return errors.Join(err, forest.Close(), os.Remove(forest.Name()))
}

func printHeader(columns ...string) {
	fmt.Printf("\n| %s |\n%s|\n", strings.Join(columns, " | "), strings.Repeat("|---", len(columns)))
}

func printRow(cells ...any) {
	for _, cell := range cells {
		fmt.Printf("| %v ", cell)
	}
	fmt.Println("|")
}

func ratio(slower, faster result) string { return fmt.Sprintf("%.2fx", slower.seconds/faster.seconds) }
