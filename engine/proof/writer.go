package proof

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"strconv"

	"github.com/lasolve/lasolve/engine/internal/compress"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

const bufferSize = 1 << 18

// WriterOptions chooses the form of a proof. The zero value is plain binary DRAT.
type WriterOptions struct {
	// Text asks for text DRAT.
	Text bool
	// Extension is that of the file's name: ".gz", ".xz", ".lzma" and ".zst"
	// compress, ".bz2" is refused, and any other is plain.
	Extension string
}

// Writer takes binary DRAT and writes it in the chosen form, through buffers of
// bounded size. After an error, every call returns that error.
type Writer struct {
	sink       *bufio.Writer
	compressor io.WriteCloser
	asText     bool
	text       []byte
	err        error
}

var (
	errClosed   = errors.New("the proof is closed")
	errNotSteps = errors.New("the proof was given bytes that are not whole steps of binary DRAT")
)

// NewWriter returns a Writer on w, which the caller closes after the Writer.
func NewWriter(w io.Writer, o WriterOptions) (*Writer, error) {
	sink := bufio.NewWriterSize(w, bufferSize)
	compressor, err := compress.NewWriter(sink, o.Extension)
	if err != nil {
		return nil, err
	}
	return &Writer{sink: sink, compressor: compressor, asText: o.Text}, nil
}

// Write takes whole steps of binary DRAT.
func (w *Writer) Write(drat []byte) (int, error) {
	switch {
	case w.err != nil || len(drat) == 0:
	case drat[0] != steps.Addition && drat[0] != steps.Deletion, drat[len(drat)-1] != 0:
		w.err = errNotSteps
	case w.asText:
		w.err = w.writeText(drat)
	default:
		_, w.err = w.compressor.Write(drat)
	}
	if w.err != nil {
		return 0, w.err
	}
	return len(drat), nil
}

func (w *Writer) writeText(drat []byte) error {
	r := reader{scanner: scanner{buffer: drat, err: io.EOF}, isBinary: true}
	for r.fill() {
		w.text = w.text[:0]
		for r.fill() && len(w.text) < bufferSize {
			if r.next() != nil {
				return errNotSteps
			}
			if r.step.deletes {
				w.text = append(w.text, "d "...)
			}
			for _, l := range r.step.lits {
				w.text = append(strconv.AppendInt(w.text, int64(l.Int()), 10), ' ')
			}
			w.text = append(w.text, "0\n"...)
		}
		if _, err := w.compressor.Write(w.text); err != nil {
			return err
		}
	}
	return nil
}

// Close writes out what is buffered. It leaves the underlying writer open.
func (w *Writer) Close() error {
	if w.err == errClosed {
		return nil
	}
	if w.err == nil {
		w.err = cmp.Or(w.compressor.Close(), w.sink.Flush())
	}
	err := w.err
	w.err = cmp.Or(err, errClosed)
	return err
}
