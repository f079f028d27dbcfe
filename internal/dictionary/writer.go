package dictionary

import (
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/spill"
)

// chunkBytes is the most that is packed together, unless one label is longer.
const chunkBytes = 16 << 10

// SegmentWriter saves labels that come in order.
type SegmentWriter struct {
	ws      *extsort.Workspace
	size    int
	written Segments

	segment Segment
	records *spill.RecordWriter // nil between segments

	// The next chunk is in one of these two: packed already, or as the text of labels of one length.
	packed labels.Chunk
	text   []byte
	length int
}

// WriteSegments saves the labels that produce gives to its writer. It starts a new segment after about size bytes.
func WriteSegments(ws *extsort.Workspace, size int, produce func(*SegmentWriter) error) (Segments, error) {
	w := &SegmentWriter{ws: ws, size: size}
	if err := produce(w); err != nil {
		return Segments{}, err
	}
	if err := w.endChunk(); err != nil {
		return Segments{}, err
	}
	err := w.endSegment()
	return w.written, err
}

// Add appends a label.
func (w *SegmentWriter) Add(label []byte) error {
	w.written.FloatSpelling = w.written.FloatSpelling || labels.SpeltAsFloat(label)
	if len(w.packed.Data) > 0 && len(w.packed.Data) < chunkBytes && w.packed.Append(label) {
		return nil
	}
	if len(w.packed.Data) > 0 || len(label) != w.length || len(w.text)+len(label) > chunkBytes {
		if err := w.endChunk(); err != nil {
			return err
		}
	}
	w.length = len(label)
	if len(label) == 0 || len(label) > chunkBytes {
		return w.write(labels.PackChunk(len(label), label)) // which leaves such a label as it is
	}
	w.text = append(w.text, label...)
	return nil
}

// AddChunk appends labels that are packed already, mostly by a plain copy. It does not look for a float's spelling.
func (w *SegmentWriter) AddChunk(chunk labels.Chunk) error {
	// Text that has been begun is filled first. Otherwise a few odd labels could break every chunk into crumbs.
	var room labels.LabelRoom
	for len(chunk.Data) > 0 && len(w.text) > 0 && chunk.LabelLength() == w.length && len(w.text)+w.length <= chunkBytes {
		w.text = append(w.text, chunk.Label(0, &room)...)
		chunk = chunk.Slice(1, chunk.Len())
	}
	if chunk.Len() == 0 {
		return nil
	}
	if len(w.text) > 0 || chunk.Key != w.packed.Key || len(w.packed.Data)+len(chunk.Data) > chunkBytes {
		if err := w.endChunk(); err != nil {
			return err
		}
	}
	if len(chunk.Data) == 0 || len(chunk.Data) > chunkBytes {
		return w.write(chunk)
	}
	w.packed = labels.Chunk{Key: chunk.Key, Data: append(w.packed.Data, chunk.Data...)}
	return nil
}

func (w *SegmentWriter) endChunk() error {
	chunk := w.packed
	if len(w.text) > 0 {
		chunk = labels.PackChunk(w.length, w.text)
	}
	w.text = w.text[:0]
	w.packed.Data = w.packed.Data[:0]
	if len(chunk.Data) == 0 {
		return nil
	}
	return w.write(chunk)
}

func (w *SegmentWriter) write(chunk labels.Chunk) (err error) {
	if w.records == nil {
		w.records, err = spill.NewRecordWriter(w.ws)
		if err != nil {
			return err
		}
	}
	w.written.Longest = max(w.written.Longest, chunk.LabelLength())
	w.segment.Count += chunk.Len()
	w.segment.Bytes += len(chunk.Data)
	if err := w.records.Add(chunk.Key, chunk.Data); err != nil || w.segment.Bytes < w.size {
		return err
	}
	return w.endSegment()
}

func (w *SegmentWriter) endSegment() (err error) {
	if w.records == nil {
		return nil
	}
	w.segment.Run, err = w.records.Finish()
	w.written.List = append(w.written.List, w.segment)
	w.segment = Segment{}
	w.records = nil
	return err
}
