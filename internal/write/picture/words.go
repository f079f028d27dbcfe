package picture

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mstx/mstx/internal/render"
)

// longestLabel is the most bytes of a label that a picture holds.
const longestLabel = 100

// readable returns a label as text that any page can hold and show. Invalid bytes and
// characters that do not print are escaped as in Go, and a long label loses its middle.
func readable(label []byte) string {
	// Escaping never makes text shorter, so the middle of a huge label need not be escaped.
	if len(label) > 4*longestLabel {
		return shorten(escape(label[:2*longestLabel])+escape(label[len(label)-2*longestLabel:]), longestLabel, utf8.RuneLen)
	}
	return shorten(escape(label), longestLabel, utf8.RuneLen)
}

func escape(label []byte) string {
	var text bytes.Buffer
	writeEscaped(&text, label, '\\')
	return text.String()
}

// wideBackslash opens an escape where no two labels may look alike. It is escaped itself, so a plain backslash need not be.
const wideBackslash = '\uff3c'

// writeEscaped opens each escape with a mark. It leaves any error for a later write to report.
func writeEscaped(out io.Writer, label []byte, mark rune) {
	plain := 0 // bytes at the start of label, that are yet to be written
	for plain < len(label) {
		r, size := utf8.DecodeRune(label[plain:])
		isInvalid := r == utf8.RuneError && size == 1
		isJoiner := r == '\u200c' || r == '\u200d' // part of the spelling of Persian, and of emoji
		if !isInvalid && (r != wideBackslash || r != mark) && (unicode.IsGraphic(r) || isJoiner) {
			plain += size
			continue
		}
		escaped := strings.Trim(strconv.QuoteRuneToASCII(r), "'")
		if isInvalid {
			escaped = fmt.Sprintf(`\x%02x`, label[plain])
		}
		_, _ = fmt.Fprintf(out, "%s%c%s", label[:plain], mark, escaped[1:])
		label = label[plain+size:]
		plain = 0
	}
	_, _ = out.Write(label)
}

// shorten puts an ellipsis for the middle of a text that measures more than most.
// Both ends stay, since ids often differ only at one of them.
func shorten(text string, most int, measure func(rune) int) string {
	if measured(text, measure) <= most {
		return text
	}
	runes := []rune(text)
	half := (most - measure('…')) / 2
	head := 0
	for used := measure(runes[0]); used <= half; used += measure(runes[head]) {
		head++
	}
	tail := len(runes)
	for used := measure(runes[tail-1]); used <= half; used += measure(runes[tail-1]) {
		tail--
	}
	return string(runes[:head]) + "…" + string(runes[tail:])
}

func measured(text string, measure func(rune) int) (total int) {
	for _, r := range text {
		total += measure(r)
	}
	return total
}

// title names the forest.
func (s *scene) title() string {
	if s.Name != "" {
		return s.Name
	}
	kind := "Minimum"
	if s.maximum {
		kind = "Maximum"
	}
	if s.components == 1 {
		return kind + " spanning tree of " + vertices(s.vertices)
	}
	return kind + " spanning forest of " + vertices(s.vertices) + " in " + render.Count(s.components, "component", "")
}

// notes say how the picture differs from the forest, a sentence each.
func (s *scene) notes() []string {
	var notes []string
	if drawn := s.vertices - s.omitted.vertices; drawn > int64(len(s.nodes)) {
		notes = append(notes, fmt.Sprintf("%s are collapsed into %s. Each is a connected part of a tree, sized by its vertices.",
			vertices(drawn), render.Count(int64(len(s.nodes)), "node", "")))
	}
	if o := s.omitted; o.components > 0 {
		var parts []string
		if larger := o.components - o.singletons; larger > 0 {
			parts = append(parts, fmt.Sprintf("%s of up to %s (%s in all)",
				render.Count(larger, "component", ""), vertices(o.largest), vertices(o.vertices-o.singletons)))
		}
		if o.singletons > 0 {
			alone := render.Count(o.singletons, "isolated vertex", "isolated vertices")
			if s.Name != "" {
				alone = vertices(o.singletons) + " with no edge in it"
			}
			parts = append(parts, alone)
		}
		notes = append(notes, "Not drawn: "+strings.Join(parts, " and ")+".")
	}
	if s.IsKey != nil {
		notes = append(notes, "A terminal that has an edge in the tree is drawn larger.")
	}
	switch {
	case s.placing == byCoordinates:
		notes = append(notes, "Points are at their coordinates.")
	case s.placing == byLongitudeAndLatitude:
		notes = append(notes, "Points are at their longitude and latitude, with north at the top.")
	case len(s.links) > 0:
		notes = append(notes, "The length of an edge does not show its weight.")
	}
	return notes
}

// cutCommand lacks only a weight to be the command that gives a level's clusters.
func (s *scene) cutCommand() string {
	if s.maximum {
		return "mstx cut INPUT --max --at "
	}
	return "mstx cut INPUT --at "
}

func vertices(count int64) string { return render.Count(count, "vertex", "vertices") }
