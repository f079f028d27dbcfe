package sniff

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// This file has the evidence that a table of points is being measured in the wrong way.

// Review applies the rules to a choice of columns, and returns the error of one that refuses it.
func (p *Points) Review(f *format.File) error {
	if p.Fixed {
		return nil
	}
	if p.Bits {
		if err := p.agreeOnBits(f.Vectors); err != nil {
			return err
		}
		return apply(f, bitsRules, p, p.options.Columns == nil)
	}
	if !p.Profiles && p.Form == Apart {
		p.foreseeBadRows(f, nil, p.Coordinates)
	}
	return apply(f, pointRules, p, p.options.Columns == nil)
}

func (p *Points) phrases() []string {
	return []string{"{current}", fault.ShellWords(p.flags(p.Coordinates))}
}

// flags is what to type for some coordinates and the same labels.
func (p *Points) flags(coordinates []int) []string {
	name := p.number
	if len(coordinates) == 2 && p.options.Metric == "haversine" { // whose order the names make plain
		name = p.shortName
	}
	flags := []string{"--columns", strings.Join(p.formatRanges(coordinates, name), ",")}
	if p.Label != NoColumn {
		flags = append(flags, "--label-column", p.shortName(p.Label))
	}
	return flags
}

// butFor finds the first coordinate that is odd, and advises the others. It is nil if all or none are odd.
func (p *Points) butFor(isOdd func(column int) bool) *finding {
	rest := slices.DeleteFunc(slices.Clone(p.Coordinates), isOdd)
	if len(rest) == 0 || len(rest) == len(p.Coordinates) {
		return nil
	}
	return p.about(p.Coordinates[slices.IndexFunc(p.Coordinates, isOdd)]).advising(p.flags(rest)...)
}

// globe is the coordinates that are named like a latitude and a longitude, or nil.
func (p *Points) globe() []int {
	return findPair(p.Columns, p.Coordinates, latitudeWord, longitudeWord)
}

func (p *Points) globeIsFlat() *finding {
	globe := p.globe()
	if globe == nil || p.options.Metric != "" {
		return nil
	}
	found := p.about(globe[0]).advising("--metric", "haversine")
	if p.options.Columns != nil && !slices.Equal(p.Coordinates, globe) {
		found.flags = append(found.flags, "--columns", p.shortName(globe[0])+","+p.shortName(globe[1]))
	}
	return found
}

func (p *Points) latitudeIsSecond() *finding {
	globe := p.globe()
	if globe == nil || p.options.Metric != "haversine" || globe[0] == p.Coordinates[0] {
		return nil
	}
	return p.about(p.Coordinates[0]).advising(p.flags(globe)...)
}

// withinRadians reports whether the latitudes and longitudes on the globe are all small enough to be radians.
func (p *Points) withinRadians() bool {
	return p.options.Metric == "haversine" && len(p.Coordinates) == 2 &&
		largest(p.Columns[p.Coordinates[0]]) <= math.Pi/2 && largest(p.Columns[p.Coordinates[1]]) <= 2*math.Pi
}

// largest is the greatest magnitude in a column's sample.
func largest(column format.Column) (magnitude float64) {
	for _, value := range column.Sample {
		number, _ := guess.Number(value)
		magnitude = max(magnitude, math.Abs(number))
	}
	return magnitude
}

func (p *Points) isNamedRadians() *finding {
	if !p.withinRadians() || !guess.HasWord(p.Columns[p.Coordinates[0]].Name, "rad", "radian", "radians") {
		return nil
	}
	return p.about(p.Coordinates[0])
}

// fitsRadians goes by the values alone. As degrees they would all lie in the sea south of Ghana.
func (p *Points) fitsRadians() *finding {
	const fewestRows = 5
	if !p.withinRadians() || p.isNamedRadians() != nil {
		return nil
	}
	for _, i := range p.Coordinates {
		if sample := p.Columns[i].Sample; len(sample) < fewestRows || !guess.Every(sample, guess.IsFraction) {
			return nil
		}
	}
	return p.about(p.Coordinates[0])
}

// hasUnusedList passes over text beside named axes, which is as likely to be tags.
func (p *Points) hasUnusedList() *finding {
	column := slices.IndexFunc(p.Columns, isList)
	if column < 0 || p.Profiles || p.Form == List || column == p.Label {
		return nil
	}
	if p.Columns[column].Unreadable == "" && (namedAxes(p.Columns, p.Coordinates) != nil || p.ComputedAt(p.Coordinates[0]) != nil) {
		return nil
	}
	return p.about(column).advising(p.flags([]int{column})...)
}

func (p *Points) hasNestedColumn() *finding {
	column := slices.IndexFunc(p.Columns, isNested)
	if column < 0 || p.Profiles || p.Form == List {
		return nil
	}
	return p.about(column)
}

func (p *Points) droppedCounter() *finding {
	if p.withCounter == nil || p.options.Metric == "haversine" {
		return nil
	}
	return p.about(0).advising("--columns", strings.Join(p.formatRanges(p.withCounter, p.number), ","))
}

// hasOddCoordinate finds one that does not belong with the others: by its name beside x and y,
// by its name beside a series like emb_0, emb_1, or by its values.
func (p *Points) hasOddCoordinate() *finding {
	if p.Profiles || p.Form == List || p.globeIsFlat() != nil {
		return nil
	}
	if axes := namedAxes(p.Columns, p.Coordinates); axes != nil {
		return p.butFor(func(i int) bool { return !slices.Contains(axes, i) })
	}
	if p.areMostlySeries() {
		return p.butFor(func(i int) bool { return !numbered.MatchString(p.Columns[i].Name) })
	}
	return p.hasOutsizeInteger()
}

// numbered matches a name like emb_7 or 7, and gives what stands before the number.
var numbered = regexp.MustCompile(`^(.*?)\d+$`)

// areMostlySeries reports whether most coordinates' names differ only in their numbers.
func (p *Points) areMostlySeries() bool {
	const fewest = 3
	counts := map[string]int{}
	for _, i := range p.Coordinates {
		match := numbered.FindStringSubmatch(p.Columns[i].Name)
		if match == nil {
			continue
		}
		counts[match[1]]++
		if count := counts[match[1]]; count >= fewest && 2*count > len(p.Coordinates) {
			return true
		}
	}
	return false
}

// hasOutsizeInteger finds an id or a count beside an embedding, whose many coordinates are all small fractions.
func (p *Points) hasOutsizeInteger() *finding {
	const fewestDimensions, mostOdd, ratio = 16, 2, 100
	var odd []int
	var scale float64
	for _, i := range p.Coordinates {
		if hasFractions(p.Columns[i]) {
			scale = max(scale, largest(p.Columns[i]))
		} else if odd = append(odd, i); len(odd) > mostOdd {
			return nil
		}
	}
	if len(p.Coordinates) < fewestDimensions {
		return nil
	}
	return p.butFor(func(i int) bool { return slices.Contains(odd, i) && largest(p.Columns[i]) > ratio*scale })
}
