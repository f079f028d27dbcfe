package parquet

import (
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	spec "github.com/parquet-go/parquet-go/format"
)

var errPageSize = errors.New("a page is not of the size that its header gives")

// storedPage is a page of a Parquet column, as its header describes it.
type storedPage struct {
	header       spec.PageHeader
	offset       int64 // of the bytes after the header
	storedBytes  int64
	contentBytes int64 // once decompressed
	count        int   // of values, with the nulls
	encoding     spec.Encoding
	codec        spec.CompressionCodec
	levelBytes   int // at the start of a version 2 page, which are never compressed
}

// pageHeaders walks the pages of one column in one row group.
type pageHeaders struct {
	file   io.ReaderAt
	buffer []byte
	codec  spec.CompressionCodec
	offset int64
	end    int64
}

func newPageHeaders(file io.ReaderAt) *pageHeaders {
	return &pageHeaders{file: file}
}

func (h *pageHeaders) start(chunk *spec.ColumnMetaData) {
	h.codec = chunk.Codec
	h.offset = chunk.DataPageOffset
	if at := chunk.DictionaryPageOffset; at > 0 && (at < h.offset || h.offset == 0) {
		h.offset = at
	}
	h.end = h.offset
	if chunk.NumValues > 0 {
		h.end += chunk.TotalCompressedSize
	}
}

func (h *pageHeaders) more() bool { return h.offset < h.end }

func (h *pageHeaders) next() (page storedPage, err error) {
	encoded, err := h.readHeader()
	if err != nil {
		return page, err
	}
	if err := thrift.Unmarshal(new(thrift.CompactProtocol), encoded, &page.header); err != nil {
		return page, errThrift
	}
	page.offset = h.offset + int64(len(encoded))
	page.codec = h.codec
	if err := page.interpret(); err != nil {
		return page, err
	}
	h.offset = page.offset + page.storedBytes
	if h.offset > h.end {
		return page, errors.New("a page overruns its column")
	}
	return page, nil
}

// readHeader returns the bytes of the next header. It is short, unless it has the least and greatest of long strings.
func (h *pageHeaders) readHeader() ([]byte, error) {
	const usual, longest = 512, 8 << 20
	for size := int64(usual); h.offset >= 0 && size <= longest; size *= 4 {
		wanted := int(min(size, h.end-h.offset))
		room := slices.Grow(h.buffer[:0], wanted)[:wanted]
		if size == usual {
			h.buffer = room
		}
		n, err := h.file.ReadAt(room, h.offset)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		checked, err := checkThrift(room[:n])
		if int64(n) < size || !errors.Is(err, io.ErrUnexpectedEOF) {
			return room[:checked.at], err
		}
	}
	return nil, errThrift
}

// interpret gathers what the three kinds of header have in common.
func (p *storedPage) interpret() error {
	switch header := &p.header; {
	case header.Type == spec.DictionaryPage && header.DictionaryPageHeader.Valid:
		p.count = int(header.DictionaryPageHeader.V.NumValues)
		p.encoding = header.DictionaryPageHeader.V.Encoding
	case header.Type == spec.DataPage && header.DataPageHeader.Valid:
		p.count = int(header.DataPageHeader.V.NumValues)
		p.encoding = header.DataPageHeader.V.Encoding
	case header.Type == spec.DataPageV2 && header.DataPageHeaderV2.Valid:
		v2 := &header.DataPageHeaderV2.V
		p.count = int(v2.NumValues)
		p.encoding = v2.Encoding
		p.levelBytes = int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength)
		if v2.RepetitionLevelsByteLength < 0 || v2.DefinitionLevelsByteLength < 0 {
			return errPageSize
		}
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			p.codec = spec.Uncompressed
		}
	default:
		return errors.New("a page is of no known kind")
	}
	p.storedBytes = int64(p.header.CompressedPageSize)
	p.contentBytes = int64(p.header.UncompressedPageSize)
	if p.codec == spec.Uncompressed {
		p.contentBytes = p.storedBytes
	}
	if p.count < 0 || int64(p.levelBytes) > min(p.storedBytes, p.contentBytes) {
		return errPageSize
	}
	return nil
}

// load returns the page's contents in the buffer contents. A compressed page passes through stored.
func (p *storedPage) load(file io.ReaderAt, stored, contents []byte) ([]byte, error) {
	if p.codec == spec.Uncompressed {
		stored = contents
	}
	stored = stored[:p.storedBytes]
	if n, err := file.ReadAt(stored, p.offset); n < len(stored) {
		return nil, err
	}
	if p.header.CRC != 0 && uint32(p.header.CRC) != crc32.ChecksumIEEE(stored) {
		return nil, errors.New("a page fails its checksum")
	}
	if p.codec == spec.Uncompressed {
		return stored, nil
	}
	contents = append(contents[:0], stored[:p.levelBytes]...)
	if len(stored) == p.levelBytes {
		return contents, nil
	}
	values, err := decompressPage(p.codec, contents[p.levelBytes:p.levelBytes:p.contentBytes], stored[p.levelBytes:])
	if err != nil {
		return nil, err
	}
	return contents[:p.levelBytes+len(values)], nil
}
