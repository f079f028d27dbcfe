package write

import (
	"encoding/binary"

	"github.com/mstx/mstx/internal/arrowipc"
)

// arrowColumn builds the buffers of one field of a batch.
type arrowColumn struct {
	*arrowipc.Field
	arrowipc.Node
	layout   arrowipc.Layout
	children []*arrowColumn

	validity []byte
	values   []byte // or the offsets or views that lead to them
	contents []byte // of strings
}

func newArrowColumn(field *arrowipc.Field) *arrowColumn {
	c := &arrowColumn{Field: field, layout: field.Layout()}
	for _, child := range field.Children {
		c.children = append(c.children, newArrowColumn(child))
	}
	c.reset()
	return c
}

func (c *arrowColumn) reset() {
	c.Node = arrowipc.Node{}
	c.validity = c.validity[:0]
	c.values = emptied(c.values)
	c.contents = emptied(c.contents)
	if c.layout == arrowipc.Strings || c.layout == arrowipc.Lists {
		c.addOffset(0)
	}
	for _, child := range c.children {
		child.reset()
	}
}

// add appends a value in the form that package arrowipc describes, and returns about how many bytes that took.
// A field that cannot be null takes a zero for one, as a record's child must when the record is null.
func (c *arrowColumn) add(value []byte, isNull bool) (size int, err error) {
	row := c.Length
	c.Length++
	if c.Nullable {
		c.validity = appendBit(c.validity, row, !isNull)
	}
	if isNull && c.Nullable || c.layout == arrowipc.NoBuffers {
		c.Nulls++
	}
	switch c.layout {
	case arrowipc.Bits:
		c.values = appendBit(c.values, row, len(value) > 0 && value[0] != 0)
	case arrowipc.Fixed:
		c.values = append(c.values, value...)
		c.values = append(c.values, make([]byte, c.Width-len(value))...)
		return max(c.Width, 1), nil
	case arrowipc.Strings:
		c.contents = append(c.contents, value...)
		c.addOffset(int64(len(c.contents)))
	case arrowipc.Views:
		c.addView(value)
	case arrowipc.Lists, arrowipc.FixedLists, arrowipc.Records:
		return c.addItems(value)
	}
	if c.IsString() {
		err = checkUTF8("Arrow", value)
	}
	return len(value) + arrowipc.ViewBytes, err
}

func (c *arrowColumn) addItems(items []byte) (size int, err error) {
	least := c.ListSize
	if c.layout == arrowipc.Records {
		least = len(c.children)
	}
	for i := 0; i < least || len(items) > 0; i++ {
		var value []byte
		isNull := true
		if len(items) > 0 {
			value, isNull, items = arrowipc.CutItem(items)
		}
		added, err := c.children[i%len(c.children)].add(value, isNull)
		if err != nil {
			return 0, err
		}
		size += added
	}
	if c.layout == arrowipc.Lists {
		c.addOffset(c.children[0].Length)
	}
	return size + c.OffsetWidth(), nil
}

func (c *arrowColumn) addOffset(offset int64) {
	if c.OffsetWidth() == 8 {
		c.values = binary.LittleEndian.AppendUint64(c.values, uint64(offset))
	} else {
		c.values = binary.LittleEndian.AppendUint32(c.values, uint32(offset))
	}
}

// addView puts a long value in the column's one buffer of contents, whose index is 0.
func (c *arrowColumn) addView(value []byte) {
	var view [arrowipc.ViewBytes]byte
	binary.LittleEndian.PutUint32(view[:], uint32(len(value)))
	if len(value) <= arrowipc.LongestInView {
		copy(view[4:], value)
	} else {
		copy(view[4:8], value)
		binary.LittleEndian.PutUint32(view[12:], uint32(len(c.contents)))
		c.contents = append(c.contents, value...)
	}
	c.values = append(c.values, view[:]...)
}

// describe adds the column's nodes to a batch, and appends its buffers.
func (c *arrowColumn) describe(batch *arrowipc.Batch, buffers [][]byte) [][]byte {
	batch.Nodes = append(batch.Nodes, c.Node)
	own := [][]byte{c.validity, c.values, c.contents}
	if c.Nulls == 0 {
		own[0] = nil
	}
	if c.layout == arrowipc.Views {
		batch.ViewBuffers = append(batch.ViewBuffers, 1)
	} else {
		own = own[:c.Buffers()]
	}
	buffers = append(buffers, own...)
	for _, child := range c.children {
		buffers = child.describe(batch, buffers)
	}
	return buffers
}
