package jsonl

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"
)

var pythonWords = regexp.MustCompile(`NaN|Infinity`)

// FuzzScanLine checks that a line is an object just when encoding/json says so, and has the same members.
func FuzzScanLine(f *testing.F) {
	for _, line := range []string{
		`{}`, ` { "a" : 1 , "b":-0.5e+3,"c":18446744073709551615 } ` + "\r", `{"a":null,"b":true,"c":false,"a":"last"}`,
		`{"\u0061":"\ud83d\ude00\u00e9\n\t\\\/\"\b\f\r\u0000\ufffd"}`, `{"a":"\ud83d"}`, `{"a":"\ude00\ud83d"}`, `{"a":"\ud83dx"}`,
		`{"a":[1,[],{"b":"}"},{}],"c":{"d":[null]}}`, `{"a":01}`, `{"a":1.}`, `{"a":-}`, `{"a":1e}`, `{"a":+1}`, `{"a":1,}`, `{"a":[1,]}`,
		`{"a" 1}`, `{a:1}`, `{"a":"\x"}`, `{"a":"\u12"}`, `{"a":"\u+123"}`, "{\"a\":\"\t\"}", `{"a":"\`,
		`{"a":1}{}`, `{"a":nul}`, `[1]`, `null`, ``,
	} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		line, _, _ = strings.Cut(line, "\n")
		text := []byte(line + "\n")
		got := map[string]string{}
		hasHalfPair := false
		next, ok := scanLine(text, 0, func(key, value token) {
			got[string(key.decoded(text))] = string(value.decoded(text))
			for _, s := range []token{key, value} {
				if s.kind == escaped {
					inPlace := bytes.Clone(s.of(text))
					unescaped, isWhole := appendUnescaped(inPlace[:0], inPlace)
					hasHalfPair = hasHalfPair || !isWhole
					if isWhole && !bytes.Equal(unescaped, s.decoded(text)) {
						t.Errorf("unescaping in place gave %q", unescaped)
					}
				}
			}
		})
		if next != len(text) {
			t.Fatalf("the next line starts at %d of %d", next, len(text))
		}
		if pythonWords.MatchString(line) || len(line) > deepest {
			return
		}
		want, isObject := standardMembers(text)
		if ok != isObject {
			t.Fatalf("an object: %v, but encoding/json says %v", ok, isObject)
		}
		if ok && !hasHalfPair && utf8.Valid(text) && !maps.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

// standardMembers gives strings unescaped, null as "", and other values as they are written.
func standardMembers(line []byte) (members map[string]string, isObject bool) {
	var raw map[string]json.RawMessage
	if json.Unmarshal(line, &raw) != nil || raw == nil {
		return nil, false
	}
	members = map[string]string{}
	for key, value := range raw {
		var text string
		if json.Unmarshal(value, &text) != nil {
			text = string(value)
		}
		members[key] = text
	}
	return members, true
}

func TestNestingIsBounded(t *testing.T) {
	t.Parallel()
	for depth, want := range map[int]bool{deepest - 1: true, 500_000: false} {
		line := fmt.Appendf(nil, "{\"a\":%s%s}\n", strings.Repeat("[", depth), strings.Repeat("]", depth))
		if _, ok := scanLine(line, 0, nil); ok != want {
			t.Errorf("%d lists deep: ok is %v", depth, ok)
		}
	}
}
