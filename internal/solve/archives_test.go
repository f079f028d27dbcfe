package solve_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/faultfs"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func TestAFolderOfArchivesResumesFromAnyState(t *testing.T) {
	t.Parallel()
	const parts = 5
	d := newDrill(t, "text")
	rows := slices.Collect(bytes.Lines(jobtest.Must(os.ReadFile(d.path))))
	folder := t.TempDir()
	for part := range parts {
		var stored bytes.Buffer
		w := jobtest.Must(gzip.NewWriterLevel(&stored, gzip.BestSpeed))
		jobtest.Must(w.Write(slices.Concat(rows[part*len(rows)/parts : (part+1)*len(rows)/parts]...)))
		jobtest.Must(0, w.Close())
		jobtest.Must(0, os.WriteFile(filepath.Join(folder, fmt.Sprint("part-", part, ".gz")), stored.Bytes(), 0o600))
	}
	withThreads := func(options mstx.Options, threads int) mstx.Options {
		options.Memory = budget.GiB // of which a share goes to unpacking
		options.Algorithm = "kruskal"
		jobtest.Limit(&options, threads, int64(4+3*threads)*budget.MiB)
		return options
	}

	recorder := &faultfs.Recorder{Root: t.TempDir()}
	d.want.Check(t, mstx.Files(folder), withThreads(d.options(recorder.Root, recorder.Hook), 3))
	resumed := 0
	for i := 0; i < len(recorder.Images); i += 1 + len(recorder.Images)/plain.Size(4, 12) {
		dir := t.TempDir()
		jobtest.Must(0, recorder.Images[i].Write(dir))
		if d.want.Check(t, mstx.Files(folder), withThreads(d.options(dir, nil), 1+i%4)).Resumed {
			resumed++
		}
	}
	if resumed == 0 {
		t.Error("nothing was resumed")
	}
}
