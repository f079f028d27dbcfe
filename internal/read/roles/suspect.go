package roles

import (
	"math"
	"slices"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

var totalsWords = []string{"Total", "TOTAL", "Totals", "TOTALS", "Total:", "Grand Total", "Grand total", "Sum", "SUM"}

// suspectLabels notices labels that are probably not vertices at all. One that
// stands for a missing value would join every cluster that has a gap.
type suspectLabels struct {
	flags   map[string]*format.Flag
	lengths [256]uint16 // by first byte: a bit for each length that such a label has

	hasSentinels bool
	negative     *format.Flag // raised by a negative number that is none of them
}

// sentinels stand for no id, unless other ids are negative too.
var sentinels = []string{"-1", "-1.0", "-9", "-99", "-999", "-9999", "-99999"}

func newSuspectLabels(f *format.File, schema format.Schema) *suspectLabels {
	d := &suspectLabels{flags: map[string]*format.Flag{}, negative: f.NewSilentFlag()}
	if schema.Fixed { // what a format fixes as a label is one
		return d
	}
	null := fault.Diagnostic{
		Kind:  "null_label",
		Cause: "which was taken for a vertex and not for a missing value", Fix: "--where drops such rows, and --missing= says that it is a vertex",
	}
	totals := fault.Diagnostic{
		Kind:  "totals_row",
		Cause: "so a row of totals may have been read as an edge", Fix: "--where drops it, and --missing= says that it is a vertex",
	}
	if f.Options.Missing != nil {
		d.watch(f, null, f.Options.Missing)
		return d
	}
	d.watch(f, totals, totalsWords)
	d.watch(f, null, slices.Concat(guess.NullWords, []string{""}))
	if f.Options.Binary() { // where the user has asked for signed ids
		return d
	}
	d.watch(f, null, sentinels)
	for _, sentinel := range sentinels {
		d.flags[sentinel].Unless = d.negative
	}
	d.hasSentinels = true
	d.lengths['-'] = math.MaxUint16
	return d
}

// watch gives each of some words a flag, whose warning names it.
func (d *suspectLabels) watch(f *format.File, warning fault.Diagnostic, words []string) {
	consequence := warning.Cause
	for _, word := range words {
		warning.Value = word
		warning.Cause = `a label is "` + word + `", ` + consequence
		d.flags[word] = f.NewFlag(warning)
		if word != "" {
			d.lengths[word[0]] |= 1 << (len(word) % 16)
		}
	}
}

// mayBe is a quick first look at a label that is not empty.
func (d *suspectLabels) mayBe(first byte, length uint32) bool {
	return d.lengths[first]>>(length%16)&1 == 1
}

func (d *suspectLabels) notice(label []byte) {
	if len(label) > 0 && !d.mayBe(label[0], uint32(len(label))) {
		return
	}
	isNegative := len(label) > 1 && label[0] == '-' && label[1] >= '0' && label[1] <= '9'
	if isNegative && d.negative.Raised() {
		return
	}
	if flag := d.flags[string(label)]; flag != nil {
		flag.RaiseIf(true)
	} else {
		d.negative.RaiseIf(isNegative && d.hasSentinels)
	}
}
