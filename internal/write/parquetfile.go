package write

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
)

const (
	parquetMagic = "PAR1"

	// footerMemory holds the entries of a narrow table's first thousand row groups.
	footerMemory = 256 * budget.KiB
)

var compact = &thrift.CompactProtocol{}

// parquetFile arranges pages in row groups, and describes those in the footer.
type parquetFile struct {
	out     *bufio.Writer // it keeps its first error, so only some writes are checked
	written int64
	schema  []spec.SchemaElement
	leaves  []*parquetLeaf

	pages     *backlog // of the current row group, in order of arrival
	groupRows int64

	entries  *backlog // in the footer, of the earlier row groups
	groups   int32
	fileRows int64
}

// columnChunk is one leaf's part of the current row group.
type columnChunk struct {
	pages        [][2]int64 // where each starts and ends in the backlog
	plainBytes   int64
	count, nulls int64
	bounds       []parquet.Value // the least and the greatest, or nil
}

func newParquetFile(out *bufio.Writer, root *parquetNode) *parquetFile {
	f := &parquetFile{out: out}
	f.describe(root, nil, levels{})
	return f
}

func (f *parquetFile) open(ws *extsort.Workspace, pageMemory int64) (err error) {
	f.pages, err = newBacklog(ws, pageMemory)
	if err != nil {
		return err
	}
	f.entries, err = newBacklog(ws, footerMemory)
	if err != nil {
		return err
	}
	f.written = int64(len(parquetMagic))
	_, err = f.out.WriteString(parquetMagic)
	return err
}

func (f *parquetFile) addPage(leaf *parquetLeaf, page parquetPage) error {
	start := f.pages.size()
	for _, part := range page.parts {
		if err := f.pages.add(part); err != nil {
			return err
		}
	}
	c := &leaf.chunk
	c.pages = append(c.pages, [2]int64{start, f.pages.size()})
	c.plainBytes += page.plainBytes
	c.count += page.count
	c.nulls += page.nulls
	if all := append(c.bounds, page.bounds...); all != nil {
		c.bounds = append(all[:0], slices.MinFunc(all, leaf.typ.Compare), slices.MaxFunc(all, leaf.typ.Compare))
	}
	return nil
}

// rowGroup is a [spec.RowGroup] without its ordinal, which has only 16 bits.
type rowGroup struct {
	Columns             []spec.ColumnChunk `thrift:"1,required"`
	TotalByteSize       int64              `thrift:"2,required"`
	NumRows             int64              `thrift:"3,required"`
	FileOffset          int64              `thrift:"5,optional"`
	TotalCompressedSize int64              `thrift:"6,optional"`
}

// endGroup writes the pages that wait, if there are any.
func (f *parquetFile) endGroup() error {
	if f.groupRows == 0 {
		return nil
	}
	group := rowGroup{
		Columns: make([]spec.ColumnChunk, len(f.leaves)), NumRows: f.groupRows, FileOffset: f.written, TotalCompressedSize: f.pages.size(),
	}
	for i, leaf := range f.leaves {
		group.TotalByteSize += leaf.chunk.plainBytes
		if err := f.writeChunk(leaf, &group.Columns[i].MetaData); err != nil {
			return err
		}
	}
	f.groups++
	f.fileRows += f.groupRows
	f.groupRows = 0
	entry, err := thrift.Marshal(compact, &group)
	if err != nil {
		return err
	}
	if err := f.entries.add(entry); err != nil {
		return err
	}
	return f.pages.empty()
}

func (f *parquetFile) writeChunk(leaf *parquetLeaf, metadata *spec.ColumnMetaData) error {
	c := &leaf.chunk
	start := f.written
	for _, page := range c.pages {
		if err := f.pages.copyTo(f.out, page[0], page[1]); err != nil {
			return err
		}
		f.written += page[1] - page[0]
	}
	*metadata = spec.ColumnMetaData{
		Type: spec.Type(leaf.kind), PathInSchema: leaf.path, Encoding: []spec.Encoding{spec.Plain, spec.RLE}, Codec: spec.Snappy,
		NumValues: c.count, TotalUncompressedSize: c.plainBytes, TotalCompressedSize: f.written - start, DataPageOffset: start,
		Statistics: spec.Statistics{NullCount: c.nulls},
	}
	if c.bounds != nil {
		metadata.Statistics.MinValue = c.bounds[0].Bytes()
		metadata.Statistics.MaxValue = c.bounds[1].Bytes()
	}
	*c = columnChunk{pages: c.pages[:0]}
	return nil
}

// The footer is a [spec.FileMetaData], whose field 4 is the list of row groups. These are the fields
// around that list. Thrift writes a field's number as a step from the last, so those after it count from 4.
type (
	footerHead struct {
		Version int32                `thrift:"1,required"`
		Schema  []spec.SchemaElement `thrift:"2,required"`
		NumRows int64                `thrift:"3,required"`
	}
	footerTail struct {
		CreatedBy    string             `thrift:"2,required"`
		ColumnOrders []spec.ColumnOrder `thrift:"3,required"`
	}
)

// close writes the last row group and the footer.
func (f *parquetFile) close() error {
	if err := f.endGroup(); err != nil {
		return err
	}
	var head, tail bytes.Buffer
	fields := compact.NewWriter(&head)
	err := thrift.NewEncoder(fields).Encode(&footerHead{Version: 2, Schema: f.schema, NumRows: f.fileRows})
	if err != nil {
		return err
	}
	head.Truncate(head.Len() - 1) // the mark of a struct's end
	orders := slices.Repeat([]spec.ColumnOrder{{Value: &spec.TypeDefinedOrder{}}}, len(f.leaves))
	err = errors.Join(
		fields.WriteField(thrift.Field{ID: 1, Delta: true, Type: thrift.LIST}),
		fields.WriteList(thrift.List{Size: f.groups, Type: thrift.STRUCT}),
		thrift.NewEncoder(compact.NewWriter(&tail)).Encode(&footerTail{CreatedBy: createdBy, ColumnOrders: orders}),
	)
	if err != nil {
		return err
	}
	_, _ = f.out.Write(head.Bytes())
	if err := f.entries.copyTo(f.out, 0, f.entries.size()); err != nil {
		return err
	}
	length := uint32(head.Len()+tail.Len()) + uint32(f.entries.size())
	_, _ = f.out.Write(append(binary.LittleEndian.AppendUint32(tail.Bytes(), length), parquetMagic...))
	if err := f.entries.empty(); err != nil {
		return err
	}
	return f.out.Flush()
}

// createdBy has the form that readers parse. Its version is that of this writer, so that the bytes outlast a release.
const createdBy = "mstx version 1.0.0 (build 0)"
