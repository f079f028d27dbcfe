package write

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
)

// GeoJSON is the format of RFC 7946.
const GeoJSON = "geojson"

// ErrNoGeometry is for edges that cannot be put on a map.
var ErrNoGeometry = fault.New("pass --format points with two or three coordinates, or --keep a column of WKT",
	"GeoJSON needs a line for each edge, or a point for each of its ends")

// Features turns JSON lines into a FeatureCollection, as they are written to it. A row's geometry is its first
// value that is a line in WKT, or else runs between its first two points. The other values are its properties.
type Features struct {
	out         *bufio.Writer
	line        []byte // that is not yet whole
	rows        int64
	hasGeometry bool
}

// NewFeatures starts a collection.
func NewFeatures(out io.Writer) *Features {
	f := &Features{out: bufio.NewWriterSize(out, outputBuffer)}
	_, _ = f.out.WriteString(`{"type":"FeatureCollection","features":[`) // End reports any error
	return f
}

func (f *Features) Write(text []byte) (int, error) {
	for piece := range bytes.Lines(text) {
		f.line = append(f.line, piece...)
		if piece[len(piece)-1] != '\n' {
			break
		}
		if err := f.add(f.line); err != nil {
			return 0, err
		}
		f.line = f.line[:0]
	}
	return len(text), nil
}

// End completes the collection.
func (f *Features) End() error {
	if f.rows > 0 && !f.hasGeometry {
		return ErrNoGeometry
	}
	_, _ = f.out.WriteString("\n]}\n") // Flush reports any error
	return f.out.Flush()
}

var wkt = regexp.MustCompile(`^"(?i:\s*(?:SRID=\d+;)?\s*(POINT|LINESTRING|MULTILINESTRING)\s*(Z?M?)\s*)(\(.*\))\s*"$`)

func (f *Features) add(line []byte) error {
	fields := json.NewDecoder(bytes.NewReader(line))
	if _, err := fields.Token(); err != nil {
		return err
	}
	var properties [][]byte
	var geometry string
	var points []string
	for fields.More() {
		start := fields.InputOffset()
		var value json.RawMessage
		name, _ := fields.Token() // Decode meets any error too
		if err := fields.Decode(&value); err != nil {
			return err
		}
		if match := wkt.FindSubmatch(value); match != nil && geometry == "" {
			kind := strings.ToUpper(string(match[1]))
			coordinates, ok := coordinatesOf(string(match[3]), kind, strings.EqualFold(string(match[2]), "M"))
			switch {
			case !ok:
				return fault.New("correct it", "%s in column %s is not valid WKT", fault.Quote(value[1:len(value)-1]), fault.Quote(fmt.Sprint(name)))
			case kind == "POINT":
				points = append(points, coordinates)
			default:
				geometry = geometryOf(kind == "MULTILINESTRING", coordinates)
				continue
			}
		}
		properties = append(properties, bytes.TrimPrefix(line[start:fields.InputOffset()], []byte(",")))
	}
	if geometry == "" && len(points) > 1 {
		geometry = geometryOf(false, "["+points[0]+","+points[1]+"]")
	}
	return f.writeFeature(geometry, bytes.Join(properties, []byte(",")))
}

func geometryOf(isSeveral bool, coordinates string) string {
	if isSeveral {
		return `{"type":"MultiLineString","coordinates":` + coordinates + "}"
	}
	return `{"type":"LineString","coordinates":` + coordinates + "}"
}

func (f *Features) writeFeature(geometry string, properties []byte) error {
	if f.rows > 0 {
		_ = f.out.WriteByte(',') // the next write reports any error
	}
	f.rows++
	f.hasGeometry = f.hasGeometry || geometry != ""
	_, err := fmt.Fprintf(f.out, "\n"+`{"type":"Feature","properties":{%s},"geometry":%s}`, properties, cmp.Or(geometry, "null"))
	return err
}

var wktPosition = regexp.MustCompile(`[^(),\s][^(),]*`)

// coordinatesOf turns WKT's lists into GeoJSON's. It keeps a height, and drops a measure.
func coordinatesOf(lists, kind string, thirdIsMeasure bool) (coordinates string, ok bool) {
	ok = true
	coordinates = wktPosition.ReplaceAllStringFunc(lists, func(position string) string {
		var numbers []string
		for i, word := range strings.Fields(position) {
			x, err := strconv.ParseFloat(word, 64)
			ok = ok && err == nil && weight.IsNumber([]byte(word))
			if i < 2 || i == 2 && !thirdIsMeasure {
				numbers = append(numbers, string(weight.AppendFloat(nil, x)))
			}
		}
		ok = ok && len(numbers) > 1
		return "[" + strings.Join(numbers, ",") + "]"
	})
	if kind == "POINT" {
		coordinates = strings.Trim(coordinates, "()")
	}
	coordinates = strings.NewReplacer("(", "[", ")", "]", " ", "").Replace(coordinates)
	return coordinates, ok && json.Valid([]byte(coordinates))
}
