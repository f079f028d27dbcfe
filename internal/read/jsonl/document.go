package jsonl

import (
	"regexp"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/guess"
)

// documents are the usual ways to keep edges in one JSON value. The first that matches wins.
var documents = []struct {
	opening *regexp.Regexp
	what    string
	command string // that prints JSON lines
}{
	{
		regexp.MustCompile(`(?s)^\{.*?"FeatureCollection".*?"type"\s*:\s*"Point"`), "GeoJSON",
		`jq -c '.features[] | .properties + (.geometry.coordinates | {lon: .[0], lat: .[1]})' FILE, and pass --format points --metric haversine`,
	},
	{
		regexp.MustCompile(`(?s)^\{.*?"FeatureCollection"`), "GeoJSON",
		`jq -c '.features[] | .properties + (.geometry.coordinates | {first_at: (.[0] | join(":")), second_at: (.[-1] | join(":"))})' FILE`,
	},
	{regexp.MustCompile(`^\[\s*\{`), "a JSON array", `jq -c '.[]' FILE`},
	{regexp.MustCompile(`^\[\s*\[`), "a JSON array of arrays", `jq -c '.[] | ` + fromArray + `' FILE`},
	{regexp.MustCompile(`^\[`), "JSON with an array for each row", `jq -c '` + fromArray + `' FILE`},
	{regexp.MustCompile(`"elements"\s*:\s*\{`), "a Cytoscape JSON document", `jq -c '.elements.edges[].data' FILE`},
	{regexp.MustCompile(`"(nodes|links|edges)"\s*:\s*\[`), "a node-link JSON document", `jq -c '(.links // .edges)[]' FILE`},
	{regexp.MustCompile(`^\{\s*"0"\s*:\s*\{`), "a data frame as JSON", `jq -c '.[]' FILE`},
	{
		regexp.MustCompile(`^\{\s*"columns"\s*:\s*\[`), "a data frame as JSON",
		`jq -c '.columns as $names | .data[] | [$names, .] | transpose | map({(.[0]): .[1]}) | add' FILE`,
	},
	{
		regexp.MustCompile(`^\{\s*"[^"]*"\s*:\s*\{\s*"0"\s*:`), "a data frame as JSON",
		`jq -c '. as $all | first(.[]) | keys_unsorted[] as $row | $all | map_values(.[$row])' FILE`,
	},
}

const fromArray = `{source: .[0], target: .[1], weight: .[2]}`

// DocumentError says how to make JSON lines of the JSON text that has some opening.
func DocumentError(opening []byte) *fault.Input {
	for _, document := range documents {
		if document.opening.Match(opening) {
			return fault.New("convert it to JSON lines with "+document.command, "this is %s, which mstx does not read", document.what)
		}
	}
	return fault.New(`put one object on each line, with jq -c . FILE, or with jq -c '.KEY[]' FILE if the edges are a list under KEY`,
		"this is JSON without an object on each line, which mstx does not read")
}

var (
	documentOpening = regexp.MustCompile(`^(\[|\{\s*\n)`)
	listOfObjects   = regexp.MustCompile(`^\[\s*\{|^\{\s*"(nodes|edges|0)"`)
)

// isDocument reports whether a text is JSON of some other shape than an object a line.
func (s *sample) isDocument(opening []byte, ofPoints bool) bool {
	if len(s.rows) == 0 {
		return len(opening) > 0 && (opening[0] == '{' || opening[0] == '[')
	}
	if len(s.rows) > 1 {
		return documentOpening.Match(opening)
	}
	// A document on one line is an object too, but its rows are inside it.
	_, hasRows := s.findNested(listOfObjects.Match)
	_, hasNodes := s.columnOf["nodes"]
	isOnePoint := ofPoints && len(s.nested) == 1 && len(s.lists) == 1
	hasNoEnds := len(s.nested) > 0 && len(s.keys)-len(s.nested) < 2 && !isOnePoint
	return documentOpening.Match(opening) || hasNoEnds || hasRows && (hasNodes || !guess.NamesEnds(s.keys))
}
