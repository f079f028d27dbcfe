package picture

import (
	"bufio"
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"html"
	"strings"

	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/weight"
)

var (
	//go:embed page/body.html
	pageBody string
	//go:embed page/style.css
	pageStyle string
	//go:embed page/script
	pageScript embed.FS
)

// modules are the parts of the script, each after those that it imports.
var modules = strings.Fields("words lines search data kept forest weights drawings camera names paint gestures address panel cut main")

// pageHead has a policy that stops the page from fetching anything.
const pageHead = `<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
`

// writePage writes the page. The fields of its JSON are named in data.js.
func (s *scene) writePage(ctx context.Context, f *analysis.Forest, out *bufio.Writer) error {
	notes := s.notes()
	if !s.isWhole() {
		notes = append(notes, "The forest is too large for the page to have it whole, so a label may be missing.")
	} else if int64(len(s.nodes)) < s.vertices {
		notes = append(notes, "Search finds any vertex, and draws its cluster.")
	}
	command := s.cutCommand()
	if s.Name != "" {
		command = ""
	}
	_, _ = fmt.Fprintf(out, "%s<title>%s</title>\n<style>\n%s</style>\n%s", pageHead, html.EscapeString(s.title()), pageStyle, pageBody)
	_, _ = fmt.Fprintf(out, `<script id="scene" type="application/json">{"notes":%s,"command":%s,"palette":%s,`,
		asJSON(strings.Join(notes, " ")), asJSON(command), asJSON(palette))
	_, _ = fmt.Fprintf(out, `"isWhole":%t,"isMax":%t,"isInteger":%t,`, s.isWhole(), s.maximum, f.Weights.Kind == weight.Int)
	_, _ = fmt.Fprintf(out, `"vertices":%d,"width":%v,"height":%v,"worldWidth":%.1f,"shown":%d`,
		s.vertices, s.width, s.height, s.worldWidth, s.shown)
	writeRows(out, "nodes", s.nodes, func(n node) []any {
		return []any{n.label, n.size, n.at.X, n.at.Y, n.radius, n.colour, n.yieldsTo, n.yieldsAt, n.position}
	})
	writeRows(out, "links", s.links, func(l link) []any { return []any{l.from, l.to, l.level} })
	writeRows(out, "levels", s.levels, func(l level) []any { return []any{l.weight, l.clusters} })
	_, _ = fmt.Fprintln(out, "}</script>")
	if s.isWhole() {
		if err := s.writeWhole(ctx, f, out); err != nil {
			return err
		}
	}
	return writeScript(out)
}

// writeScript makes one module of them all, since the page cannot import a file. So no two may have a name in common.
func writeScript(out *bufio.Writer) error {
	_, _ = fmt.Fprintln(out, `<script type="module">`)
	for _, name := range modules {
		module, err := pageScript.ReadFile("page/script/" + name + ".js")
		if err != nil {
			return err
		}
		for line := range strings.Lines(string(module)) {
			if !strings.HasPrefix(line, "import ") {
				_, _ = out.WriteString(strings.TrimPrefix(line, "export "))
			}
		}
	}
	_, err := fmt.Fprintln(out, "</script>")
	return err
}

// writeRows adds a list to an object, an item at a time so that little is held.
func writeRows[T any](out *bufio.Writer, name string, items []T, row func(T) []any) {
	_, _ = fmt.Fprintf(out, ",\n%q:[", name)
	separator := ""
	for _, item := range items {
		_, _ = fmt.Fprintf(out, "%s\n%s", separator, asJSON(row(item)))
		separator = ","
	}
	_, _ = fmt.Fprint(out, "]")
}

// asJSON escapes <, > and &, so no label can end the element that holds it.
func asJSON(value any) []byte {
	text, _ := json.Marshal(value) // strings and finite numbers cannot fail
	return text
}
