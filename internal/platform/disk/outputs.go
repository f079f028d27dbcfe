package disk

import (
	"context"
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// Outputs makes the filesystem calls by which an output file comes to be. Each
// asks Hook first. The zero value has no hook.
//
// Unlike a [Dir], it takes whole paths, counts no space and returns the system's
// errors as they are, since only its caller knows which name the user gave.
type Outputs struct{ Hook Hook }

// OpenStream opens a device or a named pipe for writing, as [OpenUntil] does.
func (o Outputs) OpenStream(ctx context.Context, path string) (*os.File, error) {
	if err := o.Hook.before(OpCreate, path); err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	return OpenUntil(ctx, path, os.O_WRONLY)
}

// Write appends data to a draft or a stream.
func (o Outputs) Write(file *os.File, data []byte) (int, error) {
	if err := o.Hook.before(OpWrite, file.Name()); err != nil {
		return 0, err
	}
	return file.Write(data)
}

// Sync makes a draft's contents durable.
func (o Outputs) Sync(file *os.File) error {
	if err := o.Hook.before(OpSync, file.Name()); err != nil {
		return err
	}
	return file.Sync()
}

// Rename moves a file, replacing any of the new name.
func (o Outputs) Rename(from, to string) error {
	if err := o.Hook.before(OpRename, from); err != nil {
		return err
	}
	if err := o.Hook.before(OpRenameTo, to); err != nil {
		return err
	}
	return os.Rename(from, to)
}

// SyncDir makes the names in a directory durable, where the system allows that.
func (o Outputs) SyncDir(path string) error {
	if err := o.Hook.before(OpSyncDir, path); err != nil {
		return err
	}
	dir, err := os.Open(path)
	if err != nil {
		return nil // a directory that can be written but not read
	}
	defer func() { _ = dir.Close() }() // it was only read
	err = dir.Sync()
	if errors.Is(err, unix.EINVAL) {
		return nil // a filesystem that cannot sync a directory
	}
	return err
}

// Remove deletes a file.
func (o Outputs) Remove(path string) error {
	if err := o.Hook.before(OpRemove, path); err != nil {
		return err
	}
	return os.Remove(path)
}
