package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
)

// The head of a file decides how it is read. It is usually UsualHead long, and
// longer if that is too little for a header and a row of any length allowed.
const (
	UsualHead    = 256 << 10
	LongestHead  = 2*labels.LongestLine + UsualHead
	fewestInHead = 3 // rows
)

// readHead sets Head, and leaves Text where it was.
func (c *Contents) readHead() (err error) {
	c.Start, c.Whole, err = readStart(c.Text, c.CommentBytes)
	if err != nil {
		return err
	}
	c.Text = bufio.NewReaderSize(io.MultiReader(bytes.NewReader(c.Start), c.Text), longestPeek)

	end := bytes.LastIndexByte(c.Start, '\n') + 1
	if end > 0 && !c.Whole {
		c.Head = c.Start[:end:end]
	} else {
		c.Head = append(c.Start, '\n') // which readStart has left room for
	}
	return nil
}

// NextHead drops the head, as when it holds nothing but comments, and reads another.
func (c *Contents) NextHead() error {
	c.SkipInHead(len(c.Head))
	c.Random = nil // since offsets in the new head are not offsets in the file
	c.linesDropped += CountLines(c.Head)
	return c.readHead()
}

// LineAt is the line, from 1, of an offset in the head.
func (c *Contents) LineAt(offset int) int64 { return 1 + c.linesDropped + CountLines(c.Head[:offset]) }

// CountLines counts the newlines in a text.
func CountLines(text []byte) int64 { return int64(bytes.Count(text, []byte{'\n'})) }

// CountLinesBefore reads Random up to an offset, and returns the line there.
func (c *Contents) CountLinesBefore(offset int64) (line int64, err error) {
	before := io.NewSectionReader(c.Random, 0, offset)
	buffer := make([]byte, longestPeek)
	for line = 1; err == nil; {
		var n int
		n, err = before.Read(buffer)
		line += CountLines(buffer[:n])
	}
	if !errors.Is(err, io.EOF) {
		return 0, fmt.Errorf("counting lines: %w", err)
	}
	return line, nil
}

// readStart reads until it has enough rows, or the text ends.
func readStart(text io.Reader, comments string) (start []byte, ended bool, err error) {
	var pacer budget.Pacer
	for size := UsualHead; ; size = min(4*size, LongestHead) {
		pacer.Drop(len(start)) // the last file's head may have been as long
		longer := make([]byte, size, size+1)
		copy(longer, start)
		n, err := Fill(text, longer[len(start):])
		start = longer[:len(start)+n]
		switch {
		case errors.Is(err, io.EOF):
			return start, true, nil
		case err != nil || size == LongestHead || hasRows(start, fewestInHead, comments):
			return start, false, err
		}
	}
}

// hasRows reports whether a text opens with some whole rows, apart from comments
// and empty lines. A line end between quotes does not end a row.
func hasRows(text []byte, rows int, comments string) bool {
	for rows > 0 {
		text = bytes.TrimLeft(text, " \t\r\n")
		end := bytes.IndexAny(text, "\r\n")
		if end < 0 {
			return false
		}
		if strings.IndexByte(comments, text[0]) < 0 {
			end = endOfQuotedRow(text)
			rows--
		}
		if end < 0 {
			return false
		}
		text = text[end:]
	}
	return true
}

func endOfQuotedRow(text []byte) int {
	quoted := false
	for at, c := range text {
		if c == '"' {
			quoted = !quoted
		} else if (c == '\n' || c == '\r') && !quoted {
			return at
		}
	}
	return -1
}

// SkipInHead moves Text past the first n bytes of the head. That cannot fail,
// since they have been read already.
func (c *Contents) SkipInHead(n int) { _, _ = c.Text.Discard(min(n, len(c.Start))) }
