package source

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"

	"github.com/pierrec/lz4/v4"
)

const packedText = "a b 1\nb c 2\nc d 3\n"

func pack(t *testing.T, compress func(io.Writer) io.WriteCloser) string {
	t.Helper()
	var out bytes.Buffer
	w := compress(&out)
	if _, err := io.WriteString(w, packedText); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func unpack(t *testing.T, stored string) (string, error) {
	t.Helper()
	opener := Opener{Progress: func(int64) {}}
	defer opener.Close()
	contents, err := opener.Open(t.Context(), Input{Name: "g", Reader: strings.NewReader(stored)})
	defer contents.Close()
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(contents.Text)
	return string(text), err
}

func TestArchivesEndCleanlyOrFail(t *testing.T) {
	t.Parallel()
	gzipped := pack(t, func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })
	framed := pack(t, func(w io.Writer) io.WriteCloser { return lz4.NewWriter(w) })
	zeros := strings.Repeat("\x00", 10240)
	for _, whole := range []string{gzipped + gzipped, gzipped + gzipped + "\x00", gzipped + gzipped + zeros, framed + framed} {
		if text, err := unpack(t, whole); err != nil || text != packedText+packedText {
			t.Errorf("%.80q gave %q, %v", whole, text, err)
		}
	}

	damaged := []string{gzipped + "x", gzipped + packedText, gzipped + zeros + "x", gzipped + zeros + gzipped, framed + packedText}
	for _, member := range []string{gzipped, framed} {
		for cut := 1; cut < len(member); cut++ {
			damaged = append(damaged, member+member[:cut])
		}
	}
	for _, stored := range damaged {
		if _, err := unpack(t, stored); err == nil || !strings.Contains(err.Error(), "truncated or damaged") {
			t.Errorf("%.160q gave %v", stored, err)
		}
	}
}
