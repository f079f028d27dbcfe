package main

import (
	"fmt"
)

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
