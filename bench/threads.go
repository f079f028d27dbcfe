package main

import (
	"fmt"
	"os"
)

// threaded is a job whose gain from more threads is measured.
type threaded struct {
	workload
	row    string
	words  string // of the command, beside the workload's flags
	output string
	packed string // if set, the ending of a compressed copy that is read instead
}

var threadedJobs = []threaded{
	{workload: pairs, row: "pairs", words: "--mem=4GiB", output: "tsv"},
	{workload: pairs, row: "pairs at 512MiB", words: "--mem=512MiB", output: "tsv"},
	{workload: pairs, row: "`cut` of pairs to Parquet", words: "cut --at=0.95 --mem=4GiB", output: "parquet"},
	{workload: pairs, row: "pairs as gzip", words: "--mem=4GiB", output: "tsv", packed: ".gz"},
	{workload: hits, row: "hits", words: "--mem=4GiB", output: "tsv"},
	{workload: roads, row: "roads", words: "--mem=4GiB", output: "tsv"},
	{workload: knn, row: "knn", words: "--mem=4GiB", output: "tsv"},
	{workload: random, row: "random", words: "--mem=4GiB", output: "tsv"},
	{workload: grid, row: "grid", words: "--mem=4GiB", output: "tsv"},
}

// manyThreads times one thread and two, and estimates 32 with parallelism.py. With a baseline, the faster one thread counts.
func manyThreads(l *lab) error {
	memory, err := os.MkdirTemp("/dev/shm", "mstx-bench-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(memory) }()
	printHeader("Job", "One thread", "Two", "Gain", "32, estimated", "Gain", "With `--report`")
	for _, job := range threadedJobs {
		if !l.only.MatchString(job.row) {
			continue
		}
		err := l.withWorkload(job.workload, func(file string) error {
			if job.packed == "" {
				return l.measureThreads(job, file, memory)
			}
			packed := file + job.packed
			return l.with(packed, "gzip < "+file+" > "+packed, func() error { return l.measureThreads(job, packed, memory) })
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *lab) measureThreads(job threaded, file, outputDir string) error {
	words := fmt.Sprintf(" %s %s -q --tmp . -o %s/out.%s%s", job.words, file, outputDir, job.output, job.flags())
	clean := "rm -f " + outputDir + "/*"
	contenders := []contender{
		{name: "two", before: clean, script: "exec ./mstx" + words + " --threads=2"},
		{name: "one", before: clean, script: "exec ./mstx" + words + " --threads=1"},
	}
	if l.baseline != "" {
		contenders = append(contenders, contender{name: "baseline", before: clean, script: `exec "$BASELINE"` + words + " --threads=1"})
	}
	r, err := l.race(file, contenders...)
	if err != nil {
		return err
	}
	one := min(r[1].seconds, r[len(r)-1].seconds)
	quiet, err := l.estimate(clean, words)
	if err != nil {
		return err
	}
	reporting, err := l.estimate(clean, words+" --report report.json")
	if err != nil {
		return err
	}
	seconds := func(s float64) string { return fmt.Sprintf("%.2f s", s) }
	gain := func(s float64) string { return fmt.Sprintf("%.1fx", one/s) }
	printRow(job.row, seconds(one), seconds(r[0].seconds), gain(r[0].seconds), seconds(quiet), gain(quiet), gain(reporting))
	return nil
}

// estimate is the median of the seconds that parallelism.py gives a job on 32 cores.
func (l *lab) estimate(before, words string) (float64, error) {
	passes := make([]float64, l.runs)
	for i := range passes {
		out, err := l.command(before + `; python3 "$ROOT/bench/parallelism.py" 32 ./mstx` + words + " --threads=32").Output()
		if err != nil {
			return 0, err
		}
		var cpu float64
		if _, err := fmt.Sscanf(string(out), "%f s of CPU, %f", &cpu, &passes[i]); err != nil {
			return 0, err
		}
	}
	return median(passes), nil
}
