package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var consoleBlock = regexp.MustCompile("(?s)```console(\n.*?)\n```")

// Each command in a console block must print what the page shows under it, and draw no warning.
func TestManualShowsWhatCommandsPrint(t *testing.T) {
	const root = "../.."
	for _, page := range []string{"formats.md", "rows.md", "clusters.md", "diff.md"} {
		blocks := consoleBlock.FindAllStringSubmatch(string(must(os.ReadFile(filepath.Join(root, "docs", page)))), -1)
		if len(blocks) == 0 {
			t.Errorf("%s has no examples", page)
		}
		for _, block := range blocks {
			for _, example := range strings.Split(block[1], "\n$ ")[1:] {
				line, want, _ := strings.Cut(example+"\n", "\n")
				var stderr strings.Builder
				command := exec.Command("sh", "-c", line)
				command.Dir = root
				command.Env = append(os.Environ(), "PATH="+filepath.Dir(binary)+string(os.PathListSeparator)+os.Getenv("PATH"))
				command.Stderr = &stderr
				got, err := command.Output()
				if err != nil || string(got) != want || strings.Contains(stderr.String(), "warning") {
					t.Errorf("%s: %s: %v\n%sgot:\n%swant:\n%s", page, line, err, &stderr, got, want)
				}
			}
		}
	}
}
