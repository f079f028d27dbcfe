package main

import (
	"fmt"
	"strings"

	"github.com/mstx/mstx/internal/platform/budget"
)

// agreement prints the adjusted Rand index of mstx's labels and a peer's.
const agreement = `python3 -c 'import numpy, sys, sklearn.metrics as m
print("%%.4f" %% m.adjusted_rand_score(numpy.loadtxt("mstx.labels", usecols=1), numpy.load(sys.argv[1])))' %s.npy`

// againstHDBSCANs needs scikit-learn and fast_hdbscan. scikit-learn takes time that
// grows with the square of the points, so it is left out of the largest sets. fast_hdbscan
// is not exact in many dimensions. It compiles itself on its first run, so run it once beforehand.
func againstHDBSCANs(l *lab) error {
	const least = 25
	printHeader("Points", "mstx", "Peer", "Time, peak RSS", "Peer / mstx", "Adjusted Rand index")
	for _, c := range []struct {
		points, dimensions int
		peers              []string
	}{
		{3e4, 2, []string{"sklearn", "fast"}}, {1e4, 64, []string{"sklearn"}},
		{1e6, 2, []string{"fast"}}, {2e5, 5, []string{"fast"}},
	} {
		contenders := []contender{{name: "mstx", script: fmt.Sprintf(
			`exec ./mstx hdbscan -q --tmp . --mem=1GiB --min-cluster-size=%d "$INPUT" > mstx.labels`, least)}}
		for _, peer := range c.peers {
			script := fmt.Sprintf(`exec python3 "$ROOT/bench/peers/hdbscan_labels.py" %s "$INPUT" %d %[1]s.npy`, peer, least)
			contenders = append(contenders, contender{name: peer, script: script})
		}
		err := l.withPoints(c.points, c.dimensions, func(file string) error {
			r, err := l.race(file, contenders...)
			for i := 0; i < len(c.peers) && err == nil; i++ {
				var index []byte
				index, err = l.command(fmt.Sprintf(agreement, c.peers[i])).Output()
				printRow(file, r[0], c.peers[i], r[i+1], ratio(r[i+1], r[0]), strings.TrimSpace(string(index)))
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// neighbourTables clusters two tables, of which one is ten times the other. It needs NumPy.
func neighbourTables(l *lab) error {
	with := func(points float64, use func(folder string) error) error {
		folder := fmt.Sprintf("neighbours-%.0f", points*l.scale)
		script := fmt.Sprintf(`python3 "$ROOT/bench/neighbours.py" %.0f %s`, points*l.scale, folder)
		return l.with(folder, script, func() error { return use(folder) })
	}
	cluster := func(folder string) contender {
		const flags = "-q --tmp . --mem=2GiB --min-cluster-size=50 --min-samples=10 --format=neighbours --report report.json"
		script := `exec ./mstx hdbscan ` + flags + ` "$INPUT" > /dev/null`
		return contender{name: folder, input: folder, before: "wc -l " + folder + "/*", script: script}
	}
	printHeader("2 M points", "20 M points", "Ratio", "Peak disk at 20 M")
	return with(2e6, func(small string) error {
		return with(2e7, func(large string) error {
			r, err := l.race(small, cluster(small), cluster(large))
			if err == nil {
				printRow(r[0], r[1], ratio(r[1], r[0]), budget.FormatSize(r[1].report.PeakDiskBytes))
			}
			return err
		})
	})
}
