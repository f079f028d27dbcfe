package labels

import "sync/atomic"

// quota shares a fixed capacity among threads, such as the indices of new labels. A thread first
// reserves the most that it may need, so that it cannot run out halfway. What it then uses is
// issued from 0 without gaps, and it releases the rest.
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
