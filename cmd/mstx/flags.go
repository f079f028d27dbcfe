package main

import (
	"cmp"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/read/format"
)

func addResourceFlags(command *cobra.Command, o *mstx.Options) {
	flags := command.Flags()
	flags.Var(size{&o.Memory}, "mem", "the most memory the process may use, from 64MB (default: half of what is available)")
	flags.Var(positive{&o.Threads}, "threads", "the most workers to use (default: one a core)")
	flags.StringVar(&o.TempDir, "tmp", "", "the `DIR` for scratch data (default: $TMPDIR or /tmp)")
	flags.Var(size{&o.MaxDisk}, "max-disk", "the most scratch data to hold at once")
	addWaitFlag(command, &o.Wait)
	_ = command.MarkFlagDirname("tmp") // fails only for a flag that does not exist
}

func addWaitFlag(command *cobra.Command, wait *time.Duration) {
	command.Flags().DurationVar(wait, "wait", 0, "the `TIME` to wait for a busy store, like 10m; then exit 75")
}

func addClusterFlags(command *cobra.Command, o *mstx.Options) {
	flags := command.Flags()
	flags.Var(positive{&o.Machines}, "machines", "the number of simulated machines (default: 4)")
	flags.Var(size{&o.MachineMemory}, "machine-mem", "each one's memory (default: as much as lets all run at once)")
	flags.Uint64Var(&o.Seed, "seed", 0, "the seed `N` of random choices; the forest does not depend on it")
}

func addInputFlags(command *cobra.Command, o *mstx.Options) {
	flags := command.Flags()
	flags.BoolVar(&o.Max, "max", false, "find the maximum spanning forest")
	choice(command, (*string)(&o.Weights), "weights", "the `KIND` of weight: int for exact int64, float to allow rounding", "int", "float")
	flags.BoolVar(&o.SkipBad, "skip-bad", false, "skip and count bad lines instead of failing")
	flags.BoolVar(&o.Strict, "strict", false, "make any warning an error, before any output is replaced")
	choice(command, &o.Format, "format", "the input format's `NAME`, instead of detecting it: "+strings.Join(read.Names, ", "), read.Names...)
	flags.StringSliceVar(&o.Columns, "columns", nil,
		"the ends and the weight as `U,V[,W]`, by name or by number from 1; for points, a list or a range")
	flags.BoolFunc("header", "the first row is a header", setHeader(o, true))
	flags.BoolFunc("no-header", "the first row is an edge", setHeader(o, false))
	command.MarkFlagsMutuallyExclusive("header", "no-header")
	choice(command, &o.Delimiter, "delimiter", "the `CHAR` between fields, or tab or space", format.DelimiterWords...)
	choice(command, &o.Decimal, "decimal", "the decimal `MARK`: . or ,", ".", ",")
	flags.StringVar(&o.Encoding, "encoding", "", "the text encoding's `NAME`, or raw to keep labels' bytes")
	flags.StringVar(&o.Record, "record", "", "the `TYPES` in a binary record, like u32,u32,f64")
	flags.StringVar(&o.Comments, "comments", "", "the `CHARS` that start a comment line, or none (default: #%)")
	flags.StringArrayVar(&o.NoEdge, "no-edge", nil, "a weight `VALUE` that means no edge, like -1 or NA; may be repeated")
	flags.StringArrayVar(&o.Where, "where", nil, "a `TEST` that an edge's row must pass, like 'coverage>=0.5'; may be repeated")
	if flags.Lookup("vertices") == nil { // which in plan is a number
		flags.StringVar(&o.Vertices, "vertices", "", "a `FILE` of labels, one a line, that are vertices even if no edge has them")
		flags.StringVar(&o.ID, "id", "", "the `COLUMN` that has the labels, if --table or --vertices is a table")
	}
	choice(command, &o.Metric, "metric", "the distance between points, by `NAME`: "+strings.Join(points.Names, ", "), points.Names...)
	flags.StringSliceVar(&o.Missing, "missing", nil, "the `LIST` of values that mean missing, in labels and under --metric hamming")
	flags.StringVar(&o.LabelColumn, "label-column", "", "the `COLUMN` that names each point")
	flags.BoolVar(&o.NoFormulaGuard, "no-formula-guard", false, "in CSV, put no ' before a label that a spreadsheet would run")
}

func addKeepFlag(command *cobra.Command, columns *[]string) {
	command.Flags().StringSliceVar(columns, "keep", nil, "add the input's `COLUMNS` to each edge; all writes the input's own rows")
}

func addOutputFormatFlag(command *cobra.Command, format *string, formats []string) {
	choice(command, format, "output-format", "the `FORMAT`, instead of going by -o: "+strings.Join(formats, ", "), formats...)
}

func setHeader(o *mstx.Options, has bool) func(string) error {
	return func(text string) error {
		on, err := strconv.ParseBool(text)
		o.Header = new(on == has)
		return err
	}
}

// prepare fits the Go runtime to the budget, and connects the console.
func prepare(o *mstx.Options, console *console) {
	console.memory = cmp.Or(o.Memory, job.DefaultMemory())
	console.threads = cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	o.Progress = console.progress
	o.Warn = func(warning string) { console.warn(warning) }
	if o.Threads > 0 && o.Threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(o.Threads)
	}
	debug.SetMemoryLimit(console.memory)
}

// choice adds a string flag whose values the shell can complete.
func choice(command *cobra.Command, value *string, name, usage string, values ...string) {
	command.Flags().StringVar(value, name, *value, usage)
	_ = command.RegisterFlagCompletionFunc(name, // fails only for a flag that does not exist
		cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}
