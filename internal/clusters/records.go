package clusters

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

// move is a vertex's rank in the graph, and its position once the records are vertices too.
type move struct{ rank, position uint32 }

// addRecords joins the table to the vertices, and makes a vertex of every record that is none yet.
func (w *work) addRecords(ctx context.Context) (err error) {
	var all dictionary.Segments
	var moves []storage.Run
	w.records, err = spill.Collect(w.Workspace, func(addRecord func(record) error) (err error) {
		moves, err = spill.Collect(w.Workspace, func(addMove func(move) error) (err error) {
			all, err = dictionary.WriteSegments(w.Workspace, 3*budget.MiB, func(out *dictionary.SegmentWriter) error {
				return w.joinRecords(ctx, func(label []byte, m move, r record) error { return cmp.Or(out.Add(label), addRecord(r), addMove(m)) })
			})
			return err
		})
		return err
	})
	if err != nil {
		return err
	}
	span := w.Dictionary.Span()
	count, _ := all.Size()
	isSame := w.Dictionary.RanksArePositions() && count == span
	w.job.Encoder.FreeLabels()
	w.Dictionary, err = w.job.Encoder.Adopt(ctx, &all, nil)
	if err != nil || isSame {
		return err
	}
	w.Runs, err = spill.Renumber(ctx, w.Workspace, w.Runs, span, func(base uint32, table []uint32) error {
		return spill.EachItem(ctx, w.Workspace, moves, func(m move) error {
			if m.rank >= base && m.rank-base < uint32(len(table)) {
				table[m.rank-base] = m.position
			}
			return nil
		})
	})
	return err
}

func (w *work) tableSide() side {
	column, lowest := strings.CutSuffix(w.Best, ":min")
	parse := func(text []byte) (record, error) { return parseMerit(text, lowest) }
	return side{path: w.Table, id: w.ID, digest: &w.digest, column: strings.TrimSuffix(column, ":max"), parse: parse}
}

// joinRecords visits every label with its record, and warns of those that have none.
func (w *work) joinRecords(ctx context.Context, visit func([]byte, move, record) error) (err error) {
	var position uint32
	var unlisted int64
	var example string
	w.rows, err = w.join(ctx, w.tableSide(), func(label []byte, rank uint32, r record) error {
		if r.row == 0 {
			if unlisted == 0 {
				example = fault.Quote(label)
			}
			unlisted++
		}
		position++
		return visit(label, move{rank, position - 1}, r)
	})
	if err == nil && unlisted > 0 {
		w.Warn(fmt.Sprintf("%s has no record for %s of the graph, such as %s", w.Table, render.Count(unlisted, "label", ""), example))
	}
	return err
}

var (
	missingValues = []string{"", "na", "n/a", "nan", "null", "none", `\n`}
	truthValues   = map[string]string{"false": "0", "true": "1"}
	timeLayouts   = []string{time.DateOnly, time.DateTime, "2006-01-02 15:04", "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z07"}
)

// parseMerit returns a record that is greater the better a number or a time is, and zero if it is missing.
func parseMerit(text []byte, lowest bool) (record, error) {
	value := string(bytes.TrimSpace(text))
	value = cmp.Or(truthValues[strings.ToLower(value)], value)
	var whole float64
	var rest int64 // what a float64 cannot hold
	if n, err := strconv.ParseInt(value, 10, 64); err == nil {
		whole = float64(n)
		rest = n - int64(min(whole, math.Nextafter(math.MaxInt64, 0)))
	} else if slices.Contains(missingValues, strings.ToLower(value)) {
		return record{}, nil
	} else if whole, err = strconv.ParseFloat(value, 64); err != nil {
		moment, ok := parseTime(value)
		if !ok {
			return record{}, fmt.Errorf("the value %s for --best is neither a number nor a date", fault.Quote(text))
		}
		whole = float64(moment.Unix())
		rest = int64(moment.Nanosecond())
	}
	if lowest {
		whole = -whole
		rest = -rest
	}
	key, _ := weight.Codec{Kind: weight.Float}.FromFloat(max(min(whole, math.MaxFloat64), -math.MaxFloat64)) // which is finite
	return record{value: key, fraction: uint32(rest + math.MaxInt32)}, nil
}

func parseTime(value string) (moment time.Time, ok bool) {
	for _, layout := range timeLayouts {
		if moment, err := time.Parse(layout, strings.Replace(value, "T", " ", 1)); err == nil {
			return moment, true
		}
	}
	return moment, false
}

// beats reports whether a record should represent a cluster in place of an earlier one. Any record beats none.
func (r record) beats(earlier record) bool {
	if r.row == 0 || earlier.row == 0 {
		return r.row > 0
	}
	return cmp.Or(cmp.Compare(r.value, earlier.value), cmp.Compare(r.fraction, earlier.fraction)) > 0
}
