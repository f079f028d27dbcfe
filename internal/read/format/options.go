package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mstx/mstx/internal/weight"
)

// Options say how to read the inputs. Empty fields are detected.
type Options struct {
	Weights weight.Codec
	SkipBad bool
	Wait    time.Duration // for a store that is busy

	Format    string
	Columns   []string // names, or numbers from 1
	Header    *bool
	Delimiter string
	Decimal   string
	Encoding  string
	Record    string // the fields of a binary record
	Comments  string // "" for the usual ones, or "none"
	KeepGuard bool   // leave the ' that guards a formula in CSV

	// These say which rows are not edges.
	NoEdge []string // weights
	Where  []string // tests, like "coverage>=0.5"

	// Built is tests too. A row that passes them all exists already, and gets [weight.Built] for its key.
	Built []string

	// These say which columns a second pass gives back.
	Keep      []string // names, numbers from 1, or just KeepAll
	KeepLines bool     // whole rows may be lines of JSON, since the output can hold those

	ID string // the column that has the labels, in a table of records or of vertices

	// These are for point sets.
	Metric, LabelColumn string
	Neighbours          int
	CoreRank            int      // if not 0, asks for mutual reachability, of a graph too: the neighbour that sets a core distance
	Missing             []string // values that stand for none; nil for the usual ones

	// The rest are set by the job, and not by its user.
	Records         bool  // each row is a record, whose label is in the first of Columns
	IsOwnOutput     bool  // mstx wrote the table, so its formulas have been guarded
	Groups          bool  // each row is a group and one of its members
	OnlyNeedsForest bool  // the job can do with fewer edges that have the same forest
	InOrder         bool  // never read a file at random
	Scatter         bool  // read single blocks at random, for a sample that no pattern in the rows can bias
	Digest          bool  // hash what streams give, so that a checkpoint can know them again
	PairsOnly       bool  // the weights are not wanted
	ForestOnly      bool  // a store whose forest is the one asked for may give just that
	AsForest        bool  // a store must give its forest, even under other weights
	Distances       bool  // the weights must be distances, so the job refuses --max
	CutsAtShares    bool  // the job cuts the forest at weights that all lie between 0 and 1
	HeadOnly        bool  // read just the start of each input, to show how it is read
	Usable          int64 // the most memory that a reader could be given, or 0 if that is unknown
	Threads         int   // the most workers that may read at once
}

// UsualMissingAlleles ends with the codes that chewBBACA writes for a locus that it could not call.
var UsualMissingAlleles = append([]string{""}, strings.Fields("- -1 LNF PLOT3 PLOT5 LOTSC NIPH NIPHEM ALM ASM PAMA")...)

// Blanks as a delimiter means any run of spaces and tabs.
const Blanks = ' '

// DelimiterWords are the delimiters that can be given by name.
var DelimiterWords = []string{"tab", "space", "comma", "semicolon"}

var delimiterNames = map[string]byte{"tab": '\t', "space": Blanks, "comma": ',', "semicolon": ';'}

// DelimiterName is the value of --delimiter that asks for one.
func DelimiterName(delimiter byte) string {
	if i := slices.IndexFunc(DelimiterWords, func(word string) bool { return delimiterNames[word] == delimiter }); i >= 0 {
		return DelimiterWords[i]
	}
	if delimiter < ' ' {
		return fmt.Sprintf(`\x%02x`, delimiter)
	}
	return string(rune(delimiter))
}

// FixedDelimiter is the one that the options fix, or 0.
func (o *Options) FixedDelimiter() byte {
	if len(o.Delimiter) == 1 {
		return o.Delimiter[0]
	}
	if o.Delimiter == "" && o.Format == "tsv" {
		return '\t'
	}
	if escaped, err := strconv.Unquote(`"` + o.Delimiter + `"`); err == nil && len(escaped) == 1 { // like \t, \x01 or \001
		return escaped[0]
	}
	return delimiterNames[o.Delimiter]
}

// HeaderIs reports whether the user has said that there is a header, or that there is none.
func (o *Options) HeaderIs(has bool) bool { return o.Header != nil && *o.Header == has }

// Binary reports whether the inputs are raw records.
func (o *Options) Binary() bool { return o.Format == "binary" || o.Record != "" }

// ForPoints reports whether any option is set that only a point set can use.
func (o *Options) ForPoints() bool { return o.Metric != "" || o.Neighbours > 0 || o.LabelColumn != "" }

// CommentBytes are those that open a comment line in a table or a matrix.
func (o *Options) CommentBytes() string {
	switch o.Comments {
	case "":
		return "#%"
	case "none":
		return ""
	}
	return o.Comments
}

// Tests are all those that a row is put to.
func (o *Options) Tests() []string { return slices.Concat(o.Where, o.Built) }

// DropsRows reports whether some rows may be left out of the graph, or lose their weights.
func (o *Options) DropsRows() bool { return len(o.Tests()) > 0 || len(o.NoEdge) > 0 }

// ForRecords returns the options for a table of records that is read beside the graph. Its format is detected.
func (o *Options) ForRecords(id string) Options {
	var header *bool
	if strings.Trim(id, "0123456789+") != "" { // a column with a name
		header = new(true)
	}
	return Options{
		Header: header, Records: true, Columns: []string{id, id}, Comments: "none", InOrder: true,
		SkipBad: o.SkipBad, Encoding: o.Encoding, KeepGuard: o.KeepGuard, Usable: o.Usable, Threads: o.Threads,
	}
}

// InferredPrefix marks an allele that chewBBACA has seen for the first time.
const InferredPrefix = "INF-"

// IsAlleleMark reports whether a value is one of the usual marks of a missing or new allele.
func IsAlleleMark(value string) bool {
	return slices.Contains(UsualMissingAlleles, value) || strings.HasPrefix(value, InferredPrefix)
}
