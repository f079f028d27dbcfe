package arrays

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
)

// Records is the format of fixed-size records, as NumPy's tofile writes them.
var Records = format.Format{Name: "binary", Binary: true, Open: openRecords}

var fieldType = regexp.MustCompile(`^(?:([ui])(?:i?nt)?(8|16|32|64)|(f)(?:loat)?(32|64))$`)

// CheckRecord rejects a value of --record that cannot describe an edge.
func CheckRecord(record string) error {
	_, _, err := parseRecord(record)
	return err
}

func parseRecord(record string) (fields []field, size int, err error) {
	const fix = "pass --record like u32,u32,f64; the types are u8 to u64, i8 to i64, f32 and f64"
	for name := range strings.SplitSeq(record, ",") {
		match := fieldType.FindStringSubmatch(strings.TrimSpace(name))
		if match == nil {
			return nil, 0, fault.New(fix, "binary records need the type of each field, and %s is not one", fault.Quote(name))
		}
		bits, _ := strconv.Atoi(match[2] + match[4]) // the pattern admits only numbers
		fields = append(fields, field{kind: kinds[match[1]+match[3]], offset: size, size: bits / 8})
		size += bits / 8
	}
	if len(fields) < 2 {
		return nil, 0, fault.New(fix, "a record needs two ends")
	}
	return fields, size, nil
}

// records decodes a file on all workers, a block at a time.
type records struct {
	file     *format.File
	fields   []field
	selected []int
	size     int // of a record
	perBlock int
	check    func(rows int64) error // nil unless a header declares their number
	stripes  *format.Stripes        // nil for a stream
	scratch  sync.Pool              // of *[]uint64

	mu    sync.Mutex
	taken int64 // records, from a stream
	ended bool
}

func openRecords(f *format.File) (format.Table, error) {
	fields, size, err := parseRecord(f.Options.Record)
	if err != nil {
		return nil, err
	}
	const mostPerBlock = 8192 // so that a batch has room to format every id
	r := &records{file: f, fields: fields, size: size, perBlock: max(min(labels.BlockBytes/size, mostPerBlock), 1)}
	f.Describe("binary records of %s", f.Options.Record)
	if isNPY(f.Start) {
		count, err := skipNPYHeader(f, fields)
		if err != nil {
			return nil, err
		}
		r.check = format.ExpectRows(uint64(count), "")
	}
	if f.Random == nil {
		return r, nil
	}
	blockBytes := int64(r.perBlock * size)
	r.stripes = f.Options.Stripes((f.Random.Size() + blockBytes - 1) / blockBytes)
	f.AdvanceTo(0)
	return r, r.checkLength(f.Random.Size())
}

func (r *records) checkLength(bytes int64) error {
	if left := bytes % int64(r.size); left != 0 {
		return fault.New("check --record, and that the file is whole", "it ends %d bytes into a record of %d", left, r.size)
	}
	return nil
}

func (r *records) Schema() format.Schema {
	columns := numericColumns(len(r.fields), format.Scalar{})
	for i, f := range r.fields {
		if f.kind == format.Float {
			columns[i].Scalar = f.scalar()
		}
	}
	return format.Schema{Columns: columns}
}

func (r *records) Select(selection format.Selection) {
	r.selected = selection.Columns
	r.scratch.New = func() any { return new(make([]uint64, len(r.selected)*format.MostRows)) }
}

func (r *records) Finish(rows int64) error {
	if r.check == nil {
		return nil
	}
	return r.check(rows)
}

// Stripes implements [format.Striped].
func (r *records) Stripes() *format.Stripes { return r.stripes }

func (r *records) Read(batch format.Batch) error {
	readBlock := r.readInOrder
	if r.stripes != nil {
		readBlock = r.readAtRandom
	}
	data, first, err := readBlock(batch.Lend()[:r.perBlock*r.size])
	if err != nil {
		return err
	}
	batch.Hold(data)

	scratch := r.scratch.Get().(*[]uint64)
	defer r.scratch.Put(scratch)
	rows := format.Rows{Columns: make([]format.Values, len(r.selected))}
	for done := 0; done < len(data)/r.size; done += rows.Count {
		rows.Count = min(len(data)/r.size-done, format.MostRows)
		for i, column := range r.selected {
			r.fields[column].readColumn(&rows.Columns[i], (*scratch)[i*format.MostRows:][:rows.Count], data[done*r.size:], r.size)
		}
		if _, err := r.file.AddRows(batch, &rows, 0, first+int64(done)+1); err != nil {
			return err
		}
	}
	return nil
}

// readAtRandom fills buffer with a block, and returns the index of its first record.
func (r *records) readAtRandom(buffer []byte) (_ []byte, first int64, err error) {
	block, ok := r.stripes.Next()
	if !ok {
		return nil, 0, io.EOF
	}
	offset := block * int64(len(buffer))
	buffer = buffer[:min(int64(len(buffer)), r.file.Random.Size()-offset)]
	r.file.Advance(int64(len(buffer)))
	_, err = r.file.Random.ReadAt(buffer, offset)
	if errors.Is(err, io.EOF) {
		err = source.ErrShrank
	}
	return buffer, block * int64(r.perBlock), err
}

// readInOrder does the same for a stream.
func (r *records) readInOrder(buffer []byte) (_ []byte, first int64, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ended {
		return nil, 0, io.EOF
	}
	n, err := source.Fill(r.file.Text, buffer)
	first = r.taken
	r.taken += int64(r.perBlock)
	r.ended = err != nil
	if errors.Is(err, io.EOF) {
		err = r.checkLength(int64(n))
	}
	return buffer[:n], first, err
}
