package main

import (
	"os"
	"strings"

	"github.com/mstx/mstx/internal/platform/budget"
)

// huge is 27 GB of text.
var huge = workload{name: "huge", gen: "random 2e7 1e9"}

// scale solves huge from the disk in a budget that holds its forest, and in one that does not. It verifies the result.
func scale(l *lab) error {
	return l.each([]workload{huge}, func(_ workload, file string) error {
		defer func() { _ = os.Remove(l.path("huge.tsv")) }()
		roomy := mstx("`--mem=2GiB`", "--mem=2GiB")
		tight := mstx("`--mem=256MiB`", "--mem=256MiB")
		tight.script = strings.TrimPrefix(tight.script, "exec ") + "; ln -f forest.tsv huge.tsv"
		verify := contender{name: "`verify --mem=2GiB`", script: `exec ./mstx verify --mem=2GiB --tmp . huge.tsv "$INPUT"`}
		contenders := []contender{lineCount.fromDisk(), roomy.fromDisk(), tight.fromDisk(), verify.fromDisk()}
		results, err := l.race(file, contenders...)
		printHeader("Run", "Time, peak RSS", "Path", "Peak disk")
		for i, r := range results {
			printRow(contenders[i].name, r, r.report.Algorithm, budget.FormatSize(r.report.PeakDiskBytes))
		}
		return err
	})
}
