package read

import (
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/read/stored"
	"github.com/mstx/mstx/internal/store/manifest"
)

// TakeSavedForest returns the manifest of a lone input that is a store, if its saved forest is the one
// asked for. Its runs can be read through the scratch store until the reader is closed, and the reader
// has no edges left to give. It returns nil for any other input, and must follow [Reader.ReadPoints].
func (r *Reader) TakeSavedForest() (*manifest.Manifest, error) {
	p := r.points.firstPart
	if p == nil {
		return nil, nil
	}
	store, ok := p.table.(*stored.Table)
	if !ok || !store.GivesForestAsSaved {
		return nil, nil
	}
	r.begun = len(r.inputs) // and the part stays, to be closed with the reader
	p.edges.Store(extsort.Items(store.Manifest.Forest))
	return store.Manifest, r.totals.add(p, p.edges.Load())
}
