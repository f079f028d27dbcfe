package guess

import "strings"

var (
	similarityWords = strings.Fields(`similarity similarities sim identity ident pident fident ani correlation corr kinship relatedness
		probability prob confidence bitscore bits affinity jaccard cosine tanimoto dice match hat`)
	distanceWords = strings.Fields(`distance dist dissimilarity cost loss error penalty risk diff difference divergence mismatch
		length time minus inverse inv neg negative`)
)

// NamesSimilarity reports whether a name is that of a measure by which more is
// closer, like cosine_sim or combined_score. A bare "score" could run either way.
func NamesSimilarity(name string) bool {
	isQualifiedScore := HasWord(name, "score") && len(Words(name)) > 1
	return (isQualifiedScore || HasWord(name, similarityWords...)) && !HasWord(name, distanceWords...)
}

// NamesDistance reports whether a name is that of a measure that is never negative, like length or latency.
func NamesDistance(name string) bool {
	return HasWord(name, "distance", "dist", "length", "len", "km", "miles", "metres", "meters", "duration", "latency")
}
