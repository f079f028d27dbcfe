package job

import (
	"context"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read"
)

// Summary describes a job's input once it has been read.
type Summary struct {
	Vertices     int64
	Edges        int64
	SkippedLines int64
	Readings     []read.Reading
	Warnings     []fault.Diagnostic
}

// lowRecall is the share of true neighbours below which --knn draws a warning.
const lowRecall = 0.9

// Summarize counts the vertices and gathers the warnings. Call it once the input has been read.
// In a strict job any warning is an error, so call it before anything is replaced.
func (j *Job) Summarize(ctx context.Context) (Summary, error) {
	census, err := j.Encoder.Dictionary(ctx)
	if err != nil {
		return Summary{}, err
	}
	if written, _ := j.Store.Usage(); written > 0 {
		j.warnOfTmpfs()
	}
	_, notes := j.Progress.History()
	totals := j.Reader.Totals()
	warnings := slices.Concat(j.warnings, fault.Plain(notes))
	if points := totals.Points; points != nil && points.Recall != nil && *points.Recall < lowRecall {
		const format = "only about %.0f%% of the true neighbours were found, so the forest may be far from the exact one"
		warnings = append(warnings, fault.Warning("low_recall", "reduce the dimensions, or leave out --knn", format, 100**points.Recall))
	}
	if first := totals.FirstSkipped; first != nil {
		const format = "bad lines skipped: %d; the first is %s:%d: %s"
		warnings = append(warnings, fault.Warning("skipped_rows", "", format, totals.Skipped, first.File, first.Line, first.Cause))
	}
	switch {
	case j.Config.HasNoEdges:
	case totals.Rows == 0 && totals.Edges == 0:
		warnings = append(warnings, fault.Warning("empty_input", "", "the input is empty: it has no edges"))
	case totals.Edges == 0 && totals.Dropped > 0:
		warnings = append(warnings, fault.Warning("all_dropped", "", "the graph has no edges, since --where or --no-edge dropped every row"))
	}
	summary := Summary{
		Vertices:     census.Count,
		Edges:        totals.Edges,
		SkippedLines: totals.Skipped,
		Readings:     totals.Readings,
		Warnings:     slices.Concat(warnings, totals.Warnings, fault.Plain(census.Warnings)),
	}
	err = j.CheckStrict(fault.Sentences(summary.Warnings))
	// This one comes after the check, since the user asked for it.
	if points := totals.Points; points != nil && points.Approximate {
		const format = "the forest is approximate: it is that of a nearest-neighbour graph, and %d edges join its components"
		summary.Warnings = slices.Insert(summary.Warnings, len(j.warnings)+len(notes), fault.Warning("approximate", "", format, points.Joining))
	}
	return summary, err
}

// CheckStrict makes an error of any warnings, if the job is strict.
func (j *Job) CheckStrict(warnings []string) error {
	if !j.Config.Strict || len(warnings) == 0 {
		return nil
	}
	return fault.New("", "under --strict, this warning is an error: %s", strings.Join(warnings, "; and "))
}
