package write

import "bufio"

type dotFormat struct{}

// Graphviz expands backslash sequences and entities in a quoted name when it draws it.
var dotEscapes = escapes{'\\': `\\`, '"': `\"`, '\n': `\n`, '\r': `\r`, '&': "&amp;", 0: "&#0;"}

func (dotFormat) begin(out *bufio.Writer, vertices Vertices) error {
	if _, err := out.WriteString("graph forest {\n"); err != nil {
		return err
	}
	return vertices(func(label []byte) error {
		line := dotEscapes.append(append(out.AvailableBuffer(), `  "`...), label)
		_, err := out.Write(append(line, "\";\n"...))
		return err
	})
}

func (dotFormat) edge(p *page, u, v []byte, weight *weightText) error {
	text := dotEscapes.append(append(p.text, `  "`...), u)
	text = dotEscapes.append(append(text, `" -- "`...), v)
	text = append(append(text, `" [label="`...), weight.text...)
	p.text = append(text, "\"];\n"...)
	return nil
}

func (dotFormat) ending() string { return "}\n" }
