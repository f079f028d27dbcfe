// Package manifest is what a store of a graph records at each commit.
// docs/keeping-a-store.md describes it; a change here is a change of format.
package manifest

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

const kind = "graph"

// Manifest is a stored graph. Its runs hold vertex numbers, in order of rank.
type Manifest struct {
	Kind       string             `json:"kind"`
	IntWeights bool               `json:"int_weights"`
	Max        bool               `json:"max"`
	Labels     labels.Saved       `json:"labels"`
	Declared   []dictionary.Range `json:"declared"`
	Vertices   int64              `json:"vertices"`
	Edges      []storage.Run      `json:"edges"`
	Forest     []storage.Run      `json:"forest"`
	Imports    []string           `json:"imports"` // digests of the latest, since the last removal
}

// Read returns a store's manifest. One that has never been committed to has no Kind.
func Read(store *storage.Store) (*Manifest, error) {
	m := &Manifest{}
	if store.State() != nil && (json.Unmarshal(store.State(), m) != nil || m.Kind != kind) {
		return nil, fault.New("name a directory that mstx import made", "it does not hold a graph")
	}
	return m, nil
}

// Open opens a store for reading.
func Open(path string, threads int) (*storage.Store, *Manifest, error) {
	if !storage.Exists(path) {
		return nil, nil, fault.New("make one with mstx import", "it is not a store").At(path, 0)
	}
	store, err := storage.OpenReadOnly(path, storage.Options{Threads: threads})
	if err != nil {
		return nil, nil, Explain(path, err)
	}
	m, err := Read(store)
	if err == nil && m.Kind == "" {
		err = fault.New("run the import again", "its first import never finished")
	}
	if err != nil {
		_ = store.Close() // the first error says more
		return nil, nil, Explain(path, err)
	}
	return store, m, nil
}

// CodecOf returns the codec between weights and keys of the store at a path.
func CodecOf(path string) (weight.Codec, error) {
	store, m, err := Open(path, 1)
	if err != nil {
		return weight.Codec{}, err
	}
	return m.Codec(), store.Close()
}

// Explain rewords a failure to open the store at path, with advice where the user can put it right.
func Explain(path string, err error) error {
	switch problem, ok := errors.AsType[*fault.Input](err); {
	case ok:
		return problem.At(path, 0)
	case errors.Is(err, storage.ErrBusy):
		return fault.New("wait for it", "%v", err)
	case errors.Is(err, storage.ErrNewer):
		return fault.New("upgrade mstx", "%v", err)
	}
	return fmt.Errorf("opening the store: %w", err)
}

// Codec returns the codec between the store's weights and its keys.
func (m *Manifest) Codec() weight.Codec {
	if m.IntWeights {
		return weight.Codec{Kind: weight.Int, Max: m.Max}
	}
	return weight.Codec{Max: m.Max}
}

// Summary is the size of a stored graph.
type Summary struct{ Vertices, Edges, Components int64 }

// Summary counts the graph as it is now.
func (m *Manifest) Summary() Summary {
	return Summary{Vertices: m.Vertices, Edges: extsort.Items(m.Edges), Components: m.Vertices - extsort.Items(m.Forest)}
}

// Commit makes the manifest durable, and removes the runs that it does not name.
func (m *Manifest) Commit(store *storage.Store) error {
	m.Kind = kind
	state, err := json.Marshal(m)
	if err != nil {
		return err
	}
	wanted := slices.Concat(m.Edges, m.Forest, m.Labels.Present, m.Labels.Words)
	unwanted := slices.DeleteFunc(store.Runs(), func(run storage.Run) bool { return slices.Contains(wanted, run) })
	if err := store.Remove(unwanted...); err != nil {
		return err
	}
	return store.Commit(state)
}
