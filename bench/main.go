// Bench reproduces the tables in BENCHMARKS.md. From the root of the repository:
//
//	go run ./bench [-dir DIR] [-runs N] [-only REGEXP] SUITE...
package main

import (
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

func main() {
	log.SetFlags(0)
	dir := flag.String("dir", "", "keep the workloads in this directory, and reuse those already there")
	runs := flag.Int("runs", 3, "runs of each command; the median is shown")
	only := flag.String("only", "", "run only the rows whose names match this expression")
	l := &lab{}
	flag.Float64Var(&l.scale, "scale", 1, "multiply the vertices and edges of the named workloads by this, to try a suite quickly")
	flag.Func("mstx", "time this binary, and build none", absolute(&l.binary))
	flag.Func("baseline", "alternate with this binary in the tables suite", absolute(&l.baseline))
	flag.Func("file", "add a graph of your own to the dispute suite; may be repeated", func(path string) (err error) {
		path, err = filepath.Abs(path)
		l.files = append(l.files, path)
		return err
	})
	flag.Parse()
	if err := run(l, *dir, *runs, *only, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

// absolute sets a path from a flag so that it holds in the lab's directory too.
func absolute(target *string) func(string) error {
	return func(path string) (err error) {
		*target, err = filepath.Abs(path)
		return err
	}
}

// install puts the mstx to be timed in the lab's directory.
func (l *lab) install() error {
	if l.binary == l.path("mstx") {
		return nil
	}
	if l.binary == "" {
		return l.shell(`go build -C "$ROOT" -o "$PWD/mstx" ./cmd/mstx`)
	}
	program, err := os.ReadFile(l.binary)
	if err != nil {
		return err
	}
	return os.WriteFile(l.path("mstx"), program, 0o755)
}

func run(l *lab, dir string, runs int, only string, names []string) (err error) {
	if len(names) == 0 || slices.ContainsFunc(names, func(name string) bool { return suites[name] == nil }) {
		return fmt.Errorf("name some of the suites %v", slices.Sorted(maps.Keys(suites)))
	}
	l.runs = max(runs, 1)
	l.keep = dir != ""
	l.only, err = regexp.Compile(only)
	if err != nil {
		return err
	}
	if dir == "" {
		dir, err = os.MkdirTemp("", "mstx-bench-")
		if err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(dir) }()
	}
	l.dir, err = filepath.Abs(dir)
	if err != nil {
		return err
	}
	l.root, err = os.Getwd()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(l.dir, 0o755); err != nil {
		return err
	}
	if err := l.install(); err != nil {
		return err
	}
	for _, name := range names {
		if err := suites[name](l); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
