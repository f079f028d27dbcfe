package arrowipc

import flatbuffers "github.com/google/flatbuffers/go"

// table is a FlatBuffers table whose fields are read by number. Its methods panic on damage.
type table struct{ flatbuffers.Table }

func rootOf(encoded []byte) *table {
	// Without spare capacity, no slice can reach past the end.
	return &table{flatbuffers.Table{Bytes: encoded[:len(encoded):len(encoded)], Pos: flatbuffers.GetUOffsetT(encoded)}}
}

// entry is where the list of a table's fields has the one of some number.
func entry(slot int) flatbuffers.VOffsetT {
	return flatbuffers.VOffsetT(flatbuffers.SizeVOffsetT * (flatbuffers.VtableMetadataFields + slot))
}

// offset is that of a field in the table, or 0 if the field is absent.
func (t *table) offset(slot int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(entry(slot)))
}

func (t *table) byte(slot int) byte               { return t.GetByteSlot(entry(slot), 0) }
func (t *table) int32(slot int, absent int32) int { return int(t.GetInt32Slot(entry(slot), absent)) }
func (t *table) int64(slot int) int64             { return t.GetInt64Slot(entry(slot), 0) }

// enum reads a version, a unit or the like, which every table that has one keeps first.
func (t *table) enum(absent int16) int16 { return t.GetInt16Slot(entry(first), absent) }

func (t *table) text(slot int) string {
	if t.offset(slot) == 0 {
		return ""
	}
	return string(t.ByteVector(t.Pos + t.offset(slot)))
}

// child is nil if the field is absent.
func (t *table) child(slot int) *table {
	if t.offset(slot) == 0 {
		return nil
	}
	return t.follow(t.Pos + t.offset(slot))
}

func (t *table) children(slot int) []*table {
	return vectorOf(t, slot, flatbuffers.SizeUOffsetT, t.follow)
}

func (t *table) follow(at flatbuffers.UOffsetT) *table {
	return &table{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(at)}}
}

// vectorOf reads each item of a vector, given its position.
func vectorOf[T any](t *table, slot, itemBytes int, read func(at flatbuffers.UOffsetT) T) []T {
	if t.offset(slot) == 0 {
		return nil
	}
	start := t.Vector(t.offset(slot))
	// Slicing first shows up a false length, before it is used to make room.
	stored := t.Bytes[start:][:itemBytes*t.VectorLen(t.offset(slot))]
	items := make([]T, len(stored)/itemBytes)
	for i := range items {
		items[i] = read(start + flatbuffers.UOffsetT(i*itemBytes))
	}
	return items
}
