package main

import (
	"cmp"
	"fmt"

	"github.com/mstx/mstx/internal/platform/budget"
)

var suites = map[string]func(*lab) error{
	"stxxl":      againstSTXXL,
	"labels":     againstRandom,
	"peers":      againstPeers,
	"threads":    manyThreads,
	"scale":      scale,
	"dispute":    dispute,
	"plan":       plannedAndMeasured,
	"spark":      onSpark,
	"formats":    byFormat,
	"vertices":   verticesOnDisk,
	"checkpoint": checkpointing,
	"stores":     stores,
	"batches":    tiesAndBatches,
	"nights":     hundredNights,
	"follow":     following,
	"points":     pointSets,
	"embeddings": embeddings,
	"vectors":    manyVectors,
	"hdbscan":    againstHDBSCANs,
	"neighbours": neighbourTables,
	"tables":     tablesByBudget,
	"packed":     tablesByFormat,
	"answers":    answers,
	"arrow":      againstArrow,
	"python":     fromPython,
	"splink":     againstSplink,
}

// workload is a generated graph.
type workload struct {
	name string
	gen  string // its shape, vertices and edges

	// These are for a table, which is not a plain list of edges.
	extension string
	columns   string // of the ends and the weight, if they must be named
	max       bool
}

// flags tell mstx how to read the workload.
func (w workload) flags() (flags string) {
	if w.columns != "" {
		flags += " --columns=" + w.columns
	}
	if w.max {
		flags += " --max"
	}
	return flags
}

var (
	random = workload{name: "random", gen: "random 2e6 1e8"}
	skewed = workload{name: "skewed", gen: "skewed 16777216 1e8"}
	grid   = workload{name: "grid", gen: "grid 25e6 5e7"}
	named  = workload{name: "named", gen: "named 2e6 1e8"}

	// The STXXL peer reads only ids and weights that are small integers.
	integerWorkloads = []workload{
		random, {name: "falling", gen: "falling 2e6 1e8"}, {name: "ties", gen: "ties 2e6 1e8"}, skewed, grid,
		{name: "clustered", gen: "clustered 2e6 1e8"}, {name: "sorted", gen: "sorted 2e6 1e8"},
	}
	textWorkloads = []workload{{name: "real", gen: "real 2e6 1e8"}, {name: "wide", gen: "wide 2e6 1e8"}, named}
)

func (l *lab) withWorkload(w workload, use func(file string) error) error {
	var shape string
	var vertices, edges float64
	if _, err := fmt.Sscan(w.gen, &shape, &vertices, &edges); err != nil {
		return err
	}
	file := w.name
	if l.scale != 1 {
		file += fmt.Sprint("-", l.scale) // so that it is never taken for the whole workload
	}
	file += cmp.Or(w.extension, ".edges")
	script := fmt.Sprintf("./mstx gen %s %.0f %.0f -o %s", shape, max(vertices*l.scale, 1), edges*l.scale, file)
	return l.with(file, script, func() error { return use(file) })
}

// each calls use with the file of every workload that was asked for.
func (l *lab) each(workloads []workload, use func(w workload, file string) error) error {
	for _, w := range workloads {
		if !l.only.MatchString(w.name) {
			continue
		}
		if err := l.withWorkload(w, func(file string) error { return use(w, file) }); err != nil {
			return err
		}
	}
	return nil
}

// verticesOnDisk compares a budget that the vertices do not fit with one that all fits.
func verticesOnDisk(l *lab) error {
	printHeader("Workload", "`--mem`", "Time, peak RSS", "Peak disk", "At 16GiB", "Ratio")
	for _, c := range []struct {
		workload
		memory string
	}{
		{workload{name: "big-grid", gen: "grid 1e8 2e8"}, "128MiB"},
		{workload{name: "big-sparse", gen: "random 6e7 1.5e8"}, "128MiB"},
		{workload{name: "named-5m", gen: "named 5e6 2e7"}, "64MiB"},
		{workload{name: "wide-5m", gen: "wide 5e6 2e7"}, "64MiB"},
	} {
		err := l.each([]workload{c.workload}, func(w workload, file string) error {
			r, err := l.race(file, mstx("small", "--mem="+c.memory), mstx("large", "--mem=16GiB"))
			if err == nil {
				printRow(w.name, c.memory, r[0], budget.FormatSize(r[0].report.PeakDiskBytes), r[1], ratio(r[0], r[1]))
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func checkpointing(l *lab) error {
	printHeader("Workload", "`--algo`", "Without", "With `--checkpoint`", "Ratio")
	return l.each([]workload{random, grid}, func(w workload, file string) error {
		for _, algorithm := range []string{"auto", "kruskal"} {
			flags := "--mem=512MiB --algo=" + algorithm
			r, err := l.race(file, mstx("without", flags), mstx("with", flags+" --checkpoint checkpoint"))
			if err != nil {
				return err
			}
			printRow(w.name, algorithm, r[0], r[1], ratio(r[1], r[0]))
		}
		return nil
	})
}
