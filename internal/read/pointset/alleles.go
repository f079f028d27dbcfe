package pointset

import (
	"bytes"
	"errors"
	"hash/maphash"
	"math"
	"strings"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
)

// A whole number below firstTextCode-1 has the code one above itself, and needs no
// dictionary. Any other value takes the next code of its locus, from firstTextCode.
const (
	firstTextCode = 10001
	mostTextCodes = math.MaxUint16 - firstTextCode + 1
)

var errTooManyAlleles = errors.New("a locus has run out of codes")

// alleles gives the values of each locus their codes. The dictionaries of all the
// loci share one hash table.
type alleles struct {
	missing     map[string]bool
	numberCodes [firstTextCode - 1]uint16

	memory   *budget.Ledger
	seed     maphash.Seed
	slots    *budget.Array[alleleSlot] // a power of two of them, at most half in use
	text     *budget.Array[byte]
	perLocus []int // how many values each has in the table

	count, textBytes int
}

type alleleSlot struct {
	start         int // of the value in the text
	length, locus uint32
	hash          uint32
	code          uint16 // 0 if the slot is free
}

// newAlleles takes the values that are missing, or nil for the usual ones.
func newAlleles(memory *budget.Ledger, loci int, missing []string) *alleles {
	a := &alleles{
		missing:  map[string]bool{},
		memory:   memory,
		seed:     maphash.MakeSeed(),
		slots:    budget.NewArray[alleleSlot](memory),
		text:     budget.NewArray[byte](memory),
		perLocus: make([]int, loci),
	}
	for number := range a.numberCodes {
		a.numberCodes[number] = uint16(number + 1)
	}
	if missing == nil {
		missing = format.UsualMissingAlleles
	}
	for _, value := range missing {
		value = strings.TrimSpace(value)
		a.missing[value] = true
		if number, ok := smallNumber([]byte(value)); ok {
			a.numberCodes[number] = points.MissingCode
		}
	}
	return a
}

// smallNumber reads up to four digits. It refuses 07, which as text is not 7.
func smallNumber(value []byte) (number int, ok bool) {
	if len(value) == 0 || len(value) > 4 || value[0] == '0' && len(value) > 1 {
		return 0, false
	}
	for _, c := range value {
		if c < '0' || c > '9' {
			return 0, false
		}
		number = number*10 + int(c-'0')
	}
	return number, true
}

// code fails with [budget.ErrFull] or errTooManyAlleles.
func (a *alleles) code(locus int, value []byte) (uint16, error) {
	if number, ok := smallNumber(value); ok {
		return a.numberCodes[number], nil
	}
	if a.missing[string(value)] {
		return points.MissingCode, nil
	}
	if allele, ok := bytes.CutPrefix(value, []byte(format.InferredPrefix)); ok && len(allele) > 0 {
		return a.code(locus, allele)
	}
	if 2*a.count >= len(a.slots.Items) {
		if err := a.growTable(); err != nil {
			return 0, err
		}
	}

	const spread = 0x9E3779B1 // so that one value lands elsewhere for each locus
	wanted := alleleSlot{
		length: uint32(len(value)),
		locus:  uint32(locus),
		hash:   uint32(maphash.Bytes(a.seed, value)) + uint32(locus)*spread,
	}
	mask := uint32(len(a.slots.Items) - 1)
	for i := wanted.hash & mask; ; i = (i + 1) & mask {
		slot := &a.slots.Items[i]
		if slot.code == 0 {
			return a.insert(slot, wanted, value)
		}
		if slot.hash == wanted.hash && slot.locus == wanted.locus && bytes.Equal(a.text.Items[slot.start:][:slot.length], value) {
			return slot.code, nil
		}
	}
}

func (a *alleles) insert(free *alleleSlot, entry alleleSlot, value []byte) (uint16, error) {
	if a.perLocus[entry.locus] == mostTextCodes {
		return 0, errTooManyAlleles
	}
	if err := a.text.Grow(a.textBytes + len(value)); err != nil {
		return 0, err
	}
	entry.start = a.textBytes
	entry.code = uint16(firstTextCode + a.perLocus[entry.locus])
	*free = entry
	a.textBytes += copy(a.text.Items[a.textBytes:], value)
	a.perLocus[entry.locus]++
	a.count++
	return entry.code, nil
}

func (a *alleles) growTable() error {
	const leastSlots = 1 << 10
	larger, err := budget.Make[alleleSlot](a.memory, max(2*len(a.slots.Items), leastSlots))
	if err != nil {
		return err
	}
	mask := uint32(len(larger.Items) - 1)
	for _, slot := range a.slots.Items {
		if slot.code == 0 {
			continue
		}
		i := slot.hash & mask
		for larger.Items[i].code != 0 {
			i = (i + 1) & mask
		}
		larger.Items[i] = slot
	}
	a.slots.Free()
	a.slots = larger
	return nil
}

// peakBytes bounds what the dictionaries would take, as their table doubles, with so
// many times the values that they have now.
func (a *alleles) peakBytes(times float64) int64 {
	const slotBytes, slotsPerValue = 24, 6
	return int64(times * float64(a.count*slotsPerValue*slotBytes+a.textBytes*9/8))
}

func (a *alleles) free() {
	a.slots.Free()
	a.text.Free()
}
