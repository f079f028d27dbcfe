package dendrogram

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"math"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// WriteNewick writes the tree with branch lengths that are differences of height. Leaves stand
// at 0, or under --max at the first merge. A branch to a merge at infinity has no length.
// No other form of the tree can be written afterwards.
func (l *Linkage) WriteNewick(ctx context.Context, out io.Writer) error {
	w := &newickWriter{text: bufio.NewWriterSize(out, 64<<10), leaves: l.Leaves}
	if l.Leaves > 0 {
		tokens, leaves, err := l.walk(ctx)
		if err != nil {
			return err
		}
		w.tokens = spill.NewReader[token](l.forest.Store, tokens)
		err = l.forest.Dictionary.DecodePositions(ctx, leaves, func(first, second []byte, _ uint64) error {
			if err := w.leaf(first); err != nil {
				return err
			}
			return w.leaf(second)
		})
		if err != nil {
			return err
		}
		if err := w.leaf(nil); err != nil { // which closes the last brackets
			return err
		}
	}
	_, _ = w.text.WriteString(";\n")
	return w.text.Flush()
}

// walk returns the tokens in order, and the leaves in the same order, two to an edge.
func (l *Linkage) walk(ctx context.Context) (tokens, leaves []storage.Run, err error) {
	unsorted, err := l.tokens(ctx)
	if err != nil {
		return nil, nil, err
	}
	pairs, err := spill.NewWriter[graph.Edge](l.forest.Workspace)
	if err != nil {
		return nil, nil, err
	}
	defer pairs.Free()
	var pair []uint32
	addLeaf := func(leaf uint32) error {
		pair = append(pair, leaf)
		if len(pair) < 2 {
			return nil
		}
		e := graph.Edge{U: pair[0], V: pair[1]}
		pair = pair[:0]
		return pairs.Add(e)
	}
	sorted, err := spill.NewWriter[token](l.forest.Workspace)
	if err != nil {
		return nil, nil, err
	}
	defer sorted.Free()
	err = spill.Sort(ctx, l.forest.Workspace, unsorted, func(batch []token) error {
		for _, t := range batch {
			if kindOf(t) == opening || int(kindOf(t)) > l.Leaves {
				continue
			}
			if err := addLeaf(kindOf(t) - 1); err != nil {
				return err
			}
		}
		_, err := sorted.Write(batch)
		return err
	})
	if err == nil {
		err = addLeaf(0) // which completes any odd pair
	}
	if err != nil {
		return nil, nil, err
	}
	tokens, err = sorted.Finish()
	if err != nil {
		return nil, nil, err
	}
	leaves, err = pairs.Finish()
	return tokens, leaves, err
}

// newickWriter formats tokens as the labels of their leaves arrive.
type newickWriter struct {
	text       *bufio.Writer
	tokens     *spill.Reader[token]
	leaves     int
	needsComma bool
	piece      []byte
}

// leaf writes the tokens up to and including the next leaf, or else all that are left.
func (w *newickWriter) leaf(label []byte) error {
	for {
		t, err := w.tokens.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		isLeaf := kindOf(t) != opening && int(kindOf(t)) <= w.leaves
		w.piece = w.appendToken(w.piece[:0], t, isLeaf, label)
		if _, err := w.text.Write(w.piece); err != nil || isLeaf {
			return err
		}
	}
}

func (w *newickWriter) appendToken(text []byte, t token, isLeaf bool, label []byte) []byte {
	opens := kindOf(t) == opening
	if w.needsComma && (opens || isLeaf) {
		text = append(text, ',')
	}
	w.needsComma = !opens
	switch {
	case opens:
		return append(text, '(')
	case isLeaf:
		text = append(text, newickLabel(label)...)
	default:
		text = append(text, ')')
	}
	if math.IsInf(branchOf(t), 0) {
		return text
	}
	return appendHeight(append(text, ':'), branchOf(t))
}

// newickLabel quotes a label if Newick would read it as anything but itself.
func newickLabel(label []byte) []byte {
	if len(label) > 0 && !bytes.ContainsAny(label, " \t\r\n()[]':;,_") {
		return label
	}
	return bytes.Join([][]byte{nil, bytes.ReplaceAll(label, []byte("'"), []byte("''")), nil}, []byte("'"))
}
