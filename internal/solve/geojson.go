package solve

import (
	"context"
	"math"

	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
)

// writeMap writes JSON lines that have a column of WKT, through a converter.
func (w *EdgeWriter) writeMap(ctx context.Context, j *job.Job, v *analysis.Vertices, steps keep.Steps) error {
	features := write.NewFeatures(w.Output)
	rows := &mapRows{Vertices: v}
	lines := &EdgeWriter{Output: features, Format: "jsonl", Shape: rows, keeper: w.keeper}
	if set := v.Points; set != nil {
		if int64(set.Len()) != v.Dictionary.Count || set.Degrees == nil && !set.IsInSpace() {
			return write.ErrNoGeometry
		}
		positions, err := v.Dictionary.Positions(ctx)
		if err != nil {
			return err
		}
		defer positions.Free()
		rows.positions = positions
	}
	if err := lines.Write(ctx, j, v, steps); err != nil {
		return err
	}
	return features.End()
}

// mapRows is the [keep.Shape] that always has the ends and the weight. For points it adds the line between them.
type mapRows struct {
	*analysis.Vertices
	positions *dictionary.Positions // of the points, or nil
	text      []byte
}

func (s *mapRows) Layout(usual write.Layout) write.Layout {
	usual.Own = write.EdgeColumns(s.Weights)
	if s.positions != nil {
		usual.Own = append(usual.Own, write.Column{Name: "geometry", Kind: write.TextColumn})
	}
	return usual
}

func (s *mapRows) Add(table write.Table, step keep.Step) error {
	write.AddEdge(table, s.Weights, step.From, step.To, step.W)
	if s.positions == nil {
		step.AddKept(table)
		return table.EndRow()
	}
	s.text = append(s.text[:0], "LINESTRING ("...)
	for i, rank := range [2]uint32{step.U, step.V} {
		point := make([]float64, s.Points.Dimensions)
		if err := s.Points.Point(s.positions.Of(rank), point); err != nil {
			return err
		}
		if s.Points.Degrees != nil {
			const digits = 1e9 // beyond which the way to the sphere and back leaves noise
			latitude, longitude := s.Points.Degrees(point)
			point = []float64{math.Round(longitude*digits) / digits, math.Round(latitude*digits) / digits}
		}
		for _, x := range point {
			s.text = weight.AppendFloat(append(s.text, ' '), x)
		}
		s.text = append(s.text, ",)"[i])
	}
	table.Text(s.text)
	return table.EndRow()
}
