package parquet

import (
	"fmt"
	"math"
	"runtime"

	"github.com/parquet-go/parquet-go"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

const (
	// parquetHeap covers the library's small buffers and its decompressors' tables.
	parquetHeap = 2 * budget.MiB

	// footerGrowth is the most that a footer grows by when it is checked and parsed.
	footerGrowth = 13

	// usualPages stands in for the pages of a file whose footer cannot be afforded.
	usualPages = 32 * budget.MiB

	// Reading on more threads may take one part in spareShare of the memory, once the job has had leftForJob.
	spareShare = 10
	leftForJob = 32 * budget.MiB

	// workerHeap covers a further worker's gathered values and its decompressor's tables.
	workerHeap = budget.MiB

	// pageRounding covers the slack in a page's buffers, and their rounding by the system.
	pageRounding = 96 * budget.KiB

	largestBrotliWindow = 16 * budget.MiB
)

// memory is [format.Format.Memory].
func memory(f *format.File) (int64, error) {
	switch {
	case f.Options.Binary():
		return 0, nil
	case willBeSpooled(f):
		return spooledMemory(f.Options), nil
	case !hasMagic(f.Start):
		return 0, nil
	}
	return inPlace(f).memory()
}

// memory is what reading a file takes, going by the size of its footer and the
// headers of its pages.
func (s stored) memory() (need int64, err error) {
	footer, err := footerBytes(s.bytes)
	if err != nil {
		return 0, err
	}
	need = footerHeap(footer)
	if s.usable > 0 && need > s.usable {
		return need + usualPages, nil
	}
	t, err := s.openTable()
	if err != nil {
		return 0, err
	}
	// The sample's pages are freed before the rows are read, but its text stays.
	sample := t.planSample()
	need += budget.HeapCost(sample.textBytes)
	if s.usable > 0 && need+sample.pageBytes > s.usable {
		return need + max(sample.pageBytes, usualPages), nil
	}
	if err := t.describe(sample); err != nil {
		return 0, err
	}
	if typed.IsBlank(s.input, t.schema) {
		return need, nil
	}
	selections, err := s.input.Wanted(t.schema)
	if err != nil {
		return 0, err
	}
	pageBytes := sample.pageBytes
	for _, selection := range selections {
		plan, err := t.planScan(selection.Columns)
		if err != nil {
			return 0, err
		}
		pageBytes = max(pageBytes, plan.bytes)
	}
	return need + pageBytes, nil
}

func footerHeap(footer int64) int64 { return budget.HeapCost(parquetHeap + footerGrowth*footer) }

// scanPlan is how widely a file will be read, and the memory that this takes.
type scanPlan struct {
	sizes   []pageSizes // of each selected column that is not nested
	depth   int         // how many pages of each are held at once
	workers int
	bytes   int64
}

// planScan starts from one worker with one page of each column, and adds what the threads
// can use and the budget can spare. It gives the same answer before the job and during it.
func (t *table) planScan(selected []int) (plan scanPlan, err error) {
	var pageBytes, window, nestedText int64
	var mostPages int
	for _, column := range selected {
		if isNested(t.columns[column].leaf) {
			need, err := t.nestedMemory(t.columns[column].leaf)
			if err != nil {
				return plan, damaged(err)
			}
			plan.bytes += need
			nestedText = nestedWorkerHeap
			continue
		}
		sizes, err := t.measure(t.columns[column].leaf, allRows)
		if err != nil {
			return plan, damaged(err)
		}
		plan.sizes = append(plan.sizes, sizes)
		plan.bytes += sizes.total()
		pageBytes += sizes.buffers() + pageRounding
		window = max(window, sizes.window)
		mostPages = max(mostPages, sizes.pages)
	}
	plan.bytes += budget.HeapCost(nestedText)
	options := t.input.Options
	threads := int64(options.Threads)
	if options.Format == "points" {
		threads = 1 // since points are numbered by row
	}
	spare := max(t.usable-t.heap-plan.bytes-leftForJob, 0) / spareShare

	// Workers get up to half of what is spare, and pages the rest.
	workerBytes := budget.HeapCost(workerHeap + window + nestedText)
	moreWorkers := max(min(threads-1, t.file.NumRows()/typed.MostBatchRows, spare/2/workerBytes), 0)
	spare -= moreWorkers * workerBytes
	morePages := max(min(moreWorkers*2, threads, int64(mostPages-1), spare/max(pageBytes, 1)), 0)

	plan.workers = 1 + int(moreWorkers)
	plan.depth = 1 + int(morePages)
	plan.bytes += moreWorkers*workerBytes + morePages*pageBytes
	return plan, nil
}

// collectFooters frees the footers parsed so far before a large one is parsed.
// Each is garbage all at once, so the collector would otherwise be a whole footer late.
func collectFooters(next int64) {
	if footerGrowth*next > parquetHeap {
		runtime.GC()
	}
}

// pageSizes are the most bytes that any page of a column needs in each buffer.
type pageSizes struct {
	stored   int64 // as in the file, if that is compressed
	contents int64 // decompressed
	levels   int64 // of definition
	repeats  int64 // the levels of repetition
	values   int64 // decoded, unless that is done in place
	offsets  int64 // of strings
	prefixes int64

	dictionary        int64
	dictionaryOffsets int64

	window int64 // the decompressor's own, which is on the heap

	pages int // of data, in the column
}

func (s pageSizes) buffers() int64 {
	return s.stored + s.contents + s.levels + s.repeats + s.values + s.offsets + s.prefixes + s.dictionary + s.dictionaryOffsets
}

func (s pageSizes) total() int64 { return s.buffers() + budget.HeapCost(s.window) }

const allRows = math.MaxInt64

// measure reads the headers of the pages that hold a column's first rows, and none of their contents.
func (t *table) measure(leaf *parquet.Column, rows int64) (sizes pageSizes, err error) {
	groups := t.file.Metadata().RowGroups
	headers := newPageHeaders(t.bytes)
	for i := range groups {
		chunk := &groups[i].Columns[leaf.Index()].MetaData
		if err := checkChunk(leaf, chunk); err != nil {
			return sizes, err
		}
		headers.start(chunk)
		for rows > 0 && headers.more() {
			page, err := headers.next()
			if err != nil {
				return sizes, err
			}
			sizes.admit(leaf, page)
			if page.header.Type != spec.DictionaryPage {
				rows -= int64(page.count)
				sizes.pages++
			}
		}
	}
	return sizes, nil
}

// checkChunk refuses a column chunk whose pages cannot be decoded as those of its leaf.
func checkChunk(leaf *parquet.Column, chunk *spec.ColumnMetaData) error {
	kind := leaf.Type().Kind()
	switch {
	case chunk.Codec == spec.LZO:
		return fault.New("write the file again with Snappy or zstd", "column %s is compressed with LZO", fault.Quote(leaf.Name()))
	case kind < 0: // the type of nulls, which has no values
	case kind != parquet.Kind(chunk.Type), kind != parquet.ByteArray && storedWidth(leaf.Type()) <= 0:
		return fmt.Errorf("column %s is not stored as its type says", fault.Quote(leaf.Name()))
	}
	return nil
}

// admit makes room for a page. It mirrors what [page.load] does with one.
func (s *pageSizes) admit(leaf *parquet.Column, page storedPage) {
	widen := func(size *int64, need int64) { *size = max(*size, need) }
	count := int64(page.count)
	isString := leaf.Type().Kind() == parquet.ByteArray
	if page.codec != spec.Uncompressed {
		widen(&s.stored, page.storedBytes)
	}
	if page.codec == spec.Brotli {
		// The window grows in powers of two as far as the page needs.
		widen(&s.window, min(2*page.contentBytes, largestBrotliWindow))
	}
	if page.header.Type == spec.DictionaryPage {
		widen(&s.dictionary, page.contentBytes)
		if isString {
			widen(&s.dictionaryOffsets, 4*count)
		}
		return
	}
	widen(&s.contents, page.contentBytes)
	if leaf.MaxDefinitionLevel() > 0 {
		widen(&s.levels, count)
	}
	if leaf.MaxRepetitionLevel() > 0 {
		widen(&s.repeats, count)
	}
	switch page.encoding {
	case spec.PlainDictionary, spec.RLEDictionary:
		widen(&s.values, 4*count)
	case spec.DeltaByteArray:
		widen(&s.prefixes, 4*count)
		widen(&s.offsets, 4*count)
	case spec.DeltaLengthByteArray:
		widen(&s.offsets, 4*count)
	case spec.Plain:
		if isString {
			widen(&s.offsets, 4*count)
		}
	case spec.ByteStreamSplit:
		widen(&s.values, page.contentBytes)
	case spec.DeltaBinaryPacked:
		widen(&s.values, 8*count)
	case spec.RLE:
		widen(&s.values, count/8+1)
	}
}
