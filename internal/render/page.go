package render

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

// Page lays text out in lines of at most Width characters. Only a word that is too
// long for a line of its own can go beyond that.
type Page struct {
	Width int
	text  strings.Builder
}

// Item is a term, and the text that explains it.
type Item struct{ Term, Text string }

const (
	indent = "  "
	// narrowestColumn is the least room in which text is set beside its term, and not below it.
	narrowestColumn = 28
)

var (
	listLine  = regexp.MustCompile(`^\s+(\S+)\s+(.*)$`)
	shellWord = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|\S)+`)
)

func (p *Page) String() string { return p.text.String() }

// Heading starts a section.
func (p *Page) Heading(title string) {
	p.skipLine()
	p.fill("", "", "", strings.Fields(title+":"))
}

// Prose adds paragraphs, which empty lines separate. Lines that start with a tab are
// commands, and a paragraph that starts with spaces is a list with a term on each line.
func (p *Page) Prose(text string) {
	for paragraph := range strings.SplitSeq(strings.Trim(text, "\n"), "\n\n") {
		p.skipLine()
		switch {
		case strings.HasPrefix(paragraph, "\t"):
			for line := range strings.Lines(paragraph) {
				p.Command(line)
			}
		case strings.HasPrefix(paragraph, " "):
			p.listOfLines(paragraph)
		default:
			p.fill("", "", "", strings.Fields(paragraph))
		}
	}
}

func (p *Page) listOfLines(lines string) {
	var items []Item
	longest := 0
	for line := range strings.SplitSeq(lines, "\n") {
		item := Item{Term: strings.TrimSpace(line)}
		if match := listLine.FindStringSubmatch(line); match != nil {
			item = Item{Term: match[1], Text: match[2]}
		}
		items = append(items, item)
		longest = max(longest, len(item.Term))
	}
	p.List(items, longest)
}

// Hanging adds an indented line, whose overflow is indented further.
func (p *Page) Hanging(line string) { p.fill(indent, indent+indent, "", strings.Fields(line)) }

// Command adds a line for a shell, broken so that it can still be pasted into one.
func (p *Page) Command(line string) {
	p.fill(indent, indent+indent, ` \`, shellWord.FindAllString(line, -1))
}

// List adds items whose terms have at most termWidth characters.
func (p *Page) List(items []Item, termWidth int) {
	column := strings.Repeat(" ", termWidth+2*len(indent))
	for _, item := range items {
		term := indent + item.Term
		if p.Width-len(column) >= narrowestColumn {
			p.fill(term+column[len(term):], column, "", strings.Fields(item.Text))
			continue
		}
		p.text.WriteString(term + "\n")
		below := strings.Repeat(indent, 3)
		p.fill(below, below, "", strings.Fields(item.Text))
	}
}

// fill adds words. The first line starts with first, the others start with rest, and
// every line but the last ends with continued.
func (p *Page) fill(first, rest, continued string, words []string) {
	line := first
	for i, word := range words {
		longer := line + " " + word
		needed := utf8.RuneCountInString(longer)
		if i < len(words)-1 {
			needed += len(continued)
		}
		switch {
		case i == 0:
			line += word
		case needed <= p.Width:
			line = longer
		default:
			p.text.WriteString(line + continued + "\n")
			line = rest + word
		}
	}
	p.text.WriteString(line + "\n")
}

func (p *Page) skipLine() {
	if p.text.Len() > 0 {
		p.text.WriteByte('\n')
	}
}
