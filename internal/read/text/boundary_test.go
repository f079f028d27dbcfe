package text

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestLateRecordStartsChangeNoCut(t *testing.T) {
	t.Parallel()
	pieces := []string{"a", "b", ",", ",", " ", `"`, `""`, `,"c",`, "\n", "\n", "\r\n", "\r", "#"}
	rng := rand.New(rand.NewPCG(1, 1))
	shortened := 0
	for range 50_000 {
		d := Dialect{Delimiter: ", "[rng.IntN(2)], Comments: Comments}
		var text []byte
		for range rng.IntN(40) {
			text = append(text, pieces[rng.IntN(len(pieces))]...)
		}
		text = append(text, '\n')
		got := d.wholeRecords(text)
		want := d.wholeRecordsFrom(text, 0)
		if got != want {
			t.Fatalf("%q with %q: cut at %d, want %d", text, d.Delimiter, got, want)
		}
		if d.lateRecordStart(text) > 0 {
			shortened++
		}
	}
	if shortened < 10_000 {
		t.Errorf("only %d texts had a late start", shortened)
	}
}

func BenchmarkWholeRecords(b *testing.B) {
	text := bytes.Repeat([]byte("17,\"Station Road, North\",\"High Street\",4.5\n"), 3000)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		Dialect{Delimiter: ','}.wholeRecords(text)
	}
}
