package diff

import (
	"bytes"
	"context"
	"encoding/csv"
	"strings"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/read/delimited"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/weight"
)

// appearance is what the first lines of an input say about it.
type appearance struct {
	isForest     bool // they are just as mstx writes a forest, in text or CSV
	rises, falls bool // the weights; both are false if all are equal
}

// look judges a side by its first lines, without using them up. It ignores errors,
// since the side's job will meet them again and can say more.
func (s *side) look(ctx context.Context, streams *source.Opener) appearance {
	const longestHead = 64 << 10
	input := s.settled.Inputs[0]
	if len(s.config.Inputs) > 1 || input.Name != s.config.Inputs[0].Name || !input.HasBytes() {
		return appearance{}
	}
	if input.Info == nil {
		// The job must have the very input that holds the bytes which were looked at.
		contents, _, err := streams.Preview(ctx, &s.config.Inputs[0])
		defer contents.Close()
		if err != nil {
			return appearance{}
		}
		return judge(contents.Start)
	}

	opener := &source.Opener{Progress: func(int64) {}}
	defer opener.Close()
	stored, heap, err := opener.Preview(ctx, &input)
	stored.Close()
	if err != nil || heap > s.settled.Memory/3 {
		return appearance{}
	}
	opener.Plan = opener.PlanFor(1, 0, 0)
	contents, err := opener.Open(ctx, input)
	defer contents.Close()
	if err != nil {
		return appearance{}
	}
	head, _ := contents.Peek(longestHead)
	return judge(head)
}

// judge asks of the whole lines in head that each has two labels in order and a
// weight in its shortest form, that they are in edge order, and that they have no cycle.
func judge(head []byte) appearance {
	rows := forestRows(head)
	found := appearance{isForest: len(rows) > 0}
	parents := map[string]string{}
	var previous edge
	for i, row := range rows {
		key, ok := writtenWeight(row[2])
		next := edge{u: []byte(row[0]), v: []byte(row[1]), key: key}
		if i > 0 {
			found.rises = found.rises || next.key > previous.key
			found.falls = found.falls || next.key < previous.key
			ok = ok && (next.key != previous.key || previous.compare(next) < 0)
		}
		if !ok || found.rises && found.falls || labels.Compare(next.u, next.v) >= 0 || !join(parents, row[0], row[1]) {
			return appearance{}
		}
		previous = next
	}
	return found
}

// forestRows splits the whole lines in head into three fields each, or returns nil.
func forestRows(head []byte) [][]string {
	head = head[:bytes.LastIndexByte(head, '\n')+1]
	head, isCSV := bytes.CutPrefix(head, []byte(strings.Join(delimited.CSVHeader, ",")+"\n"))
	reader := csv.NewReader(bytes.NewReader(head))
	reader.FieldsPerRecord = 3
	reader.LazyQuotes = true // the text form leaves a quote inside a label as it is
	if !isCSV {
		reader.Comma = '\t'
	}
	rows, _ := reader.ReadAll() // which gives nil with an error
	for _, row := range rows {
		for end, label := range row[:2] {
			if bare, guarded := strings.CutPrefix(label, "'"); isCSV && guarded && delimited.NeedsGuard([]byte(bare)) {
				row[end] = bare
			}
		}
	}
	return rows
}

// writtenWeight returns a key in the order of rising weight, and whether mstx would format the weight so.
func writtenWeight(text string) (key uint64, ok bool) {
	floats := weight.Codec{Kind: weight.Float}
	key, problem := floats.Parse([]byte(text))
	_, isInteger := labels.Number([]byte(strings.TrimPrefix(text, "-")))
	return key, problem == nil && (isInteger || string(floats.Append(nil, key)) == text)
}

// join links the sets of two labels, and reports whether they were apart.
func join(parents map[string]string, u, v string) bool {
	roots := [2]string{u, v}
	for i := range roots {
		for parent, ok := parents[roots[i]]; ok; parent, ok = parents[roots[i]] {
			roots[i] = parent
		}
	}
	if roots[0] == roots[1] {
		return false
	}
	parents[roots[1]] = roots[0]
	return true
}
