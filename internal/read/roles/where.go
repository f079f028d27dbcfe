package roles

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// The flags that take a test.
const whereFlag, builtFlag = "--where", "--built"

// test is one value of such a flag.
type test struct {
	flag     string
	column   string
	operator string
	value    string

	isQuoted bool
	moment   *format.Moment // the value, if values are compared as times
	isTyped  bool           // whether all of them then are times

	isNumber bool    // whether values are compared as numbers, and not as text
	number   float64 // the value, if so

	position int // of its column, among the selected ones
	numbers  *text.Numbers
}

var testSyntax = regexp.MustCompile(`^\s*(\S.*?)\s*(<=|>=|!=|==|=|<|>)\s*(|[^<>=].*?)\s*$`)

var floats = weight.Codec{Kind: weight.Float}

// CheckTests rejects a test that no table could satisfy.
func CheckTests(options *format.Options) error {
	_, err := parseTests(options)
	return err
}

// parseTests returns those of --where, and then those of --built.
func parseTests(options *format.Options) (tests []test, err error) {
	for i, text := range options.Tests() {
		flag := whereFlag
		if i >= len(options.Where) {
			flag = builtFlag
		}
		t, err := parseTest(flag, text)
		if err != nil {
			return nil, err
		}
		tests = append(tests, t)
	}
	return tests, nil
}

func parseTest(flag, where string) (test, error) {
	match := testSyntax.FindStringSubmatch(where)
	if match == nil || strings.ContainsAny(match[1][len(match[1])-1:], "<>=!") {
		return test{}, fault.New("write it like "+flag+" 'coverage>=0.5', in quotes, with one of = != < <= > >=",
			"%s %s is not a test", flag, fault.Quote(where))
	}
	t := test{flag: flag, column: unquote(match[1]), operator: match[2], value: unquote(match[3])}
	t.isQuoted = t.value != match[3]
	// A value in quotes is text, so that '007' is not 7.
	key, problem := floats.Parse([]byte(match[3]))
	t.isNumber = problem == nil
	t.number = floats.Float(key)
	if !t.isNumber && t.orders() && guess.IsCommaNumber(match[3]) {
		return test{}, fault.New("write it with a decimal point, and no other marks", "the number in %s %s has a comma", flag, fault.Quote(where))
	}
	return t, nil
}

func unquote(text string) string {
	if last := len(text) - 1; last > 0 && text[0] == text[last] && (text[0] == '"' || text[0] == '\'') {
		return text[1:last]
	}
	return text
}

// chooseTests finds the column of each test, and returns selected with those that it lacked.
func chooseTests(schema format.Schema, options *format.Options, selected []int) (tests []test, _ []int, err error) {
	parsed, err := parseTests(options)
	if err != nil {
		return nil, nil, err
	}
	for _, t := range parsed {
		column, err := sniff.FindColumn(t.flag, schema.Columns, t.column)
		if err != nil {
			return nil, nil, err
		}
		if err := t.meet(schema.Columns[column]); err != nil {
			return nil, nil, err
		}
		if !slices.Contains(selected, column) {
			selected = append(selected, column)
		}
		t.position = slices.Index(selected, column)
		tests = append(tests, t)
	}
	return tests, selected, nil
}

// orders reports whether the test asks for more than equality.
func (t *test) orders() bool { return t.operator[0] == '<' || t.operator[0] == '>' }

// passes tests a row. Codec is the job's.
func (t *test) passes(rows *format.Rows, row int, codec weight.Codec) (bool, *fault.Input) {
	order, known, problem := t.compare(&rows.Columns[t.position], row, codec)
	switch {
	case problem != nil:
		return false, problem
	case !known:
		return t.operator == "!=", nil
	}
	switch t.operator {
	case "!=":
		return order != 0, nil
	case "<":
		return order < 0, nil
	case "<=":
		return order <= 0, nil
	case ">":
		return order > 0, nil
	case ">=":
		return order >= 0, nil
	}
	return order == 0, nil
}

// compare orders a row's value against the test's. The order is not known if one of them is missing.
func (t *test) compare(column *format.Values, row int, codec weight.Codec) (order int, known bool, problem *fault.Input) {
	if column.IsNull(row) {
		return 0, t.value == "" && !t.orders(), nil
	}
	var room [32]byte
	var formatted []byte
	if column.Kind == format.Key {
		formatted = codec.Append(room[:0], column.Numbers[row])
	} else {
		formatted, problem = formatLabel(column, row, room[:0])
	}
	switch {
	case problem != nil: // it is NaN or infinite
		return cmp.Compare(math.Float64frombits(column.Numbers[row]), t.number), t.isNumber && !isNaN(column, row), nil
	case t.moment != nil:
		return t.compareTime(formatted), true, nil
	case !t.isNumber:
		return bytes.Compare(formatted, []byte(t.value)), true, nil
	}

	key, problem := t.numbers.Parse(bytes.Trim(formatted, " "))
	switch {
	case problem == nil:
		return cmp.Or(cmp.Compare(floats.Float(key), t.number), t.compareExactly(formatted)), true, nil
	case !t.orders() || len(formatted) == 0 || slices.Contains(guess.NullWords, string(formatted)):
		return 0, false, nil
	}
	return 0, false, fault.NewBadRow("%s in column %s is not a number, as %s needs", fault.Quote(formatted), fault.Quote(t.column), t.flag)
}

// compareExactly tells apart large integers that are the same as float64.
func (t *test) compareExactly(formatted []byte) int {
	const largestExact = 1 << 53
	if math.Abs(t.number) < largestExact {
		return 0
	}
	a, aIsInteger := new(big.Int).SetString(string(formatted), 10)
	b, bIsInteger := new(big.Int).SetString(t.value, 10)
	if !aIsInteger || !bIsInteger {
		return 0
	}
	return a.Cmp(b)
}

func isNaN(column *format.Values, row int) bool {
	return column.Kind == format.Float && math.IsNaN(math.Float64frombits(column.Numbers[row]))
}
