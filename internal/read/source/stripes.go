package source

import (
	"bufio"
	"errors"
	"hash/crc32"
	"io"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/read/source/inflate"
)

// An ordinary gzip file does not say where its blocks start, so it is cut blindly into stripes.
// Each takes four steps, of which only the brief second and fourth wait for the stripe before:
//
//  1. Guess where its first block starts, and decode from there without the window.
//  2. See that the stripe before stopped just there, or else decode again from where it did. Pass the window on.
//  3. Turn the symbols into text, and take its checksum.
//  4. Join that to the checksum of the member.
const (
	smallestStriped = budget.MiB // file that is worth the memory
	smallestStripe  = 32 * budget.KiB
	stripeText      = inflate.MostText * 2 / 3 // is aimed at, so that few stripes fill their decoder
	mostMembers     = 4096                     // that end in one stripe
	stripeHeap      = inflate.Heap + inflate.MostText + 256*budget.KiB
)

// stripe is a piece's memory for some of a gzip file.
type stripe struct {
	decoder *inflate.Decoder
	buffer  []byte
	between *bufio.Reader // of what lies between two deflate streams

	shares []share // one for each member that has text here; all but the last have ended
	isLast bool    // of the file
	known  int     // how much of the window before it is of its first member
}

// share is the part of a stripe's text that is of one member.
type share struct {
	end      int // in the text
	checksum uint32
	trailer  gzipTrailer // of the member, if it ends here
}

// stripedGzip is what the stripes of a file pass on to each other.
type stripedGzip struct {
	file     *io.SectionReader
	progress func(offset int64)

	// These belong to the stripe that is in step 2.
	place    inflate.Place
	window   [inflate.WindowBytes]byte
	known    int // how much of window is of the current member
	hasEnded bool

	fittingSize atomic.Int64 // of a stripe, by the latest ratio of text to stored bytes

	sum gzipTrailer // of the current member so far, which belongs to step 4
}

// cutGzip gives each piece one stripe. Progress is told how much of the file has been unpacked.
func cutGzip(file *io.SectionReader, progress func(offset int64)) cutter {
	g := &stripedGzip{file: file, progress: progress}
	var offset int64
	var last *piece
	var lastDecoded *parallel.Task
	g.fittingSize.Store(4 * smallestStripe)
	return func(p *piece) (func() error, error) {
		from := offset
		to := from + min(max(g.fittingSize.Load(), smallestStripe), stripeText)
		offset = to
		var before *parallel.Task
		if last != nil {
			before = last.task
		}
		decodedBefore := lastDecoded
		decoded := parallel.Start(func() error { return g.decode(p, from, to, decodedBefore) })
		last = p
		lastDecoded = decoded
		return func() error {
			if err := decoded.Wait(); err != nil {
				return err
			}
			return g.finish(p, before)
		}, nil
	}
}

// ready makes the piece's stripe if it has none. That is put off, since a short file needs few.
func (p *piece) ready() *stripe {
	if p.stripe == nil {
		p.stripe = &stripe{
			decoder: inflate.NewDecoder(),
			buffer:  make([]byte, inflate.MostText),
			between: bufio.NewReaderSize(nil, 512),
		}
	}
	return p.stripe
}

// decode takes steps 1 and 2.
func (g *stripedGzip) decode(p *piece, from, to int64, before *parallel.Task) error {
	guess := inflate.Place{Bit: -1}
	if from > 0 && from < g.file.Size() && p.ready().decoder.Guess(g.file, from, to) {
		start := p.stripe.decoder.Place
		if p.stripe.decodeMembers(g.file, to) == nil {
			guess = start
		}
	}
	if err := before.Wait(); err != nil {
		return err
	}
	if g.hasEnded {
		return io.EOF
	}
	s := p.ready()
	if guess != g.place {
		s.decoder.Start(g.file, g.place)
		if err := s.decodeMembers(g.file, to); err != nil {
			return err
		}
	}
	if text := int64(s.decoder.Len()); text > 0 {
		g.fittingSize.Store((s.decoder.Bit - g.place.Bit) / 8 * stripeText / text)
	}
	s.decoder.Slide(&g.window)
	s.known = g.known
	g.known = min(g.known+s.decoder.Len(), inflate.WindowBytes)
	if ended := len(s.shares) - 1; ended > 0 {
		g.known = s.decoder.Len() - s.shares[ended-1].end
	}
	g.place = s.decoder.Place
	g.hasEnded = s.isLast
	return nil
}

// decodeMembers decodes from where the decoder stands, as far as [inflate.Decoder.Decode] goes, and across members.
func (s *stripe) decodeMembers(file *io.SectionReader, limit int64) error {
	s.shares = s.shares[:0]
	s.isLast = false
	if s.decoder.Bit == 0 {
		if err := s.crossGap(file, skipGzipHeader); err != nil {
			return unexpected(err)
		}
	}
	for !s.isLast && len(s.shares) < mostMembers {
		hasEnded, err := s.decoder.Decode(limit)
		if err != nil {
			return err
		}
		if !hasEnded {
			break
		}
		member := share{end: s.decoder.Len()}
		err = s.crossGap(file, member.trailer.readToNextMember)
		s.isLast = errors.Is(err, io.EOF)
		if err != nil && !s.isLast {
			return err
		}
		s.shares = append(s.shares, member)
	}
	s.shares = append(s.shares, share{end: s.decoder.Len()})
	return nil
}

// crossGap moves the decoder on to the next deflate stream. Read must take all that comes before that.
func (s *stripe) crossGap(file *io.SectionReader, read func(*bufio.Reader) error) error {
	from := (s.decoder.Bit + 7) / 8
	rest := io.NewSectionReader(file, from, file.Size()-from)
	s.between.Reset(rest)
	err := read(s.between)
	taken, _ := rest.Seek(0, io.SeekCurrent) // which cannot fail
	s.decoder.NextStream(from + taken - int64(s.between.Buffered()))
	return err
}

// finish takes steps 3 and 4.
func (g *stripedGzip) finish(p *piece, before *parallel.Task) error {
	s := p.stripe
	text, err := s.decoder.Resolve(s.buffer, s.known)
	if err != nil {
		return err
	}
	start := 0
	for i, member := range s.shares {
		s.shares[i].checksum = crc32.ChecksumIEEE(text[start:member.end])
		start = member.end
	}
	if err := before.Wait(); err != nil {
		return err
	}
	start = 0
	for i, member := range s.shares {
		g.sum.checksum = joinChecksums(g.sum.checksum, member.checksum, member.end-start)
		g.sum.size += uint32(member.end - start)
		start = member.end
		if i == len(s.shares)-1 {
			break
		}
		if g.sum != member.trailer {
			return gzip.ErrChecksum
		}
		g.sum = gzipTrailer{}
	}
	g.progress(s.decoder.Bit / 8)
	p.text = text
	return nil
}
