package write

import (
	"bufio"
	"fmt"
)

// jsonLinesFormat has an object for each edge. Labels are always strings, since
// many readers would round a long number.
type jsonLinesFormat struct{}

var jsonEscapes = func() escapes {
	table := escapes{'"': `\"`, '\\': `\\`}
	for c := range ' ' {
		table[c] = fmt.Sprintf(`\u%04x`, c)
	}
	return table
}()

func (jsonLinesFormat) begin(*bufio.Writer, Vertices) error { return nil }

func (jsonLinesFormat) edge(p *page, u, v []byte, weight *weightText) error {
	for _, label := range [2][]byte{u, v} {
		if err := checkUTF8("JSON", label); err != nil {
			return err
		}
	}
	text := jsonEscapes.append(append(p.text, `{"source":"`...), u)
	text = jsonEscapes.append(append(text, `","target":"`...), v)
	text = append(append(text, `","weight":`...), weight.text...)
	p.text = append(text, "}\n"...)
	return nil
}

func (jsonLinesFormat) ending() string { return "" }
