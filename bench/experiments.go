package main

import (
	"fmt"
	"path/filepath"

	"github.com/mstx/mstx/internal/platform/budget"
)

// standIns have the vertex and edge counts of the graphs in the two reports on Spark.
var standIns = []workload{
	{name: "dblp", gen: "random 317080 1049866"},
	{name: "web-NotreDame", gen: "random 325729 1497134"},
	{name: "web-Stanford", gen: "random 281903 2312497"},
	{name: "web-Google", gen: "random 875713 5105039"},
	{name: "web-BerkStan", gen: "random 685230 7600595"},
	{name: "as-Skitter", gen: "random 1696415 11095298"},
	{name: "roadNet-PA", gen: "random 1088092 1541898"},
}

// dispute races the three distributed algorithms on any files given, and on the stand-ins.
func dispute(l *lab) error {
	printHeader("Graph", "Machine memory", "edge-partition", "vertex-partition", "parallel-prim")
	race := func(name, file, memory string) error {
		var contenders []contender
		for _, algorithm := range []string{"edge-partition", "vertex-partition", "parallel-prim"} {
			contenders = append(contenders, mstx(algorithm, "--mem=1GiB --machines=4 --machine-mem="+memory+" --algo="+algorithm))
		}
		results, err := l.race(file, contenders...)
		cells := []any{name, memory}
		for _, r := range results {
			var sent int64
			for _, round := range r.report.Rounds {
				sent += round.BytesSent
			}
			cell := fmt.Sprintf("%.2f s, %d rounds, %s", r.seconds, len(r.report.Rounds), budget.FormatSize(sent))
			if len(r.report.Warnings) > 0 {
				cell += ", stalled"
			}
			cells = append(cells, cell)
		}
		printRow(cells...)
		return err
	}
	for _, file := range l.files {
		if err := race(filepath.Base(file), file, "96KiB"); err != nil {
			return err
		}
	}
	return l.each(standIns, func(w workload, file string) error {
		if err := race(w.name+" stand-in", file, "16MiB"); err != nil {
			return err
		}
		return race("", file, "96MiB")
	})
}

// onSpark needs the package in spark/ installed.
func onSpark(l *lab) error {
	printHeader("Edges", "mstx alone", "mstx-spark", "Plain PySpark", "Plain / mstx-spark")
	return l.each([]workload{{name: "5M", gen: "random 1e5 5e6"}, {name: "50M", gen: "random 1e6 5e7"}}, func(w workload, file string) error {
		r, err := l.race(file, mstx("mstx", "--mem=1GiB"),
			contender{name: "mstx-spark", script: `exec python3 -m mstx_spark --mstx ./mstx "$INPUT" -o forest.tsv`},
			contender{name: "plain PySpark", script: `exec python3 "$ROOT/bench/peers/plain_pyspark.py" "$INPUT" forest.tsv`})
		if err == nil {
			seconds := func(r result) string { return fmt.Sprintf("%.1f s", r.seconds) }
			printRow(w.name, seconds(r[0]), seconds(r[1]), seconds(r[2]), ratio(r[2], r[1]))
		}
		return err
	})
}
