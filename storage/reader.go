package storage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime/debug"

	"github.com/edsrzf/mmap-go"

	"github.com/mstx/mstx/graph"
)

// ErrDamaged is wrapped by every error that stored data, rather than the disk, causes.
var ErrDamaged = errors.New("damaged")

var errFault = errors.New("the file was cut short, or the disk failed")

// Reader walks the blocks of one run. It holds no file or mapping, so it needs
// no closing.
type Reader struct {
	store    *Store
	decoders chan *decoder
	entry    entry
	offset   int64
	items    int64
}

// Block is a located block of edges. Different blocks can be decoded concurrently.
type Block struct {
	reader *Reader
	header header
	offset int64 // of the frame
}

// Open starts reading a finished run.
func (s *Store) Open(run Run) (*Reader, error) {
	if run.ID>>lenderShift > 0 {
		return s.openBorrowed(run)
	}
	entry, err := s.catalog.get(run.ID)
	if err != nil {
		return nil, err
	}
	r := &Reader{store: s, decoders: s.decoders, entry: entry, offset: int64(len(runMagic))}
	var magic [len(runMagic)]byte
	var size int64
	err = s.dir.Use(fileName(run.ID), func(file *os.File) error {
		info, err := file.Stat()
		if err == nil {
			size = info.Size()
			_, err = file.ReadAt(magic[:], 0)
		}
		return err
	})
	switch {
	case err != nil:
		return nil, r.explain(err)
	case size != entry.Bytes:
		return nil, r.damaged(fmt.Sprintf("it has %d bytes, not %d", size, entry.Bytes))
	case string(magic[:]) != runMagic || entry.Run != run:
		return nil, r.damaged("it is not the run that was written")
	}
	return r, nil
}

// Next locates the next block, or returns io.EOF.
func (r *Reader) Next() (Block, error) {
	if r.offset == r.entry.Bytes {
		if r.items != r.entry.Items {
			return Block{}, r.damaged("its blocks do not add up")
		}
		return Block{}, io.EOF
	}
	var encoded [headerBytes]byte
	if err := r.store.dir.ReadAt(fileName(r.entry.ID), encoded[:], r.offset); err != nil {
		return Block{}, r.explain(err)
	}
	h, ok := decodeHeader(encoded[:], r.entry.Salt, r.offset)
	if !ok {
		return Block{}, r.damaged(fmt.Sprintf("bad block header at byte %d", r.offset))
	}
	block := Block{reader: r, header: h, offset: r.offset + headerBytes}
	r.offset = block.offset + int64(h.frameBytes)
	r.items += int64(h.edges)
	if h.edges == 0 {
		r.items += int64(h.rawBytes)
	}
	return block, nil
}

// ReadEdges decodes the next block into buffer, which must hold [BlockEdges].
func (r *Reader) ReadEdges(buffer []graph.Edge) ([]graph.Edge, error) {
	block, err := r.Next()
	if err != nil {
		return nil, err
	}
	return buffer[:block.Len()], block.Decode(buffer)
}

// AppendBytes appends the next block of a run of bytes.
func (r *Reader) AppendBytes(data []byte) ([]byte, error) {
	block, err := r.Next()
	if err != nil {
		return data, err
	}
	err = block.withContents(func(_ *decoder, raw []byte) bool {
		data = append(data, raw...)
		return block.Len() == 0
	})
	return data, err
}

// Len is the number of edges in the block.
func (b Block) Len() int { return int(b.header.edges) }

// First is the block's first edge, known without decoding.
func (b Block) First() graph.Edge { return b.header.first }

// Decode fills the start of edges with the block.
func (b Block) Decode(edges []graph.Edge) error {
	return b.withContents(func(d *decoder, raw []byte) bool { return d.group.unpack(edges[:b.Len()], raw) })
}

// withContents decompresses the block and calls accept, which must not keep raw.
// If accept returns false, the block is reported as damaged.
func (b Block) withContents(accept func(d *decoder, raw []byte) bool) error {
	return b.withFrame(func(d *decoder) bool {
		raw, ok := d.decode(b.header)
		return ok && accept(d, raw)
	})
}

// withFrame waits for one of the store's decoders, reads the block's compressed
// frame into it, and calls accept, which must not keep the decoder. If accept
// returns false, the block is reported as damaged.
func (b Block) withFrame(accept func(d *decoder) bool) error {
	r := b.reader
	d := <-r.decoders
	defer func() { r.decoders <- d }()
	if d == nil {
		fresh, err := newDecoder()
		if err != nil {
			return err
		}
		d = fresh
	}
	err := r.store.dir.Use(fileName(r.entry.ID), func(file *os.File) (err error) {
		d.frame, err = appendMapped(d.frame[:0], file, b.offset, int(b.header.frameBytes))
		return err
	})
	if err != nil {
		return r.explain(err)
	}
	if !accept(d) {
		return r.damaged(fmt.Sprintf("bad block at byte %d", b.offset))
	}
	return nil
}

// appendMapped maps one block and copies it out. Mapped pages count as resident,
// so it maps no more. The copy keeps a fault out of the decompressor, and
// makes the bytes that were checked the bytes that are used.
func appendMapped(to []byte, file *os.File, offset int64, length int) (_ []byte, err error) {
	skip := int(offset % int64(os.Getpagesize()))
	mapped, err := mmap.MapRegion(file, skip+length, mmap.RDONLY, 0, offset-int64(skip))
	if err != nil {
		return to, err
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = errFault
		}
		err = errors.Join(err, mapped.Unmap())
	}()
	return append(to, mapped[skip:]...), nil
}

// explain turns an error that means a missing or short file into [ErrDamaged].
func (r *Reader) explain(err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return r.damaged("it is missing")
	case errors.Is(err, io.EOF):
		return r.damaged("it was cut short")
	case errors.Is(err, errFault):
		return r.damaged(errFault.Error())
	}
	return err
}

func (r *Reader) damaged(reason string) error {
	return fmt.Errorf("%s in %s is %w: %s", fileName(r.entry.ID), r.store.dir.Path(), ErrDamaged, reason)
}
