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
	t.Parallel()
	// Some examples make a store, so they run in a directory of their own.
	dir := t.TempDir()
	must(0, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")))
	for _, page := range []string{
		"getting-a-forest.md", "reading-files.md", "using-points.md", "finding-clusters.md", "comparing-forests.md", "keeping-a-store.md",
		"designing-a-network.md",
	} {
		blocks := consoleBlock.FindAllStringSubmatch(readPage(page), -1)
		if len(blocks) == 0 {
			t.Errorf("%s has no examples", page)
		}
		for _, block := range blocks {
			for _, example := range strings.Split(block[1], "\n$ ")[1:] {
				line, want, _ := strings.Cut(example+"\n", "\n")
				var stderr strings.Builder
				command := shell(dir, line)
				command.Stderr = &stderr
				got, err := command.Output()
				if err != nil || string(got) != want || strings.Contains(stderr.String(), "warning") {
					t.Errorf("%s: %s: %v\n%sgot:\n%swant:\n%s", page, line, err, &stderr, got, want)
				}
			}
		}
	}
}

func readPage(name string) string {
	return string(must(os.ReadFile(filepath.Join("../../docs", name))))
}

func shell(dir, line string) *exec.Cmd {
	command := exec.Command("sh", "-ec", line)
	command.Dir = dir
	command.Env = append(os.Environ(), "PATH="+filepath.Dir(binary)+string(os.PathListSeparator)+os.Getenv("PATH"))
	return command
}

// unitScripts makes a script of the ExecStart lines of each block in running-unattended.md.
func unitScripts() (scripts []string) {
	local := strings.NewReplacer("ExecStart=", "", "/usr/local/bin/", "", "/data/", "")
	for _, block := range strings.Split(strings.ReplaceAll(readPage("running-unattended.md"), "\\\n", ""), "```") {
		if lines := regexp.MustCompile(`(?m)^ExecStart=.*\n`).FindAllString(block, -1); lines != nil {
			scripts = append(scripts, local.Replace(strings.Join(lines, "")))
		}
	}
	return scripts
}

func TestManualUnitsPublishOnlyWhatIsVerified(t *testing.T) {
	t.Parallel()
	const prepare = `mkdir new public; printf 'a b 1\nb c 2\na c 3\nc d 4\n' > graph.edges; mstx import graph.store graph.edges
echo 'c d' > closed.edges; echo 'a b 9' > prices.edges
`
	forests := []string{"a\tb\t1\nb\tc\t2\nc\td\t4\n", "b\tc\t2\na\tc\t3\n"}
	scripts := unitScripts()
	if len(scripts) != len(forests) {
		t.Fatalf("the page has %d recipes", len(scripts))
	}
	for i, script := range scripts {
		dir := t.TempDir()
		spoilt := shell(dir, prepare+strings.Replace(script, "mstx verify", "echo 'a c 3' > new/forest.tsv; mstx verify", 1))
		if out, _ := spoilt.CombinedOutput(); spoilt.ProcessState.ExitCode() != exitCheck || entries(filepath.Join(dir, "public")) != 0 {
			t.Errorf("a bad forest gave %v:\n%s", spoilt.ProcessState, out)
		}
		got, err := shell(dir, script+"test -s public/mstx.prom; cat public/forest.tsv").Output()
		if err != nil || string(got) != forests[i] {
			t.Errorf("recipe %d published %q: %v", i, got, err)
		}
	}
}
