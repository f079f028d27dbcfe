package parquet

import "github.com/mstx/mstx/internal/read/typed"

// formatNested formats a list, a map or a record as JSON.
func (s *Shape) formatNested(text, stored []byte) (_ []byte, isLiteral bool) {
	out := &jsonText{text: text}
	s.assemble(stored, out)
	return out.text, true
}

// jsonText is the [assembly] that makes JSON.
type jsonText struct {
	text       []byte
	needsComma bool
}

// next returns the text, ready for a name or a value.
func (j *jsonText) next() []byte {
	if j.needsComma {
		return append(j.text, ',')
	}
	j.needsComma = true
	return j.text
}

func (j *jsonText) null() { j.text = append(j.next(), "null"...) }

func (j *jsonText) name(child string) {
	j.text = append(typed.AppendJSONString(j.next(), child), ':')
	j.needsComma = false
}

func (j *jsonText) open(isRecord bool) {
	j.text = append(j.next(), typed.Brackets(isRecord)[0])
	j.needsComma = false
}

func (j *jsonText) close(isRecord bool) {
	j.text = append(j.text, typed.Brackets(isRecord)[1])
	j.needsComma = true
}

func (j *jsonText) leaf(s *Shape, stored []byte) {
	text := j.next()
	formatted, isLiteral := s.scalar.AppendKept(text, stored)
	j.text = formatted
	if !isLiteral {
		j.text = typed.AppendJSONString(text, string(formatted[len(text):]))
	}
}
