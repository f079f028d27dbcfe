package mstx

import (
	"errors"
	"testing"
)

// The command's flags cannot express these mistakes, so no script test makes them.
func TestBadArgumentsAreInputErrors(t *testing.T) {
	ctx := t.Context()
	campus := Files("examples/campus.edges")
	for name, err := range map[string]error{
		"no level for a table":  errorOf(Cut(ctx, campus, Options{OutputFormat: "csv"}, CutOptions{})),
		"two kinds of level":    errorOf(Cut(ctx, campus, Options{}, CutOptions{Clusters: []int64{2}, At: []string{"1"}})),
		"no clusters":           errorOf(Cut(ctx, campus, Options{}, CutOptions{Clusters: []int64{0}})),
		"cut as a matrix":       errorOf(Cut(ctx, campus, Options{OutputFormat: "mtx"}, CutOptions{Clusters: []int64{2}})),
		"negative top":          errorOf(Linkage(ctx, campus, Options{}, LinkageOptions{Top: -1})),
		"no forest":             errorOf(Verify(ctx, Input{}, campus, Options{})),
		"no store to add to":    errorOf(Import(ctx, "", campus, Options{}, ImportOptions{})),
		"no store to take from": errorOf(Remove(ctx, "", campus, Options{}, RemoveOptions{})),
		"no graph":              errorOf(Plan(ctx, Input{}, Options{}, PlanOptions{})),
		"two graphs":            errorOf(Plan(ctx, campus, Options{}, PlanOptions{Vertices: 1})),
		"negative edges":        errorOf(Plan(ctx, Input{}, Options{}, PlanOptions{Vertices: 1, Edges: -1})),
	} {
		if _, ok := errors.AsType[*InputError](err); !ok {
			t.Errorf("%s: got %v, want an InputError", name, err)
		}
	}
}

func errorOf[Result any](_ Result, err error) error { return err }

func TestDoneSeesTheFiguresOfACutThatHasNoOutput(t *testing.T) {
	var levels []Level
	options := Options{Done: func(report *Report) error {
		levels = report.Levels
		return nil
	}}
	_, err := Cut(t.Context(), Files("examples/campus.edges"), options, CutOptions{Clusters: []int64{4}})
	if err != nil || len(levels) != 1 || levels[0].Clusters != 4 || levels[0].Singletons != 2 {
		t.Errorf("got %+v and %v, want 4 clusters of which 2 are singletons", levels, err)
	}
}
