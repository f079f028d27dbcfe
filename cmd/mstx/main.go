// Mstx finds the exact minimum spanning forest of a graph far larger than memory.
//
//	mstx --mem=2GiB huge.edges > forest.tsv
//
// Run "mstx --help" for the commands and flags.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/experiment/compare"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/store/manifest"
)

const (
	exitFailure = 1  // the machine failed us
	exitUsage   = 2  // bad usage or input
	exitCheck   = 3  // a check said no
	exitBusy    = 75 // a store stayed busy, so a later try may do; this is EX_TEMPFAIL
	exitSignal  = 128
)

// version is set by release builds.
var version string

func main() {
	// Large buffers live outside the heap, so it is small and cheap to collect often.
	debug.SetGCPercent(budget.TightCollector)
	console := &console{out: os.Stderr}
	os.Exit(run(newRootCommand(console), console))
}

// run returns the exit code.
func run(root *cobra.Command, console *console) int {
	ctx, stop := untilSignalled()
	defer stop()
	started := false
	markStart(root, &started)

	command := root
	err := fault.Catch(func() (err error) {
		command, err = root.ExecuteContextC(ctx)
		return err
	})
	interrupt, interrupted := errors.AsType[interruption](context.Cause(ctx))
	_, isBug := errors.AsType[*fault.Bug](err)
	switch {
	case err == nil, errors.Is(err, errReaderGone):
		return 0
	case interrupted && !errors.Is(err, job.ErrNotCommitted):
		console.fail(interrupt, exitSignal+int(interrupt.signal))
		return exitSignal + int(interrupt.signal)
	case !started && !isBug:
		err = &mstx.InputError{Cause: err.Error(), Fix: "see " + command.CommandPath() + " --help"}
	}
	console.fail(err, exitCode(err))
	return exitCode(err)
}

func exitCode(err error) int {
	if fault.Is(err, manifest.StillBusy) {
		return exitBusy
	}
	if _, ok := errors.AsType[*mstx.InputError](err); ok {
		return exitUsage
	}
	for _, no := range []error{mstx.ErrDisconnected, mstx.ErrRejected, mstx.ErrNoPath, compare.ErrDisagree, errTooSlow} {
		if errors.Is(err, no) {
			return exitCheck
		}
	}
	return exitFailure
}

type interruption struct{ signal syscall.Signal }

func (interruption) Error() string { return "interrupted" }

// untilSignalled returns a context that a signal ends, so that the job can clean
// up. A second signal ends the process at once.
func untilSignalled() (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signal.Ignore(syscall.SIGPIPE, syscall.SIGXFSZ) // as errors from write, these allow cleaning up
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		first, _ := (<-signals).(syscall.Signal)
		cancel(interruption{first})
		// Supervisors such as timeout(1) send one signal twice.
		for since := time.Now(); ; {
			<-signals
			if time.Since(since) > time.Second {
				os.Exit(exitSignal + int(first))
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

func versionString() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return version
}
