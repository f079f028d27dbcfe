package keep

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/read/roles"
)

// A record is a row's two ends, smaller first, and then its kept fields. An end is its length
// and then its bytes, so records of one key are in the forest's order when they are sorted
// as bytes. A row whose fields are too long to keep has only its ends.

// longLabel, in place of a length of one byte, says that one of four follows.
const longLabel = math.MaxUint8

// Each field opens with a varint, which is one of these or its length plus fieldOfBytes.
const (
	nullField = iota
	fieldIsU  // whole rows repeat their ends, which need not be sorted twice
	fieldIsV
	fieldOfBytes
)

func appendEnds(record, u, v []byte) []byte { return appendLabel(appendLabel(record, u), v) }

func appendLabel(record, label []byte) []byte {
	if len(label) < longLabel {
		return append(append(record, byte(len(label))), label...)
	}
	return append(binary.BigEndian.AppendUint32(append(record, longLabel), uint32(len(label))), label...)
}

// labelBytes is how many bytes appendLabel adds.
func labelBytes(label []byte) int {
	if len(label) < longLabel {
		return 1 + len(label)
	}
	return 5 + len(label)
}

func cutEnds(record []byte) (u, v, fields []byte) {
	u, record = cutLabel(record)
	v, fields = cutLabel(record)
	return u, v, fields
}

func cutLabel(record []byte) (label, rest []byte) {
	length := int(record[0])
	rest = record[1:]
	if length == longLabel {
		length = int(binary.BigEndian.Uint32(rest))
		rest = rest[4:]
	}
	return rest[:length], rest[length:]
}

func appendRecord(record []byte, rows *roles.KeptRows, e roles.RowEdge, columns int) []byte {
	u, v := e.U, e.V
	if labels.Compare(u, v) > 0 {
		u, v = v, u
	}
	record = appendEnds(record, u, v)
	if rows.Size(e.Row) > labels.LongestLine {
		return record
	}
	for column := range columns {
		switch value, isNull := rows.Field(column, e.Row); {
		case isNull:
			record = append(record, nullField)
		case bytes.Equal(value, u):
			record = append(record, fieldIsU)
		case bytes.Equal(value, v):
			record = append(record, fieldIsV)
		default:
			record = append(binary.AppendUvarint(record, uint64(len(value))+fieldOfBytes), value...)
		}
	}
	return record
}

// row reads a record.
type row struct {
	u, v   []byte
	fields []byte // that are left
}

func openRow(record []byte) (r row) {
	r.u, r.v, r.fields = cutEnds(record)
	return r
}

func (r *row) nextField() (value []byte, isNull bool) {
	tag, size := binary.Uvarint(r.fields)
	r.fields = r.fields[size:]
	switch tag {
	case nullField:
		return nil, true
	case fieldIsU:
		return r.u, false
	case fieldIsV:
		return r.v, false
	}
	value = r.fields[:tag-fieldOfBytes]
	r.fields = r.fields[len(value):]
	return value, false
}
