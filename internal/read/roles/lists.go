package roles

import (
	"bytes"
	"slices"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// This file reads points that are each one list of numbers, stored or as text.

var (
	errNoList    = fault.NewBadRow("the list is missing or empty, or has a null in it")
	errLongPoint = fault.NewBadRow("the point is longer than 1 MiB")
	errShortened = fault.New("write each list whole, as its tolist() is", "the list has ... where NumPy or PyTorch left numbers out")
)

// addNarrow is the fast way to add a row, whose stored numbers all fit a float32.
func (b *pointBatch) addNarrow(column *format.Values, row int) *fault.Input {
	length, problem := b.checkedLength(column, row)
	if problem != nil {
		return problem
	}
	b.narrow = slices.Grow(b.narrow[:0], length)[:length]
	b.element.Narrow(b.narrow, column.Bytes(row))
	return b.cloud.AddNarrow(b.narrow, b.name)
}

// readList appends a row's numbers to b.point.
func (b *pointBatch) readList(column *format.Values, row int) *fault.Input {
	length, problem := b.checkedLength(column, row)
	if problem == nil && column.Kind == format.List {
		b.elements.Kind = b.element.Kind()
		b.elements.Numbers = slices.Grow(b.elements.Numbers[:0], length)[:length]
		b.element.Widen(b.elements.Numbers, column.Bytes(row))
	}
	for i := 0; i < length && problem == nil; i++ {
		problem = b.appendCoordinate(&b.elements, i)
	}
	return problem
}

// length counts a row's numbers, digits or bytes. It splits a list that is text into b.elements.
func (b *pointBatch) length(column *format.Values, row int) (int, *fault.Input) {
	isList := b.Form == sniff.List || column.Kind == format.List
	if column.IsNull(row) || len(column.Bytes(row)) == 0 {
		if isList {
			return 0, errNoList
		}
		return 0, errNoBits
	}
	switch value := column.Bytes(row); {
	case len(value) > labels.LongestLine: // so the table may have cut it short
		return 0, errLongPoint
	case column.Kind == format.List:
		return len(value) / b.element.Width, nil
	case isList:
		return b.splitList(bytes.TrimSpace(value))
	case b.Form == sniff.Hex:
		return len(hexDigits(value)), nil
	default:
		return len(value), nil
	}
}

// checkedLength refuses a length that is not that of the other rows.
func (b *pointBatch) checkedLength(column *format.Values, row int) (int, *fault.Input) {
	length, problem := b.length(column, row)
	usual := b.file.Vectors.Length
	if problem != nil || length == usual || b.Form == sniff.Apart {
		return length, problem
	}
	switch b.Form {
	case sniff.Hex:
		return 0, fault.New("pad the hashes with zeros to one length, or pass --skip-bad",
			"%s has %s where others have %d", fault.Quote(column.Bytes(row)), format.Plural(length, "digit"), usual)
	case sniff.Bytes:
		return 0, fault.NewBadRow("the point has %s where others have %d", format.Plural(length, "byte"), usual)
	}
	return 0, fault.NewBadRow("the list has %s where others have %d", format.Plural(length, "number"), usual)
}

// usualLength is the commonest among the first rows, so that an odd first row does not make all the others bad.
func (b *pointBatch) usualLength(rows *format.Rows, from int) (usual int) {
	counts := map[int]int{}
	count := func(column *format.Values, row int) {
		if length, problem := b.length(column, row); problem == nil {
			counts[length]++
			if counts[length] > counts[usual] {
				usual = length
			}
		}
	}
	for row := from; row < rows.Count; row++ {
		count(&rows.Columns[0], row)
	}
	if b.Delimiter == 0 {
		return usual
	}
	// Such a text may give its rows one by one.
	sample := b.Columns[b.Coordinates[0]].Sample
	for _, value := range sample[min(len(sample), rows.Count):] {
		count(&format.Values{Text: []byte(value), Fields: []decimal.Field{{To: uint32(len(value))}}}, 0)
	}
	return usual
}

// splitList takes numbers in brackets, with commas between them or else just blanks, and counts them.
func (b *pointBatch) splitList(list []byte) (int, *fault.Input) {
	if len(list) < 2 || list[0] != '[' || list[len(list)-1] != ']' {
		return 0, fault.NewBadRow("%s is not a list of numbers in brackets", fault.Quote(list))
	}
	list = bytes.TrimSpace(list[1 : len(list)-1])
	if len(list) == 0 {
		return 0, errNoList
	}
	if bytes.Contains(list, []byte("...")) {
		return 0, errShortened
	}
	fields := b.elements.Fields[:0]
	hasCommas := bytes.IndexByte(list, ',') >= 0
	for at := 0; at < len(list); at++ {
		for list[at] <= ' ' && at+1 < len(list) {
			at++
		}
		from := at
		for at < len(list) && list[at] != ',' && (hasCommas || list[at] > ' ') {
			at++
		}
		to := at
		for to > from && list[to-1] <= ' ' {
			to--
		}
		fields = append(fields, decimal.Field{From: uint32(from), To: uint32(to)})
	}
	b.elements = format.Values{Text: list, Fields: fields}
	return len(fields), nil
}
