package job

import "github.com/mstx/mstx/internal/read"

// Input is one source of edges: a path, a reader, or the edges themselves.
type Input = read.Input

// Files makes an input of each path.
func Files(paths ...string) []Input {
	var inputs []Input
	for _, path := range paths {
		inputs = append(inputs, Input{Name: path})
	}
	return inputs
}

// FromLibrary describes the job of reading some inputs under an *mstx.Options, just as
// the library's own functions do. It serves the subcommands that the library has no
// function for. Package mstx sets it, since exporting a function of its own would make
// this package's types a part of its API.
var FromLibrary func(options any, inputs []Input) (Config, error)
