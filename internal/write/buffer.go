package write

import (
	"slices"
	"unsafe"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/cpu"
	"github.com/mstx/mstx/internal/weight"
)

// spareText is the room beyond a buffer's limit, for what a row has besides its labels.
const spareText = 8 << 10

// buffer is the memory for formatting one batch of edges.
type buffer struct {
	edges []graph.Edge
	text  []byte // in the default format
	page  page   // in the line format, if there is one

	skipsText bool       // only the page is wanted
	format    lineFormat // may be nil
	limit     int        // on the length of either text
	memory    []byte     // for both texts
	longLine  *[]byte    // the page's text for a row that may not fit, shared by all buffers
	weights   weightText
	scratch   labels.Scratch
}

// prepare sets a buffer up on its first use. The encoder may be nil.
func (b *buffer) prepare(codec weight.Codec, lines *Encoder, longLine *[]byte) {
	if b.memory != nil {
		return
	}
	b.memory = make([]byte, bufferText+2*spareText)
	b.longLine = longLine
	b.weights.codec = codec
	b.limit = bufferText
	if lines != nil {
		b.format = lines.lines
		b.limit /= 2
	}
	b.empty()
}

func (b *buffer) empty() {
	if b.format == nil {
		b.text = b.memory[:0] // with all the capacity, so that a file can hand it back for reuse
		return
	}
	middle := b.limit + spareText
	b.text = b.memory[:0:middle]
	b.page = page{text: b.memory[middle:middle]}
}

// add formats a group of edges. It calls flush, which empties the buffer, whenever the next might not fit.
func (b *buffer) add(group []graph.Edge, decoder labels.Decoder, flush func() error) error {
	if decoder.Integers() && b.format == nil {
		if len(b.text) > b.limit {
			if err := flush(); err != nil {
				return err
			}
		}
		b.text = appendIntegerRows(b.text, group, &b.weights)
		return nil
	}
	ends := decoder.Lookup(group, &b.scratch)
	prefetch(ends)
	for i, e := range group {
		u, v := ends[2*i], ends[2*i+1]
		if !b.fits(len(u) + len(v)) {
			if err := flush(); err != nil {
				return err
			}
			if !b.fits(len(u) + len(v)) {
				if err := b.addLong(u, v, e.W, flush); err != nil {
					return err
				}
				continue
			}
		}
		weight := b.weights.of(e.W)
		if !b.skipsText {
			b.text = AppendRow(b.text, u, v, weight)
		}
		if b.format == nil {
			continue
		}
		if err := b.format.edge(&b.page, u, v, &b.weights); err != nil {
			return err
		}
	}
	return nil
}

// addLong passes on a row that may not fit even an empty buffer, without making garbage.
// It must follow a flush, since only the batch whose turn it is may use longLine.
func (b *buffer) addLong(u, v []byte, key uint64, flush func() error) error {
	for _, label := range [...][]byte{u, v} {
		if err := b.addInPieces(label, flush); err != nil {
			return err
		}
		b.text = append(b.text, '\t')
	}
	b.text = append(b.text, b.weights.of(key)...)
	b.text = append(b.text, '\n')
	if b.format != nil {
		b.page.text = (*b.longLine)[:0]
		if err := b.format.edge(&b.page, u, v, &b.weights); err != nil {
			return err
		}
		*b.longLine = b.page.text
	}
	return flush()
}

// addInPieces adds what [AppendLabel] would to the default text, and flushes as that fills.
func (b *buffer) addInPieces(label []byte, flush func() error) error {
	quoted := needsQuotes(label)
	if quoted {
		b.text = append(b.text, '"')
	}
	// Quoting may double a piece.
	for piece := range slices.Chunk(label, b.limit/4) {
		if len(b.text)+2*len(piece) > b.limit {
			if err := flush(); err != nil {
				return err
			}
		}
		if quoted {
			b.text = appendDoublingQuotes(b.text, piece)
		} else {
			b.text = append(b.text, piece...)
		}
	}
	if quoted {
		b.text = append(b.text, '"')
	}
	return nil
}

func (b *buffer) fits(labelBytes int) bool {
	return len(b.text)+labelBytes <= b.limit && (b.format == nil || len(b.page.text)+longestEscape*labelBytes <= b.limit)
}

// prefetch starts fetching both ends of each label, since labels lie all over a large table.
func prefetch(ends [][]byte) {
	var addresses [4 * labels.DecodeGroup]uint64
	for i, label := range ends {
		first := uint64(uintptr(unsafe.Pointer(unsafe.SliceData(label))))
		addresses[2*i] = first
		addresses[2*i+1] = first + uint64(len(label)) - 1
	}
	cpu.Prefetch(nil, addresses[:2*len(ends)])
}
