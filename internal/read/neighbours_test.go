package read_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// arrayFile writes a .npy file of some numbers, whose Go type must match descr.
func arrayFile(t *testing.T, descr string, rows, columns int, numbers any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d, %d), }\n", descr, rows, columns)
	file, err := binary.Append([]byte("\x93NUMPY\x01\x00"+string(rune(len(header)))+"\x00"+header), binary.LittleEndian, numbers)
	if err != nil {
		t.Fatal(err)
	}
	return jobtest.WriteFile(t, string(file))
}

func TestATableOfNeighboursIsItsEdges(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 9, func(t *testing.T, seed int, rng *rand.Rand) {
		rows := 1 + rng.IntN(3000)
		columns := 1 + rng.IntN(9)
		var indices []int32
		var distances []float32
		var g plain.Graph
		for cell := range rows * columns {
			point := strconv.Itoa(cell / columns)
			other := rng.IntN(rows)
			distance := float32(rng.IntN(100)) / 7
			g = append(g, plain.Edge{U: point, V: point})
			switch rng.IntN(5) {
			case 0:
				other = -1
				distance = math.MaxFloat32
			case 1:
				other = rows
				distance = float32(math.Inf(1))
			default:
				g = append(g, plain.Edge{U: point, V: strconv.Itoa(other), W: float64(distance)})
			}
			indices = append(indices, int32(other))
			distances = append(distances, distance)
		}
		files := []string{arrayFile(t, "<i4", rows, columns, indices), arrayFile(t, "<f4", rows, columns, distances)}
		options := mstx.Options{Format: "neighbours", Max: seed%3 == 0}
		got, report, err := jobtest.SolveText(t, mstx.Files(files[seed%2], files[1-seed%2]), options)
		if err != nil || got != g.Forest(options.Max).Text() || report.Vertices != int64(rows) {
			t.Errorf("the forest differs, or does not have %d vertices: %+v, %v", rows, report, err)
		}
	})
}

func TestABadTableOfNeighboursIsRefusedWithItsCause(t *testing.T) {
	t.Parallel()
	indices := arrayFile(t, "<i8", 2, 1, []int64{1, 0})
	distances := arrayFile(t, "<f8", 2, 1, []float64{1, 1})
	folder := t.TempDir()
	for _, name := range []string{"D.npy", "I.npy"} {
		if err := os.Link(indices, filepath.Join(folder, name)); err != nil {
			t.Fatal(err)
		}
	}
	for cause, files := range map[string][]string{
		"takes two arrays":            {indices},
		"both arrays hold floats":     {distances, arrayFile(t, "<f4", 2, 1, []float32{1, 1})},
		"both arrays hold integers":   {folder},
		"given twice":                 {indices, indices},
		"more after the array":        {indices, arrayFile(t, "<f8", 2, 1, []float64{1, 1, 1})},
		"but the distances (1, 2)":    {indices, arrayFile(t, "<f8", 1, 2, []float64{1, 1})},
		"no row for the neighbour 2":  {arrayFile(t, "<i8", 2, 1, []int64{1, 2}), distances},
		"no row for the neighbour -2": {arrayFile(t, "<i8", 2, 1, []int64{1, -2}), distances},
		"fewer than the 2 rows":       {indices, arrayFile(t, "<f8", 2, 1, []float64{1})},
		"NaN":                         {indices, arrayFile(t, "<f8", 2, 1, []float64{1, math.NaN()})},
		"not a .npy array":            {indices, jobtest.WriteFile(t, "1 2 3\n")},
	} {
		_, _, err := jobtest.SolveText(t, mstx.Files(files...), mstx.Options{Format: "neighbours"})
		if _, ok := errors.AsType[*mstx.InputError](err); !ok || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error with %q", err, cause)
		}
	}
}
