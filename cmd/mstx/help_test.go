package main

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestHelpFitsItsWidthAndListsEverything(t *testing.T) {
	t.Parallel()
	root := newRootCommand(&console{})
	for _, command := range append([]*cobra.Command{root}, root.Commands()...) {
		for _, width := range []int{40, 60, 80, 120} {
			text := helpText(command, width)
			for line := range strings.SplitSeq(text, "\n") {
				isOneWord := len(strings.Fields(strings.TrimSuffix(line, `\`))) == 1
				if utf8.RuneCountInString(line) > width && !isOneWord || strings.Contains(line, "true|false") {
					t.Errorf("%s at %d columns: %q", command.Name(), width, line)
				}
			}
			command.Flags().VisitAll(func(flag *pflag.Flag) {
				listed := regexp.MustCompile(`(?m)^  (-\w, )?--`+flag.Name+`\s`).FindAllString(text, -1)
				if (len(listed) == 1) == flag.Hidden {
					t.Errorf("%s lists --%s %d times", command.Name(), flag.Name, len(listed))
				}
			})
		}
	}
}

func TestWhatNoGroupNamesGoesInTheFirst(t *testing.T) {
	t.Parallel()
	root := newRootCommand(&console{})
	root.Flags().Bool("novel", false, "a new flag")
	root.AddCommand(&cobra.Command{Use: "novelty", Short: "A new command"})
	for title, name := range map[string]string{flagGroups[0].title: "--novel", commandGroups[0].title: "novelty"} {
		_, section, _ := strings.Cut(helpText(root, 80), title+":\n")
		section, _, _ = strings.Cut(section, "\n\n")
		if !strings.Contains(section, "  "+name+" ") {
			t.Errorf("%s is not under %q:\n%s", name, title, section)
		}
	}
}

func TestWrappedExamplesMeanTheSameToAShell(t *testing.T) {
	t.Parallel()
	const example = `  printf '[%s]' first 'a quoted argument of several words' --flag="two  spaces" and the last`
	_, wrapped, _ := strings.Cut(helpText(&cobra.Command{Use: "x", Example: example}, 30), "Examples:\n")
	got := string(must(exec.Command("sh", "-c", wrapped).Output()))
	if want := string(must(exec.Command("sh", "-c", example).Output())); got != want || strings.Count(wrapped, "\n") < 3 {
		t.Errorf("%s printed %s, want %s", wrapped, got, want)
	}
}
