package dendrogram

import (
	"context"
	"fmt"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

const float32Warning = "--at %[1]s does not join the edges of weight %[2]s, which is %[1]s as a float32; pass --at %[2]s to join them"

// warnOfFloat32 warns if a level leaves out an edge whose weight is that very level, rounded to float32.
// A DataFrame shows such a weight as 0.9 though it is a little less, so its owner expects it to be joined.
func (c Cut) warnOfFloat32(ctx context.Context, j *job.Job, forest []storage.Run) error {
	codec := j.Weights()
	if codec.Kind == weight.Int {
		return nil
	}
	missed := map[uint64]uint64{} // from a key that is left out to its level's key
	for _, level := range c.Levels {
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
	if len(missed) == 0 {
		return nil
	}
	return extsort.ReadRuns(ctx, j.Workspace, forest, func(batch []graph.Edge) error {
		for _, e := range batch {
			if level, found := missed[e.W]; found {
				delete(missed, e.W)
				j.Warn(fmt.Sprintf(float32Warning, codec.Append(nil, level), codec.Append(nil, e.W)))
			}
		}
		return nil
	})
}
