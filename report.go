package mstx

import (
	"cmp"
	"encoding/json"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/solve"
)

// Report describes a forest and what it took to find. As JSON it is the
// command's --report.
type Report struct {
	Vertices    int64 `json:"vertices"`
	InputEdges  int64 `json:"input_edges"`
	ForestEdges int64 `json:"forest_edges"`
	Components  int64 `json:"components"`

	// TotalWeight is the correctly rounded sum, or under WeightsInt the exact one.
	TotalWeight json.Number `json:"total_weight"`
	// Bottleneck is the last forest edge's weight, or nil if there is no edge.
	Bottleneck *json.Number `json:"bottleneck"`
	// SHA256 is the hash of the forest's default text form, or empty under Options.NoHash.
	SHA256 string `json:"sha256"`

	// Approximate is set by Options.KNN alone. JoiningEdges is then how many edges
	// joined the components of the nearest-neighbour graph.
	Approximate  bool  `json:"approximate"`
	JoiningEdges int64 `json:"joining_edges"`
	// KNNRecall is then the share of the true neighbours that were found, measured on a sample.
	KNNRecall *float64 `json:"knn_recall,omitempty"`

	// Algorithm is the one that finished the job, never "auto".
	Algorithm     string  `json:"algorithm"`
	Threads       int     `json:"threads"`
	PeakRSSBytes  int64   `json:"peak_rss_bytes"` // of the whole process
	SpilledBytes  int64   `json:"spilled_bytes"`
	PeakDiskBytes int64   `json:"peak_disk_bytes"`
	MeanFindSteps float64 `json:"mean_find_steps"`
	Resumed       bool    `json:"resumed"`
	Phases        []Phase `json:"phases"`
	Rounds        []Round `json:"rounds,omitempty"`

	Inputs       []Reading `json:"inputs,omitempty"`
	SkippedLines int64     `json:"skipped_lines"`
	Warnings     []string  `json:"warnings,omitempty"`
	// Diagnostics has each of Warnings as data.
	Diagnostics []Diagnostic `json:"diagnostics,omitempty"`

	// Levels is set by [Cut] and [HDBSCAN], and Dendrogram by [Linkage] alone.
	Levels []Level `json:"levels,omitempty"`
	// NextID is set by [Cut] under CutOptions.Previous. Pass it to the next run, so that no number is used twice.
	NextID *int64 `json:"next_id,omitempty"`
	// Path is set by [Path].
	Path       *PathSummary `json:"path,omitempty"`
	Dendrogram *Dendrogram  `json:"-"`
}

// Phase is the time that one part of a job took.
type Phase struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// Round is what one round of an algorithm did. Components and LiveEdges are as it began.
type Round struct {
	Components int64 `json:"components"`
	LiveEdges  int64 `json:"live_edges"`
	EdgesAdded int64 `json:"edges_added"`

	Machines            int64 `json:"machines"` // turns taken; 0 for work on the driver
	LargestMachineBytes int64 `json:"largest_machine_bytes"`
	BytesSent           int64 `json:"bytes_sent"`

	Spills   int64 `json:"spills,omitempty"` // times that a partition overflowed its machine
	Messages int64 `json:"messages,omitempty"`
}

// Reading says how some input files were read: format, header and columns.
type Reading struct {
	Name  string `json:"name"` // of the first
	Files int    `json:"files"`
	How   string `json:"read_as"`

	// These name the columns that were used, where the first file has names for them.
	Ends   [2]string `json:"ends,omitzero"`
	Weight string    `json:"weight,omitempty"`
	Label  string    `json:"label,omitempty"` // of points

	// The rest say what How does, for programs.

	// Format is a value of Options.Format, or else "store", or "vertices" for the list that Options.Vertices names.
	Format string `json:"format"`
	// Variant is set for a list of edges that follows some conventions: "SNAP", "KONECT", "NetworkX", "PBBS" or "counted".
	Variant string `json:"variant,omitempty"`
	// Delimiter and Decimal are values of those options, where they are known.
	Delimiter string `json:"delimiter,omitempty"`
	// Header says that a text has a line of names of its own.
	Header     bool   `json:"header"`
	Decimal    string `json:"decimal,omitempty"`
	Unweighted bool   `json:"unweighted,omitempty"`
}

// Diagnostic is a warning as data. Programs should go by its Kind, since the wording may change.
type Diagnostic struct {
	// Kind is one of those that docs/reading-files.md lists, or "other".
	Kind string `json:"kind"`
	// File, Column and Value say where the evidence is, if it is in one place.
	File   string `json:"file,omitempty"`
	Column string `json:"column,omitempty"`
	Value  string `json:"value,omitempty"`
	// Flags are the words of a command line that follow the advice, if flags can.
	Flags []string `json:"flags,omitempty"`
	// Message is the sentence that Warnings has.
	Message string `json:"message"`
}

func newDiagnostic(d fault.Diagnostic) Diagnostic {
	return Diagnostic{
		Kind: string(cmp.Or(d.Kind, "other")), File: d.File, Column: d.Column, Value: d.Value, Flags: d.Flags, Message: d.String(),
	}
}

// InputSummary describes the input of a job that has no [Report]. Its fields mean the same as there.
type InputSummary struct {
	Vertices     int64     `json:"vertices"`
	InputEdges   int64     `json:"input_edges"`
	Inputs       []Reading `json:"inputs,omitempty"`
	SkippedLines int64     `json:"skipped_lines"`
	Warnings     []string  `json:"warnings,omitempty"`
	// Diagnostics has each of Warnings as data.
	Diagnostics []Diagnostic `json:"diagnostics,omitempty"`
}

func newInputSummary(input job.Summary) InputSummary {
	summary := InputSummary{
		Vertices:     input.Vertices,
		InputEdges:   input.Edges,
		SkippedLines: input.SkippedLines,
		Warnings:     fault.Sentences(input.Warnings),
	}
	for _, warning := range input.Warnings {
		summary.Diagnostics = append(summary.Diagnostics, newDiagnostic(warning))
	}
	for _, reading := range input.Readings {
		summary.Inputs = append(summary.Inputs, Reading(reading))
	}
	return summary
}

// fill copies a job's result into the report.
func (r *Report) fill(result *solve.Result) {
	input := newInputSummary(result.Input)
	*r = Report{
		Vertices:      input.Vertices,
		InputEdges:    input.InputEdges,
		ForestEdges:   result.Forest.Edges,
		Components:    input.Vertices - result.Forest.Edges - result.Existing,
		TotalWeight:   json.Number(result.Forest.Total),
		SHA256:        result.Forest.SHA256,
		Approximate:   result.Approximate,
		JoiningEdges:  result.JoiningEdges,
		KNNRecall:     result.Recall,
		Algorithm:     result.Algorithm,
		Threads:       result.Threads,
		PeakRSSBytes:  result.PeakRSSBytes,
		SpilledBytes:  result.SpilledBytes,
		PeakDiskBytes: result.PeakDiskBytes,
		MeanFindSteps: result.MeanFindSteps,
		Resumed:       result.Resumed,
		Inputs:        input.Inputs,
		SkippedLines:  input.SkippedLines,
		Warnings:      input.Warnings,
		Diagnostics:   input.Diagnostics,
		Levels:        r.Levels,
		NextID:        r.NextID,
		Path:          r.Path,
		Dendrogram:    r.Dendrogram,
	}
	if r.ForestEdges > 0 {
		r.Bottleneck = new(json.Number(result.Forest.Bottleneck))
	}
	for _, phase := range result.Phases {
		r.Phases = append(r.Phases, Phase(phase))
	}
	for _, round := range result.Rounds {
		r.Rounds = append(r.Rounds, Round(round))
	}
}
