package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/budget"
)

// size is a flag such as 512MiB.
type size struct{ bytes *int64 }

func (size) Type() string     { return "SIZE" }
func (s size) String() string { return unlessZero(*s.bytes) }

func unlessZero(n int64) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(n, 10)
}

func (s size) Set(text string) (err error) {
	*s.bytes, err = budget.ParseSize(text)
	if err == nil && *s.bytes == 0 {
		return errors.New("a size must be more than 0")
	}
	return err
}

// positive is a flag that counts something.
type positive struct{ n *int }

func (positive) Type() string     { return "N" }
func (p positive) String() string { return unlessZero(int64(*p.n)) }

func (p positive) Set(text string) error {
	n, err := parseCount(text)
	if err == nil && (n == 0 || n > math.MaxUint32) {
		return fmt.Errorf("%q is not from 1 to %d", text, math.MaxUint32)
	}
	*p.n = int(n)
	return err
}

// parseCount reads a whole number, which may be written like 2e6.
func parseCount(text string) (uint64, error) {
	if n, err := strconv.ParseUint(text, 10, 63); err == nil {
		return n, nil
	}
	f, err := strconv.ParseFloat(text, 64)
	if err != nil || f < 0 || f >= math.MaxInt64 || f != math.Trunc(f) {
		return 0, fmt.Errorf("%q is not a whole number such as 2000000 or 2e6", text)
	}
	return uint64(f), nil
}

// list is a flag of values between commas. Repeating the flag adds to them.
type list struct{ values *[]string }

func (list) Type() string     { return "LIST" }
func (l list) String() string { return strings.Join(*l.values, ",") }

func (l list) Set(text string) error {
	for value := range strings.SplitSeq(text, ",") {
		*l.values = append(*l.values, strings.TrimSpace(value))
	}
	return nil
}

// positives is a list of counts.
type positives struct{ values *[]int64 }

func (positives) Type() string     { return "N" }
func (p positives) String() string { return joinCounts(*p.values, ",") }

func (p positives) Set(text string) error {
	for value := range strings.SplitSeq(text, ",") {
		var n int
		if err := (positive{&n}).Set(strings.TrimSpace(value)); err != nil {
			return err
		}
		*p.values = append(*p.values, int64(n))
	}
	return nil
}
