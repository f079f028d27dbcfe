package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/fault"
)

// outputGrace is how long after a signal the changes of lines already taken may wait for a slow reader.
const outputGrace = 5 * time.Second

type followCommand struct {
	task
	how mstx.FollowOptions
}

func newFollowCommand(console *console) *cobra.Command {
	f := &followCommand{task: task{console: console}}
	command := &cobra.Command{
		Use:   "follow STORE",
		Short: "Add edges to a store line by line, and answer queries",
		Long: `Add edges to a store line by line, and answer queries. Each "u v w" line of
standard input is followed by the forest's changes, as diff writes them. "? u v"
is answered by =, the ends, and the heaviest weight on their path, if they have one.

Standard error says how many lines are durable. After a crash, send the rest again;
a line sent twice does no harm. Other processes can read the store meanwhile.
The store is created if need be, and its vertices must fit in --mem.`,
		Example: "  printf 'gym lab 30\\n? pool hall\\n' | mstx follow campus.store\n  tail -F links.log | mstx follow net.store > changes.tsv",
		Args:    needExactly("STORE"),
		RunE:    f.run,
	}
	flags := command.Flags()
	flags.DurationVar(&f.how.CommitEvery, "commit-every", time.Second, "the `TIME` between commits")
	flags.Var(positive{&f.how.CommitLines}, "commit-lines", "the most lines in one commit (default: about a million)")

	// Lines are not a table, so only some of the usual flags apply.
	usual := &cobra.Command{}
	f.addFlags(usual)
	for _, name := range []string{"mem", "threads", "max-disk", "max", "weights", "delimiter", "comments", "encoding", "skip-bad", "strict"} {
		flags.AddFlag(usual.Flags().Lookup(name))
	}
	flags.Lookup("encoding").Usage = "the `NAME` raw, to keep labels' bytes though they are not UTF-8"
	flags.Lookup("strict").Usage = "make any warning an error"
	return command
}

func (f *followCommand) run(command *cobra.Command, args []string) error {
	if f.how.CommitEvery <= 0 {
		return fault.New("pass a time such as 1s or 200ms", "--commit-every must be more than 0")
	}
	ctx := command.Context()
	outputCtx, stopOutput := context.WithCancel(context.WithoutCancel(ctx))
	defer stopOutput()
	context.AfterFunc(ctx, func() { time.AfterFunc(outputGrace, stopOutput) })
	files := newDestinations(outputCtx, nil)
	files.checks = true // the store is wanted even if nobody reads the changes
	out, err := files.open("")
	if err != nil {
		return err
	}

	f.how.Durable = f.console.durable
	f.how.Started = func(created bool, store mstx.StoreSummary) {
		if created {
			f.console.row("create", "%s is a new store", args[0])
		}
		f.console.row("follow", "%s: %s", args[0], describeStore(store))
	}
	change, err := mstx.Follow(ctx, args[0], f.ready(), f.how, func(forest *mstx.Follower) error {
		return forest.Serve("stdin", os.Stdin, out)
	})
	if err != nil {
		return err
	}
	if change.SkippedLines > 0 {
		f.console.warn(fmt.Sprintf("bad lines skipped: %d", change.SkippedLines))
	}
	change.Created = false // that has been said
	f.console.describeChange(args[0], change)
	return nil
}

// durable tells a producer where it can replay from. Programs depend on it, so --quiet does not hide it.
func (c *console) durable(lines int64) {
	switch {
	case c.log != nil:
		c.log.Info("durable", "lines", lines)
	case lines == 1:
		c.say("durable 1 line")
	default:
		c.say(fmt.Sprintf("durable %d lines", lines))
	}
}
