package mstx_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/mstx/mstx"
)

func ExampleSolve() {
	report, err := mstx.Solve(context.Background(), mstx.Files("examples/campus.edges"), mstx.Options{
		Memory: 64 << 20,
		Output: os.Stdout,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("total", report.TotalWeight)
	// Output:
	// gym	pool	40
	// hall	library	85
	// lab	library	110
	// dorms	canteen	120
	// hall	canteen	150
	// gym	dorms	210.5
	// total 715.5
}

func ExampleEdges() {
	edges := []mstx.Edge{{U: "a", V: "b", Weight: 2}, {U: "b", V: "c", Weight: 5}, {U: "c", V: "a", Weight: 11}}
	_, err := mstx.Solve(context.Background(), mstx.Edges(slices.Values(edges)), mstx.Options{
		Max: true,
		Visit: func(e mstx.Edge) error {
			fmt.Println(e.U, e.V, e.Weight)
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// a c 11
	// b c 5
}

func ExampleInputError() {
	_, err := mstx.Solve(context.Background(), mstx.Reader("roads", strings.NewReader("1 2 8\n2 3 nan\n")), mstx.Options{})
	if bad, ok := errors.AsType[*mstx.InputError](err); ok {
		fmt.Println(bad.File, bad.Line, bad.Cause)
	}
	// Output: roads 2 weight "nan" is not finite
}

func ExampleVerify() {
	const graph = "a b 1\nb c 2\na c 3\n"
	for _, forest := range []string{"a b 1\nb c 2\n", "a b 1\na c 3\n"} {
		result, err := mstx.Verify(context.Background(),
			mstx.Reader("forest", strings.NewReader(forest)), mstx.Reader("graph", strings.NewReader(graph)), mstx.Options{})
		switch {
		case errors.Is(err, mstx.ErrRejected):
			fmt.Println("rejected")
		case err != nil:
			log.Fatal(err)
		default:
			fmt.Println("optimal, with a total of", result.TotalWeight)
		}
	}
	// Output:
	// optimal, with a total of 3
	// rejected
}

func ExampleCut() {
	report, err := mstx.Cut(context.Background(), mstx.Files("examples/campus.edges"),
		mstx.Options{Output: os.Stdout}, mstx.CutOptions{At: []string{"120"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("sizes", report.Levels[0].TopSizes)
	// Output:
	// gym	0
	// lab	1
	// hall	1
	// pool	0
	// dorms	2
	// canteen	2
	// library	1
	// sizes [3 2 2]
}

func ExampleHDBSCAN() {
	report, err := mstx.HDBSCAN(context.Background(), mstx.Files("examples/sightings.csv"),
		mstx.Options{Format: "points"}, mstx.HDBSCANOptions{MinClusterSize: 3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("sizes", report.Levels[0].TopSizes, "noise", report.Levels[0].Unclustered)
	// Output: sizes [4 3] noise 1
}

func ExampleLinkage() {
	graph := mstx.Reader("graph", strings.NewReader("a b 1\nb c 2\na c 3\n"))
	_, err := mstx.Linkage(context.Background(), graph, mstx.Options{Output: os.Stdout}, mstx.LinkageOptions{})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0	1	1	2
	// 2	3	2	3
}

func ExampleImport() {
	store, err := os.MkdirTemp("", "roads")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(store) }()

	for _, day := range []string{"a b 1\nc d 2\n", "b c 3\n"} {
		edges := mstx.Reader("day", strings.NewReader(day))
		change, err := mstx.Import(context.Background(), store, edges, mstx.Options{}, mstx.ImportOptions{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("added %d: %+v\n", change.EdgesAdded, change.Store)
	}
	// Output:
	// added 2: {Vertices:4 Edges:2 Components:2}
	// added 1: {Vertices:4 Edges:3 Components:1}
}

func ExampleDiff() {
	yesterday := mstx.Files("examples/roads-yesterday.tsv")
	today := mstx.Files("examples/roads.csv")
	options := mstx.Options{Columns: []string{"from_node", "to_node", "length_m"}, Where: []string{"status=open"}, Output: os.Stdout}
	difference, err := mstx.Diff(context.Background(), yesterday, today, options, mstx.DiffOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("from", difference.Old.TotalWeight, "to", difference.New.TotalWeight)
	// Output:
	// -	103	104	95
	// +	102	104	880
	// from 825.5 to 1610.5
}

func ExampleRemove() {
	ctx := context.Background()
	store, err := os.MkdirTemp("", "campus")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(store) }()
	if _, err := mstx.Import(ctx, store, mstx.Files("examples/campus.edges"), mstx.Options{}, mstx.ImportOptions{}); err != nil {
		log.Fatal(err)
	}

	pairs := mstx.Edges(slices.Values([]mstx.Edge{{U: "gym", V: "pool"}, {U: "lab", V: "pool"}}))
	change, err := mstx.Remove(ctx, store, pairs, mstx.Options{}, mstx.RemoveOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(change.EdgesRemoved, "removed,", change.ForestEdgesRemoved, "from the forest")
	// Output: 2 removed, 1 from the forest
}

func ExamplePlan() {
	forecast, err := mstx.Plan(context.Background(), mstx.Input{},
		mstx.Options{Memory: 2 << 30, Threads: 4}, mstx.PlanOptions{Vertices: 2e6, Edges: 1e9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(forecast.Auto.Path, "with", forecast.Auto.DiskBytes, "bytes on disk")
	// Output: sieve with 0 bytes on disk
}

func ExampleFollow() {
	store, err := os.MkdirTemp("", "roads")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(store) }()

	_, err = mstx.Follow(context.Background(), store, mstx.Options{}, mstx.FollowOptions{}, func(forest *mstx.Follower) error {
		for _, road := range []mstx.Edge{{U: "a", V: "b", Weight: 5}, {U: "b", V: "c", Weight: 2}, {U: "a", V: "c", Weight: 3}} {
			gained, lost, err := forest.Add(road)
			if err != nil {
				return err
			}
			if lost != nil {
				fmt.Println(gained.U, gained.V, "replaces", lost.U, lost.V)
			}
		}
		return forest.Serve("questions", strings.NewReader("? a b\n"), os.Stdout)
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// a c replaces a b
	// =	a	b	3
}
