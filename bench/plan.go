package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	library "github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/experiment/gen"
	"github.com/mstx/mstx/internal/platform/budget"
)

// planBudgets go round, so that each file is tried under two of them and every shape under all.
var planBudgets = []string{"64MB", "256MiB", "96MiB", "512MiB", "128MiB", "1GiB", "192MiB", "4GiB"}

// score counts the cases that pass each test.
type score struct{ cases, path, memory, disk, halfDisk, seconds int }

// plannedAndMeasured sets plan beside the job, for every shape as text and Parquet, in order and shuffled. It needs pyarrow.
func plannedAndMeasured(l *lab) error {
	var shapes []workload
	for _, shape := range gen.Shapes {
		w := workload{name: "plan-" + shape.Name, gen: shape.Name + " 2e6 1.2e7", extension: ".edges"}
		if at := slices.IndexFunc(tables, func(table workload) bool { return table.name == shape.Name }); at >= 0 {
			w.extension = tables[at].extension
			w.columns = tables[at].columns
			w.max = tables[at].max
		}
		w.gen = strings.NewReplacer("grid 2e6", "grid 6e6", "roads 2e6", "roads 8e6", "pairs 2e6 1.2e7", "pairs 3e6 8e6").Replace(w.gen)
		shapes = append(shapes, w)
	}
	printHeader("File", "`--mem`", "Path", "Planned", "RSS", "Planned", "Disk", "Planned", "Seconds", "Planned", "`plan` itself")
	var s score
	err := l.each(shapes, func(w workload, file string) error {
		header := map[bool]int{true: 1}[w.extension == ".csv"]
		shuffled := "shuffled-" + file
		shuffle := fmt.Sprintf("{ head -n %d %s; tail -n +%d %[2]s | shuf; } > %[4]s", header, file, header+1, shuffled)
		return l.with(shuffled, shuffle, func() error {
			for _, text := range []string{file, shuffled} {
				err := l.with(text+".parquet", "IN="+text+" OUT="+text+".parquet; "+convert, func() error {
					return s.add(l, w, text, text, text+".parquet", text+".parquet")
				})
				if err != nil {
					return err
				}
			}
			return nil
		})
	})
	printHeader("Cases", "Path right", "Memory within 25%", "Disk within 25%", "Disk at least half", "Time within 1.5x")
	printRow(s.cases, s.path, s.memory, s.disk, s.halfDisk, s.seconds)
	return err
}

// add plans and runs a case for each file.
func (s *score) add(l *lab, w workload, files ...string) error {
	for _, file := range files {
		memory := planBudgets[(s.cases+s.cases/len(planBudgets))%len(planBudgets)]
		flags := "--mem=" + memory + w.flags()
		r, err := l.race(file, mstx("mstx", flags))
		if err != nil {
			return err
		}
		start := time.Now()
		out, err := l.command("exec ./mstx plan --tmp . --output-format=json " + file + " " + flags).Output()
		took := time.Since(start).Seconds()
		var plan library.Forecast
		if err == nil {
			err = json.Unmarshal(out, &plan)
		}
		if err != nil {
			return fmt.Errorf("planning %s: %w", file, err)
		}
		s.count(plan.Auto, r[0])
		size := budget.FormatSize
		printRow(file, memory, pathOf(r[0]), plan.Auto.Path, size(r[0].peakRSS), size(plan.Auto.PeakRSSBytes),
			size(r[0].report.PeakDiskBytes), size(plan.Auto.DiskBytes),
			fmt.Sprintf("%.2f", r[0].seconds), fmt.Sprintf("%.2f", plan.Auto.Seconds), fmt.Sprintf("%.2f", took))
	}
	return nil
}

func (s *score) count(planned library.Cost, r result) {
	isNear := func(planned, measured int64) bool { return math.Abs(float64(planned-measured)) <= float64(measured)/4 }
	s.cases++
	for counter, passes := range map[*int]bool{
		&s.path:     strings.NewReplacer(" in memory", "", " on disk,", ",", "kruskal on disk", "kruskal").Replace(planned.Path) == pathOf(r),
		&s.memory:   isNear(planned.PeakRSSBytes, r.peakRSS),
		&s.disk:     isNear(planned.DiskBytes, r.report.PeakDiskBytes),
		&s.halfDisk: planned.DiskBytes >= r.report.PeakDiskBytes/2,
		&s.seconds:  math.Abs(math.Log(planned.Seconds/r.seconds)) <= math.Log(1.5),
	} {
		if passes {
			*counter++
		}
	}
}

// pathOf is the path that a report shows. It cannot tell whether the edges went to disk, which the figures for disk do.
func pathOf(r result) string {
	hasPhase := func(name string) bool {
		return slices.ContainsFunc(r.report.Phases, func(phase library.Phase) bool { return phase.Name == name })
	}
	path := r.report.Algorithm
	if hasPhase("label") {
		path = "labels, then " + path
	}
	if hasPhase("contract") {
		path += ", contracting the vertices"
	}
	return path
}
