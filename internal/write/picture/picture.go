// Package picture draws a forest, as an SVG image or as a page to explore.
//
// A picture has a few thousand nodes at most, whatever the forest. It shows the largest
// components (choose.go), and if they have too many vertices, a node stands for a
// connected part of one (collapse.go). All that follows works on those nodes alone.
// A page also carries the whole forest (whole.go), for its script in the folder page.
package picture

import (
	"bufio"
	"context"
	"io"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/write/picture/layout"
	"github.com/mstx/mstx/storage"
)

const (
	mostNodes = 3000
	heapBytes = 2 * budget.MiB // for that many nodes, with their labels and their layout
)

// Subject says what the edges are, if they are not the minimum spanning forest.
type Subject struct {
	// Name is such as "Steiner tree". A picture that has one is of a single colour, and leaves out the vertices that have no edge.
	Name    string
	IsTour  bool
	LastLeg *graph.Edge            // of a tour, which is drawn though it closes a cycle
	IsKey   func(rank uint32) bool // says which vertices to draw larger; may be nil

	// WriteKept, if set, writes CSV that has a header, and the kept columns of each of some edges. It may free the labels.
	WriteKept func(edges []storage.Run, out io.Writer) error
}

// scene is all that a picture shows.
type scene struct {
	Subject
	vertices, components int64
	labelBytes           int64   // of all the vertices
	maximum              bool    // the forest is the heaviest, not the lightest
	omitted              omitted // the components that are not drawn

	nodes   []node
	links   []link // in the forest's order
	closing []link // a tour's last leg, which joins the links once they have been laid out
	levels  []level
	shown   int // the level at which the picture is coloured, or -1 if there are none

	placing       placing
	width, height float64 // of the frame that holds the nodes, in pixels
	worldWidth    float64 // of 360 degrees on a map; 0 in any other picture
}

// node is a vertex, and any others that were collapsed into it.
type node struct {
	label    string
	rank     uint32
	position int64 // among all the vertices
	size     int64 // the vertices that it stands for
	at       layout.Point
	radius   float64

	// A cluster is known by one of its nodes, its leader. From level yieldsAt on, the
	// cluster that this node led is part of that of yieldsTo.
	yieldsTo, yieldsAt int
	colour             int // of the cluster that it leads, as a position in the palette
}

// link is an edge of the forest whose ends are in different nodes.
type link struct {
	from, to int
	level    int // the first at which it is joined
}

// level is a weight at which the forest can be cut.
type level struct {
	weight   string
	clusters int64 // in the whole forest, drawn or not
}

// Draws reports whether an output format is a picture.
func Draws(format string) bool { return format == "svg" || format == "html" }

// Write draws a forest in a format that [Draws] accepts.
func Write(ctx context.Context, f *analysis.Forest, subject Subject, format string, out io.Writer) error {
	if err := f.Memory.Reserve(budget.HeapCost(heapBytes)); err != nil {
		return err
	}
	defer f.Memory.Release(budget.HeapCost(heapBytes))
	s := &scene{Subject: subject, maximum: f.Weights.Max}
	if err := s.chooseNodes(ctx, f); err != nil {
		return err
	}
	if err := s.collapse(ctx, f); err != nil {
		return err
	}
	if err := s.place(ctx); err != nil {
		return err
	}
	s.colour()
	if s.Name != "" {
		s.shown = len(s.levels) - 1
		s.links = append(s.links, s.closing...)
	}
	text := bufio.NewWriterSize(out, 64<<10) // it keeps its first error for Flush
	if format == "svg" {
		s.writeSVG(text)
	} else if err := s.writePage(ctx, f, text); err != nil {
		return err
	}
	return text.Flush()
}
