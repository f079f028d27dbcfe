package picture_test

import (
	"context"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mstx/mstx"
)

// browse returns a page's document once Chromium has run its scripts.
func browse(t *testing.T, page string) string {
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH")
	}
	path := filepath.Join(t.TempDir(), "forest.html")
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	flags := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--window-size=800,700", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // it will not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	document, err := exec.CommandContext(ctx, chromium, append(flags, "file://"+path)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(document)
}

func TestPageInABrowser(t *testing.T) {
	t.Parallel()
	const markup = `</script><img src=x onerror="document.body.remove()"><!--`
	edges := []mstx.Edge{
		{U: "a", V: "b", Weight: 0.9}, {U: "c", V: "d", Weight: 0.8}, {U: "b", V: "c", Weight: 0.25}, {U: "d", V: markup, Weight: 0.125},
	}
	script, err := os.ReadFile("testdata/drive.js")
	if err != nil {
		t.Fatal(err)
	}
	var page strings.Builder
	options := mstx.Options{Output: &page, OutputFormat: "html", Max: true}
	if _, err := mstx.Solve(t.Context(), mstx.Edges(slices.Values(edges)), options); err != nil {
		t.Fatal(err)
	}
	_, seen, _ := strings.Cut(browse(t, page.String()+"<script>"+string(script)+"</script>"), "<pre>")
	seen, _, _ = strings.Cut(seen, "</pre>")
	const want = `right: 0.125 | 1 cluster | mstx cut INPUT --max --at 0.125
colours: 1
two steps left: 0.8 | 3 clusters | mstx cut INPUT --max --at 0.8
colours: 2
a and b share one: true
left: 0.9 | 4 clusters | mstx cut INPUT --max --at 0.9
dragging pans: true
fit restores: true
the wheel zooms about the pointer: true
pinching zooms: true
search: No match
search: 1 of 1 match
tip: ` + markup + `
the match is centred: true
images: 0`
	if got := html.UnescapeString(seen); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
