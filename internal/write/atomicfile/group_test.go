package atomicfile

import (
	"bytes"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/testutil/faultfs"
)

// The drills write three outputs in two directories. Two of them replace earlier files.
var (
	names  = []string{"forest.tsv", "isolated.tsv", "reports/run.json"}
	before = faultfs.Image{names[0]: []byte("old forest"), names[2]: []byte("old report")}
	after  = faultfs.Image{names[0]: []byte("the new forest"), names[1]: []byte("a new list"), names[2]: []byte("the new report")}
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func withEarlierFiles(t *testing.T) (root string) {
	root = t.TempDir()
	check(t, before.Write(root))
	return root
}

func filesIn(t *testing.T, root string) faultfs.Image {
	image, err := faultfs.Read(root)
	check(t, err)
	return image
}

func same(a, b faultfs.Image) bool { return maps.EqualFunc(a, b, bytes.Equal) }

func withoutDrafts(image faultfs.Image) faultfs.Image {
	kept := maps.Clone(image)
	maps.DeleteFunc(kept, func(name string, _ []byte) bool { return strings.HasSuffix(name, ".part") })
	return kept
}

// writeAll does as a command does: it opens every output, writes them, and commits.
func writeAll(t *testing.T, root string, hook disk.Hook) error {
	group := Group{Hook: hook}
	defer group.Discard()
	files := map[string]*File{}
	for _, name := range names {
		file, err := group.Create(t.Context(), filepath.Join(root, name))
		if err != nil {
			return err
		}
		files[name] = file
	}
	for _, name := range names {
		for piece := range slices.Chunk(after[name], 8) {
			if _, err := files[name].Write(piece); err != nil {
				return err
			}
		}
	}
	return group.Commit()
}

// countNew counts the outputs that are new and whole. It fails the test if any
// other is not exactly as it was before.
func countNew(t *testing.T, image faultfs.Image) (count int) {
	t.Helper()
	for _, name := range names {
		data, exists := image[name]
		old, existed := before[name]
		if bytes.Equal(data, after[name]) {
			count++
		} else if exists != existed || !bytes.Equal(data, old) {
			t.Errorf("%s is neither the old file nor the new: %q", name, data)
		}
	}
	return count
}

// call is a filesystem call, and the output that it was made for.
type call struct {
	op     disk.Op
	output string
}

// listCalls returns the calls of a run in which nothing fails.
func listCalls(t *testing.T) (calls []call) {
	root := withEarlierFiles(t)
	outputOf := map[string]string{} // by the path of its draft
	var output string
	check(t, writeAll(t, root, func(op disk.Op, path string) error {
		if op == disk.OpCreate {
			outputOf[path] = names[len(outputOf)]
		}
		if name, isDraft := outputOf[path]; isDraft {
			output = name // and the calls that follow a draft's rename are for the same one
		}
		calls = append(calls, call{op, output})
		return nil
	}))
	if got := filesIn(t, root); !same(got, after) {
		t.Fatalf("a clean run left %q", got)
	}
	return calls
}

func TestTheHookSeesEveryStepOfEveryOutput(t *testing.T) {
	t.Parallel()
	calls := listCalls(t)
	firstRename := slices.Index(calls, call{disk.OpRename, names[0]})
	for _, name := range names {
		for _, op := range []disk.Op{disk.OpCreate, disk.OpWrite, disk.OpSync, disk.OpRename, disk.OpRenameTo, disk.OpSyncDir} {
			if !slices.Contains(calls, call{op, name}) {
				t.Fatalf("the hook saw no %s of %s", op, name)
			}
		}
		if slices.Index(calls, call{disk.OpSync, name}) > firstRename {
			t.Errorf("a file was replaced before %s was synced", name)
		}
	}
}

func TestAnyFailedCallHarmsNoEarlierFile(t *testing.T) {
	t.Parallel()
	renamed := 0
	for at, failed := range listCalls(t) {
		// A sticky failure lasts, so that the drafts cannot be removed either.
		for _, sticky := range []bool{false, true} {
			root := withEarlierFiles(t)
			failer := &faultfs.Failer{At: at, Sticky: sticky}
			err := writeAll(t, root, failer.Hook)
			if !errors.Is(err, syscall.ENOSPC) && !errors.Is(err, syscall.EIO) {
				t.Fatalf("call %d, %v: got %v, want the injected error", at, failed, err)
			}
			if !strings.HasPrefix(err.Error(), "cannot write "+filepath.Join(root, failed.output)) {
				t.Errorf("call %d, %v: the error does not name the file: %v", at, failed, err)
			}
			left := filesIn(t, root)
			if got := countNew(t, left); got != renamed {
				t.Errorf("call %d, %v: %d outputs are new, want %d", at, failed, got, renamed)
			}
			if !sticky && !same(left, withoutDrafts(left)) {
				t.Errorf("call %d, %v: a draft is left in %q", at, failed, left)
			}
			check(t, writeAll(t, root, nil))
			if got := filesIn(t, root); !same(got, after) {
				t.Errorf("call %d, %v: the next run left %q", at, failed, got)
			}
		}
		if failed.op == disk.OpRenameTo {
			renamed++
		}
	}
}

func TestADraftThatCannotBeRemovedIsLeftForTheNextRun(t *testing.T) {
	t.Parallel()
	root := withEarlierFiles(t)
	noRemoving := func(op disk.Op, _ string) error {
		if op == disk.OpRemove {
			return syscall.EIO
		}
		return nil
	}
	group := Group{Hook: noRemoving}
	_, err := group.Create(t.Context(), filepath.Join(root, names[0]))
	check(t, err)
	group.Discard()

	// A leftover that will not go is no reason for a later run to fail.
	check(t, writeAll(t, root, noRemoving))
	if got := filesIn(t, root); len(got) != len(after)+1 || !same(withoutDrafts(got), after) {
		t.Fatalf("got %q, want the outputs and one draft", got)
	}
	check(t, writeAll(t, root, nil))
	if got := filesIn(t, root); !same(got, after) {
		t.Errorf("the next run left %q", got)
	}
}

func TestAPowerCutLeavesEachOutputOldOrWhole(t *testing.T) {
	t.Parallel()
	root := withEarlierFiles(t)
	recorder := &faultfs.Recorder{Root: root}
	check(t, writeAll(t, root, recorder.Hook))
	stoppedAfter := map[int]bool{}
	for _, image := range recorder.Images {
		stoppedAfter[countNew(t, image)] = true
	}
	if len(stoppedAfter) != len(names)+1 {
		t.Errorf("the cuts came after %v of the renames, want every count from none to all", stoppedAfter)
	}

	// One more call makes the recorder collect what a cut after Commit could leave.
	recorder.Images = nil
	check(t, recorder.Hook(disk.OpRead, root))
	if len(recorder.Images) != 1 || !same(withoutDrafts(recorder.Images[0]), after) {
		t.Errorf("a cut after Commit could leave %q", recorder.Images)
	}
}

func TestADiscardedFileLeavesItsGroup(t *testing.T) {
	t.Parallel()
	root := withEarlierFiles(t)
	var group Group
	for _, name := range names {
		file, err := group.Create(t.Context(), filepath.Join(root, name))
		check(t, err)
		_, err = file.Write(after[name])
		check(t, err)
		if name == names[0] {
			file.Discard()
		}
	}
	check(t, group.Commit())
	want := maps.Clone(after)
	want[names[0]] = before[names[0]]
	if got := filesIn(t, root); !same(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
