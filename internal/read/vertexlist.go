package read

import (
	"regexp"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/arrow"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/parquet"
	"github.com/mstx/mstx/internal/read/text"
)

// vertexList is the file that --vertices names: a label on each line, quoted if need be.
var vertexList = format.Format{Open: openVertexList, Memory: vertexListMemory}

var listHeading = regexp.MustCompile(`^(?i)(id|label|name|node|vertex|sample)s?([ _]?id)?$`)

func vertexListMemory(f *format.File) (int64, error) {
	if !f.Input.IsVertexList {
		return 0, nil
	}
	return budget.HeapCost(text.ChunkBytes + labels.LongestLine), nil
}

func openVertexList(f *format.File) (format.Table, error) {
	if err := f.DecodeText(f.Options.Encoding); err != nil {
		return nil, err
	}
	// A label may hold blanks and commas, so only a sure delimiter makes a second field.
	dialect := text.Dialect{Delimiter: '\t', Comments: f.Options.CommentBytes()}
	if f.Extension() == ".csv" {
		dialect.Delimiter = ','
	}
	f.Describe("a list of vertices")
	f.Found.Options.Format = "vertices"
	return format.Sequential(f, format.EdgeSchema(false), nil, func(w *format.Writer) error {
		var label []byte
		return dialect.EachRow(f, 0, func(chunk []byte, fields []text.Field, line int64) error {
			if len(fields) > 1 {
				return fault.New("put one label on each line, in quotes if need be", "the line has %d fields", len(fields)).At(f.Name, line)
			}
			label = fields[0].AppendValue(label[:0], chunk)
			if line == 1 && !fields[0].Quoted && listHeading.Match(label) {
				f.Warn(fault.Warning("header_as_row", "remove it if it is a header, or else quote it",
					"the first line, %s, was read as a vertex", fault.Quote(label)))
			}
			return w.Vertex(label)
		})
	}), nil
}

// isColumnar reports whether a file opens as Parquet or Arrow does, and so cannot be a list of lines.
func isColumnar(start []byte) bool { return parquet.Format.Magic(start) || arrow.Format.Magic(start) }
