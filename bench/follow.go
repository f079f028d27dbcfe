package main

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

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

// following feeds a new store a random graph of two edges a vertex, and then asks it questions.
func following(l *lab) error {
	const edgesPerVertex = 2
	defer func() { _ = os.RemoveAll(l.path("store")) }()
	printHeader("Labels", "Vertices", "Time, peak RSS", "Edges a second", "Median answer", "99th percentile")
	for _, c := range []struct {
		shape    string
		vertices float64
	}{{"random", 1e5}, {"random", 1e6}, {"random", 1e7}, {"named", 1e6}} {
		edges := edgesPerVertex * c.vertices
		w := workload{name: fmt.Sprintf("follow-%s-%.0f", c.shape, c.vertices), gen: fmt.Sprint(c.shape, " ", c.vertices, " ", edges)}
		err := l.each([]workload{w}, func(_ workload, file string) error {
			const script = `exec ./mstx follow store --mem=2GiB < "$INPUT" > /dev/null`
			r, err := l.race(file, contender{name: "follow", before: "rm -rf store", script: script})
			if err != nil {
				return err
			}
			waits, err := l.timeAnswers(file)
			if err == nil {
				rate := fmt.Sprintf("%.0f", edges*l.scale/r[0].seconds)
				printRow(c.shape, fmt.Sprintf("%.0f", c.vertices*l.scale), r[0], rate, waits[len(waits)/2], waits[len(waits)*99/100])
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// timeAnswers asks a follower of the store about labels from a file, one query at a time with a pause
// between. It returns the waits in rising order, less the first, which is for the store to load.
func (l *lab) timeAnswers(file string) (waits []time.Duration, err error) {
	const queries = 2000
	head, err := l.command(fmt.Sprintf("head -n %d %s", queries, file)).Output()
	if err != nil {
		return nil, err
	}
	fields := strings.Fields(string(head))
	label := func() string { return fields[3*rand.IntN(len(fields)/3)] }

	command := l.command("exec ./mstx follow store --mem=2GiB")
	in, inErr := command.StdinPipe()
	out, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr, command.Start()); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, in.Close(), command.Wait()) }()
	answers := bufio.NewReader(out)
	for range queries + 1 {
		time.Sleep(time.Millisecond)
		start := time.Now()
		if _, err := fmt.Fprintln(in, "?", label(), label()); err != nil {
			return nil, err
		}
		if _, err := answers.ReadString('\n'); err != nil {
			return nil, err
		}
		waits = append(waits, time.Since(start).Round(time.Microsecond))
	}
	return slices.Sorted(slices.Values(waits[1:])), nil
}
