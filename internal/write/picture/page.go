package picture

import (
	"bufio"
	_ "embed"
	"encoding/json"
	"fmt"
	"strings"
)

var (
	//go:embed page.html
	pageBody string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

// pageHead has a policy that stops the page from fetching anything.
const pageHead = `<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
`

// writePage writes the page, with the scene as JSON for its script, which names the fields of the rows.
func (s *scene) writePage(out *bufio.Writer) {
	_, _ = fmt.Fprintf(out, "%s<title>%s</title>\n<style>\n%s</style>\n%s", pageHead, s.title(), pageStyle, pageBody)
	_, _ = fmt.Fprintf(out, `<script id="scene" type="application/json">{"notes":%s,"command":%s,"palette":%s,`,
		asJSON(strings.Join(s.notes(), " ")), asJSON(s.cutCommand()), asJSON(palette))
	_, _ = fmt.Fprintf(out, `"vertices":%d,"width":%v,"height":%v,"worldWidth":%.1f,"shown":%d`,
		s.vertices, s.width, s.height, s.worldWidth, s.shown)
	writeRows(out, "nodes", s.nodes, func(n node) []any {
		return []any{n.label, n.size, n.at.X, n.at.Y, n.radius, n.colour, n.yieldsTo, n.yieldsAt}
	})
	writeRows(out, "links", s.links, func(l link) []any { return []any{l.from, l.to, l.level} })
	writeRows(out, "levels", s.levels, func(l level) []any { return []any{l.weight, l.clusters} })
	_, _ = fmt.Fprintf(out, "}</script>\n<script>\n%s</script>\n", pageScript)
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
