package read_test

import (
	"strings"

	"github.com/mstx/mstx"
)

// These join formatCases, so that they are read from a file and from a stream, and seed FuzzReaders.
func init() { formatCases = append(formatCases, headerCases...) }

const (
	weightFirst = "4 1 2\n1.5 2 3\n7 3 4\n"
	weightLast  = "1 2 9 4\n2 3 8 1.5\n3 4 1 7\n"
	unweighted  = "1 2 1|2 3 1|3 4 1"
)

func tabbed(text string) string { return strings.ReplaceAll(text, " ", "\t") }

func commas(text string) string { return strings.ReplaceAll(text, " ", ",") }

var headerCases = []formatCase{
	// A comment as the header.
	{name: "a hashed header", text: tabbed("#node1 node2 len weight\n" + weightLast), want: numbered},
	{name: "a hashed header between spaces", text: "## v2\n#IID1 IID2 len weight\n#---\n" + weightLast, want: numbered},
	{name: "a hashed header in Windows", text: "\uFEFF#p1,p2,weight\r\n1,2,4\r\n2,3,1.5\r\n3,4,7\r\n", want: numbered},
	{name: "a hashed header twice", text: "#from,to\n1,2\n2,3\n#from,to\n3,4\n", want: unweighted},
	{name: "a first column called #", text: "#,from,to,km\n1,a,b,4\n2,b,c,1.5\n3,c,d,7\n", want: named},
	{name: "a hashed header that is asked for", text: "# p q r s\n" + weightLast,
		options: mstx.Options{Columns: []string{"p", "q", "s"}}, want: numbered},
	{name: "a hashed header with its mark", text: "#p q r s\n" + weightLast,
		options: mstx.Options{Columns: []string{"#p", "q", "s"}}, want: numbered},
	{name: "--header and a hashed line", text: "# one two three\n" + edges, options: mstx.Options{Header: new(true)}, want: numbered},
	{name: "a hashed header with two weights", text: tabbed("#g1 g2 dist pvalue\n1 2 4 0\n2 3 1.5 0\n3 4 7 0\n"),
		want: numbered, warning: "--columns g1,g2,dist"},
	{name: "a hashed allele table", text: tabbed("#ST adk fumC gyrB\n1 4 2 2\n2 5 3 2\n3 6 4 3\n"), want: "!--metric hamming"},
	{name: "a hashed timestamp", text: "# src dst timestamp\n" + edges, want: numbered},
	{name: "prose of three words", text: "# distance between towns\n" + edges, want: numbered},
	{name: "prose from one to another", text: "# roads from A to\n1 2 4 9\n2 3 1.5 8\n3 4 7 1\n", want: numbered, warning: "--columns"},
	{name: "a hashed header over tabs and spaces", text: "# from\tto\n1\t2\n2 3\n3\t4\n1\t2\n", want: unweighted},
	{name: "an error for a first weight", text: commas("km u v\n#DIV/0! 1 4\n" + weightFirst), want: numbered, warning: "--comments"},
	{name: "prose with no space", text: "#cost per road\n" + edges, want: numbered},
	{name: "prose with commas", text: "# road length, by county, last year\n" + commas(edges), want: numbered},
	{name: "prose above a header", text: "# my,own,data\n" + namedRows("from,to,km\n", ","),
		options: mstx.Options{Header: new(true)}, want: named},
	{name: "prose above counts", text: "# my graph\n4 3\n1 2\n2 3\n3 4\n", options: mstx.Options{Header: new(true)}, want: unweighted},

	// Rows that start like comments.
	{name: "hashtags", text: "source,target,weight\n#a,#b,5\nc,#b,2\n", want: `c "#b" 2|"#a" "#b" 5`, vertices: 3},
	{name: "numbered orders", text: "order,from,to,km\n#1,a,b,4\n#2,b,c,1.5\n#3,c,d,7\n", want: named},
	{name: "a row commented out", text: namedRows("from,to,km\n#a,d,0\n", ","), want: named, warning: "--comments none"},
	{name: "a numeric row commented out", text: "#1 4 0\n" + edges, want: numbered, warning: "--comments none"},
	{name: "comments confirmed", text: "#1 4 0\n" + edges, options: mstx.Options{Comments: "#%"}, want: numbered},
	{name: "other comments", text: "; a b c d\n1 2 4 ; x\n;1 4 0\n2 3 1.5\n3 4 7\n", options: mstx.Options{Comments: ";"}, want: numbered},
	{name: "a digit for comments", text: edges + "9 1 0\n", options: mstx.Options{Comments: "9"}, want: numbered},
	{name: "no remarks", text: edges + "1 4 0 #x\n", options: mstx.Options{Comments: "none"}, want: "!4 fields"},
	{name: "a blank for comments", text: edges, options: mstx.Options{Comments: "# "}, want: "!cannot start comments"},

	// Ends by their values.
	{name: "sided ends", text: commas("p id_l id_r\n" + weightFirst), want: numbered},
	{name: "a fraction first", text: commas("gap this that\n" + weightFirst), want: numbered},
	{name: "a pair id", text: "pair_id,buyer_id,seller_id\n1,1,2\n2,2,3\n3,3,4\n", want: unweighted},
	{name: "row numbers", text: "n,this,that\n7,1,2\n8,2,3\n9,3,4\n", want: "1 7 2|2 8 3|3 9 4", vertices: 6, warning: "--columns this,that"},
	{name: "one set of names", text: "day,home,away,km\nMo,a,b,4\nMo,b,c,1.5\nTu,c,d,7\n", want: named},
	{name: "linked records", text: "km,id_l,id_r,town_l,town_r\n4,a,b,x,x\n1.5,b,c,x,y\n7,c,d,y,y\n", want: named},
	{name: "arrows", text: "1 -> 2 4\n2 -> 3 1.5\n3 -> 4 7\n", want: numbered},
	{name: "arrows with semicolons", text: "a -> b: 4\nb -> c: 1\n", want: "!punctuation"},
	{name: "SIF g.sif", text: "1 pp 2\n2 pd 3\n3 pp 4\n", want: unweighted},
	{name: "SIF by another name", text: "a pp b\nb pp c\n", want: "!--columns 1,3,"},
	{name: "numeric SIF by another name", text: "1 pp 2\n2 pp 3\n", want: "1 pp 2|2 pp 3", vertices: 3, warning: "--columns 1,3 "},
	{name: "dates before weights", text: "1,2,05.01.2024,4\n2,3,06.01.2024,1.5\n", want: "!--columns 1,2,4"},

	// Doubts.
	{name: "a column left over", text: "1 2 4 9\n2 3 1.5 8\n3 4 7 1\n", want: numbered, warning: "--columns 1,2,3"},
	{name: "a timestamp left over", text: "1 2 4 1082008561\n2 3 1.5 1082008562\n3 4 7 1082008563\n", want: numbered},
	{name: "Mash", text: tabbed("a b 4 0 9/10\nb c 1.5 0 8/10\nc d 7 0 1/10\n"), want: named},
	{name: "a similarity", text: namedRows("p1,p2,combined_score\n", ","), want: named, warning: "--max"},
	{name: "a cosine distance", text: namedRows("p1,p2,cosine_distance\n", ","), want: named},
	{name: "places", text: "name,lat,lon\np,60,10\nq,61,11\n", want: "!--format points"},
	{name: "points in a plane", text: "id,x,y\n1,2,4\n2,3,1.5\n3,4,7\n", want: numbered, warning: "--format points"},
}
