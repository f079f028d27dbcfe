package parquet

import spec "github.com/parquet-go/parquet-go/format"

// assembly receives the parts of a nested value, in order. A map is a list of records.
type assembly interface {
	null()
	leaf(s *Shape, stored []byte)
	open(isRecord bool)
	name(child string) // of the record's next value
	close(isRecord bool)
}

// assembler rebuilds a nested value from the levels of its leaves' values.
type assembler struct {
	out    assembly
	leaves [][]leafValue // the values that each has left
}

func (s *Shape) assemble(stored []byte, out assembly) {
	a := assembler{out: out}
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
}

// field gives a column that may be null or repeated, and calls item for each time that it is there.
func (a *assembler) field(s *Shape, item func(*Shape)) {
	if s.Repeated {
		a.out.open(false)
		defer a.out.close(false)
	}
	first := &a.leaves[s.firstLeaf]
	if len(*first) == 0 || (*first)[0].definition < s.definition {
		for leaf := s.firstLeaf; leaf < s.firstLeaf+len(s.leaves); leaf++ {
			a.leaves[leaf] = a.leaves[leaf][min(len(a.leaves[leaf]), 1):]
		}
		if !s.Repeated {
			a.out.null()
		}
		return
	}
	item(s)
	for s.Repeated && len(*first) > 0 && (*first)[0].repetition == s.repetition {
		item(s)
	}
}

// wrapped returns the repeated column that a list or a map wraps, or nil. In a list, that usually wraps the element in turn.
func (s *Shape) wrapped() (repeated, element *Shape) {
	if len(s.Children) != 1 || !s.Children[0].Repeated || s.Type.LogicalType() == nil {
		return nil, nil
	}
	repeated = s.Children[0]
	_, isList := s.Type.LogicalType().Value.(*spec.ListType)
	// Older writers repeat the element itself. The format tells a record of one field by these signs.
	isElement := len(repeated.Children) != 1 || repeated.Children[0].Repeated || repeated.Name == "array" || repeated.Name == s.Name+"_tuple"
	if isList && !isElement {
		return repeated, repeated.Children[0]
	}
	return repeated, nil
}

// contents gives one occurrence of a column.
func (a *assembler) contents(s *Shape) {
	switch repeated, element := s.wrapped(); {
	case s.Children == nil:
		a.out.leaf(s, a.leaves[s.firstLeaf][0].stored)
		a.leaves[s.firstLeaf] = a.leaves[s.firstLeaf][1:]
	case element != nil:
		a.field(repeated, func(*Shape) { a.field(element, a.contents) })
	case repeated != nil:
		a.field(repeated, a.contents)
	default:
		a.out.open(true)
		for _, child := range s.Children {
			a.out.name(child.Name)
			a.field(child, a.contents)
		}
		a.out.close(true)
	}
}
