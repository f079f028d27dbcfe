package labels

import (
	"context"
	"encoding/binary"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight/decimal"
	"github.com/mstx/mstx/storage"
)

// Packer shortens labels for scratch files. A label becomes a key and some bytes:
//
//	key 0               the bytes are the label
//	a position in forms the bytes are its code
//	any larger key      the label is an integer, which the key holds
//
// What a method returns is valid until its next call.
type Packer struct {
	code [16]byte
	text spelling
}

const firstIntegerKey = uint64(len(forms))

// Pack returns what stands for a label.
func (p *Packer) Pack(label []byte) (key uint64, packed []byte) {
	if len(label) < hexLength {
		if n, ok := Number(label); ok {
			return firstIntegerKey + n, nil
		}
		return 0, label
	}
	for i := 1; i < len(forms); i++ {
		if c := forms[i].pack(label); c != (code{}) {
			binary.LittleEndian.PutUint64(p.code[:], c.high)
			binary.LittleEndian.PutUint64(p.code[8:], c.low)
			return uint64(i), p.code[:]
		}
	}
	return 0, label
}

// Unpack is the inverse of Pack.
func (p *Packer) Unpack(key uint64, packed []byte) (label []byte) {
	switch {
	case key == 0:
		return packed
	case key >= firstIntegerKey:
		return decimal.Append(p.text[:0], key-firstIntegerKey)
	default:
		c := code{high: binary.LittleEndian.Uint64(packed), low: binary.LittleEndian.Uint64(packed[8:])}
		return forms[key].format(c, &p.text)
	}
}

// TableBytes is about what a label takes in a table, among many of its kind.
func TableBytes(label []byte) int {
	switch key, _ := new(Packer).Pack(label); {
	case key == 0:
		return Bytes(len(label))
	case key < firstIntegerKey:
		return forms[key].bytesEach()
	}
	return forms[0].bytesEach()
}

// WriteList makes a run of the labels that produce gives to its argument, with a record for each.
func WriteList(ws *extsort.Workspace, produce func(add func(label []byte) error) error) (storage.Run, error) {
	var packer Packer
	return spill.WriteRecords(ws, func(write spill.RecordVisitor) error {
		return produce(func(label []byte) error { return write(packer.Pack(label)) })
	})
}

// ReadList visits the labels of runs that have a record for each, as a [Packer] shortens it.
func ReadList(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, visit func(label []byte) error) error {
	var packer Packer
	return spill.EachRecord(ctx, ws, runs, func(key uint64, packed []byte) error { return visit(packer.Unpack(key, packed)) })
}
