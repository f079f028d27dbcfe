package read_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
)

func TestNPYAsDistancesAndRecords(t *testing.T) {
	t.Parallel()
	distances := packed([]float64{0, 2, math.NaN(), 2, 0, 3, math.NaN(), 3, 0})
	pairs := packed([]uint32{1, 2, 2, 3})
	const members = "[('u', '<u4'), ('v', '<u4')]"
	filler := strings.Repeat("x", len(members)-2)
	structured := strings.Replace(npy(filler, "False", "2,"), "'"+filler+"'", members, 1)
	asPairs := mstx.Options{Record: "u32,u32"}
	for _, c := range []struct {
		name, data            string
		options               mstx.Options
		forest, warning, fail string
	}{
		{name: "square", data: npy("<f8", "True", "3, 3") + distances, options: matrixFormat, forest: "0\t1\t2\n1\t2\t3\n"},
		{name: "oblong", data: npy("<f8", "False", "1, 9") + distances, options: matrixFormat, fail: "--format points"},
		{name: "unasked", data: npy("<u4", "False", "2, 2") + packed([]uint32{0, 0, 0, 0}), forest: "0\t1\t0\n", warning: "--format matrix"},
		{name: "points", data: npy("<u4", "False", "2, 2") + packed([]uint32{0, 4, 3, 0}), forest: "0\t1\t5\n"},
		{name: "records", data: npy("<u4", "False", "2, 2") + pairs, options: asPairs, forest: "1\t2\t1\n2\t3\t1\n"},
		{name: "structured", data: structured + pairs, options: asPairs, forest: "1\t2\t1\n2\t3\t1\n"},
		{name: "other records", data: npy("<i8", "False", "1, 2") + pairs, options: asPairs, fail: "pass --record i64,i64"},
		{name: "cut short", data: npy("<u4", "False", "3, 2") + pairs, options: asPairs, fail: "has only 2"},
		{name: "Fortran", data: npy("<u4", "True", "2, 2") + pairs, options: asPairs, fail: "Fortran"},
	} {
		forest, report, err := jobtest.SolveText(t, mstx.Files(jobtest.NamedFile(t, "g.npy", c.data)), c.options)
		if err != nil {
			if c.fail == "" || !strings.Contains(err.Error(), c.fail) {
				t.Errorf("%s: %v", c.name, err)
			}
			continue
		}
		warnings := strings.Join(report.Warnings, "\n")
		if c.fail != "" || forest != c.forest || !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: got %q, with warnings %q", c.name, forest, warnings)
		}
	}
}
