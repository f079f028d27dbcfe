package guess

import (
	"regexp"
	"slices"
	"strings"
)

var (
	usualSources = strings.Fields("source src from origin orig")
	usualTargets = strings.Fields("target tgt trg dst dest destination to")
	sourceWords  = slices.Concat(usualSources, strings.Fields("start tail parent sender query"))
	targetWords  = slices.Concat(usualTargets, strings.Fields("end head sink child receiver subject ref reference"))

	weightWords = strings.Fields(`weight weights w wt cost distance dist length len score value val similarity sim count time
		duration latency price capacity strength correlation km miles metres meters`)
	identifierWords = strings.Fields("id key index idx osmid timestamp date year type label name")

	wordBreak = regexp.MustCompile(`([a-z])([A-Z0-9])|([A-Z]{2})([0-9])`)
	indexName = regexp.MustCompile(`^(|Unnamed: 0|__index_level_0__|\.\.\.1|X|index)$`)
)

// Words splits a name such as FromNodeId, IID1 or edge_weight, in lower case.
func Words(name string) []string {
	const longestName = 1 << 10 // anything longer is a label
	name = name[:min(len(name), longestName)]
	return strings.FieldsFunc(strings.ToLower(wordBreak.ReplaceAllString(name, "$1$3 $2$4")), func(r rune) bool {
		return r < 0x80 && (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
}

// HasWord reports whether any word of a name is among some.
func HasWord(name string, among ...string) bool {
	return slices.ContainsFunc(Words(name), func(word string) bool { return slices.Contains(among, word) })
}

// NamesSource reports whether a name has a usual word for an edge's first end.
func NamesSource(name string) bool { return HasWord(name, sourceWords...) }

// NamesWeight reports whether a name has a word like cost or distance.
func NamesWeight(name string) bool { return HasWord(name, weightWords...) }

// NamesIdentifier reports whether a name has a word like id or date, whose numbers measure nothing.
func NamesIdentifier(name string) bool { return HasWord(name, identifierWords...) }

// NamesIndex reports whether a name is what pandas or R calls the row numbers that it writes.
func NamesIndex(name string) bool { return indexName.MatchString(name) }

// SameName reports whether two names are alike but for case, padding and the mark that opens a commented header.
func SameName(a, b string) bool {
	const around = "#% \t"
	return strings.EqualFold(strings.Trim(a, around), strings.Trim(b, around))
}

// SharedStem is the words that two names have in common:
// unique_id for unique_id_l and unique_id_r, and x for from_x and to_x.
func SharedStem(a, b string) string {
	aWords := Words(a)
	bWords := Words(b)
	if a == b {
		return a
	}
	stem := strings.Join(slices.DeleteFunc(aWords, func(word string) bool { return !slices.Contains(bWords, word) }), "_")
	// Words are in lower case, but a join may need the name as the file has it.
	if at := strings.Index(strings.ToLower(a), stem); at >= 0 && len(strings.ToLower(a)) == len(a) {
		return a[at:][:len(stem)]
	}
	return stem
}

// NamesGroup reports whether a column's name is that of a bucket or the like, whose members a table may list.
func NamesGroup(name string) bool {
	return HasWord(name, "bucket", "band", "block", "blocking", "group", "hash", "minhash", "lsh", "signature")
}
