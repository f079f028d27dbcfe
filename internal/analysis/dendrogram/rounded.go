package dendrogram

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/weight"
)

const float32Warning = "--at %[1]s does not join the edges of weight %[2]s, which is %[1]s as a float32; pass --at %[2]s to join them"

// float32Misses maps each key that a level leaves out, though it is that very level rounded to float32, to the level's key.
// A DataFrame shows such a weight as 0.9 though it is a little less, so its owner expects it to be joined.
type float32Misses map[uint64]uint64

func findFloat32Misses(codec weight.Codec, levels []Level) float32Misses {
	if codec.Kind == weight.Int {
		return nil
	}
	missed := float32Misses{}
	for _, level := range levels {
		if level.Clusters > 0 {
			continue
		}
		at := codec.Float(level.Key)
		rounded := float64(float32(at))
		key, problem := codec.FromFloat(rounded)
		isWhole := rounded == float64(int64(rounded)) // such a weight is no sign of float32
		if problem == nil && key > level.Key && !isWhole {
			missed[key] = level.Key
		}
	}
	return missed
}

// findIn copies to met each such key that some sorted edges have.
func (missed float32Misses) findIn(edges []graph.Edge, met float32Misses) {
	for key, level := range missed {
		if _, found := slices.BinarySearchFunc(edges, key, func(e graph.Edge, key uint64) int { return cmp.Compare(e.W, key) }); found {
			met[key] = level
		}
	}
}

// warn tells of each key, in order.
func (missed float32Misses) warn(f *analysis.Forest) {
	for _, key := range slices.Sorted(maps.Keys(missed)) {
		f.Warn(fmt.Sprintf(float32Warning, f.Weights.Append(nil, missed[key]), f.Weights.Append(nil, key)))
	}
}
