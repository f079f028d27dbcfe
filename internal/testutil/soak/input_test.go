package soak

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/klauspost/compress/gzip"
)

// A layout is one way to write edges as text.
type layout struct {
	extension string
	header    string
	appendRow func(text []byte, row int, u, v, weight []byte) []byte
}

var layouts = map[string]layout{
	"spaces": {".edges", "", separatedBy(' ')},
	"tabs":   {".tsv", "", separatedBy('\t')},
	"wide":   {".csv", "id,target,note,weight,date,source,score\n", appendWideRow},
}

func separatedBy(separator byte) func(text []byte, row int, u, v, weight []byte) []byte {
	return func(text []byte, _ int, u, v, weight []byte) []byte {
		text = append(append(text, u...), separator)
		text = append(append(text, v...), separator)
		return append(append(text, weight...), '\n')
	}
}

// notes include what a reader that starts in mid-file could take for the end of a row.
var notes = []string{"", "ok", `"a, b"`, "checked", `"say ""no"""`, "", "\"two\nlines\""}

func appendWideRow(text []byte, row int, u, v, weight []byte) []byte {
	text = append(strconv.AppendInt(text, int64(row), 10), ',')
	text = append(append(text, v...), ',')
	text = append(append(text, notes[row%len(notes)]...), ',')
	text = append(append(text, weight...), ",2024-05-17,"...)
	return append(append(text, u...), ",0.25\n"...)
}

// writeInput writes the rows under dir, and returns the file or folder to read.
func (r recipe) writeInput(dir string, edges []edge) (path string, err error) {
	parts := min(r.Parts, len(edges))
	for part := range parts {
		path = filepath.Join(dir, fmt.Sprintf("part-%03d%s", part, layouts[r.Layout].extension))
		if r.Gzip {
			path += ".gz"
		}
		if err := r.writePart(path, edges[part*len(edges)/parts:(part+1)*len(edges)/parts]); err != nil {
			return "", err
		}
	}
	if r.Delivery == "parts" {
		return dir, nil
	}
	return path, nil
}

func (r recipe) writePart(path string, edges []edge) (err error) {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if !r.Gzip {
		return r.writeRows(file, layouts[r.Layout], edges)
	}
	archive, err := gzip.NewWriterLevel(file, gzip.BestSpeed)
	if err != nil {
		return err
	}
	if err := r.writeRows(archive, layouts[r.Layout], edges); err != nil {
		return err
	}
	return archive.Close()
}

func (r recipe) writeRows(out io.Writer, format layout, edges []edge) error {
	buffered := bufio.NewWriterSize(out, mebibyte)
	header := format.header
	for column := range r.Extra[0] {
		header = fmt.Sprintf("%s,extra%d\n", header[:len(header)-1], column)
	}
	if _, err := buffered.WriteString(header); err != nil {
		return err
	}
	label := r.labeller()
	var u, v, weight, line []byte
	for row, e := range edges {
		u = label(u[:0], e.u)
		v = label(v[:0], e.v)
		weight = r.appendWeight(weight[:0], e.weight)
		line = format.appendRow(line[:0], row, u, v, weight)
		for column := range r.Extra[0] {
			line[len(line)-1] = ','
			line = append(appendNoise(line, uint32(row*r.Extra[0]+column), r.Extra[1]), '\n')
		}
		if _, err := buffered.Write(line); err != nil {
			return err
		}
	}
	return buffered.Flush()
}
