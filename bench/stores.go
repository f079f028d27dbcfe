package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/mstx/mstx/internal/experiment/chart"
	"github.com/mstx/mstx/internal/platform/budget"
)

// ends are the columns that hold the labels of the workloads that are stored.
var ends = map[workload][2]int{pairs: {2, 3}, roads: {1, 2}}

// writeNight makes night.csv: a hundredth of a table's rows, drawn at random, in which a fifth of the labels are new.
// Each row takes its second end from the next, so that its edge is new too.
func (l *lab) writeNight(w workload, file string, night int) error {
	sample, err := l.command(fmt.Sprintf(`awk 'BEGIN { srand(%d) } NR == 1 || rand() < 0.01' %s`, night, file)).Output()
	if err != nil {
		return err
	}
	rows, err := csv.NewReader(strings.NewReader(string(sample))).ReadAll()
	if err != nil {
		return err
	}
	for i := 1; i < len(rows)-1; i++ {
		rows[i][ends[w][1]] = rows[i+1][ends[w][1]]
		for _, column := range ends[w] {
			rows[i][column] = perhapsNew(rows[i][column], night)
		}
	}
	out, err := os.Create(l.path("night.csv"))
	if err != nil {
		return err
	}
	return errors.Join(csv.NewWriter(out).WriteAll(rows), out.Close())
}

// perhapsNew gives one label in five other digits, so that the new ones fall all through the order.
func perhapsNew(label string, night int) string {
	hash := fnv.New64()
	_, _ = hash.Write([]byte(label)) // which cannot fail
	rng := rand.New(rand.NewPCG(hash.Sum64(), uint64(night)))
	if rng.IntN(5) > 0 {
		return label
	}
	return strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' {
			return '1' + rng.Int32N(9)
		}
		return r
	}, label)
}

func share(part, whole result) string {
	return fmt.Sprintf("%.2f s, %.0f%%", part.seconds, 100*part.seconds/whole.seconds)
}

// stores compares what a store costs with the same answers from the whole file.
func stores(l *lab) error {
	defer func() { _ = l.shell("rm -rf store night.csv changes.tsv") }()
	printHeader("Workload", "`--mem`", "Fresh solve", "First import", "`mstx STORE`", "Fresh `cut`", "`cut STORE`", "A night", "Size")
	return l.each([]workload{pairs, roads}, func(w workload, file string) error {
		if err := l.writeNight(w, file, 1); err != nil {
			return err
		}
		level := map[workload]string{pairs: "0.95", roads: "50"}[w]
		for _, memory := range []string{"2GiB", "256MiB"} {
			flags := " -q --tmp . --mem=" + memory + w.flags()
			storeFlags := " -q --tmp . --mem=" + memory + map[bool]string{true: " --max"}[w.max]
			r, err := l.race(file,
				contender{name: "fresh", script: `exec ./mstx "$INPUT" > forest.tsv` + flags},
				contender{name: "import", before: "rm -rf store", script: `exec ./mstx import store "$INPUT"` + flags},
				contender{name: "read", script: "exec ./mstx store > forest.tsv" + storeFlags},
				contender{name: "cut", script: `exec ./mstx cut "$INPUT" > changes.tsv --at ` + level + flags, before: "rm -f changes.tsv"},
				contender{name: "cut store", script: "exec ./mstx cut store > changes.tsv --at " + level + storeFlags, before: "rm changes.tsv"},
				nightly(flags))
			if err != nil {
				return err
			}
			size := budget.FormatSize(sizeOf(l.path("store")))
			printRow(w.name, memory, r[0], share(r[1], r[0]), share(r[2], r[0]), r[3], share(r[4], r[3]), share(r[5], r[0]), size)
		}
		return nil
	})
}

func nightly(flags string) contender {
	return contender{name: "night", before: "rm -f changes.tsv", script: "exec ./mstx import store night.csv --changes changes.tsv" + flags}
}

// tiesAndBatches times a night whose weights are all equal, and the removal of one batch in thirty.
func tiesAndBatches(l *lab) error {
	defer func() { _ = l.shell("rm -rf store night.csv changes.tsv batch-*") }()
	printHeader("Workload", "`--mem`", "Fresh solve, unweighted", "A night, unweighted", "Fresh solve", "Removing a batch")
	return l.each([]workload{pairs, roads}, func(w workload, file string) error {
		if err := l.writeNight(w, file, 1); err != nil {
			return err
		}
		for _, memory := range []string{"2GiB", "256MiB"} {
			flags := " -q --tmp . --mem=" + memory
			unweighted := flags + fmt.Sprintf(" --header --columns=%d,%d", ends[w][0]+1, ends[w][1]+1)
			night := nightly(unweighted)
			night.before = "rm -rf store; ./mstx import store " + file + unweighted
			tied, err := l.race(file, contender{name: "fresh", script: `exec ./mstx "$INPUT" > forest.tsv` + unweighted}, night)
			if err != nil {
				return err
			}
			if err := l.shell(fmt.Sprintf(fillBatches, file, w.flags())); err != nil {
				return err
			}
			batches, err := l.race(file,
				contender{name: "fresh", script: `exec ./mstx "$INPUT" > forest.tsv` + flags + w.flags()},
				contender{
					name: "remove", before: "./mstx import store batch-00 --batch batch-00 -q" + w.flags(),
					script: "exec ./mstx remove store --batch batch-00 --changes changes.tsv" + flags,
				})
			if err != nil {
				return err
			}
			printRow(w.name, memory, tied[0], share(tied[1], tied[0]), batches[0], share(batches[1], batches[0]))
		}
		return nil
	})
}

// fillBatches imports a table as thirty batches, all but the first.
const fillBatches = `rm -rf store
split -d -n l/30 %[1]s batch-
for batch in batch-*; do
	[ $batch = batch-00 ] || { head -1 %[1]s; cat $batch; } | ./mstx import store - --batch $batch -q %[2]s
done`

// hundredNights charts the time and the size of a store as it takes a night after another. The chart goes to docs/nights.svg.
func hundredNights(l *lab) error {
	const nights, every = 100, 20
	defer func() { _ = l.shell("rm -rf store once night.csv nights.csv changes.tsv") }()
	return l.each([]workload{pairs}, func(w workload, file string) error {
		flags := " -q --tmp . --mem=2GiB" + w.flags()
		if err := l.shell("rm -rf store; head -1 " + file + " > nights.csv; ./mstx import store " + file + flags); err != nil {
			return err
		}
		printHeader("Nights", "Fresh solve", "A night", "Size", "Of one imported at once")
		times := chart.Series{Name: "night / fresh solve"}
		sizes := chart.Series{Name: "size / one import's"}
		var recent []float64
		for night := 1; night <= nights; night++ {
			if err := errors.Join(l.writeNight(w, file, night), l.shell("tail -n +2 night.csv >> nights.csv")); err != nil {
				return err
			}
			r, err := l.measure("night.csv", nightly(flags))
			if err != nil {
				return err
			}
			recent = append(recent, r.seconds)
			if night > 1 && night%every != 0 {
				continue
			}
			fresh, err := l.race(file,
				contender{name: "fresh", script: `exec ./mstx "$INPUT" nights.csv > forest.tsv` + flags},
				contender{name: "store", script: "exec ./mstx store -q --max > forest.tsv"})
			if err := errors.Join(err, l.shell("rm -rf once; ./mstx import once "+file+" nights.csv"+flags)); err != nil {
				return err
			}
			r.seconds = median(recent[max(len(recent)-5, 0):])
			size := sizeOf(l.path("store"))
			growth := float64(size) / float64(sizeOf(l.path("once")))
			printRow(night, fresh[0], share(r, fresh[0]), budget.FormatSize(size), fmt.Sprintf("%.2fx", growth))
			times.Points = append(times.Points, chart.Point{X: float64(night), Y: r.seconds / fresh[0].seconds})
			sizes.Points = append(sizes.Points, chart.Point{X: float64(night), Y: growth})
		}
		number := func(value float64) string { return fmt.Sprintf("%.3g", value) }
		drawing := chart.Chart{
			Title: "A store over 100 nights", Series: []chart.Series{times, sizes}, Colours: map[string]string{},
			X: chart.Axis{Label: "night", Format: number}, Y: chart.Axis{Label: "ratio", Format: number},
		}
		return os.WriteFile(l.root+"/docs/nights.svg", []byte(drawing.SVG()), 0o644)
	})
}
