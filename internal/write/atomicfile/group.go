package atomicfile

import (
	"context"

	"github.com/mstx/mstx/internal/platform/disk"
)

// Group is the output files of one command, which are committed together. Its
// zero value is ready. It is for one goroutine at a time.
type Group struct {
	// Hook, if set, runs before each filesystem call of the files made after that.
	Hook disk.Hook

	files []*File
}

// Create starts a file that the group will commit, unless it is discarded first.
// A symbolic link is followed, and a file that is replaced keeps its permissions.
func (g *Group) Create(ctx context.Context, path string) (*File, error) {
	file, err := create(ctx, disk.Outputs{Hook: g.Hook}, path)
	if err != nil {
		return nil, err
	}
	g.files = append(g.files, file)
	return file, nil
}

// Commit syncs every file before it replaces any, so a disk that fills while
// they are written leaves all the earlier files as they were. It leaves no draft.
//
// No filesystem renames several files at once. After a failure or a power cut among
// the renames, some destinations are new and the rest are old, but each is whole.
func (g *Group) Commit() error {
	defer g.Discard()
	if err := g.eachOpen((*File).Sync); err != nil {
		return err
	}
	return g.eachOpen((*File).Commit)
}

// Discard deletes the drafts. It does nothing after Commit, so it can be deferred.
func (g *Group) Discard() {
	for _, file := range g.files {
		file.Discard()
	}
}

func (g *Group) eachOpen(step func(*File) error) error {
	for _, file := range g.files {
		if file.closed {
			continue
		}
		if err := step(file); err != nil {
			return err
		}
	}
	return nil
}
