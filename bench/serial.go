package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"runtime/pprof"
	"strings"
	"time"

	library "github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
)

// serialSteps are the functions that only one thread can be in at a time. They are named
// as a profile names them, without the module's path, and a test checks that each exists.
var serialSteps = []struct {
	name      string
	phase     int
	functions []string
}{
	{"Rounds' links", reading, []string{"kruskal.(*anchoring).keep"}},
	{"Growing the labels' table", reading, []string{
		"internal/labels.(*Table).grow", "internal/labels.(*Table).admit", "internal/labels.(*Table).mergeRanked",
	}},
	{"Writing runs", reading, []string{"internal/platform/disk.(*Dir).Append"}},
	{"Links", scanning, []string{"internal/algo/unionfind.(*Sets).Keep", "kruskal.(*pass).scan"}},
	{"Labels from disk", scanning, []string{"internal/dictionary.subranges.answer"}},
	{"Hashing and writing", scanning, []string{"internal/write.(*Forest).emit"}},
}

// helping are the functions in which a serial step shares its work among threads.
var helping = []string{
	"internal/dictionary.segmentRange.answerToRun", "internal/platform/parallel.Ranges",
}

// isWithin reports whether a stack has any of the functions, or a closure of one.
func isWithin(stack, functions []string) bool {
	for _, frame := range stack {
		_, name, _ := strings.Cut(frame, "/mstx/")
		for _, function := range functions {
			if name == function || strings.HasPrefix(name, function+".") {
				return true
			}
		}
	}
	return false
}

// serialShares runs the work of many threads on one core, so that a phase's time
// is all of its work, and finds the serial steps in a CPU profile.
func serialShares(l *lab) error {
	columns := []string{"Workload", "Work"}
	for _, step := range serialSteps {
		columns = append(columns, step.name)
	}
	printHeader(append(columns, "Serial share of `read`", "Of `kruskal`", "Bound on 32 cores")...)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	return l.each(threadWorkloads, func(w workload, file string) error {
		work, steps, err := l.medianProfile(w, file)
		if err != nil {
			return err
		}
		total := work[reading] + work[scanning]
		cells := []any{w.name, fmt.Sprintf("%.2f s", total)}
		var serial [2]float64
		for i, step := range serialSteps {
			serial[step.phase] += steps[i]
			cells = append(cells, fmt.Sprintf("%.2f s", steps[i]))
		}
		share := (serial[reading] + serial[scanning]) / total
		percent := func(phase int) string { return fmt.Sprintf("%.0f%%", 100*serial[phase]/work[phase]) }
		printRow(append(cells, percent(reading), percent(scanning), fmt.Sprintf("%.0fx", 1/(share+(1-share)/32)))...)
		return nil
	})
}

// medianProfile returns the median seconds of each half of the job, and of each serial step.
func (l *lab) medianProfile(w workload, file string) (work [2]float64, steps []float64, err error) {
	options := library.Options{Memory: 512 * budget.MiB, Threads: 8, TempDir: l.dir, Max: w.max}
	if w.columns != "" {
		options.Columns = strings.Split(w.columns, ",")
	}
	var workPasses [2][]float64
	stepPasses := make([][]float64, len(serialSteps))
	for range l.runs {
		halves, err := l.profile(file, options)
		if err != nil {
			return work, nil, err
		}
		for i, seconds := range halves {
			workPasses[i] = append(workPasses[i], seconds)
		}
		inSteps, err := l.timeInSteps()
		if err != nil {
			return work, nil, err
		}
		for i, seconds := range inSteps {
			stepPasses[i] = append(stepPasses[i], seconds)
		}
	}
	for _, passes := range stepPasses {
		steps = append(steps, median(passes))
	}
	return [2]float64{median(workPasses[reading]), median(workPasses[scanning])}, steps, nil
}

// profile writes cpu.pprof, and returns the time of each half of one run.
func (l *lab) profile(file string, options library.Options) (work [2]float64, err error) {
	if err := l.shell("wc -l " + file); err != nil { // brings it into the page cache
		return work, err
	}
	profile, err := os.Create(l.path("cpu.pprof"))
	if err != nil {
		return work, err
	}
	defer func() { err = errors.Join(err, profile.Close()) }()
	forest, err := os.Create(l.path("forest.tsv"))
	if err != nil {
		return work, err
	}
	defer func() { err = errors.Join(err, forest.Close(), os.Remove(forest.Name())) }()
	if err := pprof.StartCPUProfile(profile); err != nil {
		return work, err
	}
	defer pprof.StopCPUProfile()
	options.Output = forest
	report, err := library.Solve(context.Background(), library.Files(l.path(file)), options)
	if err != nil {
		return work, err
	}
	return byPhase(report.Phases), nil
}

// profileLabel matches the line above a trace that Pebble has labelled.
var profileLabel = regexp.MustCompile(`(?m)^\s*\w+: .*$`)

// timeInSteps returns the seconds that cpu.pprof shows in each of serialSteps.
func (l *lab) timeInSteps() ([]float64, error) {
	traces, err := l.command("go tool pprof -traces cpu.pprof").Output()
	if err != nil {
		return nil, err
	}
	seconds := make([]float64, len(serialSteps))
	for _, trace := range strings.Split(string(traces), "-----------+")[1:] {
		fields := strings.Fields(profileLabel.ReplaceAllString(trace, ""))
		if len(fields) < 2 || isWithin(fields, helping) {
			continue
		}
		spent, err := time.ParseDuration(fields[1])
		if err != nil {
			return nil, err
		}
		for i, step := range serialSteps {
			if isWithin(fields, step.functions) {
				seconds[i] += spent.Seconds()
				break // one step may call another
			}
		}
	}
	return seconds, nil
}
