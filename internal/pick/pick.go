// Package pick has the conditional expression that Go lacks.
package pick

// If returns yes or no. Both have been evaluated, so it is for plain values.
func If[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}
