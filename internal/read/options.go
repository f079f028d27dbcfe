package read

import (
	"strings"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/arrays"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/read/source"
)

const mostNeighbours = 1000

var errNotPoints = fault.New("pass --format points", "--metric, --knn and --label-column are for point sets")

var errNotForPoints = fault.New("filter the points beforehand", "--where, --built, --no-edge and --vertices are for edges, and not for a point set")

// Check rejects options that no input could satisfy. HasVertices says that there is a list of them.
func Check(o *Options, hasVertices bool) error {
	if err := roles.CheckTests(o); err != nil {
		return err
	}
	if err := fault.OneOf("--format", "format", o.Format, Names); err != nil && o.Format != "" {
		return err
	}
	if err := fault.OneOf("--metric", "metric", o.Metric, points.Names); err != nil && o.Metric != "" {
		return err
	}
	switch {
	case o.ForPoints() && o.Format != "" && o.Format != "points" && o.Format != "tsplib":
		return errNotPoints
	case len(o.Keep) > 0 && (o.Format == "points" || o.ForPoints()):
		return roles.ErrNoRows
	case o.Format == "points" && (o.DropsRows() || hasVertices):
		return errNotForPoints
	case o.Neighbours < 0 || o.Neighbours > mostNeighbours || o.Neighbours > 0 && o.Weights.Max:
		return fault.New("correct it", "--knn takes from 1 to %d, and has no meaning under --max", mostNeighbours)
	case o.Metric == points.Hamming && o.Neighbours > 0:
		return fault.New("leave out --knn, and the tree will be exact", "--knn does not work with --metric hamming")
	case o.Format != "points" && o.Columns != nil && len(o.Columns) != 2 && len(o.Columns) != 3:
		return fault.New("write it as U,V or U,V,W", "--columns names %s", format.Plural(len(o.Columns), "column"))
	case o.Delimiter != "" && !canDelimit(o.FixedDelimiter()):
		return fault.New("pass one character, or tab or space", "%s cannot be the delimiter%s",
			fault.Quote(o.Delimiter), fault.DidYouMean(o.Delimiter, format.DelimiterWords))
	case strings.ContainsFunc(o.Comments, cannotOpenComment):
		return fault.New("pass ASCII characters other than blanks and quotes, or none", "%s cannot start comments", fault.Quote(o.Comments))
	case o.Decimal != "" && o.Decimal != "." && o.Decimal != ",":
		return fault.New("pass --decimal . or --decimal ,", "%s is not a decimal mark", fault.Quote(o.Decimal))
	case o.Record != "" && o.Format != "" && o.Format != "binary":
		return fault.New("leave out one of them", "--record is for --format binary")
	}
	if o.Format == "groups" {
		if err := checkGroups(o); err != nil {
			return err
		}
		o.Format = ""
		o.Groups = true
	}
	if o.Binary() {
		if err := arrays.CheckRecord(o.Record); err != nil {
			return err
		}
	}
	return source.CheckEncoding(o.Encoding)
}

func canDelimit(c byte) bool {
	return c != 0 && c < 0x80 && strings.IndexByte("\"\r\n0123456789.-+", c) < 0
}

func cannotOpenComment(r rune) bool { return r <= ' ' || r > '~' || r == '"' }
