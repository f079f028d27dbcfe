package labels

import "sync/atomic"

// quota hands out consecutive things, such as the indices of new labels, from 0 and without
// gaps, to several threads. A thread first has some promised to it, so that it cannot run out halfway.
type quota struct {
	issued   atomic.Int64
	promised atomic.Int64 // includes those issued
	room     int          // how many the table's arrays can hold
}

func (x *quota) count() int { return int(x.issued.Load()) }

// promise sets n aside, unless the table must grow first.
func (x *quota) promise(n int) bool {
	if x.promised.Add(int64(n)) > int64(x.room) {
		x.release(n)
		return false
	}
	return true
}

// release gives back some that were promised and not issued.
func (x *quota) release(n int) { x.promised.Add(-int64(n)) }

// issue returns the first of n, which must have been promised.
func (x *quota) issue(n int) int { return int(x.issued.Add(int64(n))) - n }
