package main

import (
	"cmp"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/mstx/mstx/internal/render"
)

// group is a heading in the help, and the commands or flags under it, in order.
// Whatever no group names goes at the end of the first.
type group struct {
	title string
	names string // between spaces
}

var commandGroups = []group{
	{"Commands that answer a question", "cut hdbscan path linkage diff"},
	{"Commands that design a network", "tour steiner backup"},
	{"Commands for stores", "import remove erase follow copy info"},
	{"Commands that check and measure", "inspect verify plan compare gen"},
	{"Other commands", "help completion"},
}

var flagGroups = []group{
	{"Main flags", "max"},
	{"Writing", "output output-format keep changes not-found report metrics isolated labels html no-formula-guard"},
	{"Choosing the graph", "columns where no-edge vertices id weights missing"},
	{"Reading files", "format header no-header delimiter decimal encoding comments record skip-bad strict"},
	{"A network that exists", "built sources"},
	{"Point sets", "metric label-column knn neighbours"},
	{"Memory, threads and disk", "mem threads tmp max-disk checkpoint wait"},
	{"Algorithms", "algo machines machine-mem seed"},
	{"Messages", "quiet log-format progress-every help version"},
}

// ownFlags have the name of a flag in a group, but another meaning.
var ownFlags = []string{"mstx plan --vertices", "mstx gen --seed"}

// usualWidth is that of anything but a terminal, and of a terminal that does not say.
const usualWidth = 80

// showHelp lays the help out itself, since a cobra template would link in 5 MiB.
func showHelp(command *cobra.Command, _ []string) {
	width, _, _ := term.GetSize(int(os.Stdout.Fd())) // 0 on failure
	_, _ = os.Stdout.WriteString(helpText(command, cmp.Or(width, usualWidth)))
}

func helpText(command *cobra.Command, width int) string {
	page := &render.Page{Width: width}
	page.Prose(cmp.Or(command.Long, command.Short))
	page.Heading("Usage")
	if command.Runnable() {
		page.Hanging(command.UseLine())
	}
	if command.HasAvailableSubCommands() {
		page.Hanging(command.CommandPath() + " COMMAND ...")
	}
	if command.Example != "" {
		page.Heading("Examples")
		for line := range strings.Lines(command.Example) {
			page.Command(line)
		}
	}
	if command.HasParent() {
		addGroups(page, []group{{title: "Commands"}}, commandEntries(command))
	} else {
		addGroups(page, commandGroups, commandEntries(command))
	}
	addGroups(page, flagGroups, flagEntries(command))
	if command.HasAvailableSubCommands() {
		page.Prose(`Run "` + command.CommandPath() + ` COMMAND --help" for more about a command.`)
	}
	return page.String()
}

// entry is a command or a flag in the help.
type entry struct {
	name string // by which a group knows it
	render.Item
}

// addGroups adds each group that has any entries. All share one column for their text.
func addGroups(page *render.Page, groups []group, entries []entry) {
	longest := 0
	for _, e := range entries {
		longest = max(longest, len(e.Term))
	}
	items := make([][]render.Item, len(groups))
	for i, g := range groups {
		for name := range strings.FieldsSeq(g.names) {
			if at := slices.IndexFunc(entries, func(e entry) bool { return e.name == name }); at >= 0 {
				items[i] = append(items[i], entries[at].Item)
				entries = slices.Delete(entries, at, at+1)
			}
		}
	}
	for _, e := range entries {
		items[0] = append(items[0], e.Item)
	}
	for i, g := range groups {
		if len(items[i]) > 0 {
			page.Heading(g.title)
			page.List(items[i], longest)
		}
	}
}

func commandEntries(command *cobra.Command) (entries []entry) {
	for _, sub := range command.Commands() {
		if !sub.Hidden {
			entries = append(entries, entry{sub.Name(), render.Item{Term: sub.Name(), Text: sub.Short}})
		}
	}
	return entries
}

func flagEntries(command *cobra.Command) (entries []entry) {
	for _, flag := range shownFlags(command) {
		e := entry{flag.Name, describeFlag(flag)}
		if slices.Contains(ownFlags, command.CommandPath()+" --"+flag.Name) {
			e.name = ""
		}
		entries = append(entries, e)
	}
	return entries
}

// shownFlags lists a command's flags in the order of their definition, and then those that it inherits.
func shownFlags(command *cobra.Command) (flags []*pflag.Flag) {
	for _, set := range []*pflag.FlagSet{command.Flags(), command.InheritedFlags()} {
		set.VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && !slices.Contains(flags, flag) {
				flags = append(flags, flag)
			}
		})
	}
	return flags
}

func describeFlag(flag *pflag.Flag) render.Item {
	value, meaning := pflag.UnquoteUsage(flag)
	item := render.Item{Term: "--" + flag.Name, Text: meaning}
	if flag.Shorthand != "" {
		item.Term = "-" + flag.Shorthand + ", " + item.Term
	}
	if flag.NoOptDefVal == "" {
		item.Term += " " + value
	}
	if preset := strings.Trim(flag.DefValue, "[]"); !slices.Contains([]string{"", "0", "0s", "false"}, preset) {
		item.Text += " (default: " + strings.ReplaceAll(preset, ",", ", ") + ")"
	}
	return item
}
