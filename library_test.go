package mstx_test

import (
	"errors"
	"testing"

	"github.com/mstx/mstx"
)

// The command's flags cannot express these mistakes, so no script test makes them.
func TestBadArgumentsAreInputErrors(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	campus := mstx.Files("examples/campus.edges")
	for name, err := range map[string]error{
		"no level for a table":  errorOf(mstx.Cut(ctx, campus, mstx.Options{OutputFormat: "csv"}, mstx.CutOptions{})),
		"two kinds of level":    errorOf(mstx.Cut(ctx, campus, mstx.Options{}, mstx.CutOptions{Clusters: []int64{2}, At: []string{"1"}})),
		"no clusters":           errorOf(mstx.Cut(ctx, campus, mstx.Options{}, mstx.CutOptions{Clusters: []int64{0}})),
		"cut as a matrix":       errorOf(mstx.Cut(ctx, campus, mstx.Options{OutputFormat: "mtx"}, mstx.CutOptions{Clusters: []int64{2}})),
		"negative top":          errorOf(mstx.Linkage(ctx, campus, mstx.Options{}, mstx.LinkageOptions{Top: -1})),
		"no forest":             errorOf(mstx.Verify(ctx, mstx.Input{}, campus, mstx.Options{})),
		"no store to add to":    errorOf(mstx.Import(ctx, "", campus, mstx.Options{}, mstx.ImportOptions{})),
		"no store to take from": errorOf(mstx.Remove(ctx, "", campus, mstx.Options{}, mstx.RemoveOptions{})),
		"no graph":              errorOf(mstx.Plan(ctx, mstx.Input{}, mstx.Options{}, mstx.PlanOptions{})),
		"two graphs":            errorOf(mstx.Plan(ctx, campus, mstx.Options{}, mstx.PlanOptions{Vertices: 1})),
		"negative edges":        errorOf(mstx.Plan(ctx, mstx.Input{}, mstx.Options{}, mstx.PlanOptions{Vertices: 1, Edges: -1})),
	} {
		if _, ok := errors.AsType[*mstx.InputError](err); !ok {
			t.Errorf("%s: got %v, want an InputError", name, err)
		}
	}
}

func errorOf[Result any](_ Result, err error) error { return err }

func TestDoneSeesTheFiguresOfACutThatHasNoOutput(t *testing.T) {
	t.Parallel()
	var levels []mstx.Level
	options := mstx.Options{Done: func(report *mstx.Report) error {
		levels = report.Levels
		return nil
	}}
	_, err := mstx.Cut(t.Context(), mstx.Files("examples/campus.edges"), options, mstx.CutOptions{Clusters: []int64{4}})
	if err != nil || len(levels) != 1 || levels[0].Clusters != 4 || levels[0].Singletons != 2 {
		t.Errorf("got %+v and %v, want 4 clusters of which 2 are singletons", levels, err)
	}
}
