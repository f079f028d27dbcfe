package jsonl

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
)

// mostSampledValues bounds the memory of a sample whose rows are wide.
const mostSampledValues = 1 << 15

// sample is the first objects of a file, as a table with a column for each key.
type sample struct {
	keys     []string       // in order of first appearance
	columnOf map[string]int // by key
	rows     []text.Record
	nested   map[int][]byte // the first list or object in each column that has one
	lists    map[int]int    // how many lists of numbers each column has
	strings  map[int]bool   // whether a column has any string
	end      int            // in the head
}

// newSample reads head from an offset, and leaves out lines that are not objects.
func newSample(head []byte, at int) *sample {
	s := &sample{columnOf: map[string]int{}, nested: map[int][]byte{}, lists: map[int]int{}, strings: map[int]bool{}, end: at}
	for s.end < len(head) && len(s.rows) < text.SampleRecords && len(s.rows)*len(s.keys) < mostSampledValues {
		next, ok := scanLine(head, s.end, nil)
		if ok {
			s.addRow(head, s.end)
		}
		s.end = next
	}
	for s.end < len(head) && isBlankLine(head, s.end) {
		s.end = skipBlanks(head, s.end) + 1
	}
	return s
}

func (s *sample) addRow(head []byte, at int) {
	var fields []string
	scanLine(head, at, func(key, value token) {
		name := string(key.decoded(head))
		if _, isKnown := s.columnOf[name]; !isKnown && len(s.keys) == text.MostFields {
			return
		}
		column := s.addKey(name)
		for len(fields) <= column {
			fields = append(fields, "")
		}
		if value.kind != nested {
			fields[column] = source.AsUTF8(string(value.decoded(head)))
			s.strings[column] = s.strings[column] || value.kind != null && head[value.from-1] == '"'
			return
		}
		if s.nested[column] == nil {
			s.nested[column] = value.of(head)
		}
		if numericList.Match(value.of(head)) {
			s.lists[column]++
		}
	})
	s.rows = append(s.rows, text.Record{Fields: fields})
}

// addKey returns a key's column, which may be a new one.
func (s *sample) addKey(key string) int {
	if _, isKnown := s.columnOf[key]; !isKnown {
		s.columnOf[key] = len(s.keys)
		s.keys = append(s.keys, key)
	}
	return s.columnOf[key]
}

var columnNumbers = regexp.MustCompile(`^[\d-]*$`)

// schema describes the sample. Unless that is the whole file, a key that the user
// has asked for gets a column even if no row so far has it.
func (s *sample) schema(f *format.File) format.Schema {
	schema := format.Schema{Named: true, Sampled: len(s.rows), Whole: f.Whole && s.end == len(f.Head), Like: "jsonl"}
	seen := len(s.keys)
	isKey := func(asked string) bool {
		return columnNumbers.MatchString(asked) ||
			slices.ContainsFunc(s.keys, func(key string) bool { return strings.EqualFold(strings.TrimSpace(key), asked) })
	}
	for _, item := range f.Options.Columns {
		if mentions := format.Mentions(item); !schema.Whole && !slices.ContainsFunc(mentions, isKey) {
			s.addKey(mentions[0])
		}
	}
	schema.Columns = text.Columns(s.keys, s.rows)
	for i := range schema.Columns {
		column := &schema.Columns[i]
		column.Unseen = i >= seen
		column.Type = keptType
		if column.Empty && s.nested[i] != nil {
			column.Empty = false
			column.Unreadable = "holds lists or objects"
		}
		if f.Options.Format != "points" {
			continue
		}
		if s.lists[i] > len(guess.Present(column.Sample)) {
			column.Element = &format.Scalar{}
		}
		if sniff.ComparesBits(f.Options) && column.Numeric && !s.strings[i] {
			column.Scalar = format.Scalar{Class: format.Integer, Width: 8} // so that it is not taken for hexadecimal
		}
	}
	return schema
}

var (
	numericMember = regexp.MustCompile(`"([^"]*)"\s*:\s*-?\d`)
	numericList   = regexp.MustCompile(`^\[\s*(-?\d|NaN)`)
)

// holdsWeight reports whether a list or an object has a number named like a weight.
func holdsWeight(value []byte) bool {
	const mostTried = 100
	return slices.ContainsFunc(numericMember.FindAllSubmatch(value, mostTried), func(match [][]byte) bool {
		return guess.NamesWeight(string(match[1]))
	})
}

// findNested returns the first key whose list or object passes a test.
func (s *sample) findNested(test func(value []byte) bool) (key string, ok bool) {
	for column, key := range s.keys {
		if value := s.nested[column]; value != nil && test(value) {
			return key, true
		}
	}
	return "", false
}
