package solve_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"testing"
	"time"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
)

// watched runs a job, checks what holds for every job's progress, and returns all that was shown.
func watched(t *testing.T, options mstx.Options, run func(mstx.Options) (*mstx.Report, error)) ([]mstx.Progress, *mstx.Report) {
	t.Helper()
	var shown []mstx.Progress
	options.Progress = func(p mstx.Progress) { shown = append(shown, p) }
	jobtest.Seams(&options).ProgressInterval = time.Millisecond
	options.TempDir = t.TempDir()
	report, err := run(options)
	if err != nil {
		t.Fatal(err)
	}
	before := 0.0
	for i, p := range shown {
		if !(before <= p.Share && p.Share <= 1) || (p.Share == 1) != (i == len(shown)-1) || p.Left < 0 || p.Done < 0 || p.Phase == "" {
			t.Fatalf("call %d of %d, after a share of %v: %+v", i+1, len(shown), before, p)
		}
		before = p.Share
	}
	if before != 1 {
		t.Fatalf("the share ends at %v", before)
	}
	return shown, report
}

func TestTheShareRisesToOneOnEveryPath(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"text", "runs", "contraction", "labels"} {
		t.Run(name, func(t *testing.T) {
			d := newDrill(t, name)
			options := d.options("", nil)
			if name == "text" {
				options = mstx.Options{}
			}
			_, report := watched(t, options, func(o mstx.Options) (*mstx.Report, error) { return mstx.Solve(t.Context(), mstx.Files(d.path), o) })
			if !jobtest.HasPhase(report, d.phase) || (report.SpilledBytes == 0) != (name == "text") {
				t.Errorf("it spilled %d bytes in the phases %v", report.SpilledBytes, report.Phases)
			}
		})
	}
}

func TestTheShareCoversClustering(t *testing.T) {
	t.Parallel()
	path := jobtest.WriteFile(t, "a b 1\nb c 2\n")
	for _, run := range []func(mstx.Options) (*mstx.Report, error){
		func(o mstx.Options) (*mstx.Report, error) {
			return mstx.Cut(t.Context(), mstx.Files(path), o, mstx.CutOptions{Clusters: []int64{2}})
		},
		func(o mstx.Options) (*mstx.Report, error) {
			return mstx.Linkage(t.Context(), mstx.Files(path), o, mstx.LinkageOptions{})
		},
	} {
		shown, report := watched(t, mstx.Options{}, run)
		last := shown[len(shown)-1]
		if !jobtest.HasPhase(report, "cluster") || last.Phase != "write" || last.Done != last.Total || last.Total == 0 {
			t.Errorf("the phases %v end in %+v", report.Phases, last)
		}
	}
}

func TestReadingIsMeasuredInStoredBytesOrNotAtAll(t *testing.T) {
	t.Parallel()
	var packed bytes.Buffer
	archive := gzip.NewWriter(&packed)
	for i := range 300_000 {
		jobtest.Must(fmt.Fprintln(archive, i%1000, i%997, i))
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	size := int64(packed.Len())

	file := mstx.Files(jobtest.WriteFile(t, packed.String()))
	shown, _ := watched(t, mstx.Options{}, func(o mstx.Options) (*mstx.Report, error) { return mstx.Solve(t.Context(), file, o) })
	for _, p := range shown {
		if p.Phase == "read" && (p.Total != size || p.Done > size) {
			t.Fatalf("of %d compressed bytes: %+v", size, p)
		}
	}

	shown, _ = watched(t, mstx.Options{}, func(o mstx.Options) (*mstx.Report, error) {
		return mstx.Solve(t.Context(), mstx.Reader("pipe", &packed), o)
	})
	for _, p := range shown {
		if p.Phase == "read" && (p.Share != 0 || p.Left != 0) {
			t.Fatalf("a pipe has no size, yet: %+v", p)
		}
	}
}
