package compare

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/render"
)

// The columns of the results. Each prediction follows its measurement.
const (
	algorithmColumn = iota
	memoryColumn
	machinesColumn
	secondsColumn
	rssColumn
	predictedRSSColumn
	diskColumn
	predictedDiskColumn
	roundsColumn
	predictedRoundsColumn
	sentColumn
	predictedSentColumn
	hashColumn
	machineMemoryColumn
	warningsColumn
	columns
)

// layout is how rows are written for people, or for programs.
type layout struct {
	header     string // with commas between the names
	size       func(bytes int64) string
	hashDigits int
}

var (
	forPeople = layout{
		header:     "algorithm,mem,machines,seconds,peak RSS,(predicted),disk,(predicted),rounds,(at worst),sent,(at worst),sha256,machine mem,warnings",
		size:       budget.FormatSize,
		hashDigits: 8,
	}
	forPrograms = layout{
		header: "algorithm,mem_bytes,machines,seconds,peak_rss_bytes,predicted_peak_rss_bytes,peak_disk_bytes," +
			"predicted_peak_disk_bytes,rounds,predicted_rounds,bytes_sent,predicted_bytes_sent,sha256,machine_mem_bytes,warnings",
		size:       func(bytes int64) string { return strconv.FormatInt(bytes, 10) },
		hashDigits: 64,
	}
)

// Write writes the results as "json", as "csv", or otherwise as an aligned table.
func (c *Comparison) Write(out io.Writer, format string) error {
	switch format {
	case "json":
		return render.JSON(out, c.Trials)
	case "csv":
		return csv.NewWriter(out).WriteAll(forPrograms.rows(c.Trials))
	}
	return render.Table(out, forPeople.rows(c.Trials))
}

// rows is the header and a row for each trial.
func (l layout) rows(trials []Trial) [][]string {
	rows := [][]string{strings.Split(l.header, ",")}
	for _, t := range trials {
		rows = append(rows, l.row(t))
	}
	return rows
}

func (l layout) row(t Trial) []string {
	row := make([]string, columns)
	row[algorithmColumn] = t.Algorithm
	row[memoryColumn] = l.size(t.Memory)
	if t.Machines > 0 {
		row[machinesColumn] = strconv.Itoa(t.Machines)
	}
	if t.MachineMemory > 0 {
		row[machineMemoryColumn] = l.size(t.MachineMemory)
	}
	if t.Cost != nil {
		row[predictedRSSColumn] = l.size(t.Cost.PeakRSSBytes)
		row[predictedDiskColumn] = l.size(t.Cost.DiskBytes)
	}
	if t.Distributed != nil {
		row[predictedRoundsColumn] = strconv.FormatInt(t.Distributed.Rounds, 10)
		row[predictedSentColumn] = l.size(int64(t.Distributed.BytesSent))
	}
	if t.Report == nil {
		row[hashColumn] = "does not fit"
		return row
	}
	row[secondsColumn] = fmt.Sprintf("%.3f", t.Seconds)
	row[rssColumn] = l.size(t.Report.PeakRSSBytes)
	row[diskColumn] = l.size(t.Report.PeakDiskBytes)
	row[hashColumn] = t.Report.SHA256[:l.hashDigits]
	if len(t.Report.Rounds) > 0 {
		row[roundsColumn] = strconv.Itoa(len(t.Report.Rounds))
	}
	if t.Distributed != nil {
		row[sentColumn] = l.size(t.bytesSent())
	}
	if len(t.Report.Warnings) > 0 {
		// The count comes first, so that a spreadsheet never takes a warning for a formula.
		row[warningsColumn] = fmt.Sprintf("%d: %s", len(t.Report.Warnings), strings.Join(t.Report.Warnings, "; "))
	}
	return row
}

// bytesSent is the traffic of all the rounds of a trial that fitted.
func (t Trial) bytesSent() (sent int64) {
	for _, round := range t.Report.Rounds {
		sent += round.BytesSent
	}
	return sent
}
