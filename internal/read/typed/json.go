package typed

import "encoding/json"

// AppendJSONString quotes a name or a value inside a kept list or record.
func AppendJSONString(text []byte, value string) []byte {
	quoted, _ := json.Marshal(value) // a string cannot fail
	return append(text, quoted...)
}

// Brackets are those of a record in JSON, or else of a list.
func Brackets(isRecord bool) string {
	if isRecord {
		return "{}"
	}
	return "[]"
}
