package read

import (
	"cmp"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/pointset"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/read/source"
)

// pointSet is what a reader knows of inputs that are points. All of them are read
// first, and the reader's one part is then the edges between them.
type pointSet struct {
	decided, isRead bool
	firstPart       *part           // which was opened to decide, and is yet to be read
	cloud           *pointset.Cloud // nil if the inputs are edges
	tree            *points.Tree
}

func pointsMemory(f *format.File) (int64, error) {
	if f.Options.Format != "points" {
		return 0, nil
	}
	return budget.HeapCost(roles.PointsBytes + labels.LongestLine), nil
}

// HasPoints reports whether the inputs are a point set. It must not run beside Read.
func (r *Reader) HasPoints() (bool, error) {
	// Only an input that is alone can turn out to be points without being called so.
	if r.points.decided || len(r.inputs) == 0 || len(r.inputs) > 1 && r.options.Format != "points" {
		return r.points.cloud != nil, nil
	}
	r.points.decided = true
	first, err := r.open(0)
	if err != nil {
		return false, err
	}
	r.points.firstPart = first
	if schema := first.table.Schema(); schema.Points || r.options.Format == "points" {
		r.points.cloud = pointset.NewCloud(r.memory, r.scratch, cmp.Or(schema.Metric, r.options.Metric), &r.options)
	}
	return r.points.cloud != nil, nil
}

// ReadPoints reads all the inputs if they are a point set, and returns nil if they
// are not. It does the work only once, and must not run beside Read.
func (r *Reader) ReadPoints() (*pointset.Cloud, error) {
	hasPoints, err := r.HasPoints()
	cloud := r.points.cloud
	if !hasPoints || r.points.isRead {
		return cloud, err
	}
	r.points.isRead = true
	var last *part
	for i := range r.inputs {
		last, err = r.open(i)
		if err != nil {
			return nil, err
		}
		rows, err := readPoints(last, cloud)
		if err := r.finish(last, rows, err); err != nil {
			return nil, err
		}
	}
	if err := cloud.Finish(r.ctx); err != nil {
		return nil, last.blame(cloud.Shortfall(err))
	}
	return cloud, nil
}

func readPoints(p *part, cloud *pointset.Cloud) (rows int64, err error) {
	if schema := p.table.Schema(); schema.Fixed && !schema.Points {
		return 0, fault.New("leave out --format points", "these are edges, which cannot be joined with a point set")
	}
	return roles.ReadPoints(p.File, p.table, cloud)
}

// UseTree has the reader give just the edges of a tree of its points, in place of
// all their pairs. It must come before Read.
func (r *Reader) UseTree(tree points.Tree) {
	r.points.tree = &tree
	r.totals.Points = &PointFigures{Method: tree.Method, Approximate: r.options.Neighbours > 0, Joining: int64(tree.Joining), Recall: tree.Recall}
}

// Points is the point set that was read, in order of label, or nil.
func (r *Reader) Points() *points.Set {
	if r.points.cloud == nil {
		return nil
	}
	return &r.points.cloud.Set
}

func (r *Reader) edgesOfPoints() *part {
	p := r.newPart(&source.Contents{Name: r.inputs[len(r.inputs)-1].DisplayName()})
	p.table = r.points.cloud.Edges(p.File, r.points.tree)
	return p
}
