package store

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/write"
)

const (
	// readBytes is the most input that is taken at once, and so between two flushes of the output.
	readBytes = 64 << 10

	// linesHeap is what a server keeps on the heap: a line, and the two edges of a change.
	linesHeap = 3 * labels.LongestLine
)

// server answers the lines of one input.
type server struct {
	*Follower
	name   string
	parser *lineParser
	out    *bufio.Writer

	number  int64 // of the line being read, from 1
	grouped int   // lines that have been read since the group was last added

	line, u, v, weight []byte // are reused
}

// Serve reads edges and queries, one a line, until in ends. It writes the forest's changes and the answers to out,
// and never waits for input while it holds any back. Errors call the input name.
func (f *Follower) Serve(name string, in io.Reader, out io.Writer) error {
	parser := newLineParser(&f.job.Config.Read)
	s := &server{Follower: f, name: name, parser: parser, out: bufio.NewWriterSize(out, readBytes)}
	buffer := make([]byte, 0, labels.LongestLine+readBytes)
	for {
		room := buffer[len(buffer):][:readBytes]
		n, err := parallel.UnlessEnded(f.ctx, func() (int, error) { return in.Read(room) })
		buffer = buffer[:len(buffer)+n]
		whole := bytes.LastIndexByte(buffer, '\n') + 1
		if err := s.serveLines(buffer[:whole]); err != nil {
			return err
		}
		buffer = buffer[:copy(buffer, buffer[whole:])]
		switch {
		case len(buffer) > labels.LongestLine:
			return format.ErrLongLine.At(name, s.number+1)
		case errors.Is(err, io.EOF):
			return s.serveLast(buffer)
		case err != nil && f.ctx.Err() == nil:
			return fmt.Errorf("cannot read %s: %w", name, err)
		case err != nil:
			return err
		}
	}
}

// serveLast takes what follows the last line end. A producer that died may have cut it short.
func (s *server) serveLast(rest []byte) error {
	if len(bytes.TrimSpace(rest)) == 0 {
		return nil
	}
	warning := fmt.Sprintf("%s:%d: the last line has no line end, so it may have been cut short", s.name, s.number+1)
	s.mu.Lock()
	err := s.warn(warning)
	s.mu.Unlock()
	if err != nil {
		return err
	}
	return s.serveLines(append(rest, '\n'))
}

// warn is an error in a strict job. The caller holds s.mu.
func (s *server) warn(warning string) error {
	if err := s.job.CheckStrict([]string{warning}); err != nil {
		return err
	}
	s.job.Warn(warning)
	return nil
}

// serveLines takes some whole lines. Even if one is bad, all before it are added and answered.
func (s *server) serveLines(lines []byte) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ended != nil {
		return s.ended
	}
	for line := range bytes.Lines(lines) {
		if err = s.serveLine(line); err != nil {
			break
		}
	}
	return cmp.Or(s.endGroup(), s.out.Flush(), err)
}

func (s *server) serveLine(line []byte) error {
	s.number++
	parsed, problem := s.parser.parse(line)
	switch {
	case problem != nil:
		if err := s.skip(problem); err != nil {
			return err
		}
	case parsed.kind == edgeLine:
		s.group.AddLabels(parsed.u, parsed.v, parsed.key)
	case parsed.kind == queryLine:
		if err := s.endGroup(); err != nil {
			return err
		}
		s.answer(parsed.u, parsed.v)
	}
	s.grouped++
	if s.grouped < s.batch.room() && len(s.group.Edges) < groupEdges && !s.group.Full() {
		return nil
	}
	if err := s.endGroup(); err != nil || s.batch.room() > 0 {
		return err
	}
	// The changes go out before their lines are called durable.
	return cmp.Or(s.out.Flush(), s.startCommit())
}

// skip passes over a bad line if the options allow that, and otherwise returns its error.
func (s *server) skip(problem *fault.Input) error {
	if !s.job.Config.Read.SkipBad || slices.Contains(neverSkipped, problem) || problem.Fix == roundingFix {
		return problem.At(s.name, s.number)
	}
	if s.change.Input.SkippedLines == 0 {
		if err := s.warn(fmt.Sprintf("bad lines are being skipped; the first is %s:%d: %s", s.name, s.number, problem.Cause)); err != nil {
			return err
		}
	}
	s.change.Input.SkippedLines++
	return nil
}

// endGroup adds the edges that have been read, and writes their changes. The lighter edge comes first, as in a diff.
func (s *server) endGroup() error {
	lines := s.grouped
	s.grouped = 0
	err := s.addGroup(func(gained, lost graph.Edge) {
		s.writeChange(write.Gained, gained)
		if !isLoop(lost) {
			s.writeChange(write.Lost, lost)
		}
	})
	if err == nil {
		s.batch.lines += lines
	}
	return err
}

func (s *server) writeChange(sign byte, e graph.Edge) {
	s.u = s.table.AppendLabel(s.u[:0], e.U)
	s.v = s.table.AppendLabel(s.v[:0], e.V)
	s.weight = s.job.Weights().Append(s.weight[:0], e.W)
	s.writeLine(sign, s.u, s.v)
}

func (s *server) answer(u, v []byte) {
	s.weight = s.weight[:0]
	if e := s.heaviest(u, v); !isLoop(e) {
		s.weight = s.job.Weights().Append(s.weight, e.W)
	}
	s.writeLine('=', u, v)
}

func (s *server) writeLine(sign byte, u, v []byte) {
	s.line = write.AppendSigned(s.line[:0], sign, u, v, s.weight)
	// Any error comes again from the next Flush. Only whole lines go out, so that a kill seldom tears one.
	if len(s.line) > s.out.Available() {
		_ = s.out.Flush()
	}
	_, _ = s.out.Write(s.line)
}
