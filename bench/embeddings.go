package main

import (
	"fmt"
	"strings"
)

const vectorPeers = `python3 "$ROOT/bench/peers/vectors.py" `

func (l *lab) withVectors(kind string, use func(file string) error) error {
	file := kind + ".npy"
	return l.with(file, `python3 "$ROOT/bench/embeddings.py" `+kind+" "+file, func() error { return use(file) })
}

// embeddings races the exact tree against a bare matrix product, and --knn against FAISS.
func embeddings(l *lab) error {
	printHeader("Vectors", "Job", "mstx", "Recall", "Peer", "Its time", "mstx / peer")
	for _, c := range [][2]string{{"sentences", "cosine"}, {"fashion", "euclidean"}} {
		if !l.only.MatchString(c[0]) {
			continue
		}
		if err := l.withVectors(c[0], func(file string) error { return l.raceVectors(file, c[1]) }); err != nil {
			return err
		}
	}
	return nil
}

func (l *lab) raceVectors(file, metric string) error {
	own := func(words string) contender {
		script := "exec ./mstx " + words + " --metric " + metric + ` -q --mem=2GiB --report report.json "$INPUT" > out.tsv`
		return contender{name: words, script: script}
	}
	contenders := []contender{own(""), own("hdbscan --min-cluster-size 15"), own("--knn 15")}
	contenders = append(contenders, contender{name: "product", script: "exec " + vectorPeers + "product " + file})
	for _, index := range []string{"ivf", "hnsw"} {
		script := vectorPeers + index + " " + file + " "
		effort, err := l.command(script).Output()
		if err != nil {
			return err
		}
		contenders = append(contenders, contender{name: index, script: "exec " + script + strings.TrimSpace(string(effort))})
	}
	r, err := l.race(file, contenders...)
	if err != nil {
		return err
	}
	for _, pair := range [][2]int{{0, 3}, {1, 3}, {2, 4}, {2, 5}} {
		own, peer := pair[0], pair[1]
		printRow(file, contenders[own].name, r[own], r[own].report.Recall, contenders[peer].name, r[peer], ratio(r[own], r[peer]))
	}
	return nil
}

// manyVectors runs --knn with room and without, and on a tenth of the vectors.
func manyVectors(l *lab) error {
	with := func(from string, count float64, use func(file string) error) error {
		file := fmt.Sprintf("blends-%.0f.npy", count*l.scale)
		script := fmt.Sprintf(`python3 "$ROOT/bench/embeddings.py" blends %s %s %.0f`, file, from, count*l.scale)
		return l.with(file, script, func() error { return use(file) })
	}
	const flags = "--metric cosine --knn 15 --mem="
	printHeader("A tenth, with room", "With room", "Ratio", "At 256MiB", "Ratio", "Recall")
	return l.withVectors("sentences", func(from string) error {
		return with(from, 2e5, func(few string) error {
			return with(from, 2e6, func(many string) error {
				r, err := l.race(many, mstx("few", flags+"12GiB").on(few), mstx("roomy", flags+"12GiB"), mstx("tight", flags+"256MiB"))
				if err == nil {
					printRow(r[0], r[1], ratio(r[1], r[0]), r[2], ratio(r[2], r[1]), r[2].report.Recall)
				}
				return err
			})
		})
	})
}
