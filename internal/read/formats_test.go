package read_test

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// The forests of one triangle with a tail, under three kinds of label.
const (
	numbered = "2 3 1.5|1 2 4|3 4 7"
	named    = "b c 1.5|a b 4|c d 7"
	zeroed   = "1 2 1.5|0 1 4|2 3 7"
	edges    = "1 2 4\n2 3 1.5\n1 3 6\n3 4 7\n"
)

func namedRows(header, delimiter string) string {
	return header + strings.ReplaceAll("a b 4\nb c 1.5\na c 6\nc d 7\n", " ", delimiter)
}

func packed(records any) string {
	return string(jobtest.Must(binary.Append(nil, binary.LittleEndian, records)))
}

func npy(kind, fortran, shape string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", kind, fortran, shape)
	return "\x93NUMPY\x01\x00" + packed(uint16(len(header))) + header
}

func tsplib(format string) string {
	return "NAME: t\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: " + format + "\nEDGE_WEIGHT_SECTION\n"
}

// The constant edges, as bzip2 and xz compress it.
var (
	bzipped = string(jobtest.Must(hex.DecodeString("425a68313141592653599b8e8f8f000006d800001040013f80200021a9faa03daa100306d5a8666f5e94206127c5dc914e142426e3a3e3c0")))
	xzed    = string(jobtest.Must(hex.DecodeString("fd377a585a000004e6d6b446020021010c0000008f98419c01001931203220340a32203320312e350a31203320360a33203420370a000000e56f72431ced5b090001321a201894301fb6f37d010000000004595a")))
)

type (
	parquetNumbers struct {
		Weight float32 `parquet:"cost"`
		Dst    uint64  `parquet:"dst"`
		Src    int32   `parquet:"src"`
	}
	parquetOptional struct {
		From string   `parquet:"from"`
		To   string   `parquet:"to"`
		Km   *float64 `parquet:"km,optional"`
	}
	parquetText struct {
		From *string `parquet:"from,optional,dict"`
		To   string  `parquet:"to"`
		Km   int64   `parquet:"km,decimal(1:12)"`
	}
	packedEdge struct {
		U int16
		V uint64
		W float32
	}
)

type formatCase struct {
	name, text string // the name's last word is the file's
	options    mstx.Options
	want       string // the forest, or for a fault "!" and part of the message
	vertices   int64  // if not 4
	warning    string
}

var matrixFormat = mstx.Options{Format: "matrix"}

var formatCases = []formatCase{
	{name: "CSV", text: namedRows("source,target,weight\n", ","), want: named},
	{name: "no header", text: namedRows("", ","), want: named},
	{name: "a column called ref", text: "source,ref,target,weight\na,x,b,4\nb,x,c,1.5\nc,y,d,7\n", want: named},
	{name: "start and end beside the ends", text: "start,end,source,target,weight\nx,y,a,b,4\nx,y,b,c,1.5\nx,z,c,d,7\n", want: named},
	{name: "source and reference beside the ends", text: "gene1,gene2,score,source,reference\na,b,4,x,y\nb,c,1.5,x,y\nc,d,7,x,y\n", want: named},
	{name: "mixed names beside start and end", text: "src,destination,start,end,weight\na,b,x,y,4\nb,c,x,y,1.5\nc,d,x,z,7\n", want: named},
	{name: "pandas' header twice", text: ",0,1,2\n0,a,b,4\n1,b,c,1.5\n,0,1,2\n0,c,d,7\n", want: named},
	{name: "a year over the weights", text: namedRows("Flights\norigin,dest,2020\n", ","), options: mstx.Options{Header: new(true)}, want: named},
	{name: "a diagonal that only starts at 0", text: "B,0\nC,2,3\nD,4,6,7\n", options: matrixFormat, want: "!not all one value"},
	{name: "two pairs of ends", text: "from,to,u,v\na,b,1,2\nb,c,3,4\n", want: "!not clear which columns are the ends"},
	{name: "weight beside cost", text: "source,target,cost,weight\na,b,1,4\nb,c,9,1.5\nc,d,1,7\n", want: named},
	{name: "a wider header", text: "from node to node weight\n" + edges, options: mstx.Options{Header: new(true)}, want: numbered},
	{name: "pandas' header of two", text: "0,1\n1,2\n2,3\n3,4\n", options: mstx.Options{Header: new(true)}, want: "1 2 1|2 3 1|3 4 1"},
	{name: "an edge like the header", text: "1,2,4\n1, 2, 4\n2,3,1.5\n3,4,7\n", options: mstx.Options{Header: new(true)}, want: numbered},
	{name: "an edge above the header", text: "a,b,5\nsource,target,weight\nc,d,1\nb,c,2\n", want: `!:2: weight "weight" is not a number`},
	{name: "a pair above the header", text: "a,b\nsource,target\nb,c\nc,d\nd,e\n", want: "b c 1|c d 1|d e 1", warning: "line 1 was taken for a title"},
	{name: "late weights", text: "source,target,edge_weight\n" + strings.Repeat("a,b,\n", 600) + "b,c,7\n", want: "!:2: the weight is empty"},
	{name: "late weights, no header", text: strings.Repeat("a\tb\t\n", 600) + "b\tc\t7\n", want: "!:601: the row has 3 fields"},
	{name: "a late column", text: "source,target,size\n" + strings.Repeat("a,b,\n", 600) + "c,d,7\n", want: "a b 1|c d 1", warning: `"size" is empty`},
	{name: "a late attribute", text: strings.Repeat("a b {}\n", 600) + "c d {'cost': 7}\n", want: "a b 1|c d 1", warning: "later rows"},
	{name: "a late label with a space", text: strings.Repeat("1\t2\t3\n", 600) + "New York\t7\t4\n", options: mstx.Options{Delimiter: "tab"}, want: `1 2 3|7 "New York" 4`},
	{name: "CR rows with LF in cells", text: "source,target,weight,note\r" + strings.Repeat("a,b,4,x\rb,c,1.5,x\rc,d,7,\"one\ntwo\"\r", 12_000), want: named},
	{name: "a bad weight among decimal commas", text: "a;b;4\nb;c;1,5\na;c;n.a.\nc;d;7\n", options: mstx.Options{SkipBad: true}, want: named, warning: "skipped: 1"},
	{name: "a rounded integer with a point", text: "a b 9007199254740993.0\nb c 1\n", want: "!would round"},
	{name: "a forest that opens like SteinLib", text: "33D32945\tabcdefghi\t1\nc\td\t2\n", want: "33D32945 abcdefghi 1|c d 2"},
	{name: "a forest with a NUL", text: "a\tb\x00\t1\nc\td\t2\n", want: "a b\x00 1|c d 2"},
	{name: "a long tag", text: "p sp 4 2\na 1 2 1\nabc 2 3 1\n", want: "!:3: the line starts with"},
	{name: "--columns on DIMACS", text: "p sp 4 1\na 1 2 5\n", options: mstx.Options{Columns: []string{"1", "2"}}, want: "1 2 5", warning: "--columns has no meaning"},
	{name: "an empty diagonal", text: ",4,7\n4,,3\n7,3,\n", options: matrixFormat, want: "!--header or --no-header"},
	{name: "an uneven diagonal", text: "B,5\nC,2,3\nD,4,6,7\n", options: matrixFormat, want: "!not all one value"},
	{name: "a diagonal of ones", text: "1\n2,1\n3,2,1\n", options: matrixFormat, want: "0 1 2|1 2 2", vertices: 3, warning: "taken for the diagonal"},
	{name: "an encoded upper triangle", text: "\xc0,0,1,2\n\xc1,0,3\n\xc2,0\n", options: mstx.Options{Format: "matrix", Encoding: "windows-1251"}, want: "А Б 1|А В 2", vertices: 3},
	{name: "unknown names", text: namedRows("x\ty\tz\n", "\t"), want: named},
	{name: "columns anywhere", text: "Cost,Note,TO,From\n4,\"x, y\",b,a\n1.5,,c,b\n6,\"\"\"\",c,a\n7,\"two\nlines\",d,c\n", want: named},
	{name: "a common stem", text: namedRows("protein1 protein2 combined_score\n", " "), want: named, warning: "--max"},
	{name: "pandas index", text: ",p,q,r\n0,a,b,4\n1,b,c,1.5\n2,a,c,6\n3,c,d,7\n", want: named},
	{name: "pandas without names", text: ",0,1,2\n0,a,b,4\n1,b,c,1.5\n2,c,d,7\n", want: named},
	{name: "R write.csv", text: "\"\",\"from\",\"to\",\"w\"\n\"1\",\"a\",\"b\",4\n\"2\",\"b\",\"c\",1.5\n\"3\",\"c\",\"d\",7\n", want: named},
	{name: "R write.table", text: "\"from\" \"to\" \"w\"\n\"1\" \"a\" \"b\" 4\n\"2\" \"b\" \"c\" 1.5\n\"3\" \"c\" \"d\" 7\n", want: named},
	{name: "header in a comment", text: "# weight source target\n4 1 2\n1.5 2 3\n7 3 4\n", want: numbered},
	{name: "Gephi", text: "Source,Target,Type,Id,Weight\na,b,Undirected,0,4\nb,c,Undirected,1,1.5\nc,d,Undirected,2,7\n", want: named},
	{name: "unweighted header", text: "from,to\na,b\nb,c\n", want: "a b 1|b c 1", vertices: 3},
	{name: "labels that could be a header", text: "a b\nc d\n", want: "a b 1|c d 1"},
	{name: "forced header", text: "0,1,2\na,b,4\n", options: mstx.Options{Header: new(true)}, want: "a b 4", vertices: 2},
	{name: "forced edge", text: "from,to\nto,x\n", options: mstx.Options{Header: new(false)}, want: "x to 1|to from 1", vertices: 3},
	{name: "a doubtful header", text: "who,whom\na,b\nb,c\n", want: "a b 1|b c 1|who whom 1", vertices: 5, warning: "--header"},
	{name: "columns by number", text: "9 4 2 1\n9 1.5 3 2\n9 7 4 3\n", options: mstx.Options{Columns: []string{"4", "3", "2"}}, want: numbered},
	{name: "spaces in TSV", text: "New York\tRoute 66\t3\n", want: `"New York" "Route 66" 3`, vertices: 2},
	{name: "commas in labels", text: "a,b c,d 3\n", want: "a,b c,d 3", vertices: 2},

	{name: "BOM", text: "\uFEFF" + edges, want: numbered},
	{name: "UTF-16", text: jobtest.Must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(edges)), want: numbered},
	{name: "UTF-16 unmarked", text: jobtest.Must(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(edges)), want: numbered},
	{name: "Windows-1252", text: "K\xf6ln Bonn 3\nKöln Ulm 4\n", want: "Bonn Köln 3|Ulm Köln 4", vertices: 3, warning: "--encoding"},
	{name: "a named code page", text: "\xcc\xe8\xf0 a 3\n", options: mstx.Options{Encoding: "windows-1251"}, want: "a Мир 3", vertices: 2},
	{name: "CRLF", text: strings.ReplaceAll(namedRows("u,v,w\n", ","), "\n", "\r\n"), want: named},
	{name: "bare CR", text: strings.ReplaceAll("# c\n"+edges, "\n", "\r"), want: numbered},
	{name: "no final newline", text: strings.TrimSpace(edges), want: numbered},
	{name: "decimal commas", text: "sep=;\nvon;nach;km\na;b;4\nb;c;1,5\nc;d;7,000\n", want: named},
	{name: "decimal commas between blanks", text: strings.ReplaceAll(edges, ".", ","), want: numbered},
	{name: "grouped thousands", text: "a;b;1.234,5\n", options: mstx.Options{Decimal: ","}, want: "a b 1234.5", vertices: 2},
	{name: "an empty column", text: namedRows("p,,q,,r\n", ",,"), want: named},
	{name: "an empty column and no header", text: namedRows("", "\t\t"), want: named},
	{name: "one end only", text: "target,weight\na,3\n", want: "!only one end"},
	{name: "padding", text: namedRows(" from , to , w \n", " ,  "), want: named},
	{name: "title and empty rows", text: "Roads of 2020,,\n,,\n\n" + namedRows("from,to,w\n", ",") + ",,\n", want: named},
	{name: "a title of three words", text: "my road graph\n" + namedRows("from to w\n", " "), want: named},
	{name: "trailing delimiters", text: "from,to,w,\na,b,4,\nb,c,1.5\nc,d,7,,\n", want: named},
	{name: "joined parts", text: "from,to\na,b\n# more\n\uFEFFfrom,to\nc,d\n", want: "a b 1|c d 1"},
	{name: "a long preamble", text: strings.Repeat("# words\n", 40_000) + namedRows("", ","), want: named},
	{name: "a label that opens a comment", text: "a,b,1\n#tag,b,2\n", want: "a b 1", vertices: 2, warning: "look like edges"},
	{name: "labels that are also names", text: "source,target,weight\nsource,a,1\na,target,2\n", want: "a source 1|a target 2", vertices: 3},
	{name: "floats for ids", text: "1,2.0,3\n2,3.0,4\n", want: "1 2.0 3|2 3.0 4", warning: "2 and 2.0"},

	{name: "several weights", text: "from,to,km,time\na,b,3,4\n", want: "!--columns from,to,km"},
	{name: "unclear ends", text: "p,q,r,s\na,b,3,4\n", want: `!"p", "q", "r", "s"`},
	{name: "an unmarked index", text: "0,5,6,1\n1,6,7,2\n2,5,7,3\n", want: "!--columns 2,3,4"},
	{name: "an unclear delimiter", text: "node 1,node 2\nnode 2,node 3\n", want: "!--delimiter"},
	{name: "both decimal marks", text: "a;b;1,5\nb;c;1.250\n", options: mstx.Options{SkipBad: true}, want: "!--decimal"},
	{name: "commas that may group", text: "a\tb\t1,500\n", want: "!--decimal"},
	{name: "a missing field", text: "from,to,w\na,b,1\nb,c\nc,d,3\n", want: "!:3: the row has 2 fields"},
	{name: "a missing label", text: "from,to,w\na,b,1\nb,,2\n", want: "!:3: a label is missing"},
	{name: "a missing weight", text: "a,b,1\nb,c,\nc,d,2\n", want: "!:2: the weight is empty"},
	{name: "a bad first row", text: "a b oops\nb c 1\n", want: "!:1: weight"},
	{name: "units in the weight", text: "from,to,span\na,b,3 km\n", want: "!:2: weight"},
	{name: "an open quote", text: "a,b,1\n\"b,c,2\nc,d,3\n", options: mstx.Options{SkipBad: true}, want: "!:2: a quoted field never ends"},
	{name: "a long line", text: "1 2 3\n" + strings.Repeat("x", budget.MiB) + " y 1\n", want: "!:2: the line is longer than 1 MiB"},
	{name: "cut UTF-16", text: "\xff\xfe1\x00 \x002", want: "!not valid UTF-16"},
	{name: "not text", text: "\x01\x00\x00\x00\x02\x00\x00\x00", want: "!--format binary"},
	{name: "markup", text: "<?xml version=\"1.0\"?>\n<graphml>\n", want: "!does not read"},

	{name: "SNAP", text: "# Nodes: 4 Edges: 4\n" + edges, want: numbered},
	{name: "short SNAP", text: "# Nodes: 4 Edges: 5\n" + edges, want: "!declares 5 edges"},
	{name: "KONECT", text: "% sym posweighted\n% 3 6 6\n1 2 4 1999\n2 3 1.5 2000\n3 4 7 2001\n", want: numbered, vertices: 6},
	{name: "KONECT bipartite", text: "% bip unweighted\n% 2 2 3\n1 1\n2 1\n", want: "L1 R1 1|L2 R1 1", vertices: 5},
	{name: "NetworkX", text: "a b {'weight': 4, 'note': \"it's, {odd}\"}\nb c {'at': (1, 2), 'weight': np.float64(1.5)}\nc d {}\n", want: "c d 1|b c 1.5|a b 4"},
	{name: "NetworkX with several weights", text: "a b {'km': 4, 'time': 2}\n", want: "!--columns source,target,km"},
	{name: "counts on one line", text: "5 4\n" + edges, want: numbered, vertices: 5},
	{name: "counts on two lines", text: "4\n3\n0 1 4\n1 2 1.5\n2 3 7\n", want: zeroed},
	{name: "counts without weights", text: "4 4\n0 1\n1 2\n2 3\n0 3\n", want: "0 1 1|0 3 1|1 2 1", warning: "read as the numbers"},
	{name: "counts too high", text: "4 9\n" + edges, want: "!declares 9 entries but has only 4"},
	{name: "WeightedEdgeArray", text: "WeightedEdgeArray\n" + edges, want: numbered},

	{name: "Matrix Market", text: "%%MatrixMarket matrix coordinate real general\n% c\n\n5 5 4\n" + edges, want: numbered, vertices: 5},
	{name: "pattern", text: "%%MatrixMarket MATRIX Coordinate Pattern Symmetric\n4 4 2\n2 1\n04 3\n", want: "1 2 1|3 4 1"},
	{name: "rectangular", text: "%%MatrixMarket matrix coordinate integer general\n1 3 1\n1 1 5\n", want: "L1 R1 5"},
	{name: "symmetric array", text: "%%MatrixMarket matrix array real symmetric\n4 4\n0\n4\n6\n9\n0\n1.5\n9\n0\n7\n0\n", want: numbered},
	{name: "general array", text: "%%MatrixMarket matrix array integer general\n2 2\n0\n5\n0\n0\n", want: "1 2 0", vertices: 2, warning: "zeros"},
	{name: "short array", text: "%%MatrixMarket matrix array real general\n2 2\n0\n5\n3\n", want: "!fewer than declared"},
	{name: "short coordinates", text: "%%MatrixMarket matrix coordinate real general\n4 4 999999999999\n" + edges, want: "!has only 4"},
	{name: "index out of range", text: "%%MatrixMarket matrix coordinate integer general\n3 3 2\n1 2 1\n0 3 1\n", want: "!:4: vertex"},
	{name: "complex", text: "%%MatrixMarket matrix coordinate complex general\n1 1 0\n", want: "!no undirected weights"},
	{name: "DIMACS sp", text: "c x\np sp 999999999999 3\na 1 2 4\nc y\na 2 3 1.5\na 3 4 7\n", want: numbered, vertices: 999999999999},
	{name: "DIMACS edge", text: "p edge 4 1\nn 1 9\ne 1 2\n", want: "1 2 1"},
	{name: "short DIMACS", text: "p sp 4 2\na 1 2 4\n", want: "!has only 1"},
	{name: "METIS", text: "% c\n4 2\n2\n1 3\n2\n\n", want: "1 2 1|2 3 1"},
	{name: "METIS 1", text: "4 3 1\n2 4\n1 4 3 1.5\n2 1.5 4 7\n3 7\n", want: numbered},
	{name: "METIS 10", text: "3 2 010 2\n9 9 2\n9 9 1 3\n9 9 2\n", want: "1 2 1|2 3 1", vertices: 3},
	{name: "METIS 111", text: "4 3 111\n8 9 2 4\n8 9 1 4 3 1.5\n% c\n8 9 2 1.5 4 7\n8 9 3 7", want: numbered},
	{name: "short METIS g.graph", text: "4 3\n2\n1 3\n", want: "!declares 3 edges"},
	{name: "an edge list called g.graph", text: edges, want: numbered},
	{name: "SteinLib", text: "33D32945 STP File\nsection graph\nNodes 5\nEdges 3\nE 1 2 4\ne 2 3 1.5\nE 3 4 7\nEND\nSECTION Terminals\nT 1\nEND\nEOF\n", want: numbered, vertices: 5},
	{name: "short SteinLib", text: "33D32945 STP File\nSECTION Graph\nNodes 5\nEdges 3\nE 1 2 4\n", want: "!has only 1"},

	{name: "square", text: "0,4,6,9\n4,0,1.5,9\n6,1.5,0,7\n9,9,7,0\n", options: matrixFormat, want: zeroed},
	{name: "square undeclared", text: "0,4,6,9\n4,0,1.5,9\n6,1.5,0,7\n9,9,7,0\n", want: "!--format matrix"},
	{name: "square with names", text: ",a,b,c,d\na,0,4,6,9\nb,4,0,1.5,9\nc,6,1.5,0,7\nd,9,9,7,0\n", options: matrixFormat, want: named},
	{name: "square from R", text: "\"a\" \"b\"\n\"a\" 0 4\n\"b\" 3 0\n", options: matrixFormat, want: "a b 3", vertices: 2, warning: "not symmetric"},
	{name: "square with column names", text: "a;b;c;d\n0;4;;\n;0;1,5;\n;;0;7\n;;;0\n", options: matrixFormat, want: named},
	{name: "lower", text: "4\n6 1.5\n9 9 7\n", options: matrixFormat, want: zeroed},
	{name: "lower with diagonal", text: "0\n4,0\n6,1.5,0\n9,9,7,0\n", options: matrixFormat, want: zeroed},
	{name: "upper", text: "4 6 9\n1.5 9\n7\n", options: matrixFormat, want: zeroed},
	{name: "PHYLIP square g.phy", text: " 4\na 0 4\n 6 9\nb 4 0 1.5\n 9\nc 6 1.5 0 7\nd 9 9 7 0\n", want: named},
	{name: "PHYLIP lower", text: "3\nE. coli\nb 4\nc 6 1.5\n", options: matrixFormat, want: `b c 1.5|b "E. coli" 4`, vertices: 3},
	{name: "PHYLIP upper", text: "4\na 4 6 9\nb 1.5 9\nc 7\nd\n", options: matrixFormat, want: named},
	{name: "short PHYLIP", text: "4\na\nb 4\nc 6 1.5\n", options: matrixFormat, want: "!there are 3 rows"},
	{name: "lopsided PHYLIP", text: "2\na 0 1\nb 2 0\n", options: matrixFormat, want: "a b 1", vertices: 2, warning: "not symmetric"},
	{name: "a short matrix row", text: "0,1,2\n1,0,3\n2,3\n", options: matrixFormat, want: "!:3: row 3 has 2 values"},
	{name: "reordered rows", text: ",a,b\na,0,1\nc,1,0\n", options: matrixFormat, want: "!one order"},

	{name: "points", text: "0 0\n4 0\n4 1.5\n11 1.5\n", options: mstx.Options{Format: "points"}, want: zeroed},
	{name: "named points", text: "name;x;y;kind\nd;11;1,5;q\nb;4;0;q\nc;4;1,5;r\na;0;0;r\n", options: mstx.Options{Format: "points"}, want: named},
	{name: "chosen coordinates", text: "x,y,z,who\n0,0,9,a\n3,1,5,b\n", options: mstx.Options{Format: "points", Columns: []string{"1-2"}, LabelColumn: "who", Metric: "manhattan"}, want: "a b 4", vertices: 2},
	{name: "all of a point set's edges", text: "0\n4\n5.5\n12.5\n", options: mstx.Options{Format: "points", Algorithm: "kruskal"}, want: zeroed},
	{name: "near points", text: "0\n4\n5.5\n12.5\n", options: mstx.Options{Format: "points", KNN: 2}, want: zeroed, warning: "approximate"},
	{name: "points in Windows-1252", text: "K\xf6ln,1\nUlm,3\n", options: mstx.Options{Format: "points"}, want: "Ulm Köln 2", vertices: 2, warning: "--encoding"},
	{name: "points with raw names", text: "K\xf6ln,1\nUlm,3\n", options: mstx.Options{Format: "points", Encoding: "raw"}, want: "Ulm K\xf6ln 2", vertices: 2},
	{name: "a matrix in Windows-1252", text: ",K\xf6ln,Ulm\nK\xf6ln,0,2\nUlm,2,0\n", options: mstx.Options{Format: "matrix"}, want: "Ulm Köln 2", vertices: 2, warning: "--encoding"},
	{name: "a matrix with raw names", text: ",K\xf6ln,Ulm\nK\xf6ln,0,2\nUlm,2,0\n", options: mstx.Options{Format: "matrix", Encoding: "raw"}, want: "Ulm K\xf6ln 2", vertices: 2},
	{name: "points above their totals", text: "a,1\nTotal,3\n", options: mstx.Options{Format: "points"}, want: "a Total 2", vertices: 2, warning: "totals"},
	{name: "twins among points", text: "a,1\na,2\n", options: mstx.Options{Format: "points"}, want: "!two points are called"},
	{name: "a bad coordinate", text: "1,2\n3,nan\n", options: mstx.Options{Format: "points"}, want: "!:2: coordinate"},
	{name: "a bad latitude", text: "91,2\n3,4\n", options: mstx.Options{Format: "points", Metric: "haversine"}, want: "!:1: under this metric"},
	{name: "npy", text: npy("<f4", "False", "4, 2") + packed([]float32{0, 0, 4, 0, 4, 1.5, 11, 1.5}), want: zeroed},
	{name: "npy by columns", text: npy("<f8", "True", "4, 2") + packed([]float64{0, 4, 4, 11, 0, 0, 1.5, 1.5}), want: zeroed},
	{name: "short npy", text: npy("<i2", "False", "999999999,") + packed([]int16{1, 2}), want: "!fewer than"},
	{name: "TSPLIB", text: "NAME: t\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 9e0 1\nEOF\n", want: "1 2 1|2 3 8", vertices: 3},
	{name: "short TSPLIB", text: "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n", want: "!has only 1"},
	{name: "TSPLIB by rows", text: tsplib("UPPER_ROW") + "4 6\n9 1.5 9 7\nEOF\n", want: numbered},
	{name: "TSPLIB by columns", text: tsplib("UPPER_DIAG_COL") + "0 4 0 6 1.5 0\n9 9 7 0", want: numbered},
	{name: "long TSPLIB", text: tsplib("LOWER_ROW") + "0 4 0 6 1.5 0\n9 9 7 0", want: "!more entries"},

	{name: "binary", text: packed([]packedEdge{{1, 2, 4}, {2, 3, 1.5}, {3, 4, 7}}), options: mstx.Options{Record: "i16,u64,f32"}, want: numbered},
	{name: "binary ids", text: packed([]packedEdge{{-1, 1 << 63, 4}}), options: mstx.Options{Record: "int16,uint64,float32"}, want: "-1 9223372036854775808 4", vertices: 2},
	{name: "binary floats", text: packed([]float64{1, 2, 4, 2, 3, 1.5, 3, 4, 7}), options: mstx.Options{Record: "f64,f64,f64"}, want: numbered},
	{name: "short binary", text: packed([]uint32{1, 2, 3}), options: mstx.Options{Record: "u32,u32"}, want: "!4 bytes into a record"},
	{name: "Parquet", text: jobtest.Parqueted([]parquetNumbers{{4, 2, 1}, {1.5, 3, 2}, {6, 3, 1}, {7, 4, 3}}...), want: numbered},
	{name: "Parquet text", text: jobtest.Parqueted(parquetText{new("a"), "b", 40}, parquetText{new("b"), "c", 15}, parquetText{new("c"), "d", 70}), want: named},
	{name: "Parquet null", text: jobtest.Parqueted(parquetText{new("a"), "b", 40}, parquetText{nil, "c", 15}), want: "!:2: a label is null"},
	{name: "Parquet null weight", text: jobtest.Parqueted(parquetOptional{"a", "b", new(4.0)}, parquetOptional{"b", "c", nil}), want: "!:2: the weight is null"},
	{name: "short Parquet", text: jobtest.Parqueted(parquetNumbers{4, 2, 1})[:100], want: "!truncated"},

	{name: "gzip", text: jobtest.Gzipped(edges[:6]) + jobtest.Gzipped(edges[6:]), want: numbered},
	{name: "zstd", text: jobtest.Zstded(namedRows("from,to,w\n", ",")), want: named},
	{name: "bzip2", text: bzipped, want: numbered},
	{name: "xz", text: xzed, want: numbered},
}

func TestFormats(t *testing.T) {
	t.Parallel()
	for _, c := range formatCases {
		t.Run(c.name, func(t *testing.T) {
			name := c.name[strings.LastIndexByte(c.name, ' ')+1:]
			inputs := []mstx.Input{mstx.Files(jobtest.NamedFile(t, name, c.text))}
			if !strings.HasPrefix(c.text, "PAR1") {
				inputs = append(inputs, mstx.Reader(name, strings.NewReader(c.text)))
			}
			for _, input := range inputs {
				c.check(t, input)
			}
		})
	}
}

func (c formatCase) check(t *testing.T, input mstx.Input) {
	forest, report, err := jobtest.SolveText(t, input, c.options)
	if message, fails := strings.CutPrefix(c.want, "!"); fails {
		if _, ok := errors.AsType[*mstx.InputError](err); !ok || !strings.Contains(err.Error(), message) {
			t.Fatalf("got %q, %v", forest, err)
		}
		return
	}
	if got := strings.NewReplacer("\t", " ", "\n", "|").Replace(strings.TrimSpace(forest)); err != nil || got != c.want {
		t.Fatalf("got %q, %v", got, err)
	}
	warnings := strings.Join(report.Warnings, "\n")
	if c.vertices == 0 {
		c.vertices = 4
	}
	if report.Vertices != c.vertices || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
		t.Errorf("%d vertices, warnings %q", report.Vertices, warnings)
	}
}

func TestEveryTruncationOfAnArchiveIsAnError(t *testing.T) {
	t.Parallel()
	for name, archive := range map[string]string{"g.gz": jobtest.Gzipped(edges), "g.zst": jobtest.Zstded(edges), "g.bz2": bzipped, "g.xz": xzed} {
		for size := range len(archive) {
			_, _, err := jobtest.SolveText(t, mstx.Reader(name, strings.NewReader(archive[:size])), mstx.Options{SkipBad: true})
			if _, ok := errors.AsType[*mstx.InputError](err); !ok {
				t.Errorf("%s cut to %d bytes: got %v", name, size, err)
			}
		}
	}
}

func TestADirectoryOfParts(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"part-0.csv": "w,from,to\n4,a,b\n", "part-1.csv": "6,a,c\n", "part-2.csv.gz": jobtest.Gzipped("to,from,w\nb,c,1.5\n"), "part-3.csv": "from,to,w\n",
		"part-4.parquet": jobtest.Parqueted(parquetText{new("c"), "d", 70}), "_SUCCESS": "x", ".part-0.csv.crc": "\x00",
	} {
		jobtest.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	formatCase{want: named}.check(t, mstx.Files(dir))
}

func TestAPartKeepsTheIgnoredColumnsOfTheOneBefore(t *testing.T) {
	t.Parallel()
	first, second := jobtest.NamedFile(t, "0.csv", "source,target,type\na,b,road\n"), jobtest.NamedFile(t, "1.csv", "c,d,road\n")
	formatCase{want: "a b 1|c d 1"}.check(t, mstx.Files(first, second))
}

func TestQuotedLineBreaksAcrossBlocks(t *testing.T) {
	t.Parallel()
	g := plain.Random(rand.New(rand.NewPCG(1, 1)), 500, 40_000, plain.Labellings[0])
	var text strings.Builder
	text.WriteString("from,to,weight,note\n")
	for i, e := range g {
		note := ""
		if i > 30_000 {
			note = "\"" + strings.Repeat("\n1,2,-99,x", 10) + "\n\""
		}
		fmt.Fprintf(&text, "%s,%s,%v,%s\n", e.U, e.V, e.W, note)
	}
	jobtest.AnswerFor(g, false).Check(t, mstx.Files(jobtest.WriteFile(t, text.String())), mstx.Options{SkipBad: true})
}

func TestAMETISHubMayHaveALongLine(t *testing.T) {
	t.Parallel()
	const n = 200_000
	var text strings.Builder
	fmt.Fprintln(&text, n, n-1)
	for v := 2; v <= n; v++ {
		fmt.Fprint(&text, v, " ")
	}
	_, report, err := jobtest.SolveText(t, mstx.Files(jobtest.NamedFile(t, "star.graph", text.String()+"\n"+strings.Repeat("1\n", n-1))), mstx.Options{})
	if err != nil || report.ForestEdges != n-1 {
		t.Errorf("got %+v, %v", report, err)
	}
}
