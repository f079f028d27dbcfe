package main

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// lastDurable is the last count of durable lines in a log, or 0.
func lastDurable(log string) (lines int) {
	for line := range strings.Lines(log) {
		_, _ = fmt.Sscanf(line, "durable %d line", &lines) // other lines leave it as it is
	}
	return lines
}

func forestOf(args ...string) string { return string(must(exec.Command(binary, args...).Output())) }

func TestFollowSurvivesKills(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	graph := generate(t, "named", "2e4", "6e4")
	lines := slices.Collect(strings.Lines(string(must(os.ReadFile(graph)))))
	store := filepath.Join(t.TempDir(), "s")
	prefix := filepath.Join(t.TempDir(), "prefix.edges")
	rng := rand.New(rand.NewPCG(1, 1))
	durable := 0
	for range 6 {
		command := exec.Command(binary, "follow", store, "-q", "--commit-lines=1000")
		command.Stdin = strings.NewReader(strings.Join(lines[durable:], ""))
		log := bufio.NewReader(must(command.StderrPipe()))
		must(0, command.Start())
		first, _ := log.ReadString('\n')
		time.Sleep(time.Duration(rng.IntN(30)) * time.Millisecond)
		_ = command.Process.Kill()
		durable += lastDurable(first + string(must(io.ReadAll(log))))
		_ = command.Wait()

		// The store has every line that was announced, and perhaps one batch more.
		isForestOf := func(n int) bool {
			must(0, os.WriteFile(prefix, []byte(strings.Join(lines[:min(n, len(lines))], "")), 0o600))
			return forestOf(prefix) == forestOf(store)
		}
		if durable == 0 || !isForestOf(durable) && !isForestOf(durable+1000) {
			t.Fatalf("the store is not that of the %d lines announced", durable)
		}
	}
	replay := exec.Command(binary, "follow", store)
	replay.Stdin = strings.NewReader(strings.Join(lines[durable/2:], ""))
	must(replay.Output())
	if want := forestOf(graph); forestOf(store) != want || forestOf(store, "--algo=kruskal") != want {
		t.Error("the replay gave another forest")
	}
}

func TestFollowAnswersOnAnOpenPipe(t *testing.T) {
	t.Parallel()
	for _, onTimer := range []bool{true, false} {
		store := filepath.Join(t.TempDir(), "s")
		command := exec.Command(binary, "follow", store, "-q", "--commit-every="+map[bool]string{true: "10ms", false: "1h"}[onTimer])
		in := must(command.StdinPipe())
		out := bufio.NewReader(must(command.StdoutPipe()))
		log := bufio.NewReader(must(command.StderrPipe()))
		must(0, command.Start())
		for _, exchange := range [][2]string{{"a b 2\n", "+\ta\tb\t2\n"}, {"? b a\nc d 1", "=\tb\ta\t2\n"}} {
			must(io.WriteString(in, exchange[0]))
			if got := must(out.ReadString('\n')); got != exchange[1] {
				t.Fatalf("%q was answered by %q", exchange[0], got)
			}
		}
		said := ""
		for onTimer && lastDurable(said) < 2 {
			said += must(log.ReadString('\n'))
		}
		if got := forestOf(store); (got == "a\tb\t2\n") != onTimer {
			t.Errorf("a reader saw %q", got)
		}

		must(0, command.Process.Signal(syscall.SIGTERM))
		said += string(must(io.ReadAll(log)))
		_ = command.Wait()
		if command.ProcessState.ExitCode() != 143 || lastDurable(said) != 2 || forestOf(store) != "a\tb\t2\n" {
			t.Errorf("%v, after\n%s", command.ProcessState, said)
		}
	}
}

func TestStoresStayWithinTheBudget(t *testing.T) {
	skipIfShort(t)
	first, second := generate(t, "named", "4e5", "4e5"), generate(t, "named", "45e4", "2e4")
	store := filepath.Join(t.TempDir(), "s")
	within(t, "64MB", "import", store, first)
	within(t, "64MB", "import", store, second, "--replace", "--changes", os.DevNull)
	if solveWithin(t, "64MB", store).SHA256 != solveWithin(t, "1GiB", store, "--algo=kruskal").SHA256 {
		t.Error("the saved forest is not that of the edges")
	}

	// The budget that the error names must be enough.
	refusal, _ := exec.Command(binary, "follow", store, "--mem=64MB").CombinedOutput()
	_, advice, _ := strings.Cut(string(refusal), "pass --mem=")
	memory, _, _ := strings.Cut(advice, ",")
	follow := exec.Command(binary, "follow", store, "--mem="+memory)
	follow.Stdin = must(os.Open(second))
	if out, err := follow.CombinedOutput(); err != nil {
		t.Errorf("%s was followed by %v: %s", refusal, err, out)
	}
}

func TestAStoreInUseCanBeCopiedAndWaitedFor(t *testing.T) {
	t.Parallel()
	const script = `mkfifo lines; mstx follow s --commit-lines 1 <lines 2>log >/dev/null &
exec 3>lines; echo 'a b 1' >&3
until grep -q durable log; do sleep 0.05; done
mstx copy s saved; mstx saved >first
code=0; echo 'b c 2' | mstx import s - 3>&- || code=$?; [ $code = 2 ]
code=0; echo 'b c 2' | mstx import s - --wait 100ms 3>&- || code=$?; [ $code = 75 ]
echo 'b c 2' >more; mstx import s more --wait 1m 3>&- &
exec 3>&-; wait $!
printf 'a\tb\t1\n' | diff - first
mstx s | grep -c . | grep -x 2`
	if out, err := shell(t.TempDir(), script).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
