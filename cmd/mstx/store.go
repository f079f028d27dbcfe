package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
)

// editCommand is what import and remove have in common.
type editCommand struct {
	task
	changes, report, metrics string
}

// edit changes a store. It may open more files, and writes the forest's changes unless that is nil.
type edit func(ctx context.Context, store string, inputs []string, files *destinations, changes io.Writer) (*mstx.Change, error)

func newImportCommand(console *console) *cobra.Command {
	e := &editCommand{task: task{console: console}}
	command := &cobra.Command{
		Use:   "import STORE INPUT...",
		Short: "Create a store, or add edges to it",
		Long: `Create a store, or add edges to it. A store is a directory that keeps the edges,
the labels and the forest, and is an INPUT to every command. Adding to it costs
time for the vertices and the new edges, not the old ones. --max and --weights
int are fixed when it is created.`,
		Example: `  mstx import roads.store monday.edges
  mstx import roads.store prices.csv --replace --changes changes.tsv
  mstx roads.store > forest.tsv`,
	}
	var replace bool
	var batch string
	command.Flags().StringVar(&batch, "batch", "", "file the edges under `NAME`, in place of any that had it")
	command.Flags().BoolVar(&replace, "replace", false, "the listed pairs lose their earlier edges, so that a weight can rise")
	e.install(command, e.describeImport,
		func(ctx context.Context, store string, inputs []string, _ *destinations, changes io.Writer) (*mstx.Change, error) {
			if command.Flags().Changed("batch") && batch == "" {
				return nil, fault.New("give it a name, or leave it out", "--batch is empty")
			}
			return mstx.Import(ctx, store, mstx.Files(inputs...), e.ready(), mstx.ImportOptions{Replace: replace, Changes: changes, Batch: batch})
		})
	return command
}

func newRemoveCommand(console *console) *cobra.Command {
	e := &editCommand{task: task{console: console}}
	command := &cobra.Command{
		Use:   "remove STORE {INPUT... | --batch NAME}",
		Short: "Take vertex pairs, or a batch, out of a store",
		Long: `Take every edge between the listed vertex pairs out of a store, and mend its
forest. Any weights in the list are ignored. The vertices stay. A warning names
the pairs that had no edge.`,
		Example: "  echo 'gym pool' | mstx remove roads.store - --changes -\n  mstx remove roads.store --batch 2026-03-01",
	}
	var notFound, batch string
	command.Flags().StringVar(&batch, "batch", "", "take out the edges imported under `NAME`, and the vertices that only they mention")
	command.Flags().StringVar(&notFound, "not-found", "", "write the pairs that had no edge to `FILE`")
	e.install(command, e.describeRemoval,
		func(ctx context.Context, store string, inputs []string, files *destinations, changes io.Writer) (*mstx.Change, error) {
			if len(inputs) == 0 {
				return mstx.RemoveBatch(ctx, store, batch, e.ready(), mstx.RemoveOptions{Changes: changes})
			}
			list, err := files.openIfNamed(notFound, "text")
			if err != nil {
				return nil, err
			}
			return mstx.Remove(ctx, store, mstx.Files(inputs...), e.ready(), mstx.RemoveOptions{Changes: changes, NotFound: list})
		})
	command.Args = func(command *cobra.Command, args []string) error {
		if command.Flags().Changed("batch") {
			return needExactly("STORE")(command, args)
		}
		return needInputs(2)(command, args)
	}
	return command
}

func newEraseCommand(console *console) *cobra.Command {
	e := &editCommand{task: task{console: console}}
	command := &cobra.Command{
		Use:   "erase STORE FILE",
		Short: "Erase labels from a store, with their edges",
		Long: `Erase the labels in FILE, one a line, from a store, with their edges in every
batch. No file of the store then holds them. That does not reach backups, earlier
outputs, or the blocks that the disk has freed.`,
		Example: "  mstx erase people.store forget.txt",
	}
	e.install(command, e.describeRemoval,
		func(ctx context.Context, store string, list []string, _ *destinations, changes io.Writer) (*mstx.Change, error) {
			return mstx.Erase(ctx, store, list[0], e.ready(), mstx.RemoveOptions{Changes: changes})
		})
	command.Args = needExactly("STORE", "FILE")
	// A list of labels is no graph, so most of the flags for reading say nothing about it.
	for flag := range strings.FieldsSeq("columns where no-edge vertices weights missing format header no-header delimiter decimal " +
		"record skip-bad metric label-column knn max") {
		_ = command.Flags().MarkHidden(flag) // fails only for a flag that does not exist
	}
	return command
}

func newCopyCommand(console *console) *cobra.Command {
	t := &task{console: console}
	command := &cobra.Command{
		Use:   "copy STORE NEW",
		Short: "Back a store up, or restore one",
		Long: `Copy a store as it was at its last commit, and check every block on the way.
It may run beside follow and any readers. To restore a backup, copy it back.`,
		Example: "  mstx copy roads.store /backup/roads.store --wait 10m",
		Args:    needExactly("STORE", "NEW"),
		RunE: func(command *cobra.Command, args []string) error {
			change, err := mstx.Copy(command.Context(), args[0], args[1], t.ready())
			if err == nil {
				console.describeChange(args[1], change)
			}
			return err
		},
	}
	addResourceFlags(command, &t.options)
	return command
}

// install gives a command the flags and the work of changing a store.
func (e *editCommand) install(command *cobra.Command, describe func(*mstx.Change), do edit) {
	flags := command.Flags()
	flags.StringVar(&e.changes, "changes", "", "write what the forest gained and lost to `FILE`, as diff does")
	flags.StringVar(&e.report, "report", "", "write a JSON report to `FILE`")
	flags.StringVar(&e.metrics, "metrics", "", "write Prometheus metrics to `FILE`")
	e.addFlags(command)
	command.Args = needInputs(2)
	command.RunE = func(command *cobra.Command, args []string) error {
		start := time.Now()
		change, err := e.run(command.Context(), args, do)
		if err != nil {
			return err
		}
		describe(change)
		e.console.describeChange(args[0], change)
		if e.console.log != nil {
			e.console.logDone(change, time.Since(start))
		}
		return nil
	}
}

func (e *editCommand) run(ctx context.Context, args []string, do edit) (*mstx.Change, error) {
	if err := checkPlainName(e.changes); err != nil {
		return nil, err
	}
	files := newDestinations(ctx, filesRead(args, &e.options))
	defer files.discard()
	files.checks = true // the store is wanted even if nobody reads the changes
	var changes io.Writer
	if e.changes != "" {
		file, err := files.open(e.changes)
		if err != nil {
			return nil, err
		}
		changes = e.console.besideProgress(file)
	}
	report, err := files.openIfNamed(e.report, "json")
	if err != nil {
		return nil, err
	}
	metrics, err := files.openIfNamed(e.metrics, "text")
	if err != nil {
		return nil, err
	}

	change, err := do(ctx, args[0], args[1:], files, changes)
	if err != nil {
		return nil, err
	}
	err = errors.Join(render.JSON(report, change), writeChangeMetrics(metrics, change, time.Now()))
	if err == nil {
		err = files.commit()
	}
	if err != nil {
		return nil, fmt.Errorf("the store has been changed, but: %w", err)
	}
	return change, nil
}

func (e *editCommand) describeImport(change *mstx.Change) {
	e.console.describeInput(change.InputSummary)
	switch {
	case change.Repeated:
		e.console.row("import", "these edges are in the store already")
	case change.EdgesRemoved > 0:
		e.console.row("replace", "%s removed, %d of them from the forest",
			render.Count(change.EdgesRemoved, "earlier edge", ""), change.ForestEdgesRemoved)
	}
}

func (e *editCommand) describeRemoval(change *mstx.Change) {
	e.console.warn(change.Warnings...)
	text := fmt.Sprintf("%s removed, %d of them from the forest", render.Count(change.EdgesRemoved, "edge", ""), change.ForestEdgesRemoved)
	if change.VerticesRemoved > 0 {
		text += "; " + render.Count(change.VerticesRemoved, "vertex", "vertices") + " removed"
	} else if change.InputEdges > 0 {
		text = render.Count(change.InputEdges, "pair", "") + " listed; " + text
	}
	e.console.row("remove", "%s", text)
}

// describeChange shows what became of the forest and of the store.
func (c *console) describeChange(path string, change *mstx.Change) {
	if change.Created {
		c.row("create", "%s is a new store", path)
	} else {
		c.row("forest", "%s gained, %s lost", render.Count(change.ForestGained, "edge", ""), render.Count(change.ForestLost, "edge", ""))
	}
	c.row("store", "%s: %s", path, describeStore(change.Store))
}

func describeStore(store mstx.StoreSummary) string {
	return fmt.Sprintf("%s, %s, %s", render.Count(store.Vertices, "vertex", "vertices"), render.Count(store.Edges, "edge", ""),
		render.Count(store.Components, "component", ""))
}
