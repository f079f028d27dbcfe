package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"
)

const (
	magic     = "PAR1"
	tailBytes = int64(4 + len(magic)) // the length of the footer, and the magic word
)

// footerBytes is the length of the file's metadata.
func footerBytes(stored *io.SectionReader) (int64, error) {
	var tail [tailBytes]byte
	if _, err := stored.ReadAt(tail[:], stored.Size()-tailBytes); err != nil || string(tail[4:]) != magic {
		return 0, damaged("it has no footer")
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if size > stored.Size()-tailBytes {
		return 0, damaged("its footer is longer than the file")
	}
	return size, nil
}

// readFooter has the library parse a footer of some size. That is all of the file that the library sees.
func readFooter(stored *io.SectionReader, size int64) (*parquet.File, error) {
	footer := make([]byte, size, size+tailBytes)
	if _, err := stored.ReadAt(footer, stored.Size()-tailBytes-size); err != nil {
		return nil, err
	}
	checked, err := checkThrift(footer)
	if err != nil {
		return nil, errFooter
	}
	if checked.valueless != nil {
		footer = checked.withValues()
	}
	footer = append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), magic...)
	reader := bytes.NewReader(footer)
	defer reader.Reset(nil) // since the library keeps it, and has a copy
	return parquet.OpenFile(reader, reader.Size(), parquet.SkipMagicBytes(true), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
}

var errFooter = errors.New("its footer is malformed")

// blameFooter is deferred, since the library panics on a schema that makes no sense.
func blameFooter(err *error) {
	if recover() != nil {
		*err = damaged(errFooter)
	}
}
