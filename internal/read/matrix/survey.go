package matrix

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
)

const (
	sampleLines = 100
	mostTitles  = 6 // lines above a matrix
)

// survey tries each way to read a file's head as a matrix. It returns the first that
// is at least likely, or failing that the first that is possible, or nil.
func survey(f *format.File) (best *plan, bestVerdict verdict) {
	delimiters, start := delimitersToTry(f)
	for _, delimiter := range delimiters {
		d := dialect(f, delimiter)
		lines := firstLines(f.Head, d, start)
		if !couldBeMatrix(lines) {
			continue
		}
		for titles := 0; titles < len(lines) && titles <= mostTitles; titles++ {
			p, found := surveyUnder(f, d, lines[:titles], lines[titles:])
			if found >= likely {
				return p, found
			}
			if found > bestVerdict {
				best, bestVerdict = p, found
			}
			if !couldBeTitle(lines[titles], d) {
				break
			}
		}
	}
	return best, bestVerdict
}

// surveyUnder does the same for the lines under some titles.
func surveyUnder(f *format.File, d text.Dialect, titles, lines []text.Record) (best *plan, bestVerdict verdict) {
	ways := []reading{asItLooks, namesAboveAndLeft, namesAbove, namesLeft}
	if declaredSize(lines) > 0 {
		ways = []reading{asItLooks, unwrapped}
		if d.Delimiter == format.Blanks {
			ways = append(ways, tenWideNames)
		}
	}
	var pacer budget.Pacer
	for _, way := range ways {
		pacer.Drop(len(f.Head) - source.UsualHead) // a plan copies the names, which in a long head are long
		p, err := makePlan(f, d, lines, way)
		if errors.Is(err, errBareDiagonal) {
			return nil, possible
		}
		// In a triangle, a first column of numbers fits as well as cells as it does as names.
		if err != nil || way >= namesAboveAndLeft && p.shape != square && p.corner == "" {
			continue
		}
		found := p.judge(f.Options)
		if len(titles) > 0 && !p.standsUnder(titles, found) {
			continue
		}
		if found >= likely {
			return p, found
		}
		if found > bestVerdict {
			best, bestVerdict = p, found
		}
	}
	return best, bestVerdict
}

// standsUnder reports whether some lines can be dropped as titles, with no risk that they are rows or names.
func (p *plan) standsUnder(titles []text.Record, found verdict) bool {
	if p.opened {
		return found == proven
	}
	isWide := func(title text.Record) bool { return title.Filled() > 1 && title.Filled() >= p.size }
	return found >= likely && p.shape == square && !slices.ContainsFunc(titles, isWide)
}

func couldBeTitle(line text.Record, d text.Dialect) bool {
	return !guess.LooksNumeric(line.Fields[0]) && (line.Filled() <= 2 || d.Delimiter == format.Blanks)
}

// couldBeMatrix quickly rules out a table that is far longer than it is wide, as edge lists are.
func couldBeMatrix(lines []text.Record) bool {
	widest := 0
	for i, line := range lines {
		if i <= mostTitles && declaredSize(lines[i:]) > 0 {
			return true // its rows may be wrapped
		}
		widest = max(widest, len(line.Fields))
	}
	return widest > 1 && len(lines) <= widest+mostTitles+1
}

func dialect(f *format.File, delimiter byte) text.Dialect {
	d := text.TableDialect(f.Options, delimiter)
	d.Wide = true
	return d
}

// firstLines are enough to hold three rows, even if those are very long or wrapped.
func firstLines(head []byte, d text.Dialect, start int) []text.Record {
	const mostFields = 3 << 15
	lines := d.Records(head, start, sampleLines)
	if len(lines) == 0 {
		return nil
	}
	wanted := min(4*declaredSize(lines), mostFields)
	fields := 0
	for _, line := range lines {
		fields += len(line.Fields)
	}
	for fields < wanted || len(lines) < 3 {
		next := d.Records(head, lines[len(lines)-1].To, 1)
		if len(next) == 0 || len(next[0].Fields) == 1 && len(lines[len(lines)-1].Fields) == 1 {
			break
		}
		lines = append(lines, next[0])
		fields += len(next[0].Fields)
	}
	return lines
}

// delimitersToTry also returns the offset in the head after Excel's "sep=" line, if there is one.
func delimitersToTry(f *format.File) (delimiters []byte, start int) {
	if bytes.HasPrefix(bytes.TrimLeft(f.Head, source.ByteOrderMark+`"`), []byte("sep=")) {
		sample, err := text.SampleTable(f)
		if err == nil && sample.Start > 0 {
			return []byte{sample.Delimiter}, bytes.IndexByte(f.Head, '\n') + 1
		}
	}
	if fixed := f.Options.FixedDelimiter(); fixed != 0 {
		return []byte{fixed}, 0
	}
	return []byte{';', '\t', ',', '|', format.Blanks}, 0
}

// assumePlan is for a file that is said to be a matrix, though its head does not show it.
// Reading by this plan will find what is wrong.
func assumePlan(f *format.File) (*plan, error) {
	delimiters, start := delimitersToTry(f)
	chosen := len(delimiters) - 1
	if i := slices.IndexFunc(delimiters, func(delimiter byte) bool { return separatesCells(f.Head, dialect(f, delimiter), start) }); i >= 0 {
		chosen = i
	}
	d := dialect(f, delimiters[chosen])
	lines := firstLines(f.Head, d, start)
	if len(lines) == 0 {
		return &plan{Dialect: d, start: start}, nil
	}
	return makePlan(f, d, lines, asItLooks)
}

// separatesCells reports whether a delimiter splits the first lines, with no sign
// that their cells are really between blanks.
func separatesCells(head []byte, d text.Dialect, start int) bool {
	splits := false
	for _, line := range d.Records(head, start, 3) {
		firstCell := strings.Fields(line.Fields[0])
		lastCell := strings.Fields(line.Fields[len(line.Fields)-1])
		severalNumbers := len(line.Fields) > 1 && len(lastCell) > 1 && guess.All(lastCell, guess.LooksNumeric)
		decimalCommas := d.Delimiter == ',' && len(firstCell) > 2 && guess.All(firstCell[len(firstCell)-2:], guess.LooksNumeric) &&
			bytes.Contains(head[line.From:line.To], []byte("0,"))
		if severalNumbers || decimalCommas {
			return false
		}
		splits = splits || len(guess.Present(line.Fields)) > 1 && (d.Delimiter != '|' || isCell(line.Fields[1]))
	}
	return splits
}
