package write

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"

	"github.com/mstx/mstx/internal/platform/fault"
)

// GeoJSON is the format of RFC 7946.
const GeoJSON = "geojson"

// ErrNoGeometry is for edges that cannot be put on a map.
var ErrNoGeometry = fault.New("pass --format points with two or three coordinates, or --keep a column of WKT",
	"GeoJSON needs a line for each edge, or a point for each of its ends")

// Features turns JSON lines of edges into a FeatureCollection, as they are written to it. A row's geometry is its first
// value after the ends that is a line in WKT, or else runs between its first two points. The other values are its properties.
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

func (f *Features) add(line []byte) error {
	fields := json.NewDecoder(bytes.NewReader(line))
	if _, err := fields.Token(); err != nil {
		return err
	}
	var properties [][]byte
	var geometry string
	var points []string
	var malformed error
	for column := 0; fields.More(); column++ {
		start := fields.InputOffset()
		name, _ := fields.Token() // Decode meets any error too
		var value json.RawMessage
		if err := fields.Decode(&value); err != nil {
			return err
		}
		var text string
		_ = json.Unmarshal(value, &text) // any other value has no WKT
		switch kind, coordinates := parseWKT(text); {
		case kind == "Point" && coordinates != "":
			points = append(points, coordinates)
		case kind == "" || kind == "Point" || column < 2 || geometry != "":
		case coordinates == "":
			malformed = fault.New("correct it", "%s in column %s is not valid WKT", fault.Quote(text), fault.Quote(fmt.Sprint(name)))
		default:
			geometry = geometryOf(kind, coordinates)
			continue
		}
		properties = append(properties, bytes.TrimPrefix(line[start:fields.InputOffset()], []byte(",")))
	}
	switch {
	case geometry != "":
	case malformed != nil:
		return malformed
	case len(points) > 1:
		geometry = geometryOf("LineString", "["+points[0]+","+points[1]+"]")
	}
	return f.writeFeature(geometry, bytes.Join(properties, []byte(",")))
}

func geometryOf(kind, coordinates string) string {
	return `{"type":"` + kind + `","coordinates":` + coordinates + "}"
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
