package sniff

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

func namesGroup(column format.Column) bool { return guess.NamesGroup(column.Name) }

// chooseGroups finds the group and the member. Unless their names say otherwise, the group is first.
func (t *Table) chooseGroups() (Choice, error) {
	columns := t.own()
	at := candidateColumns(columns)
	switch {
	case len(t.options.Columns) == 2:
		return t.askedColumns()
	case t.options.Columns != nil || len(at) != 2:
		return Choice{}, fault.New("pass --columns GROUP,MEMBER, where the group may be like band+hash",
			"it is not clear which columns are the group and the member: %s", ListColumns(columns))
	case namesGroup(columns[at[1]]) && !namesGroup(columns[at[0]]):
		return Choice{at[1], at[0], NoColumn}, nil
	}
	return Choice{at[0], at[1], NoColumn}, nil
}

// listsMembers finds a table of one column of members, and others that are named as groups and share no ids with it.
func (e *Edges) listsMembers() *finding {
	var groups, others []string
	var member format.Column
	for _, i := range candidateColumns(e.own()) {
		if namesGroup(e.Columns[i]) {
			groups = append(groups, e.shortName(i))
		} else {
			others = append(others, e.shortName(i))
			member = e.Columns[i]
		}
	}
	sharesIDs := func(column format.Column) bool {
		return namesGroup(column) && guess.Overlap(column.Sample, member.Sample) > 0
	}
	if !e.Named || len(groups) == 0 || len(others) != 1 || len(groups) > 1 && member.Numeric && !namesID(member) ||
		slices.ContainsFunc(e.own(), sharesIDs) {
		return nil
	}
	return &finding{flags: []string{"--format", "groups", "--columns", strings.Join(groups, "+") + "," + others[0]}}
}
