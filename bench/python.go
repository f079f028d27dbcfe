package main

import (
	"fmt"
	"strings"
)

// fromPython needs the Python package, pandas, Polars and SciPy. The script does
// the timing, since making a data frame is no part of the call.
func fromPython(l *lab) error {
	workloads := []struct {
		name            string
		vertices, edges float64
	}{
		{"integers", 2e6, 5e7},
		{"wide", 2e6, 5e6},
	}
	printHeader("Table", "Edges", "Given as", "Seconds", "Range", "Of the command's")
	for _, w := range workloads {
		if !l.only.MatchString(w.name) {
			continue
		}
		script := fmt.Sprintf(`MSTX_BINARY="$PWD/mstx" TMPDIR="$PWD" python3 "$ROOT/bench/frames.py" %s %.0f %.0f %d`,
			w.name, w.vertices*l.scale, w.edges*l.scale, l.runs)
		var complaints strings.Builder
		command := l.command(script)
		command.Stderr = &complaints
		rows, err := command.Output()
		if err != nil {
			return fmt.Errorf("%s: %w\n%s", script, err, &complaints)
		}
		fmt.Print(string(rows))
	}
	return nil
}
