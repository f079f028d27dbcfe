package main

import (
	"cmp"
	"io"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/write"
)

// resultFlags are those that cut and hdbscan share.
type resultFlags struct {
	results         mstx.ClusterResults
	summary, format string
}

func (r *resultFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&r.results.Table, "table", "", "write the rows of this `FILE` of records, with their clusters; needs --id")
	flags.StringVar(&r.results.Best, "best", "", "add each cluster's representative: its record with the highest `COLUMN`, or COLUMN:min")
	choice(command, &r.results.Only, "only", "write just these `ROWS`: best for the representatives, or rest", "best", "rest")
	flags.StringVar(&r.summary, "summary", "", "write each cluster's size, representative and weakest link to `FILE`")
	addOutputFormatFlag(command, &r.format, write.TableFormats)
}

// open settles the format of the output at a path, and opens the summary.
func (r *resultFlags) open(options *mstx.Options, files *destinations, path string) (_ *mstx.ClusterResults, err error) {
	options.OutputFormat, err = outputFormat(r.format, path, write.TableFormats)
	if err == nil {
		r.results.Summary, r.results.SummaryFormat, err = openTable(files, r.summary)
	}
	return &r.results, err
}

// openTable opens a further output, in the format that its name says. It returns nil if there is no path.
func openTable(files *destinations, path string) (_ io.Writer, format string, err error) {
	format, err = outputFormat("", path, write.TableFormats)
	if err != nil || path == "" {
		return nil, "", err
	}
	out, err := files.openIfNamed(path, cmp.Or(format, "text"))
	return out, format, err
}
