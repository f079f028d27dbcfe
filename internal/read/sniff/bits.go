package sniff

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// This file finds a point's bits, and settles how they are written, once for all the rows.

// ComparesBits reports whether a point is a set of bits.
func ComparesBits(options *format.Options) bool {
	return options.Metric == points.Bits || options.Metric == points.Jaccard
}

var hashWord = regexp.MustCompile(`^(.*hash(es)?|fingerprints?|e?c?fp|hex|pdq|morgan|maccs)$`)

// couldBeBits reports whether a column's values could each be a point, or a byte of one.
func couldBeBits(column format.Column) bool {
	isHash := func(value string) bool { return guess.IsHex(value) || guess.IsNumber(value) }
	isDeclared := isList(column) || column.IsBinary || column.Numeric
	return isDeclared || len(column.Sample) == 0 || guess.Mostly(guess.Present(column.Sample), isHash) // a part may have no rows
}

// holdsBytes reports whether a column's sample is numbers that are at most a byte.
func holdsBytes(column format.Column) bool { return column.Numeric && largest(column) <= 255 }

// findBits returns the one column that has the bits, or else columns that each have a byte of them.
func (p *Points) findBits() ([]int, error) {
	isCalledHash := func(c format.Column) bool { return slices.ContainsFunc(guess.Words(c.Name), hashWord.MatchString) }
	isID := func(c format.Column) bool { return namedAsID(c) || guess.HasWord(c.Name, nameWords...) }
	found := p.candidates(func(c format.Column) bool { return couldBeBits(c) && (isCalledHash(c) || !isID(c)) })
	named := p.candidates(func(c format.Column) bool { return couldBeBits(c) && isCalledHash(c) && !isID(c) })
	packed := p.candidates(func(c format.Column) bool { return (isList(c) || c.IsBinary) && !isID(c) })
	isWider := func(i int) bool { return !holdsBytes(p.Columns[i]) }
	switch {
	case len(found) == 0:
		return nil, fault.New("name it with --columns", "no column has hexadecimal strings, integers or packed bytes")
	case len(named) == 1:
		return named, nil
	case len(packed) == 1 && len(named) == 0:
		return packed, nil
	case len(found) == 1:
		return found, nil
	case len(p.Coordinates) > 0 && !slices.ContainsFunc(found, isWider):
		return p.Coordinates, nil
	case len(p.own()) == 2 && !p.Named && guess.AllDiffer(p.Columns[0].Sample):
		return found[1:], nil // after the names
	}
	return nil, p.errSeveral("bits", found)
}

// digitsOf64Bits is the length of a hash that is more likely hexadecimal, even if it has no letter.
const digitsOf64Bits = 16

// chooseNotation sets the form of the one column that has the bits.
func (p *Points) chooseNotation() error {
	column := p.Columns[p.Coordinates[0]]
	switch class := column.Scalar.Class; {
	case column.IsBinary:
		p.Form = Bytes
	case class == format.Integer || class == format.Decimal:
		p.Form = Integers
	case class == format.String:
		p.Form, p.InDoubt = notationOf(guess.Present(column.Sample))
	case column.Unreadable == "":
		return fault.New("store the hashes as integers, hexadecimal strings or bytes; floats have lost the low bits of a large one",
			"column %s has values of another type than bits can be in", ShowColumn(p.Columns, p.Coordinates[0]))
	}
	return nil
}

// notationOf goes by most of the values, so that a bad one does not decide.
func notationOf(values []string) (_ Form, inDoubt bool) {
	isOnlyHex := func(value string) bool { return guess.IsHex(value) && !guess.IsInteger(value) }
	lengths := map[int]bool{} // of the values that can only be hexadecimal
	for _, value := range values {
		lengths[len(value)] = lengths[len(value)] || isOnlyHex(value)
	}
	if guess.Mostly(values, func(value string) bool { return guess.IsHex(value) && lengths[len(value)] }) {
		return Hex, false
	}
	values = slices.DeleteFunc(values, func(value string) bool { return !guess.IsInteger(value) })
	if !guess.All(values, func(value string) bool { return len(value) == len(values[0]) && value[0] != '-' }) {
		return Integers, false
	}
	if len(values) == 0 || len(values[0]) == digitsOf64Bits {
		return Hex, true
	}
	return Integers, true
}

// agreeOnBits has all the inputs read in one way. The first settles the doubt of any other.
func (p *Points) agreeOnBits(shared *format.Vectors) error {
	earlier := Form(shared.Notation)
	if p.InDoubt && (earlier == Hex || earlier == Integers) {
		p.Form = earlier
		p.InDoubt = false
	}
	notation := p.Form
	if notation == Apart || notation == List {
		notation = Bytes
	}
	if earlier != "" && notation != earlier {
		return fault.New("write them alike in every input, with 0x before any that are hexadecimal",
			"its bits are %s, but those of the input before were read as %s", notation, earlier)
	}
	if p.Sampled > 0 || !p.Whole {
		shared.Notation = string(notation)
	}
	return nil
}

// doubted finds a value whose notation is in doubt, if that was settled as some form.
func (p *Points) doubted(form Form) *finding {
	const shortestUnlikeHex = 19 // the digits of most integers of 64 bits
	sample := p.Columns[p.Coordinates[0]].Sample
	i := slices.IndexFunc(sample, guess.IsInteger)
	if !p.InDoubt || p.Form != form || i < 0 || len(sample[i]) == 1 || len(sample[i]) >= shortestUnlikeHex {
		return nil
	}
	return p.about(p.Coordinates[0]).showing(sample[i])
}

func (p *Points) mayBeDecimal() *finding { return p.doubted(Hex) }

func (p *Points) mayBeHex() *finding { return p.doubted(Integers) }

// bytesSpellHex finds strings that were stored as bytes, as NumPy's are.
func (p *Points) bytesSpellHex() *finding {
	const fewestBytes = 16
	values := guess.Present(p.Columns[p.Coordinates[0]].Sample)
	if p.Form != Bytes || len(strings.Join(values, "")) < fewestBytes || !guess.All(values, guess.IsHex) {
		return nil
	}
	return p.about(p.Coordinates[0]).showing(values[0])
}

// hasColumnBesideBytes finds a class or a score beside a series like bit_0, bit_1.
func (p *Points) hasColumnBesideBytes() *finding {
	if p.Form != Apart {
		return nil
	}
	return p.hasOddCoordinate()
}
