//go:build !amd64 || purego

package points

func nearPoint[T coordinate](n norm, tiles, point []T, dimensions int, limit float64, sums *laneSums) uint32 {
	return nearPointPortable(n, tiles, point, dimensions, limit, sums)
}

func nearBox[T coordinate](n norm, tiles []T, box []float64, limits *laneSums) uint32 {
	return nearBoxPortable(n, tiles, box, limits)
}

func (*Shape) squareMost(_, _ []byte, _ *[2]float64) int { return 0 }
