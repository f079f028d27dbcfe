package text

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/weight"
)

// Numbers reads the numbers of one file, which may have a decimal comma. A file
// that uses both marks is ambiguous, since one of them must be grouping thousands.
type Numbers struct {
	Codec weight.Codec

	fixed              byte         // the mark that --decimal names, or 0
	sawComma, sawPoint *format.Flag // nil unless either mark is expected
	mayGroup           *format.Flag // set where a point is as likely to group thousands as to be the decimal mark
}

var (
	couldBeThousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
	groupedWithMark  = map[byte]*regexp.Regexp{
		',': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`),
		'.': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`),
	}
)

// NewNumbers expects a decimal comma only if there is a reason to: one in the
// sample, or semicolons as delimiters.
func NewNumbers(f *format.File, codec weight.Codec, delimiter byte, sample []string) *Numbers {
	n := &Numbers{Codec: codec}
	if f.Options.Decimal != "" {
		n.fixed = f.Options.Decimal[0]
	} else if delimiter == ';' || slices.ContainsFunc(sample, hasDecimalComma) {
		n.sawComma = f.NewSilentFlag()
		n.sawPoint = f.NewSilentFlag()
		n.mayGroup = f.NewFlag(fault.Warning("point_may_group", "pass --decimal , if it groups thousands, or --decimal . if it does not",
			"a point in numbers like 1.200 was read as the decimal mark"))
		n.mayGroup.Unless = f.NewSilentFlag()
	}
	return n
}

func hasDecimalComma(text string) bool {
	return strings.Contains(text, ",") && guess.IsNumber(strings.Replace(text, ",", ".", 1)) && !couldBeThousands.MatchString(text)
}

// Plain reports whether every number that is written as Go writes it means what it does in Go.
func (n *Numbers) Plain() bool { return n.fixed != ',' && n.sawComma == nil }

// Mark is the decimal mark, or "" while either may still turn up.
func (n *Numbers) Mark() string {
	switch {
	case n.Plain():
		return "."
	case n.fixed == ',' || n.sawComma.Raised():
		return ","
	case n.mayGroup.Unless.Raised():
		return "."
	}
	return ""
}

// Parse returns a number's key. It may be called concurrently.
func (n *Numbers) Parse(text []byte) (uint64, *fault.Input) {
	switch {
	case n.fixed != 0:
		return n.parseWithMark(text, n.fixed)
	case n.sawComma != nil:
		return n.parseWithEitherMark(text)
	}
	key, problem := n.Codec.Parse(text)
	if problem != nil && guess.IsCommaNumber(string(text)) {
		return 0, fault.New(format.DecimalFix, "weight %s has a comma", fault.Quote(text))
	}
	return key, problem
}

func (n *Numbers) parseWithEitherMark(text []byte) (uint64, *fault.Input) {
	comma := bytes.IndexByte(text, ',') >= 0
	point := bytes.IndexByte(text, '.') >= 0
	isNew := comma && !n.sawComma.Raised() || point && !n.sawPoint.Raised()
	if isNew && !weight.IsNumber(text) && !guess.IsCommaNumber(string(text)) {
		return n.parseUngrouped(text) // a bad number says nothing of the marks
	}
	n.sawComma.RaiseIf(comma)
	n.sawPoint.RaiseIf(point)
	if point && !n.mayGroup.Unless.Raised() {
		// One number like 0.5 or 1.25 settles it for the whole file.
		n.mayGroup.RaiseIf(true)
		n.mayGroup.Unless.RaiseIf(weight.IsNumber(text) && !groupedWithMark[','].Match(text))
	}
	switch {
	case (comma || point) && n.sawComma.Raised() && n.sawPoint.Raised():
		return 0, format.ErrMixedMarks
	case comma:
		return n.parseWithMark(text, ',')
	}
	return n.parseUngrouped(text)
}

// parseUngrouped takes a number that has no comma.
func (n *Numbers) parseUngrouped(text []byte) (uint64, *fault.Input) {
	key, problem := n.Codec.Parse(text)
	if problem != nil && groupedWithMark[','].Match(text) {
		return 0, fault.New("pass --decimal , if points group thousands", "%s", problem.Cause)
	}
	return key, problem
}

// parseWithMark takes the other mark to group thousands.
func (n *Numbers) parseWithMark(text []byte, mark byte) (uint64, *fault.Input) {
	other := ',' + '.' - mark
	if bytes.IndexByte(text, other) >= 0 {
		if !groupedWithMark[mark].Match(text) {
			return 0, fault.NewBadRow("weight %s does not fit --decimal %c", fault.Quote(text), mark)
		}
		text = bytes.ReplaceAll(text, []byte{other}, nil)
	}
	if at := bytes.IndexByte(text, ','); at >= 0 {
		var buffer [64]byte
		text = append(buffer[:0], text...)
		text[at] = '.'
	}
	return n.Codec.Parse(text)
}
