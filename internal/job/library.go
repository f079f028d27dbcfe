package job

// FromLibrary describes the job of reading some inputs under an *mstx.Options, just as
// the library's own functions do. It serves the subcommands that the library has no
// function for. Package mstx sets it, since exporting a function of its own would make
// this package's types a part of its API.
var FromLibrary func(options any, inputs []Input) (Config, error)
