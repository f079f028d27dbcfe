package format

import (
	"slices"
	"strings"
)

// This file knows how flags name columns. A format needs that before it has any, to find its header or to skip the others.

const (
	// Joiner stands between the parts of a label that is made of several columns, as in A+B.
	Joiner = "+"
	// TextMark opens a part that is the same text in every row, as in @user+id.
	TextMark = "@"
	// Through stands between the first and the last of a range of columns, as in x0..x63.
	Through = ".."
)

// Members are what can be taken out of a column of geometry, as in shape.x or shape.end.
var Members = []string{"x", "y", "z", "start", "end"}

// CutMember splits a name like shape.x. Member is "" unless it is one of [Members].
func CutMember(name string) (base, member string) {
	dot := strings.LastIndexByte(name, '.')
	if dot <= 0 || !slices.Contains(Members, name[dot+1:]) {
		return name, ""
	}
	return name[:dot], name[dot+1:]
}

// Mentions lists the columns that an item of --columns may mean: first itself, and then those that it could be made of.
func Mentions(item string) []string {
	item = strings.TrimSpace(item)
	parts := strings.Split(item, Joiner)
	if base, member := CutMember(item); len(parts) == 1 && member != "" {
		parts = []string{base}
	} else if len(parts) == 1 {
		parts = strings.Split(item, Through)
	}
	mentions := []string{item}
	for _, part := range parts {
		if part = strings.TrimSpace(part); part != item && part != "" && !strings.HasPrefix(part, TextMark) {
			mentions = append(mentions, part)
		}
	}
	return mentions
}

// IsTested reports whether a test of --where or --built is on the column of this name.
func IsTested(options *Options, name string) bool {
	return slices.ContainsFunc(options.Tests(), func(test string) bool {
		operator := strings.IndexAny(test, "=!<>")
		return operator >= 0 && strings.EqualFold(strings.TrimSpace(test[:operator]), name)
	})
}

// IsAskedFor reports whether --columns or the label's flag has the column of this name.
func IsAskedFor(options *Options, name string) bool {
	matches := func(item string) bool {
		return slices.ContainsFunc(Mentions(item), func(asked string) bool { return asked != "" && strings.EqualFold(asked, name) })
	}
	return matches(options.LabelColumn) || slices.ContainsFunc(options.Columns, matches)
}
