package sniff

import (
	"regexp"
	"slices"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// Under the metric hamming a point is a profile, and its columns are loci.

var (
	sequenceType = regexp.MustCompile(`^(?i)((cg|wg|r)?st|sequence[ _.]?type)( ?\(.*\))?$`)
	aboutProfile = regexp.MustCompile(`^(?i)(cc|clonal[ _.]?complex|hc\d+|(mlst_)?clade|lineage|species|sero(var|type|group)|` +
		`scheme|country|region|source|host|year|(collection[ _.])?date|id|name|sample|isolate|strain)( ?\(.*\))?$`)
)

// chooseLoci takes every column but the label, unless the user has named some.
func (p *Points) chooseLoci() error {
	columns := p.own()
	if p.Label == NoColumn {
		calledName := func(c format.Column) bool { return guess.HasWord(c.Name, nameWords...) || namedAsID(c) }
		p.Label = slices.IndexFunc(columns, func(c format.Column) bool { return calledName(c) && tellsRowsApart(c) })
		if namesProfiles(columns[0], p.Named) {
			p.Label = 0
		}
		if slices.Contains(p.Coordinates, p.Label) {
			p.Label = NoColumn
		}
	}
	for i := 0; i < len(columns) && p.options.Columns == nil; i++ {
		if !slices.Contains(p.sources(p.Label), i) {
			p.Coordinates = append(p.Coordinates, i)
		}
	}
	if len(p.Coordinates) == 0 {
		return fault.New("check --delimiter, or name them with --columns", "no column has alleles")
	}
	return nil
}

// locusDescribesProfile finds a column like ST or country among the loci.
func (p *Points) locusDescribesProfile() *finding {
	if !p.Profiles {
		return nil
	}
	return p.butFor(func(i int) bool {
		return sequenceType.MatchString(p.Columns[i].Name) || aboutProfile.MatchString(p.Columns[i].Name)
	})
}

// locusNamesProfile finds a first column that never repeats, where no column is the label.
func (p *Points) locusNamesProfile() *finding {
	const enoughRows = 3
	if first := p.Columns[0]; !p.Profiles || p.Label != NoColumn || len(first.Sample) < enoughRows || !tellsRowsApart(first) {
		return nil
	}
	return p.about(0).advising("--label-column", "1")
}

// hasOneLongLocus finds a hash or a sequence, which was surely meant to be compared piece by piece.
func (p *Points) hasOneLongLocus() *finding {
	const shortest = 8
	isLong := func(value string) bool { return len(value) >= shortest }
	if !p.Profiles || len(p.Coordinates) != 1 || !guess.Every(p.Columns[p.Coordinates[0]].Sample, isLong) {
		return nil
	}
	return p.about(p.Coordinates[0])
}
