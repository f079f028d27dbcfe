package storage

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestOnlyWhatShrinksIsCompressed(t *testing.T) {
	d, err := newDecoder()
	if err != nil {
		t.Fatal(err)
	}
	const largest = maxPackedBytes - packSlack
	for _, size := range []int{alwaysCompressed + 1, BlockBytes, largestZstdBlock, largestZstdBlock + 1, largest} {
		noise := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
		repeats := bytes.Repeat(noise[:100], size/100+1)[:size]
		for _, raw := range [][]byte{noise, repeats} {
			h, block, err := (&encoder{raw: raw}).encode(false)
			if err != nil {
				t.Fatal(err)
			}
			d.frame = block[headerBytes:]
			if got, ok := d.decode(h); !ok || !bytes.Equal(got, raw) {
				t.Errorf("%d bytes do not read back", size)
			}
			if bytes.Equal(raw, repeats) && len(d.frame) > size/10 {
				t.Errorf("%d bytes of repeats take %d", size, len(d.frame))
			}
			if bytes.Equal(raw, noise) && !bytes.Equal(d.frame, appendRawFrame(nil, raw)) {
				t.Errorf("%d random bytes went through the compressor", size)
			}
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	e := encoder{edges: sortedBlock(), raw: make([]byte, maxPackedBytes)}
	b.SetBytes(16 * BlockEdges)
	for b.Loop() {
		if _, _, err := e.encode(false); err != nil {
			b.Fatal(err)
		}
	}
}
