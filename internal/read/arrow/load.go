package arrow

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
)

const (
	// mostChunks bounds the heap that a dictionary takes.
	mostChunks = 4096

	// largestCount keeps the size of any number of values inside an int64.
	largestCount = 1 << 32
)

// loader turns messages into bodies. It is for one worker at a time.
type loader struct {
	input    *format.File
	messages *messages
	holdings holdings
	unpacker unpacker
	copying  []byte // on its way to a spill

	fields []*arrowipc.Field
	wanted []bool // by field
	slots  map[*arrowipc.Field]int

	dictionaries map[int64]*dictionary
	cursor       *cursor // for measuring their values
}

func newLoader(f *format.File, m *messages, schema *arrowipc.Schema, p plan) *loader {
	l := &loader{
		input: f, messages: m, fields: schema.Fields, wanted: make([]bool, len(schema.Fields)),
		holdings: holdings{ledger: budget.New(p.buffers)}, unpacker: unpacker{plan: p},
		slots: map[*arrowipc.Field]int{}, dictionaries: map[int64]*dictionary{},
	}
	for _, field := range schema.Fields {
		field.Has(func(nested *arrowipc.Field) bool {
			l.slots[nested] = 2 * len(l.slots) // the odd slot after it is for its dictionary
			return false
		})
	}
	l.cursor = l.newCursor()
	return l
}

func (l *loader) newCursor() *cursor { return newCursor(2 * len(l.slots)) }

// next returns the next body that has rows, or io.EOF. The caller must release it.
func (l *loader) next() (*body, error) {
	for {
		if err := l.input.Context.Err(); err != nil {
			return nil, err
		}
		message, err := l.messages.read()
		switch batch := message.Batch; {
		case err != nil:
			return nil, err
		case batch == nil:
			return nil, errSeveral
		case batch.IsDictionary:
			if err := l.loadDictionary(batch); err != nil {
				return nil, err
			}
		case batch.Rows > 0:
			return l.load(batch, l.fields, l.wanted)
		default:
			// Nothing is wanted from it, but its columns must agree that it is empty.
			if _, err := l.load(batch, l.fields, make([]bool, len(l.fields))); err != nil {
				return nil, err
			}
		}
	}
}

// dictionaryField finds a wanted field that uses a dictionary, or returns nil.
func (l *loader) dictionaryField(id int64) (found *arrowipc.Field) {
	uses := func(field *arrowipc.Field) bool {
		found = field
		return field.Index != nil && field.DictionaryID == id
	}
	for i, field := range l.fields {
		if l.wanted[i] && field.Has(uses) {
			return found
		}
	}
	return nil
}

func (l *loader) loadDictionary(batch *arrowipc.Batch) error {
	field := l.dictionaryField(batch.DictionaryID)
	if field == nil {
		return nil
	}
	d := l.dictionaries[batch.DictionaryID]
	if d == nil || !batch.IsDelta {
		if d != nil {
			l.holdings.releaseDictionary(d)
		}
		d = &dictionary{}
		d.holders.Store(1)
		l.dictionaries[batch.DictionaryID] = d
	}
	if len(d.chunks) == mostChunks {
		return fault.New("write it without dictionary deltas", "the dictionary of column %s comes in over %d pieces", fault.Quote(field.Name), mostChunks)
	}
	b, err := l.load(batch, []*arrowipc.Field{field}, []bool{true})
	if err != nil {
		return err
	}
	added := chunk{body: b, end: b.rows}
	if len(d.chunks) > 0 {
		added.end += d.chunks[len(d.chunks)-1].end
	}
	d.chunks = append(d.chunks, added)
	d.longest = max(d.longest, l.cursor.longestValue(b.columns[0]))
	return l.cursor.failure
}

// load reads the buffers of the wanted fields, which the current message has.
func (l *loader) load(batch *arrowipc.Batch, fields []*arrowipc.Field, wanted []bool) (_ *body, err error) {
	b := &body{rows: batch.Rows, columns: make([]*array, len(fields))}
	b.holders.Store(1)
	defer func() {
		if err != nil {
			l.holdings.release(b)
		}
	}()
	w := walk{loader: l, Batch: *batch, body: b}
	for i, field := range fields {
		if len(w.Nodes) > 0 && w.Nodes[0].Length != b.rows {
			return nil, damaged("a batch and its columns differ in length")
		}
		b.columns[i], err = w.array(field, wanted[i], batch.IsDictionary)
		if err != nil {
			return nil, err
		}
	}
	if len(w.Nodes) > 0 || len(w.Buffers) > 0 {
		return nil, errMismatch
	}
	if batch.IsDictionary && b.used > 0 {
		_ = b.memory.Resize(int(b.used)) // it stays for long, and shrinking cannot fail
	}
	for _, held := range w.resident {
		held.resident = b.memory.Items[held.offset:][:held.size:held.size]
	}
	return b, nil
}

// walk takes the nodes and buffers of a batch in order.
type walk struct {
	*loader
	arrowipc.Batch
	body     *body
	resident []*buffer // whose memory may move until all are read
}

var errMismatch = damaged("a batch does not match the schema")

// array returns nil for a field that is not wanted. IsEntries says that the values are those of the field's dictionary.
func (w *walk) array(field *arrowipc.Field, isWanted, isEntries bool) (_ *array, err error) {
	a := &array{Field: field, slot: w.slots[field]}
	if isEntries {
		a.slot++
	} else if field.Index != nil {
		a.Field = field.Index
	}
	spans, err := w.takeNode(a)
	if err != nil {
		return nil, err
	}
	if isWanted {
		if err := w.readBuffers(a, spans); err != nil {
			return nil, err
		}
	}
	for _, nested := range a.Children {
		child, err := w.array(nested, isWanted, false)
		if err != nil {
			return nil, err
		}
		a.children = append(a.children, child)
	}
	if !isWanted {
		return nil, nil
	}
	if a.Field == field.Index {
		w.attachDictionary(a, field.DictionaryID)
	}
	return a, nil
}

func (w *walk) takeNode(a *array) (spans []arrowipc.Span, err error) {
	count := int64(a.Buffers())
	if a.Type == arrowipc.Union && w.IsVersion4 {
		count++
	}
	if a.Layout() == arrowipc.Views {
		if len(w.ViewBuffers) == 0 || w.ViewBuffers[0] < 0 || w.ViewBuffers[0] > largestCount {
			return nil, errMismatch
		}
		count += w.ViewBuffers[0]
		w.ViewBuffers = w.ViewBuffers[1:]
	}
	if len(w.Nodes) == 0 || w.Nodes[0].Length < 0 || w.Nodes[0].Length > largestCount || count > int64(len(w.Buffers)) {
		return nil, errMismatch
	}
	a.Node = w.Nodes[0]
	w.Nodes = w.Nodes[1:]
	spans = w.Buffers[:count]
	w.Buffers = w.Buffers[count:]
	return spans, nil
}

// attachDictionary gives an array no entries if none have come, which is sound if all its values are null.
func (w *walk) attachDictionary(a *array, id int64) {
	if d := w.dictionaries[id]; d != nil {
		d.holders.Add(1)
		w.body.dictionaries = append(w.body.dictionaries, d)
		a.entries = d.chunks
		a.longestEntry = d.longest
	}
	a.isIndexes = true
}

func (w *walk) readBuffers(a *array, spans []arrowipc.Span) error {
	a.buffers = make([]buffer, len(spans))
	for i, span := range spans {
		if span.Length == 0 || i == validity && a.Nulls == 0 {
			continue
		}
		stored := &section{messages: w.messages, offset: w.messages.body + span.Offset, left: span.Length}
		err := w.readBuffer(&a.buffers[i], stored)
		if stored.failure != nil {
			return stored.failure
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) readBuffer(into *buffer, stored *section) error {
	if w.Codec == arrowipc.Uncompressed {
		return w.holdPlain(into, stored)
	}
	// A compressed buffer opens with the size of its contents, or -1 if it was left as it is.
	if err := binary.Read(stored, binary.LittleEndian, &into.size); err != nil || into.size < -1 {
		return errMismatch
	}
	switch into.size {
	case -1:
		return w.holdPlain(into, stored)
	case 0:
		return nil
	}
	contents, err := w.unpacker.open(w.Codec, stored)
	if err != nil {
		return err
	}
	if err := w.hold(into, contents, nil); err != nil {
		return err
	}
	// Reading on to the end has the frame's checksum checked.
	if _, err := io.ReadFull(contents, make([]byte, 1)); !errors.Is(err, io.EOF) {
		return damaged("a buffer does not unpack to its stated size")
	}
	return nil
}

func (w *walk) holdPlain(into *buffer, stored *section) error {
	into.size = stored.left
	into.offset = stored.offset
	if w.input.Random == nil {
		return w.hold(into, stored, nil)
	}
	return w.hold(into, stored, w.input.Random)
}

// hold puts a buffer in memory if it fits. Otherwise it leaves it in place, if there is a file that has it, or spills it.
func (w *walk) hold(into *buffer, contents io.Reader, inPlace io.ReaderAt) (err error) {
	b := w.body
	if room := w.holdings.makeRoom(b, into.size); room != nil {
		into.offset = b.used - into.size
		w.resident = append(w.resident, into)
		return fillFrom(contents, room)
	}
	if inPlace != nil {
		into.file = inPlace
		return nil
	}
	if b.spill == nil {
		b.spill, err = w.input.Scratch.NewSpill()
		if err != nil {
			return err
		}
	}
	if w.copying == nil {
		w.copying = make([]byte, 128*budget.KiB)
	}
	into.file = b.spill
	into.offset = b.spill.Size()
	for left := into.size; left > 0; left -= int64(len(w.copying)) {
		piece := w.copying[:min(left, int64(len(w.copying)))]
		if err := w.input.Context.Err(); err != nil {
			return err
		}
		if err := fillFrom(contents, piece); err != nil {
			return err
		}
		if err := b.spill.Append(piece); err != nil {
			return err
		}
	}
	return nil
}

func fillFrom(contents io.Reader, room []byte) error {
	if _, err := io.ReadFull(contents, room); err != nil {
		return damaged(err)
	}
	return nil
}

func (l *loader) close() {
	for _, d := range l.dictionaries {
		l.holdings.releaseDictionary(d)
	}
	l.unpacker.close()
	l.holdings.ledger.Close()
}
