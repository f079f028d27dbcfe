package job

import "github.com/mstx/mstx/internal/write"

// EndTable completes a table, and passes on its warnings.
func (j *Job) EndTable(table write.Table) error {
	warnings, err := table.End()
	for _, warning := range warnings {
		j.Warn(warning)
	}
	return err
}
