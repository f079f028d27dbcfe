package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
)

type inspectCommand struct {
	task
	format string
}

func newInspectCommand(console *console) *cobra.Command {
	c := &inspectCommand{task: task{console: console}, format: "table"}
	command := &cobra.Command{
		Use:   "inspect INPUT...",
		Short: "Show how an input would be read, and the flags that fix that",
		Long: `Show how an input would be read, from its head alone: the format, what each
column is used for, the first edges or points, and any warnings. It ends with the
flags that fix this reading. A job that has them guesses nothing: it reads
tomorrow's file in the same way, or fails.`,
		Example: "  mstx inspect matches.csv\n  mstx inspect matches.csv --columns id_l,id_r,score --output-format json",
		Args:    cobra.MinimumNArgs(1),
		RunE:    c.run,
	}
	choice(command, &c.format, "output-format", "the `FORMAT`: table or json", "table", "json")
	c.addFlags(command)
	return command
}

func (c *inspectCommand) run(command *cobra.Command, inputs []string) error {
	if err := fault.OneOf("--output-format", "format", c.format, []string{"table", "json"}); err != nil {
		return err
	}
	options := c.ready()
	options.Progress = nil
	options.Warn = nil // the inspection has them all
	inspection, refusal := mstx.Inspect(command.Context(), mstx.Files(inputs...), options)
	err := writeResult(command.Context(), "", inputs, func(out io.Writer) error {
		if c.format == "json" {
			return render.JSON(out, inspection)
		}
		_, err := io.WriteString(out, describeInspection(inspection, refusal == nil))
		return err
	})
	return cmp.Or(refusal, err)
}

func describeInspection(inspection *mstx.Inspection, isAccepted bool) string {
	var sections []string
	for _, preview := range inspection.Inputs {
		name := preview.Name
		if preview.Files > 1 {
			name += " and " + render.Count(int64(preview.Files-1), "other file", "")
		}
		sections = append(sections, fmt.Sprintf("%s: %s\n", name, cmp.Or(preview.How, preview.Format)),
			tabulate(columnRows(preview)), tabulate(firstRows(preview)))
	}
	var warnings string
	for _, warning := range inspection.Warnings {
		warnings += "warning: " + warning + "\n"
	}
	if warnings != "" && isAccepted {
		warnings += "Settle each warning first, since the flags confirm this reading as it is.\n"
	}
	sections = append(sections, warnings)
	if isAccepted {
		sections = append(sections, "flags: "+cmp.Or(fault.ShellWords(inspection.Flags), "none are needed")+"\n")
	}
	return strings.Join(slices.DeleteFunc(sections, func(section string) bool { return section == "" }), "\n")
}

// columnRows has a row for each column, or for each long stretch of columns that have one role.
func columnRows(preview mstx.Preview) [][]string {
	const longStretch = 12
	rows := [][]string{{"column", "name", "role"}}
	columns := preview.Columns
	for first := 0; first < len(columns); first++ {
		last := first
		for last+1 < len(columns) && columns[last+1].Role == columns[first].Role {
			last++
		}
		row := []string{strconv.Itoa(first + 1), printable(columns[first].Name), columns[first].Role}
		if last-first >= longStretch && columns[first].Role != "unused" {
			row[0] += "-" + strconv.Itoa(last+1)
			row[1] = strings.Trim(row[1]+".."+printable(columns[last].Name), ".")
			first = last
		}
		rows = append(rows, row)
	}
	return rows
}

func firstRows(preview mstx.Preview) [][]string {
	const mostCells = 7
	rows := [][]string{{"from", "to", "weight"}}
	if preview.Points {
		rows[0] = []string{"point", "values"}
	}
	for _, values := range preview.FirstRows {
		var row []string
		for _, value := range values[:min(len(values), mostCells)] {
			row = append(row, printable(value))
		}
		if len(values) > mostCells {
			row = append(row, "...")
		}
		rows = append(rows, row)
	}
	return rows
}

// printable quotes a text that could upset a terminal, or that is long.
func printable(text string) string {
	const longest = 60
	if len(text) > longest || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return fault.Quote(text)
	}
	return text
}

// tabulate returns "" for a table that has only its heading.
func tabulate(rows [][]string) string {
	var text strings.Builder
	if len(rows) > 1 {
		_ = render.Table(&text, rows) // a Builder cannot fail
	}
	return text.String()
}
