package read

import (
	"io"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/read/format"
)

// This file shows how inputs are read, under Options.HeadOnly. There must be only one worker.

// Preview shows how the heads of some inputs are read.
type Preview struct {
	Reading
	Columns, Roles []string // a role is "" for a column that is not used
	FirstRows      [][]string
	Points         bool // whether those are points, and not edges
	// Settled has the options that fix this reading. It is nil if no option bears on the input.
	Settled *Options
}

// Previews has one for each way in which inputs have been read, even if one was refused.
func (r *Reader) Previews() []Preview { return r.previews }

// readHead is readPart for just the first batches of a part, and for fewer of each part after the first.
func (r *Reader) readHead(p *part, b *labels.Batch) error {
	const batchesOfFirst = 8
	isFirst := len(r.previews) == 0
	if p.edges.Load() > 0 && (p.batches.Load() >= batchesOfFirst || !isFirst && !p.Whole) {
		p.Truncated = true
		return io.EOF
	}
	if err := r.readEdges(p, b); err != nil {
		return err
	}
	for i := 0; i < len(b.Edges) && len(p.Found.FirstRows) < format.PreviewRows; i++ {
		if u, v, isEdge := b.Labels(i); isEdge && u != v {
			weight := r.options.Weights.Append(nil, b.Edges[i].W)
			p.Found.FirstRows = append(p.Found.FirstRows, []string{u, v, string(weight)})
		}
	}
	return nil
}

// close closes a part, and keeps its preview if that is wanted.
func (r *Reader) close(p *part) {
	p.Close()
	if !r.options.HeadOnly || p.table == nil {
		return
	}
	if schema := p.table.Schema(); r.points.cloud != nil && schema.Fixed && !schema.Points {
		return // these are the edges between the points, and no input
	}
	next := p.preview()
	isAlike := func(other Preview) bool { return other.How == next.How && slices.Equal(other.Roles, next.Roles) }
	i := slices.IndexFunc(r.previews, isAlike)
	if i < 0 {
		r.previews = append(r.previews, next)
		return
	}
	earlier := &r.previews[i]
	earlier.Files++
	if earlier.FirstRows == nil {
		earlier.FirstRows = next.FirstRows
	}
	if earlier.Settled != nil && next.Settled != nil {
		earlier.Settled = Common(earlier.Settled, next.Settled)
	}
}

func (p *part) preview() Preview {
	found := &p.Found
	schema := p.table.Schema()
	preview := Preview{Reading: p.reading(), FirstRows: found.FirstRows, Points: schema.Points || p.Options.Format == "points"}
	settled := found.Options
	settled.Decimal = found.DecimalMark()
	if found.Chosen != nil {
		found.Chosen.Settle(&settled)
		preview.Roles = found.Chosen.Roles()
	}
	for i, column := range schema.Columns {
		if !column.Unseen || i < len(preview.Roles) && preview.Roles[i] != "" {
			preview.Columns = append(preview.Columns, strings.Clone(column.Name)) // so that the head can be freed
		}
	}
	if p.Input.HasBytes() && !p.Input.IsVertexList && !schema.IsBlank() {
		preview.Settled = &settled
	}
	return preview
}

// Common returns the settled options on which two inputs agree.
func Common(a, b *Options) *Options {
	common := &Options{
		Format: agreed(a.Format, b.Format), Delimiter: agreed(a.Delimiter, b.Delimiter),
		LabelColumn: agreed(a.LabelColumn, b.LabelColumn), Comments: agreed(a.Comments, b.Comments), Decimal: agreed(a.Decimal, b.Decimal),
	}
	if slices.Equal(a.Columns, b.Columns) {
		common.Columns = a.Columns
	}
	if a.Header != nil && b.HeaderIs(*a.Header) {
		common.Header = a.Header
	}
	return common
}

func agreed(a, b string) string {
	if a != b {
		return ""
	}
	return a
}
