package soak

import (
	"encoding/binary"
	"encoding/hex"
	"strconv"
	"strings"
)

// A labelKind appends a vertex's label. No two vertices share a label, within
// a kind or across kinds, and no label needs quotes.
type labelKind func(text []byte, vertex uint32) []byte

var longPrefix = "https://example.org/" + strings.Repeat("catalogue/", 12)

var labelKinds = map[string]labelKind{
	"small": func(text []byte, vertex uint32) []byte {
		return strconv.AppendUint(text, uint64(vertex), 10)
	},
	"spaced": func(text []byte, vertex uint32) []byte {
		return strconv.AppendUint(text, 100_000_000+uint64(vertex)*1009, 10)
	},
	"big": func(text []byte, vertex uint32) []byte {
		return strconv.AppendUint(text, scramble(vertex)|1<<63, 10)
	},
	// These look like integers and sort among them, but are text.
	"padded": func(text []byte, vertex uint32) []byte {
		return strconv.AppendUint(append(text, '0'), uint64(vertex), 10)
	},
	"short": func(text []byte, vertex uint32) []byte {
		return strconv.AppendUint(append(text, "n_"...), uint64(vertex), 16)
	},
	"uuid": func(text []byte, vertex uint32) []byte {
		var id [16]byte
		binary.BigEndian.PutUint64(id[:8], scramble(vertex))
		binary.BigEndian.PutUint64(id[8:], scramble(^vertex))
		text = hex.AppendEncode(text, id[:4])
		for _, group := range [][]byte{id[4:6], id[6:8], id[8:10], id[10:]} {
			text = hex.AppendEncode(append(text, '-'), group)
		}
		return text
	},
	"prefixed": func(text []byte, vertex uint32) []byte {
		text = append(text, longPrefix[:len(longPrefix)-vertexVariant(vertex)*50]...)
		return strconv.AppendUint(text, uint64(vertex), 10)
	},
}

// vertexVariant is 0, 1 or 2.
func vertexVariant(vertex uint32) int { return int(scramble(vertex) >> 32 % 3) }

// scramble multiplies by an odd number, so even its low bits keep vertices apart.
func scramble(vertex uint32) uint64 { return uint64(vertex) * 0x9E3779B97F4A7C15 }

// labeller names every vertex of the recipe's graph.
func (r recipe) labeller() labelKind {
	early := labelKinds[r.Labels]
	late := labelKinds[r.LateLabels]
	return func(text []byte, vertex uint32) []byte {
		if int(vertex) >= r.Vertices {
			return appendNoise(late(text, vertex), vertex, r.Padding)
		}
		return appendNoise(early(text, vertex), vertex, r.Padding)
	}
}

// appendNoise appends letters that compress badly.
func appendNoise(text []byte, seed uint32, length int) []byte {
	state := scramble(seed)
	for range length {
		state = state*6364136223846793005 + 1
		text = append(text, 'g'+byte(state>>60))
	}
	return text
}
