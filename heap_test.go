package mstx_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/jobtest"
)

type prefixedRow struct {
	Source string     `parquet:"source,delta"`
	Target [1000]byte `parquet:"target,delta"`
}

// prefixedParquet is a small file with two pages that each stand for 40 MB.
func prefixedParquet() string {
	var out bytes.Buffer
	writer := parquet.NewGenericWriter[prefixedRow](&out, parquet.PageBufferSize(budget.GiB))
	prefix := strings.Repeat("x", 997)
	for i := range 40_000 {
		label := fmt.Sprintf("%s%03d", prefix, i%200)
		jobtest.Must(writer.Write([]prefixedRow{{prefix, [1000]byte([]byte(label))}}))
	}
	jobtest.Must(0, writer.Close())
	return out.String()
}

// manyGroupsParquet is mostly footer.
func manyGroupsParquet() string {
	type row struct{ Source, Target int32 }
	rows := make([]row, 12_000)
	for i := range rows {
		rows[i] = row{int32(i), int32(i + 1)}
	}
	var out bytes.Buffer
	jobtest.Must(0, parquet.Write(&out, rows, parquet.MaxRowsPerRowGroup(1)))
	return out.String()
}

// wideWindowZstd fills a window of 32 MiB with edges between few vertices.
func wideWindowZstd() string {
	var out bytes.Buffer
	writer := jobtest.Must(zstd.NewWriter(&out, zstd.WithWindowSize(32*budget.MiB), zstd.WithEncoderLevel(zstd.SpeedFastest)))
	var block bytes.Buffer
	for i := range 100_000 {
		fmt.Fprintln(&block, i%1000, i%997, i)
	}
	for range 25 {
		jobtest.Must(writer.Write(block.Bytes()))
	}
	jobtest.Must(0, writer.Close())
	return out.String()
}

func TestMemoryHoldsInAPlainProgram(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("the program is the same without -short")
	}
	program := filepath.Join(t.TempDir(), "plainprogram")
	jobtest.Must(exec.Command("go", "build", "-o", program, "./testdata/plainprogram").Output())
	archives := append([]string{jobtest.WriteFile(t, wideWindowZstd())}, slices.Repeat([]string{jobtest.WriteFile(t, jobtest.Gzipped("1 2 4\n2 3 1.5\n1 3 6\n3 4 7\n"))}, 100)...)
	for _, c := range []struct {
		name, gogc, memory string
		args               []string
		mayRefuse          bool
	}{
		{"shared prefixes", "100", "64MB", []string{jobtest.WriteFile(t, prefixedParquet())}, false},
		{"a large footer", "100", "64MB", []string{jobtest.WriteFile(t, manyGroupsParquet())}, true},
		{"a wide window, then small archives", "100", "88MiB", archives, true},
		{"long labels to Parquet", "100", "64MB", []string{"-edges=60", "-label=500000", "-format=parquet"}, false},
		{"a lax collector", "800", "64MB", []string{"-edges=100000", "-label=200", "-visit"}, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			run := func(memory string) ([]byte, error) {
				command := exec.Command(program, append([]string{"-mem=" + memory}, c.args...)...)
				command.Env = append(os.Environ(), "GOGC="+c.gogc, "GOMEMLIMIT=off", "TMPDIR="+t.TempDir())
				return command.CombinedOutput()
			}
			memory := c.memory
			out, err := run(memory)
			if advice := regexp.MustCompile(`pass --mem=(\w+)`).FindSubmatch(out); advice != nil && c.mayRefuse {
				memory = string(advice[1])
				out, err = run(memory)
			}
			if err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			var peak int64
			jobtest.Must(fmt.Sscan(string(out), &peak))
			t.Logf("peak RSS %s of %s", budget.FormatSize(peak), memory)
			if peak < budget.MiB || peak > jobtest.Must(budget.ParseSize(memory)) {
				t.Error("the budget is overrun")
			}
		})
	}
}
