package parquet

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	spec "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

func TestOlderLZ4IsReadInEveryFraming(t *testing.T) {
	t.Parallel()
	half := bytes.Repeat([]byte("source,target,"), 40)
	want := slices.Concat(half, half)
	compress := func(plain []byte) []byte {
		block := make([]byte, lz4.CompressBlockBound(len(plain)))
		n, err := lz4.CompressBlock(plain, block, nil)
		if err != nil {
			t.Fatal(err)
		}
		return block[:n]
	}
	size := func(of []byte) []byte { return binary.BigEndian.AppendUint32(nil, uint32(len(of))) }
	block := slices.Concat(size(compress(half)), compress(half))
	for name, stored := range map[string][]byte{
		"bare":       compress(want),
		"two frames": slices.Concat(size(half), block, size(half), block),
		"two blocks": slices.Concat(size(want), block, block),
	} {
		got, err := decompressPage(spec.Lz4, make([]byte, 0, len(want)), stored)
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: got %d bytes, %v", name, len(got), err)
		}
		got, err = decompressPage(spec.Lz4, make([]byte, 0, len(want)), stored[:len(stored)-3])
		if err == nil {
			t.Errorf("%s, cut short: got %d bytes and no error", name, len(got))
		}
	}
}
