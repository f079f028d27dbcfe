package source

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/budget"
)

var archiveExtensions = []string{".gz", ".zst", ".zstd", ".bz2", ".xz", ".lz4"}

func namedLikeArchive(name string) bool {
	return slices.Contains(archiveExtensions, strings.ToLower(filepath.Ext(name)))
}

// archiveStart is how much of an archive is looked at, to find its kind and its window.
const archiveStart = 2048

// archives keeps account of the windows that an [unpacker] will need.
type archives struct {
	window int64 // the largest that is allowed

	// These are for working out the memory, before anything is read.
	largest  map[string]int64 // window so far, by kind of archive
	made     int64            // the sum of those
	outgrown int64            // the largest window that a larger one replaces
}

// archiveKind names the compression that opens with start, if any.
func (o *Opener) archiveKind(input Input, start []byte) string {
	if o.Raw && input.Info != nil && input.Name != Stdin && !namedLikeArchive(input.Name) {
		return ""
	}
	frame := afterSkippable(start)
	has := func(magic string) bool { return bytes.HasPrefix(frame, []byte(magic)) }
	switch {
	case has(lz4Magic), has(lz4LegacyMagic), isSkippable(start) && !has(zstdMagic) && strings.EqualFold(filepath.Ext(input.Name), ".lz4"):
		return "lz4"
	case has(zstdMagic), isSkippable(start):
		return "zstd"
	case has(gzipMagic):
		return "gzip"
	case has("BZh") && len(start) >= 10 && slices.Contains([]string{"1AY&SY", "\x17rE8P\x90"}, string(start[4:10])):
		return "bzip2"
	case has("\xfd7zXZ\x00"):
		return "xz"
	}
	return ""
}

// reserve allows the window that an archive declares, and returns the heap needed
// while it is read. That includes the windows kept from the archives before it.
func (a *archives) reserve(kind string, start []byte) int64 {
	var own int64
	switch kind {
	case "gzip":
		own = budget.MiB
	case "bzip2":
		own = 6 * budget.MiB
	case "lz4":
		own = lz4Heap(afterSkippable(start))
	case "zstd":
		a.allow(kind, ZstdWindow(start))
	case "xz":
		a.allow(kind, xzWindow(start))
	}
	if a.made == 0 {
		return own
	}
	windows := max(a.made+a.outgrown, a.window)
	return own + windows + windows*budget.TightCollector/100 + 3*budget.MiB
}

// allow counts a window that is the largest of its kind so far. The one that it
// replaces still counts, since the runtime is slow to give memory back.
func (a *archives) allow(kind string, window int64) {
	window = max(window, budget.MiB)
	a.window = max(a.window, window)
	if a.largest == nil {
		a.largest = map[string]int64{}
	}
	if window > a.largest[kind] {
		a.made += window - a.largest[kind]
		a.outgrown = max(a.outgrown, a.largest[kind])
		a.largest[kind] = window
	}
}

// xzWindow reads the dictionary size of the first block's LZMA2 filter, which is
// the last thing in its header before padding and a checksum.
func xzWindow(start []byte) int64 {
	const streamHeader = 12
	if len(start) <= streamHeader || start[streamHeader] == 0 {
		return 0
	}
	header := start[streamHeader:min(streamHeader+4*int(start[streamHeader]), len(start))]
	at := bytes.LastIndex(header, []byte{0x21, 1})
	if at < 0 || at+2 == len(header) {
		return 0
	}
	size := min(header[at+2], 39)
	return int64(2|size&1) << (size/2 + 11)
}
