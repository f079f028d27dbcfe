// Package compare runs several algorithms and budgets on one input, and sets what
// was predicted beside what was measured.
package compare

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/experiment/forecast"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/solve"
)

// ErrDisagree means that two runs found different forests, which is a bug.
var ErrDisagree = errors.New("the runs found different forests")

// Trial is one run: an algorithm under a budget.
type Trial struct {
	Algorithm string `json:"algorithm"`
	Memory    int64  `json:"mem_bytes"`
	Machines  int    `json:"machines,omitempty"`
	// MachineMemory is 0 for the default, or if the algorithm is not distributed.
	MachineMemory int64 `json:"machine_mem_bytes,omitempty"`

	Seconds float64      `json:"seconds"`
	Report  *mstx.Report `json:"report,omitempty"`
	Refusal string       `json:"refusal,omitempty"` // why there is no report

	Cost        *forecast.Cost        `json:"predicted,omitempty"`
	Distributed *forecast.Distributed `json:"predicted_on_cluster,omitempty"`

	algorithm solve.Algorithm
}

// Name is the algorithm and, if it is distributed, the number of machines.
func (t Trial) Name() string {
	if t.Machines == 0 {
		return t.Algorithm
	}
	return fmt.Sprintf("%s ×%d", t.Algorithm, t.Machines)
}

// Comparison is a set of trials on one input. Make it with [New], set the
// other fields, and call Run.
type Comparison struct {
	Trials []Trial

	Inputs  []string
	Flags   []string // of the command, for every run
	Threads int

	graph forecast.Graph
}

// New lists a trial for each algorithm under each budget, and for a distributed
// algorithm, on each number and size of machines. No budgets or sizes means the default one.
func New(algorithms, budgets []string, machines []int, machineSizes []int64) (*Comparison, error) {
	sizes, err := parseBudgets(budgets)
	if err != nil {
		return nil, err
	}
	c := &Comparison{}
	for _, name := range algorithms {
		algorithm, err := solve.Find(name)
		if err != nil {
			return nil, err
		}
		counts := []int{0}
		each := []int64{0}
		if algorithm.Distributed {
			counts = machines
		}
		if algorithm.Distributed && len(machineSizes) > 0 {
			each = machineSizes
		}
		for _, count := range counts {
			for _, memory := range sizes {
				for _, size := range each {
					c.Trials = append(c.Trials, Trial{Algorithm: name, Memory: memory, Machines: count, MachineMemory: size, algorithm: algorithm})
				}
			}
		}
	}
	if len(c.Trials) == 0 {
		return nil, fault.New("name some algorithms and machines", "there is nothing to compare")
	}
	return c, nil
}

func parseBudgets(budgets []string) ([]int64, error) {
	if len(budgets) == 0 {
		return []int64{job.DefaultMemory()}, nil
	}
	var sizes []int64
	for _, text := range budgets {
		size, err := budget.ParseSize(text)
		if err != nil {
			return nil, fault.New("", "%v", err)
		}
		if err := job.CheckMemory(size); err != nil {
			return nil, err
		}
		sizes = append(sizes, size)
	}
	return sizes, nil
}

// CheckInputs rejects an input that cannot be read again for each trial.
func (c *Comparison) CheckInputs() error {
	for _, input := range c.Inputs {
		info, err := os.Stat(input)
		if input == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			return fault.New("save it to a file first", "compare must read its input many times").At(input, 0)
		}
	}
	return nil
}

// LargestBudget is the most memory that any trial may use.
func (c *Comparison) LargestBudget() int64 {
	var largest int64
	for _, t := range c.Trials {
		largest = max(largest, t.Memory)
	}
	return largest
}

// Run counts the input as config describes, and then predicts and measures each
// trial in turn. It calls announce as each one starts.
func (c *Comparison) Run(ctx context.Context, config job.Config, announce func(position int, t Trial)) (err error) {
	c.graph, err = forecast.Request{Count: true}.Sample(ctx, config)
	if err != nil {
		return err
	}
	for i := range c.Trials {
		t := &c.Trials[i]
		announce(i, *t)
		if t.algorithm.Cost != nil {
			t.Cost = new(t.algorithm.Cost(c.graph, t.Memory, c.Threads))
		}
		t.Distributed, err = c.traffic(*t, c.graph)
		if err != nil {
			return err
		}
		if err := t.measure(ctx, slices.Concat(c.Flags, []string{"--"}, c.Inputs)); err != nil {
			return err
		}
	}
	return nil
}

// traffic forecasts a trial's traffic on a graph. It is nil if the algorithm has no model.
func (c *Comparison) traffic(t Trial, g forecast.Graph) (*forecast.Distributed, error) {
	machines, err := forecast.Cluster(t.Machines, t.MachineMemory, t.Memory, c.Threads)
	if err != nil {
		return nil, err
	}
	return t.algorithm.Traffic(g, machines), nil
}

// SHA256 is the hash of the forest that every run found, or "" if none fitted.
// If they differ, the error is [ErrDisagree].
func (c *Comparison) SHA256() (string, error) {
	hash := ""
	for _, t := range c.measured() {
		if hash != "" && hash != t.Report.SHA256 {
			return "", ErrDisagree
		}
		hash = t.Report.SHA256
	}
	return hash, nil
}

// measured is the trials that fitted in their budgets.
func (c *Comparison) measured() []Trial {
	return slices.DeleteFunc(slices.Clone(c.Trials), func(t Trial) bool { return t.Report == nil })
}
