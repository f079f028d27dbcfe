package screen

import (
	"math"

	"github.com/mstx/mstx/internal/platform/budget"
)

// Panel is the number of points that are kept together, and the side of a tile.
const Panel = 32

// Codes holds the codes of some points, each in a numbered slot.
type Codes struct {
	words  int      // in one code, which has two values to a word
	values []uint32 // panel after panel: the first word of each of its codes, then the second, and so on
	heads  []head
	count  int
}

// head is the rest of what the kernels know of a panel's points.
type head struct {
	lengths [Panel]int32 // squared
	limits  [Panel]int32
	groups  [Panel]uint32
}

// emptyHead gives its slots scores that no limit is above, and one group so that they never meet each other.
var emptyHead = func() (h head) {
	for i := range Panel {
		h.lengths[i] = NoLimit
		h.groups[i] = math.MaxUint32
	}
	return h
}()

func wordsOf(dimensions int) int { return (dimensions + 1) / 2 }

func panelsOf(count int) int { return (count + Panel - 1) / Panel }

// CodeBytes is the memory of one slot.
func CodeBytes(dimensions int) int { return 4*wordsOf(dimensions) + 12 }

// NewCode returns room for one code.
func NewCode(dimensions int) []int16 { return make([]int16, 2*wordsOf(dimensions)) }

// NewCodes takes room for up to capacity codes, and has that many empty slots.
func NewCodes(arrays *budget.Slices, dimensions, capacity int) *Codes {
	c := &Codes{words: wordsOf(dimensions)}
	c.values = budget.Take[uint32](arrays, panelsOf(capacity)*Panel*c.words)
	c.heads = budget.Take[head](arrays, panelsOf(capacity))
	if arrays.Err == nil {
		c.Reset(capacity)
	}
	return c
}

// Len is the number of slots.
func (c *Codes) Len() int { return c.count }

// Reset makes count slots, each of which must be set before a search.
func (c *Codes) Reset(count int) {
	c.count = count
	if count%Panel != 0 {
		c.heads[count/Panel] = emptyHead
		clear(c.panel(count / Panel))
	}
}

func (c *Codes) panel(index int) []uint32 { return c.values[index*Panel*c.words:][:Panel*c.words] }

// Set fills a slot with a code of some squared length. Its limit is 0, so it wants no pair.
func (c *Codes) Set(slot int, code []int16, length int32, group uint32) {
	values := c.panel(slot / Panel)[slot%Panel:]
	for i, word := range budget.Cast[uint32](code) {
		values[i*Panel] = word
	}
	c.heads[slot/Panel].lengths[slot%Panel] = length
	c.SetGroup(slot, group)
	c.SetLimit(slot, 0)
}

// Copy fills a slot with the code and the group of one in some other codes. Its limit is 0.
func (c *Codes) Copy(slot int, from *Codes, fromSlot int) {
	values := c.panel(slot / Panel)[slot%Panel:]
	fromValues := from.panel(fromSlot / Panel)[fromSlot%Panel:]
	for i := range c.words {
		values[i*Panel] = fromValues[i*Panel]
	}
	fromHead := &from.heads[fromSlot/Panel]
	c.heads[slot/Panel].lengths[slot%Panel] = fromHead.lengths[fromSlot%Panel]
	c.SetGroup(slot, fromHead.groups[fromSlot%Panel])
	c.SetLimit(slot, 0)
}

// SetGroup puts a slot in a group. Points of one group are never a pair.
func (c *Codes) SetGroup(slot int, group uint32) { c.heads[slot/Panel].groups[slot%Panel] = group }

// SetLimit has a slot want only the pairs whose scores are below limit.
func (c *Codes) SetLimit(slot int, limit int32) { c.heads[slot/Panel].limits[slot%Panel] = limit }

// BlockPoints is how many codes stay in a core's own cache while others stream past them.
func BlockPoints(dimensions int) int {
	const cacheBytes, mostPanels = 384 * budget.KiB, 32
	return Panel * min(max(cacheBytes/(Panel*CodeBytes(dimensions)), 1), mostPanels)
}
