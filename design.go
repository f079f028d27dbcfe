package mstx

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/design"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/solve"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/internal/write/picture"
)

// TourOptions are those of [Tour].
type TourOptions struct {
	// Improve shortens the tour by local search. The same input still gives the same tour.
	Improve bool
}

// TourReport describes a round trip.
type TourReport struct {
	Legs       int64       `json:"legs"`
	Length     json.Number `json:"length"`
	LowerBound json.Number `json:"lower_bound"` // the weight of the minimum spanning tree
	InputSummary
}

// Tour writes the legs of a round trip through a point set or a full matrix to options.Output.
// It takes Options.Keep. The formats are those of [Cut], "geojson", "svg" and "html".
func Tour(ctx context.Context, input Input, options Options, settings TourOptions) (*TourReport, error) {
	config, err := options.config(input)
	if err != nil {
		return nil, err
	}
	report := &TourReport{}
	task := designTask{config: config, out: options.edgeWriter(), needs: design.TourNeeds(settings.Improve)}
	task.prepare = func(ctx context.Context, j *job.Job) error { return solve.ReduceToTree(ctx, j, solve.NeighbourList{}) }
	task.find = func(ctx context.Context, _ *job.Job, g *analysis.Graph) (keep.Steps, error) {
		tour, err := design.FindTour(ctx, g, settings.Improve)
		*report = TourReport{Legs: int64(tour.Legs), Length: json.Number(tour.Length), LowerBound: json.Number(tour.LowerBound)}
		name := fmt.Sprintf("Tour of %s, of length %s", render.Count(report.Legs, "leg", ""), tour.Length)
		task.out.Subject = picture.Subject{Name: name, IsTour: true}
		return tour.Steps, err
	}
	if err := task.run(ctx, &options, &report.InputSummary); err != nil {
		return nil, err
	}
	return report, nil
}

// SteinerOptions are those of [Steiner]. With no terminals, it takes those that a SteinLib file names.
type SteinerOptions struct {
	// Terminals are the labels to connect.
	Terminals []string
	// TerminalsFile is the path of a file of more, between blanks or line ends, in quotes if need be.
	TerminalsFile string
}

// SteinerReport describes a tree. Its figures leave out the edges that are built already.
type SteinerReport struct {
	Terminals   int64       `json:"terminals"`
	ForestEdges int64       `json:"forest_edges"`
	TotalWeight json.Number `json:"total_weight"`
	InputSummary
}

// Steiner writes to options.Output a tree that connects some terminals, and weighs at most twice the least.
// It connects them to Options.Sources too, if there are any. Keep and the formats are as for [Tour].
func Steiner(ctx context.Context, input Input, options Options, settings SteinerOptions) (*SteinerReport, error) {
	config, err := options.networkConfig(input)
	if err != nil {
		return nil, err
	}
	report := &SteinerReport{}
	listed := job.Terminals{Path: settings.TerminalsFile, Given: settings.Terminals}
	var terminals map[string]bool
	task := designTask{config: config, out: options.edgeWriter(), needs: design.SteinerNeeds}
	task.prepare = func(_ context.Context, j *job.Job) (err error) {
		terminals, err = listed.Read(j)
		return err
	}
	task.find = func(ctx context.Context, j *job.Job, g *analysis.Graph) (keep.Steps, error) {
		if err := listed.Review(ctx, j, g.Dictionary); err != nil {
			return nil, err
		}
		tree, err := design.FindSteiner(ctx, g, terminals)
		*report = SteinerReport{Terminals: int64(tree.Terminals), ForestEdges: tree.Edges, TotalWeight: json.Number(tree.TotalWeight)}
		name := fmt.Sprintf("Steiner tree of %s, of weight %s", render.Count(report.Terminals, "terminal", ""), tree.TotalWeight)
		task.out.Subject = picture.Subject{Name: name, IsKey: tree.IsTerminal}
		return tree.Steps, err
	}
	if err := task.run(ctx, &options, &report.InputSummary); err != nil {
		return nil, err
	}
	return report, nil
}

// BackupOptions are those of [Backup].
type BackupOptions struct {
	// Replacements is how many to list for each edge; 0 is 1.
	Replacements int
	// OtherEnds says that an edge with the same two ends is no replacement.
	OtherEnds bool
}

// BackupReport counts a forest's edges, and those that nothing can replace. It leaves out any that are built already.
type BackupReport struct {
	ForestEdges int64 `json:"forest_edges"`
	Bridges     int64 `json:"bridges"`
	InputSummary
}

// Backup writes to options.Output the cheapest edges that would reconnect the forest if each of its own failed.
// A row has the forest edge, the replacement's place from 1, the replacement, and the columns of Options.Keep
// for each of the two. A bridge has one row, with place 0. The formats are those of [Cut].
func Backup(ctx context.Context, input Input, options Options, settings BackupOptions) (*BackupReport, error) {
	config, err := options.networkConfig(input)
	if err := cmp.Or(err, options.checkOutputFormat(write.TableFormats...)); err != nil {
		return nil, err
	}
	if settings.Replacements < 0 {
		return nil, fault.New("pass 1 or more", "%d is not a number of replacements", settings.Replacements)
	}
	k := max(settings.Replacements, 1)
	report := &BackupReport{}
	rows := &design.BackupRows{Codec: config.Read.Weights}
	task := designTask{config: config, out: options.edgeWriter(), needs: design.BackupNeeds(k), takesMax: true}
	task.out.Shape = rows
	task.find = func(ctx context.Context, j *job.Job, g *analysis.Graph) (keep.Steps, error) {
		rows.Codec = g.Weights // which a store may have settled
		backups, err := design.FindBackups(ctx, g, k, settings.OtherEnds)
		*report = BackupReport{ForestEdges: backups.ForestEdges, Bridges: backups.Bridges}
		if replaced := backups.ForestEdges - backups.Bridges; 2*backups.Mirrored > replaced {
			warning := fault.Warning("mirror_images", "pass --other-ends if a link is listed once for each direction",
				"%d of the %d edges that have a replacement are replaced by one with the same ends and weight", backups.Mirrored, replaced)
			warning.Flags = []string{"--other-ends"}
			j.Diagnose(warning)
		}
		return backups.Steps, err
	}
	if err := task.run(ctx, &options, &report.InputSummary); err != nil {
		return nil, err
	}
	return report, nil
}

// designTask is a job that holds the graph in memory, and writes a sequence of edges.
type designTask struct {
	config   job.Config
	out      *solve.EdgeWriter
	needs    adjacency.Needs
	takesMax bool
	prepare  func(context.Context, *job.Job) error // may be nil
	find     func(context.Context, *job.Job, *analysis.Graph) (keep.Steps, error)
}

func (t *designTask) run(ctx context.Context, o *Options, input *InputSummary) error {
	if err := cmp.Or(o.checkOutputFormat(solve.SequenceFormats...), o.checkKeep(false)); err != nil {
		return err
	}
	if o.Max && !t.takesMax {
		return fault.New("leave it out", "--max has no meaning for %s", t.needs.What)
	}
	t.config.Read.Keep = o.Keep
	t.config.Read.KeepLines = t.out.Shape == nil && (o.OutputFormat == "" || o.OutputFormat == "jsonl")
	if write.IsColumnar(o.OutputFormat) {
		t.config.ResultBytes = func(_, limit int64) int64 { return t.out.Layout(t.config.Read.Weights).Bytes(limit) }
	}
	return job.Run(ctx, t.config, func(ctx context.Context, j *job.Job) error {
		if err := t.work(ctx, j); err != nil {
			return err
		}
		summary, err := j.Summarize(ctx)
		*input = newInputSummary(summary)
		return err
	})
}

func (t *designTask) work(ctx context.Context, j *job.Job) error {
	err := t.out.Begin(j)
	if err == nil && t.prepare != nil {
		err = t.prepare(ctx, j)
	}
	if err != nil {
		return err
	}
	g, err := j.LoadGraph(ctx, t.needs)
	if err != nil {
		return err
	}
	defer g.Lists.Memory.Close()
	steps, err := t.find(ctx, j, g)
	if err != nil {
		return err
	}
	// A strict job must fail before it writes anything.
	if _, err := j.Summarize(ctx); err != nil {
		return err
	}
	return t.out.Write(ctx, j, &g.Vertices, func(visit func(keep.Step) error) error {
		if len(t.config.Read.Keep) > 0 {
			defer g.Lists.Memory.Close() // to make room for the rows
		}
		return steps(visit)
	})
}
