package keep

import (
	"bufio"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// spool copies a stream to the scratch store, so that it can be read again.
type spool struct {
	*bufio.Writer
	store *storage.Store
	run   *storage.Writer
}

func newSpool(ws *extsort.Workspace) (*spool, error) {
	if err := ws.Memory.Reserve(budget.HeapCost(2 * storage.BlockBytes)); err != nil {
		return nil, err
	}
	run, err := ws.Store.Create()
	return &spool{Writer: bufio.NewWriterSize(run, storage.BlockBytes), store: ws.Store, run: run}, err
}

// finish returns a reader of all that was written.
func (s *spool) finish() (io.Reader, error) {
	if err := s.Flush(); err != nil {
		return nil, err
	}
	run, err := s.run.Finish()
	if err != nil {
		return nil, err
	}
	blocks, err := s.store.Open(run)
	return &runReader{blocks: blocks}, err
}

// runReader is the [io.Reader] of a run of bytes.
type runReader struct {
	blocks *storage.Reader
	block  []byte
	unread []byte
}

func (r *runReader) Read(buffer []byte) (n int, err error) {
	if len(r.unread) == 0 {
		r.block, err = r.blocks.AppendBytes(r.block[:0])
		if err != nil {
			return 0, err
		}
		r.unread = r.block
	}
	n = copy(buffer, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}
