package storage

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/cockroachdb/pebble/v2"

	"github.com/mstx/mstx/internal/platform/disk"
)

const (
	catalogDir = "catalog"
	runPrefix  = "run/"
	commitKey  = "commit"
)

// entry is what the catalogue knows of a run.
type entry struct {
	Run
	Salt uint32 `json:"salt"` // seeds its checksums
}

func runKey(id uint64) []byte { return []byte(runPrefix + fileName(id)) }

// catalog is the Pebble database of a store.
type catalog struct {
	db    *pebble.DB
	files *mirror
}

func openCatalog(dir *disk.Dir, mode mirrorMode) (_ *catalog, err error) {
	files, err := newMirror(dir, mode)
	if err != nil {
		return nil, err
	}
	c := &catalog{files: files}
	options := &pebble.Options{
		FS:                  files,
		FormatMajorVersion:  pebble.FormatVirtualSSTables,
		CacheSize:           256 << 10,
		MemTableSize:        256 << 10,
		MaxManifestFileSize: 256 << 10, // so that a follower's never grows past largestCatalogFile
		Logger:              c,
		DisableTableStats:   true,
		EventListener: &pebble.EventListener{
			BackgroundError: func(err error) { files.fail(c.damaged(err)) },
			DataCorruption:  func(info pebble.DataCorruptionInfo) { files.fail(c.damaged(info.Details)) },
		},
	}
	options.ApplyCompressionSettings(func() pebble.DBCompressionSettings { return pebble.DBCompressionNone })
	defer c.recoverDamage(&err)
	c.db, err = pebble.Open(catalogDir, options)
	if err != nil {
		return nil, c.result(err)
	}
	if err := files.err(); err != nil {
		return nil, errors.Join(err, c.db.Close())
	}
	return c, nil
}

// Infof, Errorf and Fatalf replace Pebble's logger, which prints and exits.
func (*catalog) Infof(string, ...any)  {}
func (*catalog) Errorf(string, ...any) {}
func (c *catalog) Fatalf(format string, args ...any) {
	c.files.fail(c.damaged(fmt.Errorf(format, args...)))
}

func (c *catalog) damaged(cause error) error {
	return fmt.Errorf("the catalogue in %s is %w: %w", c.files.dir.Path(), ErrDamaged, cause)
}

// result is the true outcome of a call that returned err. The mirror hides the
// disk's failures from Pebble, so it is asked first.
func (c *catalog) result(err error) error {
	if failed := c.files.err(); failed != nil {
		return failed
	}
	if err != nil {
		return c.damaged(err)
	}
	return nil
}

func (c *catalog) put(e entry) error {
	value, err := json.Marshal(e)
	if err != nil {
		return err
	}
	return c.result(c.db.Set(runKey(e.ID), value, pebble.NoSync))
}

func (c *catalog) delete(id uint64) error { return c.result(c.db.Delete(runKey(id), pebble.NoSync)) }

func (c *catalog) get(id uint64) (e entry, err error) {
	if c == nil {
		return e, fmt.Errorf("the store is %w: it has no run %d", ErrDamaged, id)
	}
	value, closer, err := c.db.Get(runKey(id))
	if err == nil {
		err = errors.Join(json.Unmarshal(value, &e), closer.Close())
	}
	if err != nil {
		return e, c.damaged(fmt.Errorf("%s: %w", fileName(id), err))
	}
	return e, nil
}

// commit makes a record durable, and with it every earlier write.
func (c *catalog) commit(record []byte) error {
	return c.result(c.db.Set([]byte(commitKey), record, pebble.Sync))
}

// load reads the whole catalogue, so that any damage shows at once.
func (c *catalog) load() (last commit, entries []entry, err error) {
	defer c.recoverDamage(&err)
	all, err := c.db.NewIter(nil)
	if err != nil {
		return last, nil, c.result(err)
	}
	for all.First(); all.Valid() && err == nil; all.Next() {
		if string(all.Key()) == commitKey {
			err = json.Unmarshal(all.Value(), &last)
		} else {
			entries = append(entries, entry{})
			err = json.Unmarshal(all.Value(), &entries[len(entries)-1])
		}
	}
	return last, entries, c.result(errors.Join(err, all.Close()))
}

// recoverDamage is deferred, since Pebble panics on some kinds of damage.
func (c *catalog) recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = c.damaged(fmt.Errorf("%v", cause))
	}
}

// close reports nothing of the disk: whatever had to be durable was synced before.
func (c *catalog) close() error { return c.db.Close() }
