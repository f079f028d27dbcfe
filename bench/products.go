package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mstx/mstx/internal/platform/budget"
)

// stores imports a graph, adds a hundredth to it, and reads it back.
func stores(l *lab) error {
	printHeader("Workload", "Import", "Add 1%", "Import / add", "Read the forest", "Size", "Of the text")
	return l.each([]workload{random}, func(w workload, file string) error {
		defer func() { _ = os.RemoveAll(l.path("store")) }()
		return l.with("more.edges", "./mstx gen random 2e6 1e6 --seed 2 -o more.edges", func() error {
			r, err := l.race(file,
				contender{name: "import", before: "rm -rf store", script: `exec ./mstx import --mem=512MiB store "$INPUT"`},
				contender{name: "add", script: "exec ./mstx import --mem=512MiB store more.edges"},
				contender{name: "read", script: "exec ./mstx --mem=512MiB store > forest.tsv"})
			if err != nil {
				return err
			}
			stored := sizeOf(l.path("store"))
			text := sizeOf(l.path(file))
			printRow(w.name, r[0], r[1], ratio(r[0], r[1]), r[2], budget.FormatSize(stored), fmt.Sprintf("%d%%", 100*stored/text))
			return nil
		})
	})
}

func sizeOf(root string) (size int64) {
	_ = filepath.WalkDir(root, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			if info, err := entry.Info(); err == nil {
				size += info.Size()
			}
		}
		return nil
	})
	return size
}

// pointSets needs numpy and quitefastmst.
func pointSets(l *lab) error {
	each := func(use func(name string) error, sets ...[2]int) error {
		for _, set := range sets {
			if err := l.withPoints(set[0], set[1], use); err != nil {
				return err
			}
		}
		return nil
	}
	const flags = "--mem=1GiB --format=points"
	exact := mstx("mstx", flags)

	printHeader("Points", "mstx", "quitefastmst", "quitefastmst / mstx")
	err := each(func(file string) error {
		r, err := l.race(file, exact, contender{name: "quitefastmst", script: `exec python3 "$ROOT/bench/peers/quitefast.py" "$INPUT"`})
		if err == nil {
			printRow(file, r[0], r[1], ratio(r[1], r[0]))
		}
		return err
	}, [2]int{1e6, 2}, [2]int{2e5, 5}, [2]int{2e4, 64})
	if err != nil {
		return err
	}

	printHeader("Points", "Exact", "`--knn`", "Time, peak RSS", "Excess weight")
	return each(func(file string) error {
		ks, contenders := []int{5, 10, 20}, []contender{exact}
		for _, k := range ks {
			script := fmt.Sprintf(`exec ./mstx %s --knn=%d --report report.json "$INPUT" > /dev/null`, flags, k)
			contenders = append(contenders, contender{name: "knn", script: script})
		}
		r, err := l.race(file, contenders...)
		if err != nil {
			return err
		}
		for i, k := range ks {
			printRow(file, r[0], k, r[i+1], fmt.Sprintf("%.3f%%", 100*(r[i+1].report.TotalWeight/r[0].report.TotalWeight-1)))
		}
		return nil
	}, [2]int{3e4, 64})
}

// withPoints makes a file of points, unless -only leaves it out.
func (l *lab) withPoints(points, dimensions int, use func(file string) error) error {
	file := fmt.Sprintf("points-%dx%d.npy", points, dimensions)
	if !l.only.MatchString(file) {
		return nil
	}
	script := fmt.Sprintf(`python3 "$ROOT/bench/points.py" %d %d %s`, points, dimensions, file)
	return l.with(file, script, func() error { return use(file) })
}
