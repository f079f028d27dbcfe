package read_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

type coveredRow struct {
	Source   string  `parquet:"source"`
	Target   string  `parquet:"target"`
	Weight   float64 `parquet:"weight"`
	Coverage int64   `parquet:"coverage"`
}

func TestDroppedRowsLeaveTheirEndsAsVertices(t *testing.T) {
	t.Parallel()
	onDisk := false
	plain.SlowSeeds(t, 6, func(t *testing.T, seed int, rng *rand.Rand) {
		all := plain.Random(rng, []int{120_000, 300}[seed%2], 60_000, plain.Labellings[(seed+3)%len(plain.Labellings)])
		var rows []coveredRow
		var kept plain.Graph
		var text strings.Builder
		text.WriteString("source,target,weight,coverage\n")
		for _, e := range all {
			row := coveredRow{e.U, e.V, e.W, rng.Int64N(10)}
			rows = append(rows, row)
			fmt.Fprintf(&text, "%s,%s,%v,%d\n", row.Source, row.Target, row.Weight, row.Coverage)
			if row.Coverage >= 3 && row.Coverage != 7 && row.Weight != -1 {
				kept = append(kept, e)
			}
		}
		want := jobtest.Answer{Forest: kept.Forest(false).Text(), Vertices: len(all.Labels()), Edges: len(kept)}

		var table strings.Builder // in large row groups, since thousands of tiny ones are slow to write
		if err := parquet.Write(&table, rows, parquet.MaxRowsPerRowGroup(10_000)); err != nil {
			t.Fatal(err)
		}

		for _, contents := range []string{text.String(), table.String()} {
			options := jobtest.Cramped(1+rng.IntN(2), 0)
			options.Where = []string{"coverage>=3", "coverage != 7.0"}
			options.NoEdge = []string{"-1"}
			report := want.Check(t, mstx.Files(jobtest.WriteFile(t, contents)), options)
			onDisk = onDisk || jobtest.HasPhase(report, "label")
		}
	})
	if !onDisk {
		t.Error("the labels always fitted in memory")
	}
}
