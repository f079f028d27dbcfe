//go:build !purego

package points

import (
	"unsafe"

	"github.com/mstx/mstx/internal/platform/cpu"
)

//go:noescape
func pointSquares64(tiles, point unsafe.Pointer, dimensions int, limit float64, sums *laneSums) uint32

//go:noescape
func boxSquares64(tiles unsafe.Pointer, box *float64, dimensions int, limits *laneSums) uint32

//go:noescape
func pointSquares32(tiles, point unsafe.Pointer, dimensions int, limit float64, sums *laneSums) uint32

//go:noescape
func boxSquares32(tiles unsafe.Pointer, box *float64, dimensions int, limits *laneSums) uint32

//go:noescape
func pointSums64(tiles, point unsafe.Pointer, dimensions int, limit float64, sums *laneSums) uint32

//go:noescape
func boxSums64(tiles unsafe.Pointer, box *float64, dimensions int, limits *laneSums) uint32

//go:noescape
func pointSums32(tiles, point unsafe.Pointer, dimensions int, limit float64, sums *laneSums) uint32

//go:noescape
func boxSums32(tiles unsafe.Pointer, box *float64, dimensions int, limits *laneSums) uint32

func nearPoint[T coordinate](n norm, tiles, point []T, dimensions int, limit float64, sums *laneSums) uint32 {
	_ = tiles[lanes*dimensions-1]
	first := unsafe.Pointer(&tiles[0])
	from := unsafe.Pointer(&point[0])
	switch wide := unsafe.Sizeof(tiles[0]) == 8; {
	case !cpu.FMA || n == largest:
		return nearPointPortable(n, tiles, point, dimensions, limit, sums)
	case n == squares && wide:
		return pointSquares64(first, from, dimensions, limit, sums)
	case n == squares:
		return pointSquares32(first, from, dimensions, limit, sums)
	case wide:
		return pointSums64(first, from, dimensions, limit, sums)
	}
	return pointSums32(first, from, dimensions, limit, sums)
}

func nearBox[T coordinate](n norm, tiles []T, box []float64, limits *laneSums) uint32 {
	dimensions := len(box) / 2
	_ = tiles[lanes*dimensions-1]
	first := unsafe.Pointer(&tiles[0])
	switch wide := unsafe.Sizeof(tiles[0]) == 8; {
	case !cpu.FMA || n == largest:
		return nearBoxPortable(n, tiles, box, limits)
	case n == squares && wide:
		return boxSquares64(first, &box[0], dimensions, limits)
	case n == squares:
		return boxSquares32(first, &box[0], dimensions, limits)
	case wide:
		return boxSums64(first, &box[0], dimensions, limits)
	}
	return boxSums32(first, &box[0], dimensions, limits)
}

//go:noescape
func squaresWide(a, b *byte, fours int, divisorA, divisorB float64, sums *[2]float64)

//go:noescape
func squaresNarrow(a, b *byte, fours int, divisorA, divisorB float64, sums *[2]float64)

//go:noescape
func squaresScaled(a, b *byte, fours int, divisorA, divisorB float64, sums *[2]float64)

// squareMost does what [addSquares] does for a multiple of four coordinates, and returns how many.
func (s *Shape) squareMost(a, b []byte, sums *[2]float64) int {
	fours := s.Dimensions / 4
	switch {
	case !cpu.AVX2:
		return 0
	case s.Layout == Wide:
		squaresWide(&a[0], &b[0], fours, 1, 1, sums)
	case s.Layout == Narrow:
		squaresNarrow(&a[0], &b[0], fours, 1, 1, sums)
	default:
		squaresScaled(&a[0], &b[0], fours, s.divisor(a), s.divisor(b), sums)
	}
	return 4 * fours
}
