package guess

import (
	"regexp"
	"strings"
)

var (
	// The end of a list may have been cut off in a sample.
	list        = regexp.MustCompile(`^\[\s*([^\s,\]]+)[^\[\]]*\]?$`)
	hexadecimal = regexp.MustCompile(`^(0[xX])?[[:xdigit:]]+$`)
	integer     = regexp.MustCompile(`^(0|-?[1-9]\d{0,19})$`)
)

// IsList reports whether text is a list of numbers, like [1, 2] or [1 2].
func IsList(text string) bool {
	if !strings.HasPrefix(text, "[") {
		return false
	}
	match := list.FindStringSubmatch(text)
	return match != nil && LooksNumeric(match[1])
}

// IsHex reports whether text is hexadecimal digits, perhaps after 0x.
func IsHex(text string) bool { return hexadecimal.MatchString(text) }

// IsInteger reports whether text is written as a program writes an integer of 64 bits.
func IsInteger(text string) bool { return integer.MatchString(text) }
