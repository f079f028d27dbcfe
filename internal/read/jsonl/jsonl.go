// Package jsonl reads JSON lines: a table with an object on each line, and a column
// for each key. All workers parse it at once.
package jsonl

import (
	"bytes"
	"strings"
	"sync/atomic"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/chunked"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
)

// Format is JSON lines.
var Format = format.Format{Name: "jsonl", Recognise: recognise, Open: open}

// recognise wants the first line to be an object, or else most of the first few.
func recognise(f *format.File) bool {
	const mostTried = 10
	lines, objects := 0, 0
	for at := textStart(f.Head); at < len(f.Head) && lines < mostTried; {
		next, isObject := scanLine(f.Head, at, nil)
		if isObject && lines == 0 {
			return true
		}
		if isObject {
			objects++
		}
		if !isBlankLine(f.Head, at) {
			lines++
		}
		at = next
	}
	return 2*objects > lines
}

// textStart is the offset after any byte-order mark.
func textStart(head []byte) int {
	return len(head) - len(bytes.TrimPrefix(head, []byte(source.ByteOrderMark)))
}

// table is the [format.Table] of a file of JSON lines.
type table struct {
	chunked.Reader
	file   *format.File
	sample *sample
	schema format.Schema

	selected  []int
	used      int // how many of those are not just kept
	unkeptKey atomic.Pointer[string]

	// These notice a key that the sample lacks, and that could have been the weight.
	couldBeWeight func(key string) bool // nil if no key could
	lateWeight    *format.Flag
	lateKey       atomic.Pointer[string] // is not kept by a checkpoint
}

func open(f *format.File) (format.Table, error) {
	start := textStart(f.Head)
	t := &table{file: f, sample: newSample(f.Head, start)}
	t.schema = t.sample.schema(f)
	opening := bytes.TrimLeft(f.Head[start:], " \t\r\n")
	switch {
	case len(opening) == 0 && f.Whole:
		t.schema = format.Schema{Whole: true, Like: "jsonl"}
		if f.Options.Format != "points" {
			t.schema.Columns = make([]format.Column, 2)
		}
	case t.sample.isDocument(opening, f.Options.Format == "points"):
		return nil, DocumentError(opening)
	case len(t.sample.rows) == 0 || len(t.sample.keys) == 0:
		return nil, fault.New(`write an object such as {"source":"a","target":"b","weight":1} on each line, or pass another --format`,
			"none of the first lines is a JSON object with keys")
	}
	return t, nil
}

func (t *table) Schema() format.Schema { return t.schema }

func (t *table) Select(selection format.Selection) {
	t.selected = selection.Columns
	t.used = len(selection.Used())
	t.lateWeight = t.file.NewSilentFlag()
	options := t.file.Options
	if options.Format == "points" {
		t.file.Describe("points, JSON lines, %s", selection.Summary)
	} else {
		t.file.Describe("JSON lines, %s", selection.Summary)
	}
	if options.Columns == nil && !options.PairsOnly {
		t.warnOfUnseenNumbers()
	}
	// To the chunker, a line is one field that no quote can carry on to the next.
	wholeLines := text.Dialect{Unquoted: true}
	t.Start(t.file, wholeLines, textStart(t.file.Head), func() chunked.Parser { return newParser(t) })
}

// warnOfUnseenNumbers looks out for numbers that the guess at the columns could not take into account.
func (t *table) warnOfUnseenNumbers() {
	if t.file.Options.Format == "points" {
		return
	}
	guessed, _ := sniff.ChooseEdges(t.schema, &format.Options{}) // the same guess has just succeeded
	switch {
	case guessed.W == sniff.NoColumn:
		t.couldBeWeight = func(key string) bool { return !guess.NamesIdentifier(key) }
		if key, ok := t.sample.findNested(holdsWeight); ok {
			t.file.Warn(fault.Warning("nested_weight", "lift it out, as jq -c '. + .KEY' does, or pass --columns U,V for no weights",
				"a weight inside %s was ignored", fault.Quote(key)))
		}
	case !strings.EqualFold(t.schema.Columns[guessed.W].Name, "weight"):
		t.couldBeWeight = guess.NamesWeight
	}
}

func (t *table) Finish(int64) error {
	if err := t.checkAllKept(); err != nil {
		return err
	}
	if t.lateWeight == nil || !t.lateWeight.Raised() { // an empty table of points is never selected from
		return nil
	}
	which := "a key"
	if key := t.lateKey.Load(); key != nil {
		which = "the key " + fault.Quote(*key)
	}
	const fix = "pass --columns to say whether it is the weight, and --skip-bad to leave out the rows that lack it"
	t.file.Warn(fault.Warning("late_column", fix, "%s has numbers in later rows only, and was ignored", which))
	return nil
}
