package compare

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"github.com/mstx/mstx/internal/platform/fault"
)

// exitUsage is the command's exit code for bad usage or input, which includes too small a budget.
const exitUsage = 2

// asksForMemory tells a run that was refused from one whose input is bad.
var asksForMemory = regexp.MustCompile(`; pass --(machine-)?mem=[^;"]*$`)

// measure runs the trial with further arguments. It starts this program again, so
// that the peak memory in the report is the trial's alone.
func (t *Trial) measure(ctx context.Context, shared []string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	args := []string{"--quiet", "--output", os.DevNull, "--report", "-", "--algo", t.Algorithm, "--mem", fmt.Sprint(t.Memory)}
	if t.Machines != 0 {
		args = append(args, "--machines", fmt.Sprint(t.Machines))
	}
	if t.MachineMemory != 0 {
		args = append(args, "--machine-mem", fmt.Sprint(t.MachineMemory))
	}
	var stderr bytes.Buffer
	run := exec.CommandContext(ctx, self, append(args, shared...)...)
	run.Stderr = &stderr
	run.Cancel = func() error { return run.Process.Signal(os.Interrupt) }
	start := time.Now()
	report, err := run.Output()
	message := strings.TrimPrefix(strings.TrimSpace(stderr.String()), "mstx: ")
	switch {
	case err == nil:
		t.Seconds = time.Since(start).Seconds()
		return json.Unmarshal(report, &t.Report)
	case run.ProcessState.ExitCode() != exitUsage:
		return fmt.Errorf("%s: %w: %s", t.Name(), err, message)
	case asksForMemory.MatchString(message):
		t.Refusal = message
		return nil
	default:
		return fault.New("", "%s", message)
	}
}
