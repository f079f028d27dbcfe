package pointset

import (
	"cmp"
	"errors"
	"strconv"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/spill"
)

// profileRows are the points of a cloud under the metric hamming.
type profileRows struct {
	alleles *alleles
	codes   *budget.Array[uint16]
	stride  int
	kept    int // rows, which are all of them unless memory ran out

	// These count the loci that have a value.
	mostCalled, fewestCalled int
	sparsest                 string // the label of the first profile that has the fewest
}

// AddProfile takes a point's value at each locus, and its name if it has one.
func (c *Cloud) AddProfile(values [][]byte, name []byte) *fault.Input {
	// Any text is an allele, so this is all that gives away a row of units or remarks.
	if name != nil && len(name) == 0 {
		return fault.NewBadRow("the profile has no name")
	}
	if problem := c.admit(len(values), name); problem != nil {
		return problem
	}
	if c.profiles == nil {
		c.profiles = &profileRows{
			alleles: newAlleles(c.memory, len(values), c.options.Missing),
			codes:   budget.NewArray[uint16](c.memory),
			stride:  points.ProfileStride(len(values)),
		}
	}
	if c.failure == nil {
		c.failure = cmp.Or(c.profiles.keep(values), c.keepName(name))
	}
	if c.failure == nil && c.profiles.countCalled(len(values)) {
		c.profiles.sparsest = cmp.Or(string(name), strconv.FormatInt(c.NextRow()-1, 10))
	}
	return nil
}

// countCalled looks at the last profile, and reports whether it is the sparsest so far.
func (p *profileRows) countCalled(loci int) (isSparsest bool) {
	called := 0
	for _, code := range p.codes.Items[(p.kept-1)*p.stride:][:loci] {
		if code != points.MissingCode {
			called++
		}
	}
	p.mostCalled = max(p.mostCalled, called)
	isSparsest = p.kept == 1 || called < p.fewestCalled
	if isSparsest {
		p.fewestCalled = called
	}
	return isSparsest
}

// warnOfSparsest speaks of a profile that is mostly missing. A missing locus never differs,
// so such a profile is close to all others, and joins clusters that are far apart.
func (p *profileRows) warnOfSparsest(f *format.File) {
	if 2*p.fewestCalled < p.mostCalled {
		warning := fault.Warning("sparse_profile", "remove such profiles, or pass --missing= to compare missing values as alleles",
			"the profile %s has values at only %d loci where others have %d, so it is close to everything",
			fault.Quote(p.sparsest), p.fewestCalled, p.mostCalled)
		warning.Value = p.sparsest
		f.Warn(warning)
	}
}

func (p *profileRows) keep(values [][]byte) error {
	if err := p.codes.Grow((p.kept + 1) * p.stride); err != nil {
		return err
	}
	row := p.codes.Items[p.kept*p.stride:]
	for locus, value := range values {
		code, err := p.alleles.code(locus, value)
		if errors.Is(err, errTooManyAlleles) {
			// This fails the whole set, since skipping rows from here on would make the forest depend on their order.
			return fault.New("leave it out with --columns", "locus %d, which holds %s, has more than %d different values",
				locus+1, fault.Quote(value), mostTextCodes)
		}
		if err != nil {
			return err
		}
		row[locus] = code
	}
	p.kept++
	return nil
}

// finish takes the row of each point, or nil if the rows are in order.
func (p *profileRows) finish(memory *budget.Ledger, order *spill.Table[uint32]) (profiles *points.Profiles, err error) {
	p.alleles.free()
	profiles = &points.Profiles{Stride: p.stride, Codes: p.codes.Items[:p.kept*p.stride]}
	if order == nil {
		return profiles, nil
	}
	defer order.Free()
	profiles.Rows, err = budget.Slice[uint32](memory, p.kept)
	if err != nil {
		return nil, err
	}
	return profiles, order.Read(0, profiles.Rows)
}

// need is the memory for so many profiles and their tree. It supposes that the rows
// that did not fit bring new values as fast as the others did.
func (p *profileRows) need(count int) int64 {
	codes := int64(count) * int64(p.stride) * 2 * 9 / 8 // with the margin for growth
	return codes + p.alleles.peakBytes(float64(count)/float64(max(p.kept, 1))) + points.ProfileWorkBytes(count)
}
