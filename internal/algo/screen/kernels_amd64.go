//go:build !purego

package screen

import (
	"unsafe"

	"github.com/mstx/mstx/internal/platform/cpu"
)

//go:noescape
func multiplyAVX512(rows, columns *uint32, words int, t *tile)

//go:noescape
func multiplyAVX2(rows, columns *uint32, words int, t *tile)

//go:noescape
func scoreAVX2(rows, columns *head, t *tile) uint32

//go:noescape
func round32(point unsafe.Pointer, centre *float64, fours int, factor, scale float64, code *int16, sums *roundingSums)

//go:noescape
func round64(point unsafe.Pointer, centre *float64, fours int, factor, scale float64, code *int16, sums *roundingSums)

// HasKernels says that this processor multiplies panels with vector instructions.
func HasKernels() bool { return cpu.AVX2 }

func multiply(rows, columns []uint32, t *tile) {
	switch {
	case cpu.VNNI:
		multiplyAVX512(&rows[0], &columns[0], len(rows)/Panel, t)
	case cpu.AVX2:
		multiplyAVX2(&rows[0], &columns[0], len(rows)/Panel, t)
	default:
		multiplyPortable(rows, columns, t)
	}
}

func score(rows, columns *head, t *tile) bool {
	if !cpu.AVX2 {
		return scorePortable(rows, columns, t)
	}
	return scoreAVX2(rows, columns, t) != 0
}

// roundMost does what [roundPortable] does for a multiple of four coordinates, and returns how many.
func roundMost[T Coordinate](point []T, centre []float64, factor, scale float64, code []int16, sums *roundingSums) int {
	fours := len(point) / 4
	switch {
	case !cpu.AVX2 || fours == 0:
		return 0
	case unsafe.Sizeof(point[0]) == 4:
		round32(unsafe.Pointer(&point[0]), &centre[0], fours, factor, scale, &code[0], sums)
	default:
		round64(unsafe.Pointer(&point[0]), &centre[0], fours, factor, scale, &code[0], sums)
	}
	return 4 * fours
}
