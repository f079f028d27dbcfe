package roles

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// pointChoice is the columns of a table of points, from 0.
type pointChoice struct {
	coordinates  []int
	label        int  // or noColumn
	labelGuessed bool // so that rows can be numbered if it turns out to repeat
	profiles     bool // the coordinates are loci, which are compared as text
	warnings     []string
}

func (c *pointChoice) warn(format string, args ...any) {
	c.warnings = append(c.warnings, fmt.Sprintf(format, args...))
}

func choosePoints(schema format.Schema, options *format.Options) (chosen pointChoice, err error) {
	columns := schema.Columns
	if schema.Fixed {
		for i := 1; i < len(columns); i++ {
			chosen.coordinates = append(chosen.coordinates, i)
		}
		return chosen, nil
	}
	if options.Metric == points.Hamming {
		return chooseLoci(schema, options)
	}

	chosen.label = noColumn
	if options.LabelColumn != "" {
		chosen.label, err = findColumnFor("--label-column", columns, options.LabelColumn)
		if err != nil {
			return chosen, err
		}
	}
	if options.Columns != nil {
		chosen.coordinates, err = askedCoordinates(columns, options.Columns)
	} else {
		err = chosen.guessColumns(schema, options.Metric)
	}
	if err != nil {
		return chosen, err
	}
	if len(chosen.coordinates) == 0 && slices.ContainsFunc(columns, isNested) {
		return chosen, fault.New("give each a column, or save them as .npy", "no column has coordinates, unless they are in lists")
	}
	if len(chosen.coordinates) == 0 {
		return chosen, fault.New("name them with --columns", "no column has coordinates")
	}
	chosen.doubtCoordinates(columns, options)
	return chosen, nil
}

func isNested(column format.Column) bool { return column.Scalar.Class == format.Nested }

// guessColumns finds the coordinates, and the label unless that has been given.
func (c *pointChoice) guessColumns(schema format.Schema, metric string) (err error) {
	columns := schema.Columns
	first := columns[0]
	firstIsIndex := schema.Named && (guess.NamesIndex(first.Name) && first.Name != "X" || guess.NamesIdentifier(first.Name))
	var ids []int
	for i, column := range columns {
		switch {
		case isNested(column):
			c.warn("column %s holds lists or records, and was not read as coordinates; "+
				"give each coordinate a column or save them as .npy, or else name the coordinates with --columns", showColumn(columns, i))
		case !column.Numeric || i == c.label:
		case i == 0 && firstIsIndex || namedAsID(column):
			ids = append(ids, i)
		default:
			c.coordinates = append(c.coordinates, i)
		}
	}
	ids = append(ids, c.dropCounters(columns, metric)...)
	if metric == "haversine" && len(c.coordinates) > 0 {
		c.coordinates, err = findGlobe(columns, c.coordinates)
	}
	if c.label != noColumn {
		return err
	}

	firstIsLabel := !first.Empty && (!first.Numeric || firstIsIndex)
	if firstIsLabel && guess.AllDiffer(first.Sample) {
		c.label = 0
		return err
	}
	c.label = findNames(columns, ids)
	c.labelGuessed = c.label != noColumn
	if firstIsLabel && c.label == noColumn {
		c.label = 0 // which leads to the error that names the twins
	}
	return err
}

// dropCounters takes out of the coordinates, and returns, the columns that just count the rows.
func (c *pointChoice) dropCounters(columns []format.Column, metric string) (counters []int) {
	const enoughBesideAxes, enoughAlone = 3, 5
	axes := namedAxes(columns, c.coordinates)
	for _, i := range c.coordinates {
		if axes != nil && !slices.Contains(axes, i) && countsUp(columns[i].Sample, enoughBesideAxes) {
			counters = append(counters, i)
		}
	}
	if axes == nil && len(c.coordinates) > 2 && c.coordinates[0] == 0 && countsUp(columns[0].Sample, enoughAlone) {
		counters = []int{0}
		if metric != "haversine" {
			c.warn("column %s counts the rows, and was not read as a coordinate; pass --label-column 1 to agree, or else --columns %s",
				showColumn(columns, 0), spellRanges(c.coordinates))
		}
	}
	c.coordinates = slices.DeleteFunc(c.coordinates, func(i int) bool { return slices.Contains(counters, i) })
	return counters
}

// doubtCoordinates warns where the names of the columns speak against the way they are used.
func (c *pointChoice) doubtCoordinates(columns []format.Column, options *format.Options) {
	globe := findPair(columns, c.coordinates, latitudeWord, longitudeWord)
	switch {
	case globe != nil && options.Metric == "":
		c.warn("latitude and longitude were measured as if on a plane; pass --metric haversine for kilometres, or --metric euclidean")
	case globe != nil && options.Metric == "haversine" && globe[0] != c.coordinates[0]:
		c.warn("column %s was read as the latitude; pass %s", showColumn(columns, c.coordinates[0]), c.flagsFor(columns, globe))
	case options.Columns == nil:
		axes := namedAxes(columns, c.coordinates)
		other := slices.IndexFunc(c.coordinates, func(i int) bool { return !slices.Contains(axes, i) })
		if axes != nil && other >= 0 {
			c.warn("column %s was read as a coordinate; if it is not one, pass %s",
				showColumn(columns, c.coordinates[other]), c.flagsFor(columns, axes))
		}
	}
}

// flagsFor is what to type for other coordinates and the same labels.
func (c *pointChoice) flagsFor(columns []format.Column, coordinates []int) string {
	flags := "--columns " + spellRanges(coordinates)
	if c.label != noColumn {
		flags += " --label-column " + spellColumn(columns, c.label)
	}
	return flags
}

// spellRanges writes columns as --columns takes them, as in 2-4,7.
func spellRanges(columns []int) string {
	var ranges []string
	for from := 0; from < len(columns); {
		to := from + 1
		for to < len(columns) && columns[to] == columns[to-1]+1 {
			to++
		}
		item := strconv.Itoa(columns[from] + 1)
		if to > from+1 {
			item += "-" + strconv.Itoa(columns[to-1]+1)
		}
		ranges = append(ranges, item)
		from = to
	}
	return strings.Join(ranges, ",")
}

var columnRange = regexp.MustCompile(`^(\d{1,6})-(\d{1,6})$`)

// askedCoordinates resolves a list of names, numbers and ranges such as 1-4.
func askedCoordinates(columns []format.Column, asked []string) (chosen []int, err error) {
	for _, item := range asked {
		ends := []string{item, item}
		if match := columnRange.FindStringSubmatch(item); match != nil {
			ends = match[1:]
		}
		first, err := findColumn(columns, ends[0])
		if err != nil {
			return nil, err
		}
		last, err := findColumn(columns, ends[1])
		if err != nil {
			return nil, err
		}
		for i := first; i <= last; i++ {
			chosen = append(chosen, i)
		}
	}
	return chosen, nil
}

func (c *pointChoice) describe() string {
	const mostListed = 6
	coordinates := format.Plural(len(c.coordinates), "coordinate")
	if len(c.coordinates) <= mostListed {
		var numbers []string
		for _, i := range c.coordinates {
			numbers = append(numbers, strconv.Itoa(i+1))
		}
		coordinates = "coordinates in columns " + strings.Join(numbers, ",")
	}
	if c.profiles {
		coordinates = "alleles in " + format.Plural(len(c.coordinates), "column")
	}
	if c.label == noColumn {
		return coordinates + ", rows numbered from 0"
	}
	return coordinates + ", labels in column " + strconv.Itoa(c.label+1)
}

// selected is the coordinates, and then any label.
func (c *pointChoice) selected() []int {
	if c.label == noColumn {
		return c.coordinates
	}
	return append(slices.Clone(c.coordinates), c.label)
}
