package job

import (
	"errors"
	"fmt"
	"math"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
)

// nameTheBudget turns a lack of memory into advice. The budget that it names is enough
// for the whole job, or else it says "at least".
func (j *Job) nameTheBudget(err error) error {
	if !errors.Is(err, budget.ErrFull) {
		return err
	}
	c := &j.Config
	enough := c.Memory + c.Memory/8
	shortfall, ok := errors.AsType[*budget.Shortfall](err)
	if !ok {
		shortfall = &budget.Shortfall{What: "this job", AtLeast: true}
		enough = 2 * c.Memory
	}
	count, span := j.Encoder.Vertices()
	vertices := max(int64(span), shortfall.Vertices)
	for enough < math.MaxInt64/4 && !j.fits(enough, shortfall.Need, vertices) {
		enough += enough / 32
	}
	what := shortfall.What
	if count > 0 && ok {
		what = fmt.Sprintf("with %d vertices, %s", count, what)
	}
	atLeast := shortfall.AtLeast || vertices == 0 || shortfall.Vertices > 0 && !c.Frugal
	return fault.New(passMemory(enough, atLeast)+shortfall.Otherwise, "%s does not fit in %s", what, budget.FormatSize(c.Memory))
}

// fits reports whether a budget has room for the result, beside some other need.
func (j *Job) fits(memory, need, vertices int64) bool {
	shares, _ := j.divideWithPlan(memory)
	if j.Config.ResultBytes != nil {
		need += j.Config.ResultBytes(vertices, shares.Ledger)
	}
	return shares.ForAlgorithm(j.Encoder.DenseIntegers()) >= need
}

func passMemory(memory int64, atLeast bool) string {
	if atLeast {
		return "pass --mem=" + budget.FlagValue(memory) + " at least"
	}
	return "pass --mem=" + budget.FlagValue(memory)
}
