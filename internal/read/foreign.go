package read

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/jsonl"
	"github.com/mstx/mstx/internal/read/source"
)

// This file knows formats that mstx does not read, so that they are not taken for
// edges, and so that their users learn how to export them.

func refuseForeign(what, export string) error {
	return fault.New(export, "this is %s, which mstx does not read", what)
}

// foreignText is a text format that is known by how it opens.
type foreignText struct {
	opening *regexp.Regexp
	what    string
	export  string
}

// withNetworkX is the advice to load a graph by some function, and save its edges.
func withNetworkX(load string) string {
	return `export its edges with python -c 'import networkx as nx; nx.to_pandas_edgelist(nx.` + load +
		`("FILE")).to_csv("edges.csv", index=False)', or pass --format edges if it is an edge list`
}

// xmlProlog matches the declaration and comments before the root of an XML text.
const xmlProlog = `(?is)^(<\?.*?\?>\s*|<!.*?>\s*)*`

// foreignTexts are tried in order.
var foreignTexts = []foreignText{
	{regexp.MustCompile(xmlProlog + `<graphml`), "GraphML", withNetworkX("read_graphml")},
	{regexp.MustCompile(xmlProlog + `<gexf[\s>]`), "GEXF", withNetworkX("read_gexf")},
	{regexp.MustCompile(xmlProlog + `<Workbook\s`), "an Excel workbook in XML", "open it in Excel and save the sheet as CSV UTF-8"},
	{
		regexp.MustCompile(`(?i)^(<!doctype\s+html|<html)`), "a web page",
		"if it came from a download, fetch the raw file and not the page that shows it",
	},
	{regexp.MustCompile(`(?i)^(<\?xml|<!doctype)`), "XML", "convert it to CSV with an edge on each row"},
	{regexp.MustCompile(`(?i)^(#.*\n\s*|(creator|version)\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[`), "GML", withNetworkX("read_gml")},
	{
		regexp.MustCompile(`(?i)^((//|#).*\n\s*|/\*(?s:.*?)\*/\s*)*(strict\s+)?(di)?graph\s*(\w+\s*|"[^"]*"\s*)?\{`), "Graphviz DOT",
		`export its edges with gvpr 'E { printf("%s\t%s\t%s\n", tail.name, head.name, $.weight) }' FILE > edges.tsv, ` +
			"naming the attribute that has the weights, or pass --format edges if it is an edge list",
	},
	{regexp.MustCompile(`(?i)^((%|\*network\b).*\n\s*)*\*vertices\s`), "a Pajek network", withNetworkX("read_pajek")},
}

var jsonOpening = regexp.MustCompile(`^[\[{]\s*[\[{"]`)

// markup refuses JSON documents and the foreignTexts.
var markup = format.Format{
	Recognise: func(f *format.File) bool { return !f.OpensLikeAForest() && refuseMarkup(f.Head) != nil },
	Open:      func(f *format.File) (format.Table, error) { return nil, refuseMarkup(f.Head) },
}

// refuseMarkup returns nil for a text of no kind that it knows.
func refuseMarkup(head []byte) error {
	const longestOpening = 16 << 10
	opening := bytes.TrimSpace(bytes.TrimPrefix(head, []byte(source.ByteOrderMark)))
	if jsonOpening.Match(opening) {
		return jsonl.DocumentError(opening)
	}
	if arffOpening.Match(opening[:min(len(opening), longestOpening)]) {
		return refuseARFF(opening)
	}
	for _, kind := range foreignTexts {
		if kind.opening.Match(opening[:min(len(opening), longestOpening)]) {
			return refuseForeign(kind.what, kind.export)
		}
	}
	return nil
}

var (
	arffOpening   = regexp.MustCompile(`(?i)^(%.*\n\s*)*@relation\s`)
	arffAttribute = regexp.MustCompile(`(?im)^\s*@attribute\s.*?(\s(?:real|numeric|integer))?\s*$`)
)

// refuseARFF gives the flags that read Weka's format as points, whose coordinates are the numeric attributes.
func refuseARFF(head []byte) error {
	var numeric []string
	for i, attribute := range arffAttribute.FindAllSubmatch(head, -1) {
		if attribute[1] != nil {
			numeric = append(numeric, strconv.Itoa(i+1))
		}
	}
	flags := []string{"--format", "points", "--comments", "@%", "--no-header", "--columns", strings.Join(numeric, ",")}
	return fault.Diagnostic{
		Kind: "points_as_edges", Flags: flags, Cause: "this is ARFF, whose rows are points and not edges", Fix: "pass " + fault.ShellWords(flags),
	}.Err()
}

// containers refuses workbooks, databases and archives of several files, whatever --format says.
var containers = format.Format{
	Magic:  func(start []byte) bool { return refuseContainer(start, "") != nil },
	Binary: true,
	Open:   func(f *format.File) (format.Table, error) { return nil, refuseContainer(f.Start, f.Extension()) },
}

const exportSheet = `save the sheet as CSV UTF-8, or run ` +
	`python -c 'import pandas; pandas.read_excel("FILE", dtype=str, na_filter=False).to_csv("edges.csv", index=False)'`

// refuseContainer returns nil for a file of no kind that it knows.
func refuseContainer(start []byte, extension string) error {
	const tarMagicOffset = 257
	has := func(offset int, magic string) bool {
		return bytes.HasPrefix(start[min(offset, len(start)):], []byte(magic))
	}
	switch {
	case has(0, "PK\x03\x04"), has(0, "PK\x05\x06\x00\x00"):
		return refuseZip(string(start), extension)
	case has(0, "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\x00"):
		return refuseForeign("an Excel workbook or another Office file", exportSheet)
	case has(0, "SQLite format 3\x00"):
		return refuseForeign("an SQLite database", `export a table with sqlite3 -header -csv FILE 'SELECT * FROM edges' > edges.csv`)
	case has(0, "\x89HDF\r\n\x1A\n"):
		return refuseForeign("an HDF5 file",
			`save a dataset as .npy with python -c 'import h5py, numpy; numpy.save("data.npy", h5py.File("FILE")["NAME"][:])'`)
	case has(tarMagicOffset, "ustar\x0000"), has(tarMagicOffset, "ustar  \x00"):
		return refuseForeign("a tar archive", "unpack it with tar -xf FILE, or pipe one member in with tar -xOf FILE MEMBER | mstx -")
	}
	return nil
}

// refuseZip tells the formats that are zip archives apart, by the names of their first members or by their own.
func refuseZip(start, extension string) error {
	mentions := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.Contains(start, name) })
	}
	switch {
	case extension == ".ods" || mentions("opendocument.spreadsheet"):
		return refuseForeign("an OpenDocument spreadsheet", exportSheet)
	case strings.HasPrefix(extension, ".xls") || mentions("[Content_Types].xml", "docProps/", "_rels/.rels", "xl/work"):
		return refuseForeign("an Excel workbook", exportSheet)
	case mentions("indices.npy", "row.npy", "format.npy"):
		return refuseForeign("a SciPy sparse matrix in .npz",
			`save it as Matrix Market with python -c 'import scipy; scipy.io.mmwrite("graph.mtx", scipy.sparse.load_npz("FILE"))'`)
	case extension == ".npz" || mentions(".npy"):
		return refuseForeign("a NumPy .npz archive", "unpack it with unzip FILE, and name the .npy file that has the graph")
	}
	return refuseForeign("a zip archive", "unpack it with unzip FILE, or pipe one member in with unzip -p FILE MEMBER | mstx -")
}
