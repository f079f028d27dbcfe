package diff

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"reflect"
	"slices"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/solve"
	"github.com/mstx/mstx/internal/weight"
)

// SavedChoices are the ways to say which inputs are saved forests.
var SavedChoices = []string{"old", "new", "both", "none"}

// side is one of the two graphs.
type side struct {
	name    string // "old" or "new"
	config  job.Config
	settled job.Config // config with its defaults, its parts and its store's kind of weight
	result  *solve.Result

	guessedSaved bool   // the options for reading were withheld because of how it looks
	mayBeSaved   bool   // they apply, and nothing says that they should
	intStore     string // the store that made weights integers, if the user did not
}

// newSides checks both graphs before either is solved, and settles how each is read.
func newSides(ctx context.Context, opener *source.Opener, request Request) (before, after *side, err error) {
	if err := fault.OneOf("--saved", "choice", cmp.Or(request.Saved, "none"), SavedChoices); err != nil {
		return nil, nil, err
	}
	before = &side{name: "old", config: request.Old}
	after = &side{name: "new", config: request.New}
	for _, s := range []*side{before, after} {
		s.config.Inputs = slices.Clone(s.config.Inputs)
		s.settled, err = s.config.Settled(ctx)
		if err != nil {
			return nil, nil, err
		}
		if request.Saved == s.name || request.Saved == "both" {
			s.withholdOptions()
		}
	}
	if err := checkStreams(before.settled.Inputs, after.settled.Inputs); err != nil {
		return nil, nil, err
	}
	shareWeights(before, after)
	if request.Saved == "" {
		guessSaved(ctx, opener, before, after)
	}
	return before, after, nil
}

// checkStreams refuses a pipe that both sides would read, since the second would find it empty.
func checkStreams(before, after []read.Input) error {
	for _, first := range pipes(before) {
		if slices.ContainsFunc(pipes(after), func(second os.FileInfo) bool { return os.SameFile(first, second) }) {
			return fault.New("save it as a file", "both graphs would read the same pipe")
		}
	}
	return nil
}

// pipes describes the inputs that are named by a path and can be read only once.
func pipes(inputs []read.Input) (found []os.FileInfo) {
	for _, input := range inputs {
		if input.Info != nil || input.Reader != nil || !input.HasBytes() {
			continue
		}
		info, err := os.Stat(input.Name)
		if input.Name == source.Stdin {
			info, err = os.Stdin.Stat()
		}
		if err == nil {
			found = append(found, info)
		}
	}
	return found
}

// shareWeights gives both sides one kind of weight, so that their keys compare. A
// store of integers makes both exact, as it does any input that is read with it.
func shareWeights(before, after *side) {
	if before.config.Read.Weights.Kind != weight.Auto {
		return
	}
	for _, store := range []*side{before, after} {
		if store.settled.Read.Weights.Kind != weight.Int {
			continue
		}
		for _, s := range []*side{before, after} {
			s.config.Read.Weights.Kind = weight.Int
			s.intStore = store.displayName()
		}
	}
}

// guessSaved withholds the options for reading from a side that looks like a saved
// forest. If both do, the options can only be meant for them, so they apply.
func guessSaved(ctx context.Context, opener *source.Opener, before, after *side) {
	saved := before
	var found, other appearance
	// Of two pipes, the second may have no writer until the first has been read.
	if len(pipes(before.settled.Inputs)) == 0 || len(pipes(after.settled.Inputs)) == 0 {
		found = before.look(ctx, opener)
		other = after.look(ctx, opener)
	}
	if found.isForest == other.isForest {
		before.mayBeSaved = before.hasOptions()
		after.mayBeSaved = after.hasOptions()
		return
	}
	if other.isForest {
		saved = after
		found = other
	}
	saved.guessedSaved = saved.hasOptions()
	saved.withholdOptions()

	warning := fault.Diagnostic{Kind: "other_direction", File: saved.displayName()}
	switch wantsMax := saved.config.Read.Weights.Max; {
	case found.falls && !wantsMax:
		warning.Cause = "it looks like a forest saved with --max, but is compared with a minimum one"
		warning.Fix = "pass --max"
	case found.rises && wantsMax:
		warning.Cause = "it looks like a forest saved without --max, but is compared with a maximum one"
		warning.Fix = "leave out --max"
	default:
		return
	}
	saved.config.Warnings = []fault.Diagnostic{warning}
}

// forSaved is the options that suit a forest that mstx wrote. The others describe
// the table that it was found in.
func forSaved(o read.Options) read.Options {
	kept := read.Options{Weights: o.Weights, NoEdge: o.NoEdge, Missing: o.Missing, KeepGuard: o.KeepGuard}
	if o.Encoding == "raw" { // any other was turned into UTF-8
		kept.Encoding = o.Encoding
	}
	return kept
}

// hasOptions reports whether a saved forest would be read differently from any other input.
func (s *side) hasOptions() bool { return !reflect.DeepEqual(s.config.Read, forSaved(s.config.Read)) }

func (s *side) withholdOptions() { s.config.Read = forSaved(s.config.Read) }

// confirmSaved fails if an input that began like a forest has turned out to be more.
func (s *side) confirmSaved() error {
	if !s.guessedSaved {
		return nil
	}
	if s.result.Input.Edges != s.result.Forest.Edges {
		fix := fmt.Sprintf("pass --saved none to apply the flags for reading to it, or --saved %s not to", s.name)
		return fault.New(fix, "it begins like a saved forest, but has a cycle").At(s.displayName(), 0)
	}
	for i := range s.result.Input.Readings {
		s.result.Input.Readings[i].How = "a saved forest, so without the flags for reading"
	}
	return nil
}

// advise adds to an error what only a comparison would know.
func (s *side) advise(problem *fault.Input) *fault.Input {
	advised := *problem
	switch {
	case s.intStore != "" && fault.Diagnose(problem).Kind == fault.NotInteger:
		advised.Fix = s.intStore + " holds exact integers, so pass --weights float to compare it with other numbers"
	case s.mayBeSaved && problem.File != "" && problem.Line == 0:
		advised.Fix += fmt.Sprintf(", or pass --saved %s if it is a saved forest or a store", s.name)
	}
	return &advised
}

func (s *side) displayName() string { return s.config.Inputs[0].DisplayName() }

// size is the bytes in the side's files, or 0 if that is unknown.
func (s *side) size() int64 { return source.TotalSize(s.settled.Inputs) }
