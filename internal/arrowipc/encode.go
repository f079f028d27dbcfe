package arrowipc

import (
	"encoding/binary"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
)

type offset = flatbuffers.UOffsetT

// builder makes FlatBuffers tables. Whatever a table points to must be made before the table is begun.
type builder struct{ *flatbuffers.Builder }

// Encode returns all that comes before a message's body. Its batch must be of
// rows and uncompressed, and no field is written as having a dictionary.
func (m Message) Encode() []byte {
	b := builder{flatbuffers.NewBuilder(0)}
	var header offset
	var kind byte
	if m.Schema != nil {
		header, kind = b.schema(m.Schema), schemaMessage
	} else {
		header, kind = b.batch(m.Batch), batchMessage
	}
	b.StartObject(messageBody + 1)
	b.PrependInt64Slot(messageBody, m.BodyBytes, 0)
	b.PrependUOffsetTSlot(messageHeader, header, 0)
	b.PrependInt16Slot(messageVersion, version5, 0)
	b.PrependByteSlot(messageKind, kind, 0)
	metadata := b.finish()

	padding := Padding(len(metadata))
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(metadata)+len(padding)))
	return slices.Concat([]byte(Continuation), length, metadata, padding)
}

// Padding is the zeros that follow so many bytes.
func Padding(length int) []byte { return make([]byte, -length&(Alignment-1)) }

// Encode returns all that follows the stream in a file that has no dictionaries.
func (f Footer) Encode() []byte {
	b := builder{flatbuffers.NewBuilder(0)}
	schema := b.schema(f.Schema)
	dictionaries := wordVector(b, []Block{}, 3, nil)
	batches := wordVector(b, f.Batches, 3, func(k Block) []int64 { return []int64{k.Offset, k.MetadataBytes, k.BodyBytes} })
	b.StartObject(footerBatches + 1)
	b.PrependUOffsetTSlot(footerSchema, schema, 0)
	b.PrependUOffsetTSlot(footerDictionaries, dictionaries, 0)
	b.PrependUOffsetTSlot(footerBatches, batches, 0)
	b.PrependInt16Slot(footerVersion, version5, 0)
	footer := b.finish()
	return append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), FileMagic...)
}

// finish ends the root table.
func (b builder) finish() []byte {
	b.Finish(b.EndObject())
	return b.FinishedBytes()
}

// wordVector makes a vector of structs that are each a few 64-bit words.
func wordVector[T any](b builder, items []T, words int, wordsOf func(T) []int64) offset {
	b.StartVector(8*words, len(items), 8)
	for _, item := range slices.Backward(items) {
		for _, word := range slices.Backward(wordsOf(item)) {
			b.PrependInt64(word)
		}
	}
	return b.EndVector(len(items))
}

func tableVector[T any](b builder, items []T, build func(T) offset) offset {
	tables := make([]offset, len(items))
	for i, item := range items {
		tables[i] = build(item)
	}
	return b.CreateVectorOfTables(tables)
}

func (b builder) batch(batch *Batch) offset {
	nodes := wordVector(b, batch.Nodes, 2, func(n Node) []int64 { return []int64{n.Length, n.Nulls} })
	buffers := wordVector(b, batch.Buffers, 2, func(s Span) []int64 { return []int64{s.Offset, s.Length} })
	viewBuffers := wordVector(b, batch.ViewBuffers, 1, func(count int64) []int64 { return []int64{count} })
	b.StartObject(batchViewBuffers + 1)
	b.PrependInt64Slot(batchRows, batch.Rows, 0)
	b.PrependUOffsetTSlot(batchNodes, nodes, 0)
	b.PrependUOffsetTSlot(batchBuffers, buffers, 0)
	if len(batch.ViewBuffers) > 0 {
		b.PrependUOffsetTSlot(batchViewBuffers, viewBuffers, 0)
	}
	return b.EndObject()
}

func (b builder) schema(schema *Schema) offset {
	fields := tableVector(b, schema.Fields, b.field)
	b.StartObject(schemaFields + 1)
	b.PrependUOffsetTSlot(schemaFields, fields, 0)
	return b.EndObject()
}

func (b builder) field(f *Field) offset {
	name := b.CreateString(f.Name)
	parameters := b.parameters(f)
	children := tableVector(b, f.Children, b.field)
	metadata := tableVector(b, f.Metadata, b.entry)
	b.StartObject(fieldMetadata + 1)
	b.PrependUOffsetTSlot(fieldName, name, 0)
	b.PrependUOffsetTSlot(fieldType, parameters, 0)
	b.PrependUOffsetTSlot(fieldChildren, children, 0)
	if len(f.Metadata) > 0 {
		b.PrependUOffsetTSlot(fieldMetadata, metadata, 0)
	}
	b.PrependBoolSlot(fieldNullable, f.Nullable, false)
	b.PrependByteSlot(fieldKind, byte(f.Type), 0)
	return b.EndObject()
}

func (b builder) entry(e Entry) offset {
	key := b.CreateString(e.Key)
	value := b.CreateString(e.Value)
	b.StartObject(second + 1)
	b.PrependUOffsetTSlot(first, key, 0)
	b.PrependUOffsetTSlot(second, value, 0)
	return b.EndObject()
}

// parameters is the reverse of [Field.decodeType].
func (b builder) parameters(f *Field) offset {
	const always = -1 // a default that no value has, so that each is written
	var zone offset
	if f.Zone != "" {
		zone = b.CreateString(f.Zone)
	}
	b.StartObject(third + 1)
	switch f.Type {
	case Int:
		b.PrependInt32Slot(first, int32(8*f.Width), always)
		b.PrependBoolSlot(second, f.Signed, false)
	case Float:
		b.PrependInt16Slot(first, int16(slices.Index(floatWidths, f.Width)), always)
	case Decimal:
		b.PrependInt32Slot(first, int32(f.Precision), 0)
		b.PrependInt32Slot(second, int32(f.Scale), 0)
		b.PrependInt32Slot(third, int32(8*f.Width), always)
	case Date:
		b.PrependInt16Slot(first, int16(f.Width/8), always)
	case Time:
		b.PrependInt16Slot(first, int16(f.Unit), always)
		b.PrependInt32Slot(second, int32(8*f.Width), always)
	case Timestamp, Duration:
		b.PrependInt16Slot(first, int16(f.Unit), always)
		b.PrependUOffsetTSlot(second, zone, 0)
	case Interval:
		b.PrependInt16Slot(first, int16(slices.Index(intervalWidths, f.Width)), always)
	case FixedBinary:
		b.PrependInt32Slot(first, int32(f.Width), always)
	case FixedList:
		b.PrependInt32Slot(first, int32(f.ListSize), always)
	}
	return b.EndObject()
}
