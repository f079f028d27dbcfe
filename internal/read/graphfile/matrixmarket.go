package graphfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/delimited"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/text"
)

// MatrixMarket is NIST's format for matrices. Entry (i, j) is an edge, explicit
// zeros included. A matrix that is not square is a bipartite graph.
var MatrixMarket = format.Format{Name: "mtx", Recognise: isMatrixMarket, Open: openMatrixMarket}

var matrixMarketStart = regexp.MustCompile(`(?i)^(\x{FEFF})?\s*%%?MatrixMarket\b`)

func isMatrixMarket(f *format.File) bool { return matrixMarketStart.Match(f.Head) }

// banner is what the first line of a Matrix Market file says.
type banner struct {
	description string // such as "coordinate real general"
	array       bool   // every entry is listed, without its row and column
	pattern     bool   // the entries have no values
	symmetric   bool
}

func readBanner(f *format.File) (banner, error) {
	const longestBanner = 200
	start := string(f.Head[:min(len(f.Head), longestBanner)])
	line, _, _ := strings.Cut(strings.TrimLeft(start, "\uFEFF \t\r\n"), "\n")
	words := strings.Fields(strings.ToLower(line))
	if !isMatrixMarket(f) || len(words) < 5 || words[1] != "matrix" || words[2] != "coordinate" && words[2] != "array" {
		return banner{}, fault.New("start it like %%MatrixMarket matrix coordinate real general",
			"the Matrix Market banner is missing or incomplete").At(f.Name, 1)
	}
	values := words[3]
	symmetry := words[4]
	b := banner{
		description: strings.Join(words[2:5], " "),
		array:       words[2] == "array",
		pattern:     values == "pattern",
		symmetric:   symmetry == "symmetric",
	}
	hasWeights := slices.Contains([]string{"real", "double", "integer", "unsigned-integer"}, values) || b.pattern && !b.array
	if !hasWeights || symmetry != "general" && !b.symmetric {
		return banner{}, fault.New("use a real, integer or pattern matrix that is general or symmetric",
			"a %s matrix has no undirected weights", fault.Quote(b.description)).At(f.Name, 1)
	}
	return b, nil
}

// allows reports whether the numbers of a size line suit the banner.
func (b banner) allows(sizes []uint64) bool {
	wanted := 3 // rows, columns and entries
	if b.array {
		wanted = 2
	}
	return len(sizes) == wanted && (!b.symmetric || sizes[0] == sizes[1])
}

func openMatrixMarket(f *format.File) (format.Table, error) {
	b, err := readBanner(f)
	if err != nil {
		return nil, err
	}
	f.Describe("Matrix Market %s", b.description)

	dialect := text.Dialect{Delimiter: format.Blanks, Comments: "%"}
	if err := dialect.SkipOpeningComments(f); err != nil {
		return nil, err
	}
	var sizeLine text.Record
	if rows := dialect.Records(f.Head, 0, 1); len(rows) > 0 {
		sizeLine = rows[0]
	}
	sizes, ok := text.Counts(sizeLine.Fields)
	if !ok || !b.allows(sizes) {
		return nil, fault.New("give the rows, the columns and, for coordinates, the entries",
			"the size line is missing or wrong").At(f.Name, f.LineAt(sizeLine.From))
	}
	ids := &format.IDRange{LastU: sizes[0], LastV: sizes[1], TwoSided: sizes[0] != sizes[1]}
	f.Declared = ids.Ranges()
	if ids.TwoSided {
		f.Describe("bipartite (rows %s1... and columns %s1...)", format.LeftPrefix, format.RightPrefix)
	}

	if b.array {
		schema := format.EdgeSchema(true)
		schema.IDs = ids
		return format.Sequential(f, schema, nil, func(w *format.Writer) error {
			return readArray(f, w, text.NewTokens(f, sizeLine.To, '%'), ids, b.symmetric)
		}), nil
	}
	layout := delimited.Fixed{Dialect: dialect, Start: sizeLine.To, Weighted: !b.pattern, IDs: ids, Check: format.ExpectRows(sizes[2], "")}
	return layout.Open(f), nil
}

// readArray reads entries column by column. A symmetric matrix has only those on
// and below the diagonal.
func readArray(f *format.File, w *format.Writer, tokens *text.Tokens, ids *format.IDRange, symmetric bool) error {
	var row, column uint64 = 1, 1
	zero, _ := f.Options.Weights.FromInt(0) // every kind of weight has a zero
	sawZero := false
	symmetry := format.NewSymmetry(f.Options.Weights)
	for tokens.StartLine() {
		for word := tokens.Next(); word != nil; word = tokens.Next() {
			if column > ids.LastV || row > ids.LastU {
				return fault.New("correct the size line", "there are more entries than declared").At(f.Name, tokens.Line)
			}
			var err error
			key, problem := f.Options.Weights.Parse(word)
			if problem != nil {
				err = f.Reject(problem, tokens.Line)
			} else if row != column || ids.TwoSided {
				sawZero = sawZero || key == zero
				symmetry.Add(row, column, key)
				err = w.Numbers(row, column, key)
			}
			if err != nil {
				return err
			}

			row++
			if row > ids.LastU {
				column++
				row = 1
				if symmetric {
					row = column
				}
			}
		}
	}
	f.Directed = !ids.TwoSided && symmetry.Directed()
	if sawZero && len(f.Options.NoEdge) == 0 {
		sniff.WarnOfZeros(f)
	}
	if err := tokens.Failure(); err != nil {
		return err
	}
	if column <= ids.LastV && ids.LastU > 0 {
		return fault.New("fetch the whole file again", "the entries stop at row %d of column %d, fewer than declared", row, column)
	}
	return nil
}
