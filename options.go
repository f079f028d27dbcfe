package mstx

import (
	"cmp"
	"io"
	"time"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/weight"
)

// Weights says what kind of number a weight is.
type Weights string

// By default weights are float64, and an integer that float64 would round is an error.
const (
	WeightsFloat Weights = "float" // float64, rounding as needed
	WeightsInt   Weights = "int"   // exact int64
)

// Options tune a job. The zero value is a good default. Most fields are flags
// of the command too, and errors name them as it does.
//
// [Solve], [Cut] and [Linkage] use every field, but only Solve takes Keep.
// The other functions use those that
// bound resources or say how to read the input, and Progress and Warn.
type Options struct {
	// Memory bounds the peak resident set, in bytes, of a process that does
	// nothing else. The least is 64,000,000; 0 is half of the memory available.
	Memory int64
	// Threads is the most workers to use; 0 is GOMAXPROCS.
	Threads int
	// TempDir is where scratch data goes, if there is any; "" is os.TempDir, or
	// /var/tmp if that is a /tmp in memory.
	TempDir string
	// MaxDisk bounds the scratch data held at once, in bytes; 0 is no bound.
	MaxDisk int64

	// Wait is how long to wait for a store that another process is using. If it is still busy then,
	// the error is an [InputError] that says so.
	Wait time.Duration

	// Checkpoint is a directory in which to keep progress, and the scratch data
	// too. The same job given it again resumes; any other starts afresh.
	Checkpoint string

	// Algorithm is one of [Algorithms]; "" is "auto".
	Algorithm string
	// These describe the simulated machines, for the algorithms that use them.
	// Zeros are four machines, as large as lets them all run at once.
	Machines      int
	MachineMemory int64
	// Seed fixes every random choice. The forest does not depend on it.
	Seed uint64

	// Max asks for the maximum spanning forest.
	Max bool
	// RequireConnected makes a forest of several trees, or of none, [ErrDisconnected].
	RequireConnected bool

	Weights Weights
	// SkipBad skips and counts bad rows instead of failing.
	SkipBad bool
	// Strict makes any warning an [InputError], before any output is written.
	Strict bool

	// These override what is detected from each input; docs/reading-files.md has their values.
	Format    string
	Columns   []string // U, V and perhaps the weight, by name or by number from 1
	Header    *bool
	Delimiter string
	Decimal   string
	Encoding  string
	Record    string // the fields of a binary record, like "u32,u32,f64"

	// Comments are the characters that start a comment line; "" is "#%", and "none" is none.
	Comments string
	// NoEdge lists the weights that mean "no edge", such as "-1" or "NA".
	NoEdge []string
	// Where lists tests such as "coverage>=0.5". Only a row that passes them all is
	// an edge. The ends of a row that Where or NoEdge drops are still vertices.
	Where []string
	// Vertices is the path of a file of labels, one a line, that are vertices even
	// if no edge has them.
	Vertices string
	// ID names the column that has the labels in the table of ClusterResults.Table, or else in that of Vertices.
	ID string
	// Missing, unless it is nil, replaces the list of values that stand for none. As a
	// label such a value draws a warning, and the metric "hamming" does not compare it.
	Missing []string

	// These are for point sets. KNN makes the forest approximate.
	Metric      string
	LabelColumn string
	KNN         int
	// Neighbours, if set, receives an edge from each point to each of its KNN neighbours.
	// NeighboursFormat is "text" (the default), "csv", "jsonl", "parquet", "arrow" or "arrows".
	Neighbours       io.Writer
	NeighboursFormat string

	// These describe a network that exists, for [Solve], [Steiner] and [Backup]. A row that passes all the
	// tests of Built, which are written like those of Where, is an edge that costs nothing and is never written.
	// Sources is the path of a list of labels, one a line, that count as joined to each other.
	Built   []string
	Sources string

	// Keep names columns of a table, or numbers them from 1. [Solve] writes them to Output
	// after each edge, from that edge's row. Just "all" writes the input's own rows
	// instead, and in a format like the input's unless OutputFormat is set.
	Keep []string

	// OutputFormat is "text" (the default), "csv", "parquet", "mtx", "graphml", "dot" or "jsonl";
	// "arrow" or "arrows", for Arrow IPC as a file or as a stream; "geojson"; or for a picture, "svg" or "html".
	// [Cut] and [Linkage] have formats of their own.
	OutputFormat string
	// NoFormulaGuard leaves labels in CSV that a spreadsheet would run as they are.
	NoFormulaGuard bool
	// NoHash leaves Report.SHA256 empty. That saves a step which only one thread can do.
	NoHash bool

	// Output, if set, receives the forest, or what [Cut] or [Linkage] makes of it.
	// If the job fails, it may have received part of that.
	Output io.Writer
	// Isolated, if set, receives a loop for each vertex that no forest edge
	// touches. With the forest, they stand for the graph in a later merge.
	Isolated io.Writer
	// Visit, if set, receives each forest edge in order, one call at a time.
	// An error from it ends the job.
	Visit func(Edge) error
	// Progress, if set, is called about ten times a second from another goroutine,
	// and once more, with a Share of 1, if the job succeeds.
	Progress func(Progress)

	// Warn, if set, receives the warnings that should not wait for the report.
	Warn func(string)
	// Done, if set, is called once the forest is whole but before the checkpoint
	// is deleted, which is the time to make Output durable. An error fails the job.
	Done func(*Report) error

	seams job.Seams
}

// Progress describes the phase that a job is in, and estimates how far the whole job has come.
type Progress struct {
	Phase   string
	Unit    string // "bytes" or "edges", or "rows" while Cut or Linkage writes
	Done    int64
	Total   int64 // 0 when unknown
	Elapsed time.Duration

	// Share is the part of the whole job that is done. It never goes back, and is 1
	// only at the end. It is 0 while there is no basis for it, as when a pipe is read.
	Share float64
	// Left is the time that the whole job should still take, or 0 when unknown.
	Left time.Duration
}

func init() {
	job.FromLibrary = func(options any, inputs []job.Input) (job.Config, error) {
		return options.(*Options).config(Input{inputs})
	}
}

// config describes the job of reading input, with the options that every function takes.
func (o *Options) config(input Input) (job.Config, error) {
	if len(o.Built) > 0 || o.Sources != "" {
		return job.Config{}, fault.New("leave them out", "--built and --sources are for the forest itself, steiner and backup")
	}
	return o.networkConfig(input)
}

// networkConfig is for the functions that also take a network that exists.
func (o *Options) networkConfig(input Input) (job.Config, error) {
	if len(input.parts) == 0 {
		return job.Config{}, fault.New("name a file, or - for standard input", "there is no input")
	}
	config, err := o.configWithoutInput()
	config.Inputs = input.parts
	config.Read.Built = o.Built
	config.Sources = o.Sources
	return config, err
}

func (o *Options) configWithoutInput() (job.Config, error) {
	codec, err := weight.NewCodec(string(o.Weights), o.Max)
	if err != nil {
		return job.Config{}, err
	}
	config := job.Config{
		Memory:   o.Memory,
		Threads:  o.Threads,
		TempDir:  o.TempDir,
		MaxDisk:  o.MaxDisk,
		Warn:     o.Warn,
		Strict:   o.Strict,
		Vertices: o.Vertices,
		Seams:    o.seams,
		Read: read.Options{
			Weights:     codec,
			SkipBad:     o.SkipBad,
			Wait:        o.Wait,
			Format:      o.Format,
			Columns:     o.Columns,
			Header:      o.Header,
			Delimiter:   o.Delimiter,
			Decimal:     o.Decimal,
			Encoding:    o.Encoding,
			Record:      o.Record,
			Comments:    o.Comments,
			NoEdge:      o.NoEdge,
			Where:       o.Where,
			ID:          o.ID,
			Missing:     o.Missing,
			Metric:      o.Metric,
			LabelColumn: o.LabelColumn,
			KeepGuard:   o.NoFormulaGuard,
		},
	}
	if o.Progress != nil {
		config.Progress = func(status progress.Status) { o.Progress(Progress(status)) }
	}
	return config, nil
}

// checkOutputFormat rejects an OutputFormat that is not among formats.
func (o *Options) checkOutputFormat(formats ...string) error {
	return fault.OneOf("--output-format", "output format", cmp.Or(o.OutputFormat, "text"), formats)
}

// output is Output, or a writer that discards if there is none.
func (o *Options) output() io.Writer {
	if o.Output == nil {
		return io.Discard
	}
	return o.Output
}
