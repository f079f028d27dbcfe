package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/mstx/mstx/internal/platform/budget"
)

// These workloads are shaped like the files that users bring.
var (
	pairs = workload{name: "pairs", gen: "pairs 1e7 2.7e7", extension: ".csv", columns: "unique_id_l,unique_id_r,match_probability", max: true}
	hits  = workload{name: "hits", gen: "hits 2e6 4.3e7", extension: ".m8", columns: "1,2,11"}
	roads = workload{name: "roads", gen: "roads 2e7 2.6e7", extension: ".csv"}
	knn   = workload{name: "knn", gen: "knn 4e6 6.4e7", extension: ".csv"}

	tables = []workload{pairs, hits, roads, knn}
)

// withBaseline returns mstx with some flags, and then the baseline with the same if there is one.
func (l *lab) withBaseline(flags string) []contender {
	contenders := []contender{mstx("mstx", flags)}
	if l.baseline != "" {
		contenders = append(contenders, baseline(flags))
	}
	return contenders
}

func tablesByBudget(l *lab) error {
	columns := []string{"Workload", "`--mem`", "mstx", "Range of runs", "M edges a second", "Peak disk"}
	if l.baseline != "" {
		columns = append(columns, "Baseline", "Baseline / mstx")
	}
	printHeader(columns...)
	return l.each(tables, func(w workload, file string) error {
		for _, memory := range []string{"2GiB", "512MiB", "128MiB"} {
			r, err := l.race(file, l.withBaseline("--mem="+memory+w.flags())...)
			if err != nil {
				return err
			}
			cells := []any{w.name, memory, r[0], r[0].spread(), r[0].rate(), budget.FormatSize(r[0].report.PeakDiskBytes)}
			if l.baseline != "" {
				cells = append(cells, r[1], ratio(r[1], r[0]))
			}
			printRow(cells...)
		}
		return nil
	})
}

// answers sets the other commands beside finding the forest alone.
func answers(l *lab) error {
	printHeader("Workload", "Job", "Time, peak RSS", "Against the forest")
	return l.each([]workload{pairs}, func(w workload, file string) error {
		defer func() { _ = l.shell("rm -f answer.* saved.tsv") }()
		job := func(name, words string) contender {
			return contender{name: name, script: "exec ./mstx " + words + ` "$INPUT" -q --tmp . --mem=2GiB` + w.flags()}
		}
		contenders := []contender{
			job("The forest", "-o saved.tsv"),
			job("`--keep all`", "--keep all -o answer.csv"),
			job("`cut` at three levels", "cut --at 0.9,0.95,0.99 -o answer.csv"),
			job("`verify`", "verify saved.tsv"),
		}
		results, err := l.race(file, contenders...)
		for i, r := range results {
			printRow(w.name, contenders[i].name, r, ratio(r, results[0]))
		}
		return err
	})
}

// packings hold the same table as its text does. Here a file is what is added to the text's name.
var packings = []conversion{
	{name: "Parquet", file: ".parquet", script: convert},
	{name: "gzip", file: ".gz", script: `gzip < $IN > $OUT`},
	{name: "zstd", file: ".zst", script: `zstd -q < $IN > $OUT`},
}

// tablesByFormat needs pyarrow, gzip and zstd.
func tablesByFormat(l *lab) error {
	printHeader("Workload", "Format", "Time, peak RSS", "Plain text", "Against plain text")
	return l.each(tables, func(w workload, file string) error {
		plain := mstx("text", "--mem=2GiB"+w.flags())
		for _, p := range packings {
			packed := file + p.file
			// It stays a contender on the text, so that the race compares the two forests.
			unpacking := mstx(p.name, "--mem=2GiB"+w.flags())
			unpacking.before = "wc -l " + packed // brings it into the page cache
			unpacking.script = strings.Replace(unpacking.script, `"$INPUT"`, packed, 1)
			err := l.with(packed, "IN="+file+" OUT="+packed+"; "+p.script, func() error {
				r, err := l.race(file, plain, unpacking)
				if err == nil {
					printRow(w.name, p.name, r[1], r[0], ratio(r[1], r[0]))
				}
				return err
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// againstArrow needs pyarrow and numba. The peer breaks ties in its own way, so its forest is judged by weight.
func againstArrow(l *lab) error {
	// The peer must always be told the columns.
	guessed := map[workload]string{roads: "source,target,length_m", knn: "src,dst,distance"}
	printHeader("Workload", "mstx at 2GiB", "Arrow", "Arrow / mstx")
	return l.each(tables, func(w workload, file string) error {
		told := w
		told.columns = cmp.Or(w.columns, guessed[w])
		arrow := contender{
			name:   "Arrow",
			script: `NUMBA_CACHE_DIR=numba exec python3 "$ROOT/bench/peers/arrow_kruskal.py" "$INPUT" other.tsv` + told.flags(),
		}
		r, err := l.race(file, mstx("mstx", "--mem=2GiB"+w.flags()), arrow)
		if err != nil {
			return err
		}
		if r[1].otherWeight != r[0].report.TotalWeight {
			return fmt.Errorf("the forest of %s weighs %v, but Arrow's %v", file, r[0].report.TotalWeight, r[1].otherWeight)
		}
		printRow(w.name, r[0], r[1], ratio(r[1], r[0]))
		return nil
	})
}

// againstSplink needs splink. The two must find clusters of the same sizes.
func againstSplink(l *lab) error {
	const threshold = "0.95"
	const compare = `trap 'rm -f mstx.clusters splink.clusters' EXIT
sizes() { cut -f 2 "$1" | LC_ALL=C sort | uniq -c | awk '{print $1}' | sort -n; }
ours=$(sizes mstx.clusters | cksum)
theirs=$(sizes splink.clusters | cksum)
[ "$ours" = "$theirs" ]`
	printHeader("Workload", "`mstx cut` at 2GiB", "Splink", "Splink / mstx")
	return l.each([]workload{pairs}, func(w workload, file string) error {
		r, err := l.race(file,
			contender{name: "mstx", script: `exec ./mstx cut -q --tmp . --mem=2GiB "$INPUT" --at=` + threshold + w.flags() + " > mstx.clusters"},
			contender{name: "Splink", script: `exec python3 "$ROOT/bench/peers/splink_clusters.py" "$INPUT" ` + threshold + " splink.clusters"})
		if err != nil {
			return err
		}
		if err := l.shell(compare); err != nil {
			return fmt.Errorf("the clusters of %s differ: %w", file, err)
		}
		printRow(w.name, r[0], r[1], ratio(r[1], r[0]))
		return nil
	})
}
