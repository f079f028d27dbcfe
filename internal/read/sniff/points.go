package sniff

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/computed"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// Points is a table of points, and the roles of its columns, from 0.
type Points struct {
	Table
	Coordinates  []int
	Label        int  // or NoColumn
	LabelGuessed bool // so that rows can be numbered if it turns out to repeat
	Profiles     bool // the coordinates are loci, which are compared as text
	Bits         bool // a point is a set of bits
	Form         Form
	InDoubt      bool // the sample fits both [Hex] and [Integers]

	withCounter []int // what the coordinates would be with a first column that counts the rows, if that was left out
}

// ChoosePoints finds the coordinates and the label.
func ChoosePoints(schema format.Schema, options *format.Options) (p *Points, err error) {
	p = &Points{Table: Table{Schema: schema, options: options}}
	if schema.Fixed {
		for i := 1; i < len(schema.Columns); i++ {
			p.Coordinates = append(p.Coordinates, i)
		}
		return p, nil
	}
	p.Profiles = options.Metric == points.Hamming
	p.Bits = ComparesBits(options)
	p.Label = NoColumn
	p.markLists()
	if options.LabelColumn != "" {
		p.Label, err = p.find("--label-column", options.LabelColumn)
		if err != nil {
			return nil, err
		}
	}
	for _, item := range options.Columns {
		columns, err := p.findSeveral(item)
		if err != nil {
			return nil, err
		}
		p.Coordinates = append(p.Coordinates, columns...)
	}
	switch {
	case p.Profiles:
		err = p.chooseLoci()
	case options.Columns == nil:
		err = p.guessColumns()
	}
	switch {
	case err != nil:
		return nil, err
	case len(p.Coordinates) > 0:
		return p, p.chooseForm()
	case slices.ContainsFunc(p.Columns, isNested):
		return nil, fault.New("give each a column, or make them one flat list of integers or floats",
			"no column has coordinates, unless they are in records or in lists of another kind")
	}
	return nil, fault.New("name them with --columns", "no column has coordinates")
}

func isNested(column format.Column) bool { return column.Scalar.Class == format.Nested }

// guessColumns finds the coordinates, and the label unless that has been given.
func (p *Points) guessColumns() (err error) {
	columns := p.own()
	first := columns[0]
	firstIsIndex := p.Named && (guess.NamesIndex(first.Name) && first.Name != "X" || guess.NamesIdentifier(first.Name))
	var ids []int
	for i, column := range columns {
		switch {
		case !column.Numeric || slices.Contains(p.sources(p.Label), i):
		case i == 0 && firstIsIndex || namedAsID(column):
			ids = append(ids, i)
		default:
			p.Coordinates = append(p.Coordinates, i)
		}
	}
	positions := p.holding(computed.Point)
	if len(positions) == 1 && positions[0] != p.Label && namedAxes(columns, p.Coordinates) == nil {
		p.Coordinates = p.axesOf(positions[0])
	}
	ids = append(ids, p.dropCounters()...)
	switch {
	case p.Bits:
		p.Coordinates, err = p.findBits()
	case len(p.Coordinates) == 0:
		p.Coordinates, err = p.findList()
	case p.options.Metric == "haversine":
		p.Coordinates, err = findGlobe(p.Columns, p.Coordinates)
	}
	if p.Label != NoColumn {
		return err
	}

	firstIsLabel := !first.Empty && (!first.Numeric || firstIsIndex) && !slices.Contains(p.sources(p.Coordinates...), 0)
	if firstIsLabel && guess.AllDiffer(first.Sample) {
		p.Label = 0
		return err
	}
	p.Label = findNames(columns, ids)
	if p.Bits && slices.Contains(p.Coordinates, p.Label) {
		p.Label = NoColumn
	}
	p.LabelGuessed = p.Label != NoColumn
	if firstIsLabel && p.Label == NoColumn {
		p.Label = 0 // which leads to the error that names the twins
	}
	return err
}

// axesOf adds the coordinates of a column of points in WKT. On the globe they are the latitude and the longitude.
func (p *Points) axesOf(column int) []int {
	x := p.member(column, "x")
	y := p.member(column, "y")
	switch {
	case p.options.Metric == "haversine":
		return []int{y, x}
	case guess.Every(p.Columns[column].Sample, func(point string) bool { return computed.Dimensions(point) == 3 }):
		return []int{x, y, p.member(column, "z")}
	}
	return []int{x, y}
}

// dropCounters takes out of the coordinates, and returns, the columns that just count the rows.
func (p *Points) dropCounters() (counters []int) {
	const enoughBesideAxes, enoughAlone = 3, 5
	axes := namedAxes(p.Columns, p.Coordinates)
	for _, i := range p.Coordinates {
		if axes != nil && !slices.Contains(axes, i) && countsUp(p.Columns[i].Sample, enoughBesideAxes) {
			counters = append(counters, i)
		}
	}
	if axes == nil && len(p.Coordinates) > 2 && p.Coordinates[0] == 0 && countsUp(p.Columns[0].Sample, enoughAlone) {
		counters = []int{0}
		p.withCounter = slices.Clone(p.Coordinates)
	}
	p.Coordinates = slices.DeleteFunc(p.Coordinates, func(i int) bool { return slices.Contains(counters, i) })
	return counters
}

var columnRange = regexp.MustCompile(`^(\d{1,6})-(\d{1,6})$`)

// findSeveral resolves an item of --columns: a name or a number, a range such as 1-4 or x0..x63, or a column of points.
func (p *Points) findSeveral(item string) (columns []int, err error) {
	firstName, lastName, isRange := strings.Cut(item, format.Through)
	if match := columnRange.FindStringSubmatch(item); match != nil {
		firstName, lastName = match[1], match[2]
	} else if column, err := p.find("--columns", item); err == nil && slices.Contains(p.holding(computed.Point), column) {
		return p.axesOf(column), nil
	} else if err == nil || !isRange {
		return []int{column}, err
	}
	first, err := FindColumn("--columns", p.own(), firstName)
	if err != nil {
		return nil, err
	}
	last, err := FindColumn("--columns", p.own(), lastName)
	if err == nil && last < first {
		return nil, fault.New("correct --columns", "the range %s ends before it starts", fault.Quote(item))
	}
	for i := first; i <= last; i++ {
		columns = append(columns, i)
	}
	return columns, err
}

// formatRanges writes columns as --columns takes them. Name formats one.
func (p *Points) formatRanges(columns []int, name func(column int) string) (items []string) {
	const fewestNamed = 5 // any fewer read better one by one
	for len(columns) > 0 {
		length := 1
		for length < len(columns) && columns[length] == columns[0]+length && p.ComputedAt(columns[length]) == nil {
			length++
		}
		first := name(columns[0])
		last := name(columns[length-1])
		switch {
		case length > 1 && columnRange.MatchString(first+"-"+last):
			items = append(items, first+"-"+last)
		case length >= fewestNamed && !strings.Contains(first+".", format.Through) && !strings.Contains(first+last, format.Joiner):
			items = append(items, first+format.Through+last)
		default:
			items = append(items, first)
			length = 1
		}
		columns = columns[length:]
	}
	return items
}

// Describe says what the columns are, for the account of how a file was read.
func (p *Points) Describe() string {
	const mostListed = 6
	coordinates := format.Plural(len(p.Coordinates), "coordinate")
	if len(p.Coordinates) <= mostListed {
		var numbers []string
		for _, i := range p.Coordinates {
			numbers = append(numbers, p.number(i))
		}
		coordinates = "coordinates in columns " + strings.Join(numbers, ",")
	}
	if p.Profiles {
		coordinates = "alleles in " + format.Plural(len(p.Coordinates), "column")
	}
	if p.Bits {
		coordinates = "packed bytes in " + format.Plural(len(p.Coordinates), "column")
	}
	if p.Form != Apart {
		coordinates = string(p.Form) + " in column " + p.number(p.Coordinates[0])
	}
	if p.Label == NoColumn {
		return coordinates + ", rows numbered from 0"
	}
	return coordinates + ", labels in column " + p.number(p.Label)
}

// Selected is the coordinates, and then any label.
func (p *Points) Selected() []int {
	if p.Label == NoColumn {
		return p.Coordinates
	}
	return append(slices.Clone(p.Coordinates), p.Label)
}

// LabelParts names the parts of a label that is made of several columns, or is nil.
func (p *Points) LabelParts() []string { return p.partNames(p.Label) }

// Roles implements [format.Chosen].
func (p *Points) Roles() []string {
	roles := make([]string, len(p.own()))
	switch {
	case p.Bits:
		p.addRole(roles, "bits", p.Coordinates...)
	case p.Form == List:
		p.addRole(roles, "coordinates", p.Coordinates...)
	default:
		p.addRole(roles, "coordinate", p.Coordinates...)
	}
	p.addRole(roles, "label", p.Label)
	return roles
}

// Settle implements [format.Chosen].
func (p *Points) Settle(options *format.Options) {
	if p.Fixed {
		return
	}
	options.Columns = p.formatRanges(p.Coordinates, p.exactName)
	if p.Label != NoColumn {
		options.LabelColumn = p.exactName(p.Label)
	}
}
