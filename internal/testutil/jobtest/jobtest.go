// Package jobtest runs whole jobs through package mstx, for the external tests of the packages beneath it.
package jobtest

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// Seams returns the unexported field of the options through which tests reach into a job.
// It uses reflection so that package mstx need export nothing for tests.
func Seams(options *mstx.Options) *job.Seams {
	field := reflect.ValueOf(options).Elem().FieldByName("seams")
	return reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Interface().(*job.Seams)
}

// Limit gives a job exactly so many threads and bytes for its arrays, whatever its Memory and Threads.
func Limit(options *mstx.Options, threads int, bytes int64) {
	Seams(options).Shares = &memplan.Shares{Threads: threads, Ledger: bytes}
}

// Cramped gives a job far less memory than any user can, so small graphs spill.
func Cramped(threads int, extraMiB int64) (options mstx.Options) {
	Limit(&options, threads, (int64(threads)*4+6+extraMiB)*budget.MiB)
	return options
}

// SolveText returns the output of a job, and checks that no scratch data is left.
func SolveText(t *testing.T, input mstx.Input, options mstx.Options) (string, *mstx.Report, error) {
	t.Helper()
	var forest strings.Builder
	options.Output, options.TempDir = &forest, t.TempDir()
	report, err := mstx.Solve(t.Context(), input, options)
	if left, _ := os.ReadDir(options.TempDir); len(left) > 0 {
		t.Errorf("scratch data was left behind: %v", left)
	}
	return forest.String(), report, err
}

// Answer is what a job should find: the text of the forest, and the size of the input.
type Answer struct {
	Forest          string
	Vertices, Edges int
}

// AnswerFor solves g with plain Kruskal.
func AnswerFor(g plain.Graph, maximum bool) Answer {
	return Answer{g.Forest(maximum).Text(), len(g.Labels()), len(g)}
}

// Check runs a job, and ends the test unless its forest and its report match the answer.
func (want Answer) Check(t *testing.T, input mstx.Input, options mstx.Options) *mstx.Report {
	t.Helper()
	forest, report, err := SolveText(t, input, options)
	if err != nil {
		t.Fatalf("%s: %v", options.Algorithm, err)
	}
	if forest != want.Forest {
		t.Fatalf("%s: the forest differs from plain Kruskal's (%d bytes against %d)", options.Algorithm, len(forest), len(want.Forest))
	}
	edges := int64(strings.Count(forest, "\n"))
	if report.Vertices != int64(want.Vertices) || report.InputEdges != int64(want.Edges) || report.ForestEdges != edges ||
		report.Components != report.Vertices-edges || report.SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(forest))) {
		t.Fatalf("%s: report %+v, want %d vertices and %d edges", options.Algorithm, report, want.Vertices, want.Edges)
	}
	return report
}

// AnyInput presents g as a file, several files, a stream or supplied edges.
func AnyInput(t *testing.T, rng *rand.Rand, g plain.Graph) mstx.Input {
	switch cut := rng.IntN(len(g) + 1); rng.IntN(4) {
	case 0:
		return mstx.Files(WriteFile(t, g.Text()))
	case 1:
		return mstx.Files(WriteFile(t, g[cut:].Text()), WriteFile(t, strings.ReplaceAll(g[:cut].Text(), "\t", " ")))
	case 2:
		return mstx.Reader("stream", strings.NewReader(g.Text()))
	}
	return mstx.Edges(func(yield func(mstx.Edge) bool) {
		for _, e := range g {
			if !yield(mstx.Edge{U: e.U, V: e.V, Weight: e.W}) {
				return
			}
		}
	})
}

// HasPhase reports whether a job went through the named phase.
func HasPhase(report *mstx.Report, name string) bool {
	return slices.ContainsFunc(report.Phases, func(p mstx.Phase) bool { return p.Name == name })
}

// IsInputError reports whether err blames the input.
func IsInputError(err error) bool {
	_, ok := errors.AsType[*mstx.InputError](err)
	return ok
}
