package write

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// MatrixMarketForest writes a forest of count edges as a symmetric matrix. A vertex's
// row is its position among the vertices, counted from 1. Where that differs from
// its label, a comment gives the label. The ends of edges must be positions from 0.
func MatrixMarketForest(out io.Writer, codec weight.Codec, vertices Vertices, count int64, edges func(graph.Sink) error) error {
	lines := bufio.NewWriterSize(out, outputBuffer) // it keeps its first error, so only some writes are checked
	field := "real"
	if codec.Kind == weight.Int {
		field = "integer"
	}
	_, _ = lines.WriteString("%%MatrixMarket matrix coordinate " + field + " symmetric\n")
	var index int64
	err := vertices(func(label []byte) error {
		index++
		if strconv.FormatInt(index, 10) == string(label) {
			return nil
		}
		_, err := fmt.Fprintf(lines, "%% %d %q\n", index, label)
		return err
	})
	if err != nil {
		return err
	}
	_, _ = fmt.Fprintln(lines, index, index, count)
	err = edges(func(batch []graph.Edge) (err error) {
		for _, e := range batch {
			line := append(decimal.Append(lines.AvailableBuffer(), uint64(e.V)+1), ' ')
			line = append(decimal.Append(line, uint64(e.U)+1), ' ')
			_, err = lines.Write(append(codec.Append(line, e.W), '\n'))
		}
		return err
	})
	if err != nil {
		return err
	}
	return lines.Flush()
}
