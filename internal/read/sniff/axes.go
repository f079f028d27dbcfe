package sniff

import (
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// Each of these matches one word of the name of a coordinate. In the sky, declination is a latitude.
var (
	latitudeWord  = regexp.MustCompile(`^(lat|latt?itud[eo]?|latitudine|breite|breitengrad|intptlat|ylat|dec|decl|declination)$`)
	longitudeWord = regexp.MustCompile(`^(lon|long|lng|longt?itud[eo]?|longitudine|länge|längengrad|intptlong?|xlong?|ra|ascension)$`)
	xWord         = regexp.MustCompile(`^(x|xcoord|easting)$`)
	yWord         = regexp.MustCompile(`^(y|ycoord|northing)$`)
	otherAxisWord = regexp.MustCompile(`^([ztwuv]|zcoord|time|alt|altitude|elev|elevation|height|depth)$`)
)

// onAxis returns those among some columns whose names have such a word.
func onAxis(columns []format.Column, among []int, word *regexp.Regexp) []int {
	return slices.DeleteFunc(slices.Clone(among), func(i int) bool {
		return !slices.ContainsFunc(guess.Words(columns[i].Name), word.MatchString)
	})
}

// findPair returns the one column of each axis, or nil unless there is just one of each.
func findPair(columns []format.Column, among []int, first, second *regexp.Regexp) []int {
	firsts := onAxis(columns, among, first)
	seconds := onAxis(columns, among, second)
	if len(firsts) != 1 || len(seconds) != 1 || firsts[0] == seconds[0] {
		return nil
	}
	return []int{firsts[0], seconds[0]}
}

// namedAxes returns the columns that are called coordinates, or nil unless two make a plane.
func namedAxes(columns []format.Column, among []int) []int {
	plane := slices.Concat(findPair(columns, among, xWord, yWord), findPair(columns, among, latitudeWord, longitudeWord))
	if len(plane) == 0 {
		return nil
	}
	axes := slices.Concat(plane, onAxis(columns, among, otherAxisWord))
	slices.Sort(axes)
	return slices.Compact(axes)
}

// findGlobe returns the latitude and the longitude among some numeric columns.
func findGlobe(columns []format.Column, among []int) ([]int, error) {
	if pair := findPair(columns, among, latitudeWord, longitudeWord); pair != nil {
		return pair, nil
	}
	if pair := findPair(columns, among, yWord, xWord); pair != nil {
		if !couldBeLatitude(columns[pair[0]]) && couldBeLatitude(columns[pair[1]]) {
			slices.Reverse(pair)
		}
		return pair, nil
	}
	if len(among) != 2 {
		return nil, fault.New("name them with --columns LATITUDE,LONGITUDE, and the points' names with --label-column",
			"it is not clear which columns are the latitude and the longitude; the columns are %s", ListColumns(columns))
	}
	if latitudePrefix.MatchString(columns[among[1]].Name) || len(onAxis(columns, among[:1], longitudeWord)) > 0 {
		return []int{among[1], among[0]}, nil
	}
	return among, nil
}

var latitudePrefix = regexp.MustCompile(`^(?i)lat`)

func couldBeLatitude(column format.Column) bool {
	return !slices.ContainsFunc(column.Sample, func(value string) bool {
		degrees, err := strconv.ParseFloat(value, 64)
		return err == nil && math.Abs(degrees) > 90
	})
}
