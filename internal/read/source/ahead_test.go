package source

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/mstx/mstx/internal/read/source/bz2"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// bzip2Streams has six streams: rows in several blocks, nothing, runs of every length
// and one of 3 MB, a text that repeats exactly, one byte, and bytes so skewed that some have long codes.
func bzip2Streams() []byte { return must(os.ReadFile("testdata/streams.bz2")) }

func someRows(count int) (text []byte) {
	for i := range count {
		text = fmt.Appendf(text, "vertex%d vertex%d %d\n", i/9, i%100, i%7)
	}
	return text
}

func gzipMember(text, extra []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.Extra = extra
	must(w.Write(text))
	must(0, w.Close())
	return out.Bytes()
}

func packBGZF(text []byte) (stored []byte) {
	for _, some := range append(slices.Collect(slices.Chunk(text, 0xFF00)), nil) {
		member := gzipMember(some, []byte("BC\x02\x00\x00\x00"))
		binary.LittleEndian.PutUint16(member[16:], uint16(len(member)-1))
		stored = append(stored, member...)
	}
	return stored
}

func packPzstd(text []byte) (stored []byte) {
	encoder := must(zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest)))
	for some := range slices.Chunk(text, 200_000) {
		frame := encoder.EncodeAll(some, nil)
		stored = binary.LittleEndian.AppendUint32(append(stored, pzstdMagic...), uint32(len(frame)))
		stored = append(stored, frame...)
	}
	return stored
}

func unpackFile(t *testing.T, opener *Opener, path string) ([]byte, error) {
	contents, err := opener.Open(t.Context(), must(Expand([]Input{{Name: path}}))[0])
	defer contents.Close()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(contents.Text)
}

func TestPiecesGiveWhatThePlainDecoderDoes(t *testing.T) {
	t.Parallel()
	text := someRows(40_000)
	archives := [][]byte{
		gzipMember(text, nil),
		packBGZF(text),
		slices.Concat(packBGZF(text), gzipMember(text, nil)),
		slices.Concat(packBGZF(text), make([]byte, 100)),
		must(zstd.NewWriter(nil)).EncodeAll(text, nil),
		packPzstd(text),
		bzip2Streams(),
	}
	var openers []*Opener
	for _, pieces := range []int{0, 1, 3} {
		opener := &Opener{Progress: func(int64) {}, Plan: Plan{Pieces: pieces, frameWindow: 1 << 20}}
		opener.AllowWindow(8 << 20)
		defer opener.Close()
		openers = append(openers, opener)
	}
	random := rand.New(rand.NewPCG(1, 2))
	path := filepath.Join(t.TempDir(), "g")
	for kind, whole := range archives {
		for trial := range 16 {
			stored := slices.Clone(whole)
			at := 16 + random.IntN(len(stored)-16)
			switch {
			case trial == 0:
			case trial == 1:
				stored = append(stored, 'x')
			case trial == 2:
				stored[len(stored)-2] ^= 1
			case trial%2 == 0:
				stored = stored[:at]
			default:
				stored[at] ^= 1 << random.IntN(8)
			}
			must(0, os.WriteFile(path, stored, 0o600))
			want, wantErr := unpackFile(t, openers[0], path)
			if trial < 2 && (wantErr == nil) != (trial == 0) {
				t.Fatalf("archive %d, trial %d: %v", kind, trial, wantErr)
			}
			for _, opener := range openers[1:] {
				got, err := unpackFile(t, opener, path)
				if !bytes.Equal(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
					t.Errorf("archive %d, trial %d: %d bytes and %v, not %d and %v", kind, trial, len(got), err, len(want), wantErr)
				}
			}
		}
	}
}

// inPieces unpacks an archive with no plain decoder to fall back on.
func inPieces(pieces []piece, cut func(*bufio.Reader) cutter, stored []byte, out io.Writer) error {
	const smallWindow = 100 // so that marks often lie across its end
	reader := newAheadReader(pieces, cut(bufio.NewReaderSize(bytes.NewReader(stored), smallWindow)))
	defer func() { _ = reader.Close() }()
	_, err := io.Copy(out, reader)
	return err
}

func cutBlocks(stored *bufio.Reader) cutter { return cutBzip2(bz2.NewCutter(stored)) }

func TestSoundArchivesNeedNoFallback(t *testing.T) {
	t.Parallel()
	var got bytes.Buffer
	pieces := make([]piece, 2)
	want := must(io.ReadAll(bzip2.NewReader(bytes.NewReader(bzip2Streams()))))
	if err := inPieces(pieces, cutBlocks, bzip2Streams(), &got); err != nil || !bytes.Equal(got.Bytes(), want) {
		t.Errorf("bzip2 gave %d bytes of %d, and %v", got.Len(), len(want), err)
	}
	got.Reset()
	want = someRows(40_000)
	if err := inPieces(pieces, cutBGZF, packBGZF(want), &got); err != nil || !bytes.Equal(got.Bytes(), want) {
		t.Errorf("BGZF gave %d bytes of %d, and %v", got.Len(), len(want), err)
	}
	got.Reset()
	cutFrames := func(stored *bufio.Reader) cutter { return cutPzstd(stored, 1<<20) }
	if err := inPieces(pieces, cutFrames, packPzstd(want), &got); err != nil || !bytes.Equal(got.Bytes(), want) {
		t.Errorf("pzstd gave %d bytes of %d, and %v", got.Len(), len(want), err)
	}
}

func TestDamagedBzip2BlocksAreRefused(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 4))
	whole := bzip2Streams()
	start := bytes.LastIndex(whole, []byte("BZh5"))
	want := must(io.ReadAll(bzip2.NewReader(bytes.NewReader(whole[start:]))))
	var block bz2.Block
	for range 2000 {
		stored := slices.Clone(whole[start:])
		stored[random.IntN(1+random.IntN(len(stored)))] ^= byte(1 + random.IntN(255))
		if bz2.NewCutter(bufio.NewReader(bytes.NewReader(stored))).Next(&block) != nil {
			continue
		}
		if got, err := block.Unpack(); err == nil && !bytes.Equal(got, want) {
			t.Fatal("a damaged block gave other text")
		}
	}
}

func TestAPlanKeepsToItsRoom(t *testing.T) {
	t.Parallel()
	for _, c := range []census{
		{files: 1}, {files: 50, heap: 9 << 20}, {files: 3, hasBzip2: true}, {files: 9, hasBGZF: true}, {files: 1, frameWindow: 2 << 20},
		{files: 1, hasStripes: true},
	} {
		opener := Opener{census: c}
		for room := int64(0); room < 1<<32; room = room*3/2 + 1000 {
			if plan := opener.PlanFor(8, room, 1<<20); plan.Memory > room || plan.Archives < 1 {
				t.Errorf("%+v in %d: %+v", c, room, plan)
			}
		}
		if plan := opener.PlanFor(8, 1<<32, 1<<20); plan.Archives != min(8, c.files) || plan.Pieces < 2 {
			t.Errorf("%+v with room to spare: %+v", c, plan)
		}
	}
}

func BenchmarkBzip2(b *testing.B) {
	stored := bzip2Streams()
	b.Run("blocks", func(b *testing.B) {
		pieces := make([]piece, 1)
		for b.Loop() {
			must(0, inPieces(pieces, cutBlocks, stored, io.Discard))
		}
	})
	b.Run("plain", func(b *testing.B) {
		for b.Loop() {
			must(io.Copy(io.Discard, bzip2.NewReader(bytes.NewReader(stored))))
		}
	})
}

func TestBGZFThatIsCutBetweenMembersIsNoticed(t *testing.T) {
	t.Parallel()
	whole := packBGZF(bytes.Repeat([]byte("a b 1\n"), 20_000))
	for _, stored := range [][]byte{whole, whole[:bgzfSize(whole)]} {
		isCut := len(stored) < len(whole)
		if lacksBGZFEnd(io.NewSectionReader(bytes.NewReader(stored), 0, int64(len(stored)))) != isCut {
			t.Errorf("%d bytes of %d are misjudged", len(stored), len(whole))
		}
	}
}
