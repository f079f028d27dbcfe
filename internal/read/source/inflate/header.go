package inflate

import "bytes"

const (
	storedBlock = iota
	fixedBlock
	dynamicBlock
)

const (
	endOfBlock    = 256
	mostLiterals  = 286 // with the end of a block and the lengths of matches
	mostDistances = 30
)

// block is what a header has said of the block being decoded.
type block struct {
	isLast     bool
	storedLeft int  // bytes
	isCoded    bool // until its end has been decoded

	literals, distances int        // how many symbols each code has
	lengths             [320]uint8 // of the first code and then the second
}

// The fixed codes give lengths to symbols that may not appear.
var fixedLengths = bytes.Join([][]byte{
	bytes.Repeat([]byte{8}, 144),
	bytes.Repeat([]byte{9}, 112),
	bytes.Repeat([]byte{7}, 24),
	bytes.Repeat([]byte{8}, 8),
	bytes.Repeat([]byte{5}, 32),
}, nil)

func (d *Decoder) readHeader() error {
	d.block = block{isLast: d.take(1) == 1}
	switch d.take(2) {
	case storedBlock:
		d.Bit += -d.Bit & 7
		d.block.storedLeft = d.take(16)
		if d.block.storedLeft^d.take(16) == 0xFFFF {
			return nil
		}
	case fixedBlock:
		d.block.literals = len(literalAlphabet)
		d.block.distances = len(distanceAlphabet)
		copy(d.block.lengths[:], fixedLengths)
		d.block.isCoded = d.buildTables()
	case dynamicBlock:
		d.block.isCoded = d.readLengths() && d.buildTables()
	}
	if !d.block.isCoded {
		return ErrDamaged
	}
	return nil
}

func (d *Decoder) buildTables() bool {
	b := &d.block
	return d.literals.build(b.lengths[:b.literals], literalAlphabet) &&
		d.distances.build(b.lengths[b.literals:][:b.distances], distanceAlphabet)
}

// precodeOrder is that in which a header gives the lengths of the precode, which encodes the other lengths.
var precodeOrder = [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

// readLengths reads the codes of a dynamic block, and reports whether they may be sound.
func (d *Decoder) readLengths() bool {
	b := &d.block
	b.literals = 257 + d.take(5)
	b.distances = 1 + d.take(5)
	var precodeLengths [len(precodeOrder)]uint8
	for _, symbol := range precodeOrder[:4+d.take(4)] {
		precodeLengths[symbol] = uint8(d.take(3))
	}
	precode := &d.distances // which is free until the header ends
	if b.literals > mostLiterals || b.distances > mostDistances || !precode.build(precodeLengths[:], literalAlphabet) {
		return false
	}
	lengths := b.lengths[:b.literals+b.distances]
	for at := 0; at < len(lengths); {
		e := precode[d.peek()&rootMask]
		d.Bit += int64(e.width())
		var length uint8
		repeats := 1
		switch symbol := uint8(e >> 16); {
		case e == isInvalid, symbol == 16 && at == 0:
			return false
		case symbol == 16:
			length = lengths[at-1]
			repeats = 3 + d.take(2)
		case symbol == 17:
			repeats = 3 + d.take(3)
		case symbol == 18:
			repeats = 11 + d.take(7)
		default:
			length = symbol
		}
		if at+repeats > len(lengths) {
			return false
		}
		for range repeats {
			lengths[at] = length
			at++
		}
	}
	return lengths[endOfBlock] > 0
}
