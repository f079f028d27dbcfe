package parquet

import (
	"encoding/json"

	spec "github.com/parquet-go/parquet-go/format"
)

// spellNested spells a list, a map or a record as JSON. A map is a list of keys and values.
func (s *Shape) spellNested(text, stored []byte) (_ []byte, isLiteral bool) {
	a := assembler{text: text}
	for len(stored) > 0 {
		var value leafValue
		value, stored = cutLeafValue(stored)
		if value.repetition == 0 {
			a.leaves = append(a.leaves, nil)
		}
		last := len(a.leaves) - 1
		a.leaves[last] = append(a.leaves[last], value)
	}
	a.field(s, a.contents)
	return a.text, true
}

// assembler rebuilds a nested value from the levels of its leaves' values.
type assembler struct {
	text   []byte
	leaves [][]leafValue // the values that each has left
}

// field writes a column that may be null or repeated, and calls item for each time that it is there.
func (a *assembler) field(s *Shape, item func(*Shape)) {
	first := &a.leaves[s.firstLeaf]
	switch {
	case len(*first) == 0 || (*first)[0].definition < s.definition:
		for leaf := s.firstLeaf; leaf < s.firstLeaf+len(s.leaves); leaf++ {
			a.leaves[leaf] = a.leaves[leaf][min(len(a.leaves[leaf]), 1):]
		}
		if s.Repeated {
			a.text = append(a.text, "[]"...)
		} else {
			a.text = append(a.text, "null"...)
		}
	case !s.Repeated:
		item(s)
	default:
		a.text = append(a.text, '[')
		item(s)
		for len(*first) > 0 && (*first)[0].repetition == s.repetition {
			a.text = append(a.text, ',')
			item(s)
		}
		a.text = append(a.text, ']')
	}
}

// contents writes one occurrence of a column.
func (a *assembler) contents(s *Shape) {
	if s.Children == nil {
		a.leaf(s)
		return
	}
	if logical := s.Type.LogicalType(); logical != nil && len(s.Children) == 1 && s.Children[0].Repeated {
		// A list or a map wraps a repeated column. In a list, that usually wraps the element in turn.
		item := a.contents
		if _, isList := logical.Value.(*spec.ListType); isList && len(s.Children[0].Children) == 1 {
			item = func(wrapper *Shape) { a.field(wrapper.Children[0], a.contents) }
		}
		a.field(s.Children[0], item)
		return
	}
	a.text = append(a.text, '{')
	for i, child := range s.Children {
		if i > 0 {
			a.text = append(a.text, ',')
		}
		a.quote(child.Name)
		a.text = append(a.text, ':')
		a.field(child, a.contents)
	}
	a.text = append(a.text, '}')
}

func (a *assembler) leaf(s *Shape) {
	value := a.leaves[s.firstLeaf][0]
	a.leaves[s.firstLeaf] = a.leaves[s.firstLeaf][1:]
	from := len(a.text)
	text, isLiteral := s.spellLeaf(a.text, value.stored)
	if isLiteral {
		a.text = text
		return
	}
	a.quote(string(text[from:]))
}

func (a *assembler) quote(text string) {
	quoted, _ := json.Marshal(text) // a string cannot fail
	a.text = append(a.text, quoted...)
}
