package mstx

import (
	"context"
	"encoding/json"

	"github.com/mstx/mstx/internal/analysis/verify"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
)

// ErrRejected is wrapped by the error with which [Verify] says what is wrong with a forest.
var ErrRejected = verify.ErrRejected

// Verification describes a forest that [Verify] accepted, and the graph it was checked against.
type Verification struct {
	InputSummary
	ForestEdges int64       `json:"forest_edges"`
	TotalWeight json.Number `json:"total_weight"`
}

// Verify checks that forest is a minimum spanning forest of input, or under
// options.Max a maximum one. Any optimal forest passes, in any order and format.
// Otherwise the error wraps [ErrRejected] and names the offending edge. It works
// in any budget, and the answer does not depend on the budget.
//
// The options for reading apply to input. The forest's format is detected.
func Verify(ctx context.Context, forest, input Input, options Options) (*Verification, error) {
	config, err := options.config(input)
	if err != nil {
		return nil, err
	}
	if len(forest.parts) == 0 {
		return nil, fault.New("name a file, or - for standard input", "there is no forest")
	}
	config.Prelude = forest.parts
	var verification Verification
	err = job.Run(ctx, config, func(ctx context.Context, j *job.Job) error {
		result, err := verify.Check(ctx, &verify.Task{
			Workspace: j.Workspace, Encoder: j.Encoder, Forest: j.Prelude, Graph: j.Reader,
			Weights: j.Weights(), LoopsAreVertices: j.Config.Prelude[0].IsStore,
		})
		if err != nil {
			return err
		}
		summary, err := j.Summarize(ctx)
		verification = Verification{
			InputSummary: newInputSummary(summary),
			ForestEdges:  result.Edges,
			TotalWeight:  json.Number(result.Total),
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return &verification, nil
}
