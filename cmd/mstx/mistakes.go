package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mstx/mstx/internal/platform/fault"
)

// explainMistakes has mistakes on the command line told in plain words, in place of cobra's.
func explainMistakes(root *cobra.Command) {
	root.Args = cobra.MatchAll(checkNotACommand, root.Args)
	root.SetFlagErrorFunc(explainFlag)
	root.PersistentPreRunE = checkFlagRules
}

// checkNotACommand tells a mistyped or misplaced command from a missing file.
func checkNotACommand(command *cobra.Command, args []string) error {
	if command.HasParent() {
		return nil
	}
	var names []string
	for _, sub := range command.Commands() {
		if !sub.Hidden {
			names = append(names, sub.Name())
		}
	}
	for position, arg := range args {
		if _, err := os.Lstat(arg); !errors.Is(err, os.ErrNotExist) || strings.ContainsAny(arg, "./") {
			continue
		}
		if slices.Contains(names, arg) {
			return fmt.Errorf("there is no file %s; the command of that name must come first, as in mstx %s INPUT", fault.Quote(arg), arg)
		}
		if suggestion := fault.DidYouMean(arg, names); position == 0 && suggestion != "" {
			return fmt.Errorf("there is no command or file %s%s", fault.Quote(arg), suggestion)
		}
	}
	return nil
}

// needInputs accepts some least number of arguments, or more.
func needInputs(least int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) >= least {
			return nil
		}
		return errors.New("an input is missing (- is standard input); the usage is " + command.UseLine())
	}
}

// needExactly accepts one argument for each name.
func needExactly(names ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		usage := "the usage is " + command.UseLine()
		switch {
		case len(args) < len(names):
			missing := names[len(args):]
			return fmt.Errorf("%s %s missing; %s", english.WordSeries(missing, "and"), english.PluralWord(len(missing), "is", "are"), usage)
		case len(args) > len(names):
			return fmt.Errorf("%s is one argument too many; %s", fault.Quote(args[len(names)]), usage)
		}
		return nil
	}
}

// explainFlag rewords an error from parsing the flags.
func explainFlag(command *cobra.Command, err error) error {
	// After a mistyped command, its flags are unknown too.
	if err := checkNotACommand(command, command.Flags().Args()); err != nil {
		return err
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		return explainUnknownFlag(command, unknown)
	}
	if bare, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		value, meaning := pflag.UnquoteUsage(bare.GetFlag())
		return fmt.Errorf("--%s needs a value, as in --%[1]s %s (%s)", bare.GetFlag().Name, value, meaning)
	}
	invalid, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok {
		return err
	}
	flag := invalid.GetFlag()
	if flag.NoOptDefVal != "" {
		return fmt.Errorf("--%s takes no value, but was given %s", flag.Name, fault.Quote(invalid.GetValue()))
	}
	return fmt.Errorf("--%s: %w", flag.Name, invalid.Unwrap())
}

// explainUnknownFlag names the commands that have such a flag, or else the flag that was probably meant.
func explainUnknownFlag(command *cobra.Command, unknown *pflag.NotExistError) error {
	name := unknown.GetSpecifiedName()
	typed := "--" + name
	if letters := unknown.GetSpecifiedShortnames(); letters != "" { // which may be a long flag that lacks a dash
		name, _, _ = strings.Cut(letters, "=")
		typed = "-" + name
	}
	var owners []string
	for _, other := range append([]*cobra.Command{command.Root()}, command.Root().Commands()...) {
		if slices.ContainsFunc(shownFlags(other), func(f *pflag.Flag) bool { return typed == "--"+f.Name || typed == "-"+f.Shorthand }) {
			owners = append(owners, other.CommandPath())
		}
	}
	const mostOwners = 3
	if len(owners) > 0 && len(owners) <= mostOwners {
		return fmt.Errorf("%s has no flag %s, which is for %s", command.CommandPath(), typed, english.WordSeries(owners, "and"))
	}
	if len(owners) > 0 {
		return fmt.Errorf("%s has no flag %s", command.CommandPath(), typed)
	}
	var names []string
	for _, flag := range shownFlags(command) {
		names = append(names, flag.Name)
	}
	if !slices.Contains(names, name) {
		name = fault.Nearest(name, names)
	}
	if name == "" {
		return fmt.Errorf("there is no flag %s", typed)
	}
	return fmt.Errorf("there is no flag %s (did you mean --%s?)", typed, name)
}

// These are the annotations in which cobra's MarkFlags methods record their rules.
// Each value is the names of some flags, between spaces.
const (
	ruleExclusive = "cobra_annotation_mutually_exclusive"
	ruleTogether  = "cobra_annotation_required_if_others_set"
)

// checkFlagRules enforces the rules between flags, just before cobra would.
func checkFlagRules(command *cobra.Command, _ []string) error {
	for _, flag := range shownFlags(command) {
		for _, rule := range []string{ruleExclusive, ruleTogether} {
			for _, names := range flag.Annotations[rule] {
				if err := checkFlagRule(command, rule, strings.Fields(names)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func checkFlagRule(command *cobra.Command, rule string, names []string) error {
	var given, absent []string
	for _, name := range names {
		flag := command.Flag(name)
		spelling := "--" + name
		if flag.Shorthand != "" {
			spelling += " (-" + flag.Shorthand + ")"
		}
		if flag.Changed {
			given = append(given, spelling)
		} else {
			absent = append(absent, spelling)
		}
	}
	switch {
	case rule == ruleExclusive && len(given) > 1:
		return fmt.Errorf("%s cannot be used together, so keep one", english.WordSeries(given, "and"))
	case rule == ruleTogether && len(given) > 0 && len(absent) > 0:
		return fmt.Errorf("%s needs %s too", given[0], english.WordSeries(absent, "and"))
	}
	return nil
}
