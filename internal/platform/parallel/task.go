package parallel

import (
	"context"

	"github.com/mstx/mstx/internal/platform/fault"
)

// Task is work that goes on in the background until someone needs its result.
type Task job

// Start begins work. Whoever owns the memory that it uses must wait for it.
func Start(work func() error) *Task {
	task := &Task{done: make(chan struct{})}
	go func() {
		defer close(task.done)
		task.err = fault.Catch(work)
	}()
	return task
}

// Wait returns the error of the work, which is a [*fault.Bug] if it panicked.
// It may be called many times, and a nil task has succeeded.
func (t *Task) Wait() error { return (*job)(t).wait() }

// UnlessEnded does a read or a write that may block, and gives up on it when ctx ends.
// The call then goes on in the background, so its buffer must stay valid.
func UnlessEnded(ctx context.Context, call func() (int, error)) (int, error) {
	if ctx.Err() != nil {
		return 0, context.Cause(ctx)
	}
	var n int
	done := make(chan error, 1)
	go func() {
		done <- fault.Catch(func() (err error) {
			n, err = call()
			return err
		})
	}()
	select {
	case err := <-done:
		return n, err
	case <-ctx.Done():
		return 0, context.Cause(ctx)
	}
}
