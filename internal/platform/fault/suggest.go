package fault

import (
	"slices"
	"strings"
)

// DidYouMean returns words like ` (did you mean "cost"?)` to put after a name that
// is not among names, or "" if none of them is near it.
func DidYouMean(typed string, names []string) string {
	nearest := Nearest(typed, names)
	if nearest == "" {
		return ""
	}
	return " (did you mean " + Quote(nearest) + "?)"
}

// Nearest returns the name that was most likely meant by what was typed, or "". That
// is one within a few slips of the keys, or else one that begins it or begins with it.
// Case is ignored, and of equally near names the first wins.
func Nearest(typed string, names []string) string {
	const (
		mostSlips      = 3
		shortestPrefix = 3
	)
	lower := strings.ToLower(typed)
	letters := []rune(lower)
	allowed := min((len(letters)+1)/3, mostSlips)
	nearest := ""
	least := allowed + 2 // a prefix counts as one slip more than is allowed
	for _, name := range names {
		if name == typed || name == "" {
			continue
		}
		candidate := strings.ToLower(name)
		distance := slips(letters, []rune(candidate), allowed)
		isPrefix := strings.HasPrefix(candidate, lower) || strings.HasPrefix(lower, candidate)
		if distance > allowed && (!isPrefix || min(len(lower), len(candidate)) < shortestPrefix) {
			continue
		}
		if distance < least {
			nearest = name
			least = distance
		}
	}
	return nearest
}

// slips counts the letters added, dropped, changed or swapped with a neighbour
// that turn a into b. Any count above limit is given as limit+1.
func slips(a, b []rune, limit int) int {
	if max(len(a)-len(b), len(b)-len(a)) > limit {
		return limit + 1
	}
	// row[j] is the count for the letters of a so far, and the first j of b.
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	var above, twoAbove []int
	for i := range a {
		twoAbove = above
		above = slices.Clone(row)
		row[0] = i + 1
		for j := range b {
			row[j+1] = min(above[j], above[j+1], row[j]) + 1
			if a[i] == b[j] {
				row[j+1] = above[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], twoAbove[j-1]+1)
			}
		}
	}
	return min(row[len(b)], limit+1)
}
