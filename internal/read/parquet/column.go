package parquet

import (
	"errors"

	"github.com/parquet-go/parquet-go"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/platform/budget"
)

// columnReader walks the pages of one column through the whole file, and holds the
// latest few in a ring.
//
// The library's own reader expands whole pages, holds two at once and pools
// their buffers, so no header tells what it will take. This one runs the
// library's decoders in buffers of its own, which lie outside the heap.
// In a leaf that repeats, each value or null counts as a row.
type columnReader struct {
	leaf   *parquet.Column
	memory *budget.Ledger

	headers    *pageHeaders
	groups     []spec.RowGroup // that have not been begun
	groupRows  int64           // of the current group, that are in no planned page
	dictionary *dictionary     // of the current group, or nil

	pages       []page // page n of the column is at n%len(pages)
	planned     int    // pages
	plannedRows int64
	failed      bool // whether the last page could not be planned
	exhausted   int  // pages whose rows have all been taken

	// Each dictionary has a page at least, so a ring as long as that of the pages never overwrites one in use.
	dictionaries     []dictionary
	dictionariesSeen int
}

// newColumnReader returns a reader that holds depth pages of up to some sizes. It must be closed.
func (t *table) newColumnReader(leaf *parquet.Column, sizes pageSizes, depth int) (_ *columnReader, err error) {
	// The job has set this memory aside, as memory asked. The extra is for rounding.
	memory := budget.New(int64(depth) * (sizes.buffers() + budget.MiB))
	r := &columnReader{
		leaf: leaf, memory: memory, headers: newPageHeaders(t.bytes), groups: t.file.Metadata().RowGroups,
		pages: make([]page, depth), dictionaries: make([]dictionary, depth),
	}
	for i := range depth {
		r.pages[i].buffers = pageBuffers{
			stored:   pageBuffer[byte](memory, sizes.stored, &err),
			contents: pageBuffer[byte](memory, sizes.contents, &err),
			levels:   pageBuffer[byte](memory, sizes.levels, &err),
			repeats:  pageBuffer[byte](memory, sizes.repeats, &err),
			values:   pageBuffer[byte](memory, sizes.values, &err),
			offsets:  pageBuffer[uint32](memory, sizes.offsets/4, &err),
			prefixes: pageBuffer[int32](memory, sizes.prefixes/4, &err),
		}
		r.dictionaries[i].contents = pageBuffer[byte](memory, sizes.dictionary, &err)
		r.dictionaries[i].offsets = pageBuffer[uint32](memory, sizes.dictionaryOffsets/4, &err)
	}
	if err != nil {
		memory.Close()
		return nil, err
	}
	return r, nil
}

func (r *columnReader) close() { r.memory.Close() }

// pageBuffer returns an empty buffer with room for count items, unless *err is or becomes set.
func pageBuffer[T byte | int32 | uint32](memory *budget.Ledger, count int64, err *error) []T {
	// Decoders work in whole groups, and move to the heap if they have no room to overshoot.
	const slack = 4*mostPadding + 64
	if *err != nil {
		return nil
	}
	array, failure := budget.Make[T](memory, int(count+slack))
	if failure != nil {
		*err = failure
		return nil
	}
	return array.Items[:0:len(array.Items)]
}

// front is the page that has the next row, or nil if that has not been loaded.
func (r *columnReader) front() *page {
	p := &r.pages[r.exhausted%len(r.pages)]
	if r.exhausted == r.planned || !p.loaded {
		return nil
	}
	return p
}

// canPlan reports whether the ring has room for another page.
func (r *columnReader) canPlan() bool {
	return !r.failed && r.planned-r.exhausted < len(r.pages) && r.pages[r.planned%len(r.pages)].readers == 0
}

// plan reads the header of the next page, which takes the oldest one's memory and must then be loaded.
func (r *columnReader) plan() *page {
	p := &r.pages[r.planned%len(r.pages)]
	*p = page{leaf: r.leaf, buffers: p.buffers}
	p.err = r.findData(p)
	r.failed = p.err != nil
	r.planned++
	r.plannedRows += int64(p.rows)
	r.groupRows -= int64(p.rows)
	return p
}

// findData goes on to the next page that has rows, noting any dictionary on the way.
func (r *columnReader) findData(p *page) error {
	for r.groupRows <= 0 && len(r.groups) > 0 {
		chunk := &r.groups[0].Columns[r.leaf.Index()].MetaData
		r.headers.start(chunk)
		r.groupRows = r.groups[0].NumRows
		if r.leaf.MaxRepetitionLevel() > 0 {
			r.groupRows = chunk.NumValues
		}
		r.groups = r.groups[1:]
		r.dictionary = nil
	}
	for r.groupRows > 0 && r.headers.more() {
		stored, err := r.headers.next()
		switch {
		case err != nil:
			return err
		case stored.header.Type == spec.DictionaryPage && r.dictionary != nil:
			return errors.New("a column has two dictionaries")
		case stored.header.Type == spec.DictionaryPage:
			r.dictionary = &r.dictionaries[r.dictionariesSeen%len(r.dictionaries)]
			r.dictionariesSeen++
			r.dictionary.stored = stored
			p.loadsDictionary = true
		case int64(stored.count) > r.groupRows:
			return errors.New("a column has too many values")
		case stored.count > 0:
			p.stored = stored
			p.rows = stored.count
			p.dictionary = r.dictionary
			return nil
		}
	}
	return errors.New("a column has too few values")
}

// loadFront is for a reader that one worker has to itself. It returns the page that has the next row.
func (r *columnReader) loadFront() (*page, error) {
	if p := r.front(); p != nil {
		return p, p.err
	}
	p := r.plan()
	p.load(r.headers.file)
	p.loaded = true
	return p, p.err
}

// peek returns the next rows of the front page, and leaves them there.
func (r *columnReader) peek(rows int) excerpt {
	p := r.front()
	return excerpt{page: p, firstRow: p.taken, rows: rows, first: p.present, count: p.countPresent(p.taken, rows)}
}

// take returns the next rows of the front page, which is kept until the caller lowers its count of readers.
func (r *columnReader) take(rows int) excerpt {
	taken := r.peek(rows)
	p := taken.page
	p.readers++
	p.taken += rows
	p.present += taken.count
	if p.taken == p.rows {
		r.exhausted++
	}
	return taken
}
