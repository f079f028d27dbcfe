//go:build !amd64 || purego

package screen

// HasKernels says that this processor multiplies panels with vector instructions.
func HasKernels() bool { return false }

func multiply(rows, columns []uint32, t *tile) { multiplyPortable(rows, columns, t) }

func score(rows, columns *head, t *tile) bool { return scorePortable(rows, columns, t) }

func roundMost[T Coordinate]([]T, []float64, float64, float64, []int16, *roundingSums) int { return 0 }
