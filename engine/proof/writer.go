package proof

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"strconv"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/compress"
)

// The bytes that open a step of binary DRAT.
const (
	addition = 'a'
	deletion = 'd'
)

const bufferSize = 1 << 18

// AppendAdd appends the binary DRAT step that adds clause.
func AppendAdd(buf []byte, clause []cnf.Lit) []byte { return appendStep(buf, addition, clause) }

// AppendDelete appends the binary DRAT step that deletes clause.
func AppendDelete(buf []byte, clause []cnf.Lit) []byte { return appendStep(buf, deletion, clause) }

func appendStep(buf []byte, kind byte, clause []cnf.Lit) []byte {
	buf = append(buf, kind)
	for _, l := range clause {
		buf = binary.AppendUvarint(buf, uint64(l))
	}
	return append(buf, 0)
}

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
func (w *Writer) Write(steps []byte) (int, error) {
	switch {
	case w.err != nil || len(steps) == 0:
	case steps[0] != addition && steps[0] != deletion, steps[len(steps)-1] != 0:
		w.err = errNotSteps
	case w.asText:
		w.err = w.writeText(steps)
	default:
		_, w.err = w.compressor.Write(steps)
	}
	if w.err != nil {
		return 0, w.err
	}
	return len(steps), nil
}

func (w *Writer) writeText(steps []byte) error {
	r := reader{scanner: scanner{buffer: steps, err: io.EOF}, isBinary: true}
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
