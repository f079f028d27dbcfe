// Package mstx finds the exact minimum spanning forest of a graph that may be
// far larger than memory.
//
// Edges are ordered by weight, then smaller label, then larger label, and labels
// by length, then bytes. Under that order the forest is unique, so the same
// graph gives the same bytes whatever the row order, algorithm, budget or
// thread count.
//
// [Solve] finds the forest, and [Verify] checks one. [Cut] and [Linkage] turn it into
// clusters. [Diff] compares two. [Import] and [Remove] keep it up to date in a store.
// [Inspect] shows how an input would be read, and [Plan] predicts what a job would cost.
//
// The package never prints, exits or changes a process-wide setting.
package mstx

import (
	"github.com/mstx/mstx/internal/platform/fault"
)

// InputError reports bad input or a bad option, as opposed to a failure of the
// machine. Its fields File, Line, Cause and Fix say what is wrong, where, and
// how to put it right.
type InputError = fault.Input
