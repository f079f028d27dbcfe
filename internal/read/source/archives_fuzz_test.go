package source

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
)

// mostFuzzedText bounds the time that a small archive of long runs can take.
const mostFuzzedText = 8 << 20

func readSome(text io.Reader, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(text, mostFuzzedText))
}

func addDamaged(f *testing.F, whole []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	f.Add(whole)
	for range 40 {
		stored := slices.Clone(whole)
		stored[random.IntN(len(stored))] ^= 1 << random.IntN(8)
		f.Add(stored)
	}
}

// FuzzBzip2 checks that whatever is unpacked in pieces is what compress/bzip2 gives. Anything
// that the pieces refuse goes to that package anyway.
func FuzzBzip2(f *testing.F) {
	for stream := range bytes.SplitSeq(bzip2Streams(), []byte("BZh")) {
		if 0 < len(stream) && len(stream) < 100 {
			addDamaged(f, append([]byte("BZh"), stream...))
		}
	}
	pieces := make([]piece, 1)
	f.Fuzz(func(t *testing.T, stored []byte) {
		var got bytes.Buffer
		if inPieces(pieces, cutBlocks, stored, &got) != nil || len(stored) == 0 {
			return
		}
		want, err := readSome(bzip2.NewReader(bytes.NewReader(stored)), nil)
		if err != nil || !bytes.Equal(got.Bytes()[:min(got.Len(), mostFuzzedText)], want) {
			t.Fatalf("got %d bytes, want %d (%v)", got.Len(), len(want), err)
		}
	})
}

// FuzzGzip checks that whatever compress/gzip unpacks is unpacked alike.
func FuzzGzip(f *testing.F) {
	var named bytes.Buffer
	w := gzip.NewWriter(&named)
	w.Header = gzip.Header{Name: "edges", Comment: "a comment", Extra: []byte("extra")}
	must(w.Write(someRows(3)))
	must(0, w.Close())
	addDamaged(f, slices.Concat(named.Bytes(), gzipMember(someRows(2), nil)))
	f.Fuzz(func(t *testing.T, stored []byte) {
		got, err := readSome(newGzipMembers(bytes.NewReader(stored)))
		want, wantErr := readSome(gzip.NewReader(bytes.NewReader(stored)))
		switch {
		case err == nil && errors.Is(wantErr, gzip.ErrChecksum):
			t.Fatal("a wrong checksum was let through")
		case wantErr == nil && !errors.Is(err, gzip.ErrHeader) && (err != nil || !bytes.Equal(got, want)): // it ignores reserved flags
			t.Fatalf("got %q (%v), want %q", got, err, want)
		}
	})
}
