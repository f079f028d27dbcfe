package parquet

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// The footer and the headers of pages are in Thrift's compact protocol. The library
// makes room for a list or a string on the word of its length, so they are checked first.

var errThrift = errors.New("its metadata is malformed")

// thriftChecker walks some Thrift without decoding it. After a fault it keeps the error, and reads zeros.
type thriftChecker struct {
	data []byte
	at   int
	err  error

	path      []int64 // the numbers of the fields that lead here
	valueless []int   // where each key of a footer ends that has no value
}

// checkThrift walks the struct that opens data. The error is io.ErrUnexpectedEOF if data may just be too short.
func checkThrift(data []byte) (*thriftChecker, error) {
	c := &thriftChecker{data: data}
	c.value(thrift.STRUCT, 0)
	return c, c.err
}

func (c *thriftChecker) fail(err error) {
	if c.err == nil {
		c.err = err
	}
	c.at = len(c.data)
}

func (c *thriftChecker) skip(bytes uint64) {
	if bytes > uint64(len(c.data)-c.at) {
		c.fail(io.ErrUnexpectedEOF)
		return
	}
	c.at += int(bytes)
}

func (c *thriftChecker) byte() byte {
	if c.skip(1); c.err != nil {
		return 0
	}
	return c.data[c.at-1]
}

func (c *thriftChecker) varint() uint64 {
	value, size := binary.Uvarint(c.data[c.at:])
	switch {
	case size == 0:
		c.fail(io.ErrUnexpectedEOF)
	case size < 0:
		c.fail(errThrift)
	default:
		c.at += size
	}
	return value
}

func (c *thriftChecker) value(kind thrift.Type, depth int) {
	const deepest = 32
	if depth > deepest {
		c.fail(errThrift)
		return
	}
	switch kind {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		c.skip(1)
	case thrift.I16, thrift.I32, thrift.I64:
		c.varint()
	case thrift.DOUBLE:
		c.skip(8)
	case thrift.BINARY:
		c.skip(c.varint())
	case thrift.LIST, thrift.SET:
		header := c.byte()
		count := uint64(header >> 4)
		if count == 0xf {
			count = c.varint()
		}
		for ; count > 0 && c.err == nil; count-- {
			c.value(thrift.Type(header&0xf), depth+1)
		}
	case thrift.STRUCT:
		c.fields(depth + 1)
	default: // Parquet has no maps
		c.fail(errThrift)
	}
}

// These lead to the lists of keys and values: the file's, and each column chunk's.
var filePairs, chunkPairs = []int64{5}, []int64{4, 1, 3, 8}

func (c *thriftChecker) fields(depth int) {
	var id int64
	var count int
	for header := c.byte(); header != 0; header = c.byte() {
		id += int64(header >> 4)
		if header>>4 == 0 {
			id = int64(c.varint() >> 1)
		}
		count++
		// A boolean field has its value in its header.
		if kind := thrift.Type(header & 0xf); kind != thrift.TRUE && kind != thrift.FALSE {
			c.path = append(c.path, id)
			c.value(kind, depth)
			c.path = c.path[:len(c.path)-1]
		}
	}
	if count == 1 && id == 1 && (slices.Equal(c.path, filePairs) || slices.Equal(c.path, chunkPairs)) {
		c.valueless = append(c.valueless, c.at-1)
	}
}

// withValues returns the data with an empty value for each key that has none. The format allows those, but the library does not.
func (c *thriftChecker) withValues() (mended []byte) {
	const nextField = 1 << 4
	from := 0
	for _, at := range c.valueless {
		mended = append(mended, c.data[from:at]...)
		mended = append(mended, nextField|byte(thrift.BINARY), 0)
		from = at
	}
	return append(mended, c.data[from:]...)
}
