package storage

import (
	"math/rand/v2"
	"slices"

	"github.com/mstx/mstx/graph"
)

// Writer appends to one run, which holds either edges or bytes. Blocks are
// compressed in the background, so an error may surface in a later call. A run
// that is never finished goes when the store is closed or next opened.
type Writer struct {
	// Uncompressed may be set before the first write, for a run that is too short-lived to repay compression.
	Uncompressed bool

	store *Store
	entry entry
}

// Create starts a run.
func (s *Store) Create() (*Writer, error) {
	id, err := s.newRunID()
	if err != nil {
		return nil, err
	}
	w := &Writer{store: s, entry: entry{Run: Run{ID: id, Bytes: int64(len(runMagic))}, Salt: rand.Uint32()}}
	if err := s.dir.Create(fileName(id)); err != nil {
		return nil, err
	}
	return w, s.dir.Append(fileName(id), []byte(runMagic))
}

// WriteEdges appends edges, in blocks of [BlockEdges] and a last short one. They
// take least room when sorted.
func (w *Writer) WriteEdges(edges []graph.Edge) error {
	for len(edges) > 0 {
		n := min(len(edges), BlockEdges)
		if err := w.writeBlock(edges[:n], nil); err != nil {
			return err
		}
		edges = edges[n:]
	}
	return nil
}

// Write appends bytes, in blocks of [BlockBytes] and a last short one.
func (w *Writer) Write(data []byte) (int, error) {
	for block := range slices.Chunk(data, BlockBytes) {
		if err := w.writeBlock(nil, block); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

// writeBlock copies either edges or data, and compresses the copy in the
// background. Blocks reach the file in the order of the calls.
func (w *Writer) writeBlock(edges []graph.Edge, data []byte) error {
	w.entry.Items += int64(len(edges) + len(data))
	return w.store.encoders.Go(func(e *encoder) {
		if e.raw == nil {
			e.raw = make([]byte, maxPackedBytes)
			e.edges = make([]graph.Edge, BlockEdges)
		}
		e.edges = append(e.edges[:0], edges...)
		e.raw = append(e.raw[:0], data...)
	}, func(e *encoder, turn func() error) error {
		h, block, err := e.encode(w.Uncompressed)
		if err != nil {
			return err
		}
		if err := turn(); err != nil {
			return err
		}
		h.encode(block, w.entry.Salt, w.entry.Bytes)
		w.entry.Bytes += int64(len(block))
		return w.store.dir.Append(fileName(w.entry.ID), block)
	})
}

// Finish completes the run and enters it in the catalogue.
func (w *Writer) Finish() (Run, error) {
	if err := w.store.encoders.Wait(); err != nil {
		return Run{}, err
	}
	w.store.mu.Lock()
	w.store.live[w.entry.ID] = w.entry.Run
	w.store.mu.Unlock()
	return w.entry.Run, w.store.catalog.put(w.entry)
}
