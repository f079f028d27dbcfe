package arrowipc

import (
	"errors"
	"fmt"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
)

// deepest is how far fields may be nested, as in Arrow's own readers.
const deepest = 64

// ErrUnsupported is wrapped by the error for data that is sound, but that mstx does not read.
var ErrUnsupported = errors.New("mstx does not read")

// DecodeMessage parses the metadata of a message. The result does not point into it.
func DecodeMessage(metadata []byte) (m Message, err error) {
	defer catchDamage(&err)
	root := rootOf(metadata)
	if root.enum(0) < version4 {
		return m, fmt.Errorf("%w the format of Arrow 0.7 and before", ErrUnsupported)
	}
	m.BodyBytes = root.int64(messageBody)
	header := root.child(messageHeader)
	switch kind := root.byte(messageKind); {
	case header == nil || m.BodyBytes < 0:
		err = errors.New("a message has no header")
	case kind == schemaMessage:
		m.Schema, err = decodeSchema(header)
	case kind == batchMessage:
		m.Batch, err = decodeBatch(header, m.BodyBytes)
	case kind == dictionaryMessage:
		m.Batch, err = decodeBatch(header.child(dictionaryData), m.BodyBytes)
		m.Batch.IsDictionary = true
		m.Batch.DictionaryID = header.int64(dictionaryID)
		m.Batch.IsDelta = header.byte(dictionaryIsDelta) != 0
	default:
		err = fmt.Errorf("%w tensors", ErrUnsupported)
	}
	if m.Batch != nil {
		m.Batch.IsVersion4 = root.enum(0) == version4
	}
	return m, err
}

// DecodeFooter parses a file's footer.
func DecodeFooter(encoded []byte) (footer Footer, err error) {
	defer catchDamage(&err)
	root := rootOf(encoded)
	blocks := func(slot int) []Block {
		return vectorOf(root, slot, 24, func(at flatbuffers.UOffsetT) Block {
			return Block{root.GetInt64(at), int64(root.GetInt32(at + 8)), root.GetInt64(at + 16)}
		})
	}
	footer.Dictionaries = blocks(footerDictionaries)
	footer.Batches = blocks(footerBatches)
	footer.Schema, err = decodeSchema(root.child(footerSchema))
	return footer, err
}

// catchDamage is deferred, since FlatBuffers panics on an offset that leads outside the data.
func catchDamage(err *error) {
	if recover() != nil {
		*err = errors.New("its metadata is malformed")
	}
}

func decodeBatch(t *table, bodyBytes int64) (*Batch, error) {
	b := &Batch{
		Rows:        t.int64(batchRows),
		Nodes:       vectorOf(t, batchNodes, 16, func(at flatbuffers.UOffsetT) Node { return Node{t.GetInt64(at), t.GetInt64(at + 8)} }),
		Buffers:     vectorOf(t, batchBuffers, 16, func(at flatbuffers.UOffsetT) Span { return Span{t.GetInt64(at), t.GetInt64(at + 8)} }),
		ViewBuffers: vectorOf(t, batchViewBuffers, 8, t.GetInt64),
	}
	if compression := t.child(batchCompression); compression != nil {
		b.Codec = LZ4 + Codec(compression.byte(first))
	}
	isOutside := func(s Span) bool { return s.Offset < 0 || s.Length < 0 || s.Length > bodyBytes-s.Offset }
	switch {
	case b.Codec > Zstd:
		return b, fmt.Errorf("%w its kind of compression", ErrUnsupported)
	case b.Rows < 0 || slices.ContainsFunc(b.Buffers, isOutside):
		return b, errors.New("a buffer lies outside its batch")
	}
	return b, nil
}

func decodeSchema(t *table) (*Schema, error) {
	const littleEndian = 0
	if t.enum(littleEndian) != littleEndian {
		return nil, fmt.Errorf("%w big-endian data", ErrUnsupported)
	}
	d := &schemaDecoder{fieldsLeft: len(t.Bytes) / 8}
	fields, err := d.fields(t.children(schemaFields), 0)
	return &Schema{Fields: fields, Metadata: decodeMetadata(t.children(schemaMetadata))}, err
}

// schemaDecoder counts fields, since tables that share their children could stand for any number.
type schemaDecoder struct{ fieldsLeft int }

func (d *schemaDecoder) fields(tables []*table, depth int) (fields []*Field, err error) {
	d.fieldsLeft -= len(tables)
	if d.fieldsLeft < 0 || depth > deepest {
		return nil, errors.New("its columns are nested too deeply")
	}
	for _, t := range tables {
		f := &Field{
			Name: t.text(fieldName), Nullable: t.byte(fieldNullable) != 0, Type: Type(t.byte(fieldKind)),
			Metadata: decodeMetadata(t.children(fieldMetadata)),
		}
		f.Children, err = d.fields(t.children(fieldChildren), depth+1)
		if err != nil {
			return nil, err
		}
		if f.Type > LargeListView {
			return nil, fmt.Errorf("%w the type of column %q", ErrUnsupported, f.Name)
		}
		f.decodeType(t.child(fieldType))
		if encoding := t.child(fieldDictionary); encoding != nil {
			f.DictionaryID = encoding.int64(dictionaryID)
			f.Index = &Field{Type: Int, Width: 4, Signed: true}
			if index := encoding.child(encodingIndex); index != nil {
				f.Index.decodeType(index)
			}
		}
		if !f.isSound() {
			return nil, fmt.Errorf("column %q has an impossible type", f.Name)
		}
		fields = append(fields, f)
	}
	return fields, nil
}

// decodeType reads the parameters of the field's type. The defaults are the format's.
func (f *Field) decodeType(t *table) {
	switch f.Type {
	case Int:
		f.Width = t.int32(first, 0) / 8
		f.Signed = t.byte(second) != 0
	case Float:
		f.Width = floatWidths[t.enum(0)]
	case Decimal:
		f.Precision = t.int32(first, 0)
		f.Scale = t.int32(second, 0)
		f.Width = t.int32(third, 128) / 8
	case Date:
		f.Width = 4 << t.enum(1)
	case Time:
		f.Unit = Unit(t.enum(int16(Millisecond)))
		f.Width = t.int32(second, 32) / 8
	case Timestamp:
		f.Unit = Unit(t.enum(int16(Second)))
		f.Zone = t.text(second)
		f.Width = 8
	case Duration:
		f.Unit = Unit(t.enum(int16(Millisecond)))
		f.Width = 8
	case Interval:
		f.Width = intervalWidths[t.enum(0)]
	case FixedBinary:
		f.Width = t.int32(first, 0)
	case FixedList:
		f.ListSize = t.int32(first, 0)
	case Union:
		f.Dense = t.enum(0) != 0
	}
}

func (f *Field) isSound() bool {
	const largestScale = 1000
	widths := map[Type][]int{Int: {1, 2, 4, 8, 16}, Decimal: {4, 8, 16, 32}, Date: {4, 8}, Time: {4, 8}}[f.Type]
	switch layout := f.Layout(); {
	case f.Type == 0, f.Width < 0, f.ListSize < 0, f.Unit < Second, f.Unit > Nanosecond, max(f.Scale, -f.Scale) > largestScale:
		return false
	case widths != nil && !slices.Contains(widths, f.Width), f.Index != nil && (!f.Index.isSound() || f.Index.Width > 8):
		return false
	case f.Type == Map:
		return len(f.Children) == 1 && f.Children[0].Type == Struct && len(f.Children[0].Children) == 2
	case layout == Lists || layout == FixedLists:
		return len(f.Children) == 1
	default:
		return layout == Records || layout == Unreadable || len(f.Children) == 0
	}
}

func decodeMetadata(tables []*table) (entries []Entry) {
	for _, t := range tables {
		entries = append(entries, Entry{t.text(first), t.text(second)})
	}
	return entries
}
