package source

import (
	"bytes"
	"compress/gzip"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	fastgzip "github.com/klauspost/compress/gzip"
)

// inStripes unpacks gzip with no plain decoder to fall back on.
func inStripes(pieces []piece, stored []byte) ([]byte, error) {
	file := io.NewSectionReader(bytes.NewReader(stored), 0, int64(len(stored)))
	reader := newAheadReader(pieces, cutGzip(file, func(int64) {}))
	defer func() { _ = reader.Close() }()
	return io.ReadAll(reader)
}

// agreeWithLibrary checks that stripes give the library's text, or fail if it does.
// Only a sound file must succeed, since the library takes over after a failure.
func agreeWithLibrary(t *testing.T, pieces []piece, stored []byte, isSound bool) {
	t.Helper()
	got, err := inStripes(pieces, stored)
	if err != nil && !isSound {
		return
	}
	want, wantErr := io.ReadAll(new(unpacker{opener: &Opener{}}).openPlain("gzip", bytes.NewReader(stored)))
	if err != nil || wantErr != nil || !bytes.Equal(got, want) {
		t.Fatalf("%d bytes and %v, not %d and %v", len(got), err, len(want), wantErr)
	}
}

// oddGzip has a few members, by two encoders at any level, with texts that draw every kind of block.
func oddGzip(random *rand.Rand, rows []byte) []byte {
	var out bytes.Buffer
	for range 1 + random.IntN(3) {
		level := random.IntN(9) - 2
		var w interface {
			io.WriteCloser
			Flush() error
		} = must(gzip.NewWriterLevel(&out, level))
		if random.IntN(2) == 0 {
			w = must(fastgzip.NewWriterLevel(&out, level))
		}
		for range random.IntN(6) {
			text := make([]byte, random.IntN(1<<(10+random.IntN(9))))
			switch random.IntN(5) {
			case 0:
				text = bytes.Repeat(rows[:1+random.IntN(9)], 2*len(text))
			case 1:
				text = gzipMember(rows[:len(text)], nil) // whose blocks are false starts, once stored
			case 2:
				for i := range text {
					text[i] = byte(random.ExpFloat64() * 6) // which has long codes
				}
			default:
				text = rows[random.IntN(len(rows)):]
			}
			must(w.Write(text))
			if random.IntN(2) == 0 {
				must(0, w.Flush())
			}
		}
		must(0, w.Close())
	}
	return append(out.Bytes(), make([]byte, random.IntN(3))...)
}

func TestStripesAgreeWithTheLibrary(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(5, 6))
	rows := someRows(30_000)
	pieces := make([]piece, 4)
	for trial := range 30 {
		stored := oddGzip(random, rows)
		agreeWithLibrary(t, pieces[:1+trial%4], stored, true)
		at := random.IntN(len(stored))
		agreeWithLibrary(t, pieces, stored[:at], false)
		stored[at] ^= 1 << random.IntN(8)
		agreeWithLibrary(t, pieces, stored, false)
	}
}

func TestStripesOfExtremeFiles(t *testing.T) {
	t.Parallel()
	pieces := make([]piece, 3)
	rows := gzipMember(someRows(100_000), nil)
	agreeWithLibrary(t, pieces, slices.Concat(rows, gzipMember(make([]byte, 9<<20), nil), rows), true)
	agreeWithLibrary(t, pieces, bytes.Repeat(gzipMember([]byte("a b 1\n"), nil), 3*mostMembers), true)
	for _, fromEnd := range []int{1, 8, len(rows) + 1, len(rows) + 8} {
		stored := slices.Concat(rows, rows)
		stored[len(stored)-fromEnd] ^= 1
		if _, err := inStripes(pieces, stored); err == nil {
			t.Errorf("a wrong trailer, %d bytes from the end, was accepted", fromEnd)
		}
	}
}

func FuzzStripes(f *testing.F) {
	f.Add(uint64(0), gzipMember(someRows(100), nil))
	rows := someRows(30_000)
	pieces := make([]piece, 3)
	f.Fuzz(func(t *testing.T, seed uint64, stored []byte) {
		agreeWithLibrary(t, pieces, stored, false)
		agreeWithLibrary(t, pieces, oddGzip(rand.New(rand.NewPCG(seed, 0)), rows), true)
	})
}
