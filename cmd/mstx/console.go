package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
)

const (
	barAfter      = 300 * time.Millisecond // a quick job shows no bar at all
	usualLogEvery = 30 * time.Second

	widestBar = 20
	// besideBar is the columns that the phase, the percentage and the time left need.
	besideBar = 30
	// roomyWidth is the least at which the line has room for the word "about" too.
	roomyWidth = 60
)

// console is everything that the command says on standard error.
type console struct {
	out      *os.File
	quiet    bool
	log      *slog.Logger // nil unless lines are JSON
	memory   int64
	threads  int           // that were asked for
	logEvery time.Duration // between lines of progress

	mu       sync.Mutex
	lastLine time.Time // when progress was last logged, or first heard of
	barShown bool
	noBar    bool
	warned   []string
}

func (c *console) progress(p mstx.Progress) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.lastLine.IsZero() {
		c.lastLine = time.Now()
	}
	width, _, notTerminal := term.GetSize(int(c.out.Fd()))
	switch waited := time.Since(c.lastLine); {
	case c.quiet || c.noBar:
	case p.Share == 1: // the summary says the rest
		c.clearBar()
	case c.log != nil:
		if waited >= c.logEvery {
			c.log.Info("progress", "phase", p.Phase, "unit", p.Unit, "done", p.Done, "total", p.Total, "seconds", p.Elapsed.Seconds(),
				"share", p.Share, "seconds_left", p.Left.Seconds())
			c.lastLine = time.Now()
		}
	case notTerminal == nil && os.Getenv("TERM") != "dumb":
		if waited >= barAfter {
			c.print("\r" + describeProgress(p, cmp.Or(width, usualWidth)) + "\x1b[K")
			c.barShown = true
		}
	case waited >= c.logEvery:
		c.print("mstx: " + describeProgress(p, 0) + "\n")
		c.lastLine = time.Now()
	}
}

// describeProgress gives the phase's name, and the whole job's share and time left.
// Until those are known, it gives what the phase has done. It fits a terminal of some
// width; a width of 0 is a log, which has no limit and no bar.
func describeProgress(p mstx.Progress, width int) string {
	amount := func(n int64) string {
		if p.Unit == "bytes" {
			return budget.FormatSize(n)
		}
		return strings.TrimSpace(humanize.SIWithDigits(float64(n), 1, "")) + " " + p.Unit
	}
	var parts []string
	switch {
	case p.Share > 0:
		share := fmt.Sprintf("%3d%%", int(100*p.Share))
		if barWidth := min(width-besideBar, widestBar); barWidth > 0 {
			share = fmt.Sprintf("[%-*s] %s", barWidth, strings.Repeat("=", int(p.Share*float64(barWidth))), share)
		}
		parts = append(parts, share)
	case p.Done > 0:
		parts = append(parts, amount(p.Done))
	default:
		parts = append(parts, p.Elapsed.Round(time.Second).String())
	}
	if p.Left > 0 {
		left := roughly(p.Left) + " left"
		if width == 0 || width >= roomyWidth {
			left = "about " + left
		}
		parts = append(parts, left)
	}
	if p.Done > 0 {
		rate := float64(p.Done) / max(p.Elapsed.Seconds(), 1e-3)
		parts = append(parts, amount(int64(rate))+"/s")
	}
	return fitParts(fmt.Sprintf("%-8s %s", p.Phase, parts[0]), parts[1:], width)
}

// fitParts adds to a line as many whole parts as fit. It leaves the last column
// free, since some terminals start a new line when that is filled.
func fitParts(line string, parts []string, width int) string {
	for _, part := range parts {
		longer := line + "  " + part
		if width > 0 && len(longer) >= width {
			break
		}
		line = longer
	}
	if width > 0 {
		return line[:min(len(line), width-1)]
	}
	return line
}

// roughly formats an estimate with no more precision than it has.
func roughly(left time.Duration) string {
	switch {
	case left < time.Minute:
		return max(left.Round(time.Second), time.Second).String()
	case left < 10*time.Minute:
		return left.Round(10 * time.Second).String()
	}
	return strings.TrimSuffix(left.Round(time.Minute).String(), "0s")
}

// besideProgress keeps the bar out of a result that goes to the terminal too.
func (c *console) besideProgress(result *destination) io.Writer {
	if result.file != nil || !term.IsTerminal(int(os.Stdout.Fd())) {
		return result
	}
	return writerFunc(func(data []byte) (int, error) {
		c.mu.Lock()
		c.clearBar()
		c.noBar = true
		c.mu.Unlock()
		return result.Write(data)
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

func (c *console) clearBar() {
	if c.barShown {
		c.print("\r\x1b[K")
		c.barShown = false
	}
}

func (c *console) print(text string) { _, _ = c.out.WriteString(text) } // there is nowhere else to complain

// say prints a line. Control characters in a user's text are shown, not obeyed.
func (c *console) say(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clearBar()
	c.print(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, line) + "\n")
}

func (c *console) fail(err error, code int) {
	if c.log == nil {
		c.say("mstx: " + strings.ReplaceAll(err.Error(), "\n", "; "))
	} else if bad, ok := errors.AsType[*mstx.InputError](err); ok {
		c.log.Error(err.Error(), "exit_code", code, "file", bad.File, "line", bad.Line, "cause", bad.Cause, "fix", bad.Fix)
	} else {
		c.log.Error(err.Error(), "exit_code", code)
	}
}

// warn shows each warning once.
func (c *console) warn(warnings ...string) {
	for _, warning := range warnings {
		if slices.Contains(c.warned, warning) {
			continue
		}
		c.warned = append(c.warned, warning)
		if c.log != nil {
			c.log.Warn(warning)
		} else {
			c.say("mstx: warning: " + warning)
		}
	}
}

// row prints one line of a summary.
func (c *console) row(name, format string, args ...any) {
	switch text := fmt.Sprintf(format, args...); {
	case c.quiet:
	case c.log != nil:
		c.log.Info(name, "detail", text)
	default:
		c.say(fmt.Sprintf("%-7s %s", name, text))
	}
}

func (c *console) setFormat(format string) error {
	c.log = nil
	if format == "json" {
		c.log = slog.New(slog.NewJSONHandler(c.out, nil))
	} else if format != "text" {
		return fmt.Errorf("it takes text or json, not %s%s", fault.Quote(format), fault.DidYouMean(format, []string{"text", "json"}))
	}
	return nil
}
