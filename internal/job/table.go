package job

import (
	"io"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/write"
)

// NewTable starts a table of results, and charges its memory to the job.
func (j *Job) NewTable(format string, out io.Writer, columns []write.Column, style write.Style) (write.Table, error) {
	style.Memory = j.Config.Memory
	table, heap := write.NewTable(format, out, columns, style)
	return table, j.Memory.Reserve(budget.HeapCost(heap))
}

// EndTable completes a table, and passes on its warnings.
func (j *Job) EndTable(table write.Table) error {
	warnings, err := table.End()
	for _, warning := range warnings {
		j.Warn(warning)
	}
	return err
}
