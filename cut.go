package mstx

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/dendrogram"
	"github.com/mstx/mstx/internal/clusters"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/solve"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
)

// CutOptions say at what levels to cut, and how to name the clusters. Set Clusters or At, but not both.
type CutOptions struct {
	// Clusters has a level for each of its numbers, with exactly that many clusters.
	Clusters []int64
	// At has a level for each of its weights, which joins the edges up to and including it, or under
	// Options.Max down to it. A weight is text, like "0.95", so that a large integer stays exact.
	At []string

	// MinSize makes every smaller cluster -1. Such a cluster takes no number.
	MinSize int64
	// NameByFirst names a cluster by its first label, so that an unrelated change does not rename it.
	NameByFirst bool
	// OnePerSource passes over any edge that would put two vertices of one source in a cluster.
	// A source is the first part of a label like "crm:17". The result is no longer a cut of the forest.
	OnePerSource bool

	// Results, if set, asks for more than a row for each label.
	Results *ClusterResults

	// The rest take one level.

	// Of, if set, is a label. Only the rows of its cluster are written.
	Of string
	// Previous is the path of an earlier table of labels and clusters, whose numbers are kept where they
	// can be. New clusters are numbered from NextID, or if that is 0 from one above the highest old number.
	Previous string
	NextID   int64
	// Events, if set, receives the merges and splits since Previous, in a format like those of Output.
	Events       io.Writer
	EventsFormat string
}

// Level describes the clusters at one level of a cut.
type Level struct {
	// At or K is the level, as CutOptions.At or CutOptions.Clusters gave it.
	At string `json:"at,omitempty"`
	K  int64  `json:"k,omitempty"`

	// Clusters counts those of at least CutOptions.MinSize, and Unclustered the vertices of the others.
	Clusters    int64 `json:"clusters"`
	Unclustered int64 `json:"unclustered"`
	// Singletons counts the vertices that are alone, whatever MinSize is.
	Singletons int64 `json:"singletons"`
	// Largest is the size of the largest cluster, or 0 if there is none.
	Largest int64 `json:"largest"`
	// TopSizes has the sizes of up to ten clusters, largest first, without singletons.
	TopSizes []int64 `json:"top_sizes"`
}

// Cut divides input into single-linkage clusters. It writes a row for each vertex to
// options.Output, in order of label: the label, and then its cluster at each level.
// Clusters are numbered from 0 in order of first label. The OutputFormat is "text",
// which has tabs and no header, or "csv", "parquet", "jsonl", "arrow" or "arrows".
//
// If no level is given, it writes instead a small table of weights against clusters, to help choose one.
//
// The report is that of [Solve], with Levels set.
func Cut(ctx context.Context, input Input, options Options, cut CutOptions) (*Report, error) {
	if err := options.checkOutputFormat(write.TableFormats...); err != nil {
		return nil, err
	}
	format := cmp.Or(options.OutputFormat, "text")
	if err := cut.check(format); err != nil {
		return nil, err
	}
	config, err := options.config(input)
	if err != nil {
		return nil, err
	}
	layout := write.Layout{Format: format, NoGuard: options.NoFormulaGuard}
	config.ResultBytes = func(_, limit int64) int64 { return dendrogram.CutBytes(len(cut.levels()), layout, limit) }
	config.Read.CutsAtShares = cut.isAtShares()
	request, err := cut.request(&options, &config)
	if err != nil {
		return nil, err
	}
	report := &Report{}
	derive := func(ctx context.Context, j *job.Job, f *analysis.Forest) (err error) {
		if len(cut.At)+len(cut.Clusters) == 0 {
			report.Levels, err = cut.survey(ctx, f, options.output())
			return err
		}
		cut.checkDecimalCommas(j)
		report.Levels = cut.levels()
		where := dendrogram.Cut{MinSize: cut.MinSize, NameByFirst: cut.NameByFirst}
		where.Levels, err = inKeys(report.Levels, f.Weights)
		if err != nil {
			return err
		}
		var sizes []dendrogram.Sizes
		var nextID int64
		if request.IsPlain() {
			sizes, err = where.Write(ctx, f, options.output(), layout)
		} else {
			nextID, err = request.Deliver(ctx, j, f, func(f *analysis.Forest) (all []analysis.Assignment, err error) {
				all, sizes, err = where.Assign(ctx, f)
				return all, err
			})
		}
		for i := range sizes {
			report.Levels[i].fill(&sizes[i])
		}
		if cut.Previous != "" {
			report.NextID = &nextID
		}
		return err
	}
	own := solve.Request{Derive: derive, DeriveIsFrugal: request.IsPlain(), Begin: func(j *job.Job) error { return request.Check(ctx, j) }}
	if cut.OnePerSource {
		own.Choose = clusters.OnePerSource
	}
	return options.run(ctx, config, report, own)
}

// request is what the options ask to be made of the clusters.
func (c CutOptions) request(options *Options, config *job.Config) (*clusters.Request, error) {
	levels := len(c.levels())
	switch {
	case levels != 1 && (c.Of != "" || c.Previous != ""):
		return nil, fault.New("pass one --at or -k", "--of and --previous take one level")
	case c.Previous != "" && c.NameByFirst:
		return nil, fault.New("leave out one of them", "--previous keeps numbers, so it does not go with --names first")
	case c.Previous == "" && (c.NextID != 0 || c.Events != nil):
		return nil, fault.New("pass --previous FILE", "--next-id and --events need earlier clusters")
	case c.NextID < 0:
		return nil, fault.New("pass the next_id of the last run", "--next-id is negative")
	case c.OnePerSource && options.Checkpoint != "":
		return nil, fault.New("leave out --checkpoint", "--one-per-source cannot be resumed")
	}
	request, err := c.Results.request(options, config, levels)
	if err != nil {
		return nil, err
	}
	request.NameByFirst = c.NameByFirst
	request.Of = c.Of
	request.Previous = c.Previous
	request.NextID = c.NextID
	request.Events = clusters.Output{Writer: c.Events, Format: c.EventsFormat}
	return request, fault.OneOf("--events", "format", cmp.Or(c.EventsFormat, "text"), write.TableFormats)
}

// check rejects what no graph could satisfy, before any input is read.
func (c CutOptions) check(format string) error {
	const mostLevels = 1000
	switch levels := len(c.Clusters) + len(c.At); {
	case len(c.Clusters) > 0 && len(c.At) > 0:
		return fault.New("pass -k or --at, but not both", "levels are either numbers of clusters or weights")
	case levels == 0 && format != "text":
		return fault.New("pass --at W or -k N", "there is no level to write as %s", format)
	case levels > mostLevels:
		return fault.New("use mstx linkage, which has them all", "a cut has at most %d levels, not %d", mostLevels, levels)
	case c.MinSize < 0:
		return fault.New("pass --min-size=1 or more", "%d is not a size", c.MinSize)
	}
	for _, count := range c.Clusters {
		if count < 1 {
			return fault.New("ask for at least one", "%d is not a number of clusters", count)
		}
	}
	floats := weight.Codec{Kind: weight.Float}
	for _, at := range c.At {
		if _, problem := floats.Parse([]byte(at)); problem != nil {
			return fault.New("pass a finite number", "--at %s is not a weight", fault.Quote(at))
		}
	}
	return nil
}

// isAtShares reports whether there are levels, and all lie between 0 and 1 as probabilities do.
func (c CutOptions) isAtShares() bool {
	isOutside := func(at string) bool {
		level, _ := strconv.ParseFloat(at, 64) // check has found it to be a number
		return level <= 0 || level > 1
	}
	return len(c.At) > 0 && !slices.ContainsFunc(c.At, isOutside)
}

var splitAtComma = regexp.MustCompile(`(?:^|,)(-?\d+),(\d+)(?:,|$)`)

// checkDecimalCommas warns of --at 0,9, which is two levels, where the input would write 0.9 like that.
func (c CutOptions) checkDecimalCommas(j *job.Job) {
	hasCommas := func(reading read.Reading) bool { return reading.Decimal == "," }
	pair := splitAtComma.FindStringSubmatch(strings.Join(c.At, ","))
	if pair != nil && slices.ContainsFunc(j.Reader.Totals().Readings, hasCommas) {
		j.Warn(fmt.Sprintf("the input has decimal commas, but --at %[1]s,%[2]s is two levels; "+
			"write %[1]s.%[2]s for one, or %[1]s.0,%[2]s.0 for two", pair[1], pair[2]))
	}
}

func (c CutOptions) levels() (levels []Level) {
	for _, at := range c.At {
		levels = append(levels, Level{At: at})
	}
	for _, count := range c.Clusters {
		levels = append(levels, Level{K: count})
	}
	return levels
}

// inKeys states levels in terms of a job's keys, and names their columns.
func inKeys(levels []Level, codec weight.Codec) (stated []dendrogram.Level, err error) {
	for _, level := range levels {
		next := dendrogram.Level{Clusters: level.K, Column: fmt.Sprint("cluster_k_", level.K)}
		if level.K == 0 {
			next.Column = "cluster_at_" + level.At
			next.Key, err = lastKeyJoined(level.At, codec)
			if err != nil {
				return nil, err
			}
		}
		for slices.ContainsFunc(stated, func(other dendrogram.Level) bool { return other.Column == next.Column }) {
			next.Column += "_again"
		}
		stated = append(stated, next)
	}
	if len(stated) == 1 {
		stated[0].Column = "cluster"
	}
	return stated, nil
}

func lastKeyJoined(at string, codec weight.Codec) (uint64, error) {
	key, problem := codec.Parse([]byte(at))
	if problem != nil && codec.Kind == weight.Int {
		// Of the two integers around a fraction, take the one whose edges are joined.
		fraction, _ := strconv.ParseFloat(at, 64) // check has found it to be a number
		whole := math.Floor(fraction)
		if codec.Max {
			whole = math.Ceil(fraction)
		}
		key, problem = codec.FromFloat(whole)
	}
	if problem != nil {
		return 0, problem
	}
	return key, nil
}

func (l *Level) fill(sizes *dendrogram.Sizes) {
	l.Clusters = sizes.Clusters
	l.Unclustered = sizes.Unclustered
	l.Singletons = sizes.Singletons
	l.Largest = min(sizes.Clusters, 1)
	l.TopSizes = []int64{}
	for _, size := range sizes.Largest {
		l.TopSizes = append(l.TopSizes, int64(size))
		l.Largest = max(l.Largest, int64(size))
	}
}

// survey writes a table of levels for people to read.
func (c CutOptions) survey(ctx context.Context, f *analysis.Forest, out io.Writer) (levels []Level, err error) {
	found, sizes, err := dendrogram.Survey(ctx, f, c.MinSize)
	if err != nil {
		return nil, err
	}
	rows := [][]string{{"at", "clusters", "largest", "singletons"}}
	for i, where := range found {
		level := Level{At: string(f.Weights.Append(nil, where.Key))}
		level.fill(&sizes[i])
		levels = append(levels, level)
		rows = append(rows, []string{level.At, fmt.Sprint(level.Clusters), fmt.Sprint(level.Largest), fmt.Sprint(level.Singletons)})
	}
	return levels, render.Table(out, rows)
}
