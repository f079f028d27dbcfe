package clusters

import (
	"cmp"
	"context"

	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// cells reads what each row of the output says. Every column has first been put in the order of the rows.
type cells struct {
	positions       *spill.Reader[uint32]
	levels          []levelCells
	probabilities   *spill.Reader[float64] // these three are nil unless they are needed
	representatives *spill.Reader[uint32]
	labels          *spill.RecordReader // of the representatives

	only string
	of   *place

	// These describe the current row.
	numbers     []int64
	probability float64
	isShown     bool
}

type levelCells struct {
	clusters *spill.Reader[uint32]
	numbers  *spill.Reader[int64] // nil if the clusters keep their own
	firsts   *spill.RecordReader  // nil unless clusters go by their first labels
}

type place struct{ position, cluster uint32 }

// next moves to the next row.
func (c *cells) next() error {
	var at place
	var err error
	at.position, err = c.positions.Must()
	for i := 0; i < len(c.levels) && err == nil; i++ {
		at.cluster, c.numbers[i], err = c.levels[i].next()
	}
	c.isShown = c.of == nil || at == *c.of || at.cluster == c.of.cluster && at.cluster != analysis.NoCluster
	if c.probabilities != nil && err == nil {
		c.probability, err = c.probabilities.Must()
	}
	if c.representatives != nil && err == nil {
		var representative uint32
		representative, err = c.representatives.Must()
		c.isShown = c.isShown && (c.only == "" || (representative == at.position) == (c.only == "best"))
	}
	if c.labels != nil && err == nil {
		err = c.labels.Must()
	}
	return err
}

func (l *levelCells) next() (cluster uint32, number int64, err error) {
	cluster, err = l.clusters.Must()
	number = int64(cluster)
	if l.numbers != nil && err == nil {
		number, err = l.numbers.Must()
	}
	if l.firsts != nil && err == nil {
		err = l.firsts.Must()
	}
	if cluster == analysis.NoCluster {
		number = none
	}
	return cluster, number, err
}

func (c *cells) close() {
	for _, l := range c.levels {
		if l.firsts != nil {
			l.firsts.Close()
		}
	}
	if c.labels != nil {
		c.labels.Close()
	}
}

// arrangement puts columns in the order of the rows. It keeps its first error, after which it does nothing.
type arrangement struct {
	*work
	ctx       context.Context
	positions []storage.Run // of each row's vertex
	err       error
}

// arrange prepares the cells, which must be closed.
func (w *work) arrange(ctx context.Context) (*cells, error) {
	a := &arrangement{work: w, ctx: ctx}
	a.positions, a.err = w.positionsOfRows(ctx)
	c := &cells{positions: spill.NewReader[uint32](w.Store, a.positions), only: w.Only, numbers: make([]int64, len(w.levels))}
	for _, l := range w.levels {
		clusters := inRowOrder[uint32](a, l.Clusters)
		own := levelCells{clusters: spill.NewReader[uint32](w.Store, clusters)}
		if l.numbers != nil {
			own.numbers = spill.NewReader[int64](w.Store, gather[int64](a, l.numbers, clusters))
		}
		if w.NameByFirst {
			own.firsts = a.labelsOf(a.chosen(l, clusters, func(d description) uint32 { return d.first }))
		}
		if l.Probabilities != nil {
			c.probabilities = spill.NewReader[float64](w.Store, inRowOrder[float64](a, l.Probabilities))
		}
		if w.Best != "" || w.Only != "" {
			representatives := a.chosen(l, clusters, func(d description) uint32 { return d.representative })
			c.representatives = spill.NewReader[uint32](w.Store, representatives)
			if w.Best != "" {
				c.labels = a.labelsOf(representatives)
			}
		}
		c.levels = append(c.levels, own)
	}
	if w.Of != "" && a.err == nil {
		c.of, a.err = w.placeOf(ctx, w.Of)
	}
	return c, a.err
}

func (w *work) positionsOfRows(ctx context.Context) ([]storage.Run, error) {
	if w.Table == "" {
		return spill.Collect(w.Workspace, func(add func(uint32) error) (err error) {
			for position := uint32(0); int64(position) < w.Dictionary.Count && err == nil; position++ {
				err = add(position)
			}
			return err
		})
	}
	return spill.Fold(w.Workspace, w.rows, func(window spill.Window[uint32]) error {
		var position uint32
		return spill.EachItem(ctx, w.Workspace, w.records, func(r record) error {
			if at := window.At(r.row - 1); at != nil {
				*at = position
			}
			position++
			return nil
		})
	})
}

func gather[T any](a *arrangement, array, indices []storage.Run) (found []storage.Run) {
	if a.err == nil {
		found, a.err = spill.Gather[T](a.ctx, a.Workspace, array, indices)
	}
	return found
}

func inRowOrder[T any](a *arrangement, byPosition []storage.Run) []storage.Run {
	if a.Table == "" {
		return byPosition
	}
	return gather[T](a, byPosition, a.positions)
}

// chosen lists for each row a vertex of its cluster, or its own if it has no cluster.
func (a *arrangement) chosen(l *level, clusters []storage.Run, choose func(description) uint32) (positions []storage.Run) {
	var byCluster []storage.Run
	if a.err == nil {
		// One is added, since a row without a cluster gathers a zero.
		byCluster, a.err = spill.Map(a.ctx, a.Workspace, l.descriptions, func(d description) uint32 { return choose(d) + 1 })
	}
	found := spill.NewReader[uint32](a.Store, gather[uint32](a, byCluster, clusters))
	if a.err == nil {
		positions, a.err = spill.Collect(a.Workspace, func(add func(uint32) error) error {
			return spill.EachItem(a.ctx, a.Workspace, a.positions, func(own uint32) error {
				other, err := found.Must()
				return cmp.Or(err, add(cmp.Or(other, own+1)-1))
			})
		})
	}
	return positions
}

func (a *arrangement) labelsOf(positions []storage.Run) *spill.RecordReader {
	var labels storage.Run
	if a.err == nil {
		labels, a.err = a.labelsAt(a.ctx, func(add func(uint32) error) error { return spill.EachItem(a.ctx, a.Workspace, positions, add) })
	}
	return spill.NewRecordReader(a.Workspace, labels)
}

func (w *work) placeOf(ctx context.Context, label string) (*place, error) {
	found, err := w.Dictionary.Find(ctx, map[string]bool{label: true})
	position, ok := found[label]
	if err != nil {
		return nil, err
	}
	if !ok {
		return nil, fault.New("check its spelling", "--of %s is not a vertex", fault.Quote(label))
	}
	clusters := spill.NewReader[uint32](w.Store, w.levels[0].Clusters)
	if err := clusters.CopyTo(nil, int(position)); err != nil {
		return nil, err
	}
	cluster, err := clusters.Must()
	return &place{position, cluster}, err
}
