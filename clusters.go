package mstx

import (
	"cmp"
	"io"
	"slices"

	"github.com/mstx/mstx/internal/clusters"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/write"
)

// ClusterResults ask [Cut] or [HDBSCAN] for more than a row for each label. All but Table and Visit take one level.
type ClusterResults struct {
	// Table is the path of a table of records, whose labels are in the column Options.ID. Its own rows are
	// written, in its order and with the clusters added, and in its format unless Options.OutputFormat is set.
	// Every record is a vertex.
	Table string
	// Best is a column of the table, with ":min" after it if the lowest value is the best. It adds
	// the column "representative": the label of the cluster's best record. Without it, the first label represents.
	Best string
	// Only is "best" for just the representatives' rows, or "rest" for just the others.
	Only string
	// Summary, if set, receives a row for each cluster: its name, size, representative and weakest link.
	// SummaryFormat is one of the formats of [Cut].
	Summary       io.Writer
	SummaryFormat string
	// Visit, if set, receives what each row says, in order and one call at a time. An error from it ends the job.
	Visit func(Member) error
}

// Member is a vertex and its clusters.
type Member struct {
	Label string
	// Clusters has the number of its cluster at each level, or -1 for none.
	Clusters []int64
	// Probability is set only by [HDBSCAN].
	Probability float64
}

// request is what the results ask of a job with so many levels. They may be nil.
func (r *ClusterResults) request(options *Options, config *job.Config, levels int) (*clusters.Request, error) {
	r = cmp.Or(r, &ClusterResults{})
	switch {
	case r.Table != "" && options.ID == "":
		return nil, fault.New("pass --id COLUMN", "--table needs the column that has the labels")
	case r.Best != "" && r.Table == "":
		return nil, fault.New("pass --table FILE --id COLUMN", "--best names a column of a table of records")
	case levels != 1 && (r.Best != "" || r.Only != "" || r.Summary != nil):
		return nil, fault.New("pass one --at or -k", "--best, --only and --summary take one level")
	case levels == 0 && (r.Table != "" || r.Visit != nil):
		return nil, fault.New("pass --at W or -k N", "there is no level at which to cut")
	}
	err := cmp.Or(
		fault.OneOf("--only", "choice", cmp.Or(r.Only, "best"), []string{"best", "rest"}),
		fault.OneOf("--summary", "format", cmp.Or(r.SummaryFormat, "text"), write.TableFormats))
	request := &clusters.Request{
		Rows: clusters.Output{Writer: options.output(), Format: options.OutputFormat}, NoGuard: options.NoFormulaGuard,
		Table: r.Table, ID: options.ID, Best: r.Best, Only: r.Only, Summary: clusters.Output{Writer: r.Summary, Format: r.SummaryFormat},
	}
	if r.Table != "" {
		config.Read.ID = "" // so that it is not looked for in a list of vertices
	}
	if r.Visit != nil {
		var pacer budget.Pacer
		request.Visit = func(label []byte, numbers []int64, probability float64) error {
			pacer.Drop(len(label) + 8*len(numbers))
			return r.Visit(Member{Label: string(label), Clusters: slices.Clone(numbers), Probability: probability})
		}
	}
	return request, err
}
