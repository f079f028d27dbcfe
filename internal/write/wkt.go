package write

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/weight"
)

var (
	wktOpening  = regexp.MustCompile(`^(?i)\s*(?:SRID=\d+;)?\s*(POINT|LINESTRING|MULTILINESTRING)\s*(Z?M?)\s*\(`)
	wktPosition = regexp.MustCompile(`[^(),\s][^(),]*`)
)

// wktKinds has each kind's name in GeoJSON, and the form of its lists when each position is a p.
var wktKinds = map[string]struct {
	name string
	form *regexp.Regexp
}{
	"POINT":           {"Point", regexp.MustCompile(`^\(p\)$`)},
	"LINESTRING":      {"LineString", regexp.MustCompile(`^\(p(,p)+\)$`)},
	"MULTILINESTRING": {"MultiLineString", regexp.MustCompile(`^\(\(p(,p)+\)(,\(p(,p)+\))*\)$`)},
}

// parseWKT returns GeoJSON's name for the kind of geometry that a text opens as, if any. It returns
// the coordinates in JSON too, unless they are malformed. It keeps a height, and drops a measure.
func parseWKT(text string) (kind, coordinates string) {
	opening := wktOpening.FindStringSubmatch(text)
	if opening == nil {
		return "", ""
	}
	known := wktKinds[strings.ToUpper(opening[1])]
	lists := text[len(opening[0])-1:]
	withoutBlanks := func(text string) string { return strings.Join(strings.Fields(text), "") }
	isSound := known.form != nil && known.form.MatchString(withoutBlanks(wktPosition.ReplaceAllString(lists, "p")))
	coordinates = wktPosition.ReplaceAllStringFunc(lists, func(position string) string {
		var numbers []string
		for i, word := range strings.Fields(position) {
			x, err := strconv.ParseFloat(word, 64)
			isSound = isSound && err == nil && weight.IsNumber([]byte(word))
			if i < 2 || i == 2 && !strings.EqualFold(opening[2], "M") {
				numbers = append(numbers, string(weight.AppendFloat(nil, x)))
			}
		}
		isSound = isSound && len(numbers) > 1
		return "[" + strings.Join(numbers, ",") + "]"
	})
	switch coordinates = withoutBlanks(coordinates); {
	case !isSound:
		return known.name, ""
	case known.name == "Point":
		return known.name, strings.Trim(coordinates, "()")
	}
	return known.name, strings.NewReplacer("(", "[", ")", "]").Replace(coordinates)
}
