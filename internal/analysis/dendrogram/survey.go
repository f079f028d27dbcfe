package dendrogram

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/weight"
)

// Survey cuts a forest at some round weights, from many clusters to few, to help choose one.
//
// The first levels are spread over the forest's edges. But a few edges can make a giant cluster, and
// that is where a level matters most. So more are then added wherever the largest cluster leaps.
func Survey(ctx context.Context, f *analysis.Forest, minSize int64) (levels []Level, sizes []Sizes, err error) {
	const rounds = 3
	added, err := surveyLevels(ctx, f)
	for round := 0; round < rounds && len(added) > 0 && err == nil; round++ {
		found, addedSizes, findErr := Cut{Levels: added, MinSize: minSize}.find(ctx, f, nil)
		if findErr != nil {
			return nil, nil, findErr
		}
		found.Close()
		for i, level := range added {
			at, isThere := slices.BinarySearchFunc(levels, level, func(a, b Level) int { return cmp.Compare(a.Key, b.Key) })
			if !isThere {
				levels = slices.Insert(levels, at, level)
				sizes = slices.Insert(sizes, at, addedSizes[i])
			}
		}
		added = levelsInLeaps(f.Weights, levels, sizes)
	}
	return levels, sizes, err
}

// levelsInLeaps returns round levels between the two across which the largest cluster grows most, if it grows severalfold.
func levelsInLeaps(codec weight.Codec, levels []Level, sizes []Sizes) (added []Level) {
	const parts, leastLeap, leastSize = 4, 4, 100
	largest := func(i int) float64 {
		return float64(slices.Max(append([]uint32{leastSize / leastLeap}, sizes[i].Largest...)))
	}
	at := 0
	leap := float64(leastLeap)
	for i := 1; i < len(levels); i++ {
		if growth := largest(i) / largest(i-1); growth > leap {
			at = i
			leap = growth
		}
	}
	if at == 0 {
		return nil
	}
	low := levels[at-1].Key
	high := levels[at].Key
	between := func(share float64) uint64 {
		value := codec.Float(low)*(1-share) + codec.Float(high)*share
		if codec.Kind == weight.Int {
			value = math.Round(value)
		}
		key, _ := codec.FromFloat(value) // a key that is out of range is left out below
		return key
	}
	for part := 1.0; part < parts; part++ {
		if key := roundKey(codec, between((part-0.4)/parts), between((part+0.4)/parts)); low < key && key < high {
			added = append(added, Level{Key: key})
		}
	}
	return added
}

// sharesLeftOut are the shares of the forest's edges that the levels aim to cut.
var sharesLeftOut = []float64{0.9, 0.75, 0.5, 0.25, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 0}

func surveyLevels(ctx context.Context, f *analysis.Forest) (levels []Level, err error) {
	edges := f.Edges()
	if edges == 0 {
		return nil, nil
	}
	// Each level joins the edge at one position, and stops short of another that is a little later.
	var positions []int64
	for _, share := range sharesLeftOut {
		left := min(int64(share*float64(edges)), edges-1)
		positions = append(positions, edges-1-left, min(edges-left+min(left, edges-left)/8, edges-1))
	}
	keys, err := keysAt(ctx, f, positions)
	if err != nil {
		return nil, err
	}
	for pair := range slices.Chunk(keys, 2) {
		if len(levels) == 0 || pair[0] > levels[len(levels)-1].Key {
			levels = append(levels, Level{Key: roundKey(f.Weights, pair[0], pair[1])})
		}
	}
	return levels, nil
}

// keysAt returns the keys of the forest's edges at some positions.
func keysAt(ctx context.Context, f *analysis.Forest, positions []int64) ([]uint64, error) {
	keys := make([]uint64, len(positions))
	var passed int64
	err := f.Each(ctx, func(batch []graph.Edge) error {
		for i, position := range positions {
			if position >= passed && position-passed < int64(len(batch)) {
				keys[i] = batch[position-passed].W
			}
		}
		passed += int64(len(batch))
		return nil
	})
	return keys, err
}

// roundKey returns the key of a weight with few digits, from low up to but not including limit.
// If those two are the same, it may go a little beyond them.
func roundKey(codec weight.Codec, low, limit uint64) uint64 {
	const slack = 0.002
	from := codec.Float(low)
	if toDigits(from, 3) == from {
		return low
	}
	to := codec.Float(limit)
	if limit <= low {
		to = from + math.Abs(from)*slack
		if codec.Max {
			to = from - math.Abs(from)*slack
		}
	}
	for digits := 1; digits < 17; digits++ {
		for _, near := range []float64{from/2 + to/2, from} {
			round := toDigits(near, digits)
			key, problem := codec.FromFloat(round)
			if problem == nil && (key == low || key > low && min(from, to) < round && round < max(from, to)) {
				return key
			}
		}
	}
	return low
}

func toDigits(x float64, digits int) float64 {
	round, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // at worst it is infinite
	return round
}
