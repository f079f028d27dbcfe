// Package manifest is what a store of a graph records at each commit.
// docs/keeping-a-store.md describes it; a change here is a change of format.
//
// A vertex has two ids. Its rank is its index in order of label, which shifts as labels come and go.
// Its number never changes. The forest is rewritten by every change anyway, so it holds ranks, and
// can be read or merged as it is. The batches hold numbers, so that they need not be rewritten.
package manifest

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

// kinds tells the formats apart. An earlier release refuses a kind that it does not know.
var kinds = map[string]int{"graph": 1, currentKind: Format}

// Format is the one that a commit writes.
const Format = 2

const currentKind = "graph-2"

// Manifest is a stored graph.
type Manifest struct {
	Kind       string `json:"kind"` // "" before the first commit
	IntWeights bool   `json:"int_weights"`
	Max        bool   `json:"max"`
	Vertices   int64  `json:"vertices"` // seen or declared

	Labels     dictionary.Segments `json:"dictionary"`
	Numbers    []storage.Run       `json:"numbers"` // a uint32 for each label, in the same order
	NextNumber uint32              `json:"next_number"`
	// Lasting is a bound below which every number is a vertex of the unnamed batch.
	Lasting uint32 `json:"lasting"`

	Forest  []storage.Run `json:"forest"`
	Batches []Batch       `json:"batches"` // the first is the one without a name

	oldLabels *labels.Saved // of format 1, until [Manifest.Upgrade]
}

// Batch is the edges that were imported under one name, or under none.
type Batch struct {
	Name     string    `json:"name"`
	Imported time.Time `json:"imported,omitzero"`

	Edges    []storage.Run      `json:"edges"`    // without loops, the smaller number first
	Vertices []storage.Run      `json:"vertices"` // their numbers as uint32, perhaps more than once
	Declared []dictionary.Range `json:"declared"`
	Imports  []string           `json:"imports"` // digests of the latest, since any edge was last taken out
}

// Read returns a store's manifest. Call [Manifest.Upgrade] before using its labels or its forest.
func Read(store *storage.Store) (*Manifest, error) {
	m := &Manifest{Batches: make([]Batch, 1)}
	if store.State() == nil {
		return m, nil
	}
	if json.Unmarshal(store.State(), m) != nil || m.Format() == 0 || m.Format() == 1 && m.readFormat1(store.State()) != nil {
		return nil, fault.New("name a directory that mstx import made", "it does not hold a graph")
	}
	return m, nil
}

// Format is that of the last commit.
func (m *Manifest) Format() int { return kinds[m.Kind] }

// Codec returns the codec between the store's weights and its keys.
func (m *Manifest) Codec() weight.Codec {
	if m.IntWeights {
		return weight.Codec{Kind: weight.Int, Max: m.Max}
	}
	return weight.Codec{Max: m.Max}
}

// Edges lists the runs of all the batches.
func (m *Manifest) Edges() (runs []storage.Run) {
	for _, batch := range m.Batches {
		runs = append(runs, batch.Edges...)
	}
	return runs
}

// Declared lists the vertices that the files of any batch have declared.
func (m *Manifest) Declared() (ranges []dictionary.Range) {
	for _, batch := range m.Batches {
		ranges = append(ranges, batch.Declared...)
	}
	return ranges
}

// Summary is the size of a stored graph.
type Summary struct{ Vertices, Edges, Components int64 }

// Summary counts the graph as it is now.
func (m *Manifest) Summary() Summary {
	return Summary{Vertices: m.Vertices, Edges: extsort.Items(m.Edges()), Components: m.Vertices - extsort.Items(m.Forest)}
}

// Runs points to every run that the manifest names.
func (m *Manifest) Runs() (runs []*storage.Run) {
	lists := [][]storage.Run{m.Numbers, m.Forest}
	for _, batch := range m.Batches {
		lists = append(lists, batch.Edges, batch.Vertices)
	}
	if m.oldLabels != nil {
		lists = append(lists, m.oldLabels.Present, m.oldLabels.Words)
	}
	for _, list := range lists {
		for i := range list {
			runs = append(runs, &list[i])
		}
	}
	for i := range m.Labels.List {
		runs = append(runs, &m.Labels.List[i].Run)
	}
	return runs
}

// RanksOfNumbers returns the function that fills a table from numbers to ranks.
func (m *Manifest) RanksOfNumbers(ctx context.Context, ws *extsort.Workspace) spill.Fill {
	return func(base uint32, table []uint32) error {
		var rank uint32
		return spill.Each(ctx, ws, m.Numbers, func(numbers []uint32) error {
			for _, number := range numbers {
				if number-base < uint32(len(table)) {
					table[number-base] = rank
				}
				rank++
			}
			return nil
		})
	}
}

// Commit makes the manifest durable, and removes the runs that it does not name.
func (m *Manifest) Commit(store *storage.Store) error {
	m.Kind = currentKind
	state, err := json.Marshal(m)
	if err != nil {
		return err
	}
	wanted := map[storage.Run]bool{}
	for _, run := range m.Runs() {
		wanted[*run] = true
	}
	if err := store.Remove(slices.DeleteFunc(store.Runs(), func(run storage.Run) bool { return wanted[run] })...); err != nil {
		return err
	}
	if err := store.Commit(state); err != nil {
		return err
	}
	store.RaiseFormat(m.Format())
	return nil
}
