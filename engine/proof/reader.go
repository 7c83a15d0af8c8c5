package proof

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/charset"
)

// step is an addition or a deletion, in the literals as written.
type step struct {
	deletes bool
	lits    []cnf.Lit
	// place is the step's number in a binary proof, and its line in a text.
	place int
}

// reader decodes the steps of binary or text DRAT.
type reader struct {
	source *bufio.Reader // of a binary proof
	text   *words        // of a text; nil for a binary proof
	step   step
	// lineStart is what has been read of the line that caused errModel.
	lineStart string
	head      []byte // the start of the proof
	// answered tells that a solver's answer other than "satisfiable" has been skipped.
	answered bool
	// witnessPlace is that of the first step whose witness is not read, or 0.
	witnessPlace int
}

func newReader(r io.Reader) (*reader, error) {
	source := bufio.NewReaderSize(r, bufferSize)
	head, err := source.Peek(headSize)
	if err != nil && err != io.EOF {
		return nil, err
	}
	if head = slices.Clone(head); isBinary(head) {
		return &reader{source: source, head: head}, nil
	}
	text, err := charset.Decode(source)
	return &reader{text: newWords(text), head: head}, err
}

// isBinary judges the start of a proof. A binary step can spell a line of text,
// such as "d 1 0\n", but it ends in a zero byte, which text does not hold.
func isBinary(head []byte) bool {
	opensStep := func(b byte) bool { return b == addition || b == deletion }
	if len(head) == 0 || !opensStep(head[0]) {
		return false
	}
	if len(head) > 2 && head[1] == 0 && isBlank(head[2]) {
		return false // UTF-16 without a byte-order mark
	}
	line, _, _ := bytes.Cut(head, []byte("\n"))
	return bytes.IndexByte(head, 0) >= 0 || slices.ContainsFunc(line, func(b byte) bool { return b > '~' || b < ' ' && !isBlank(b) })
}

// next reads the next step into r.step, or returns io.EOF.
func (r *reader) next() error {
	r.step.lits = r.step.lits[:0]
	if r.text != nil {
		return r.nextText()
	}
	return r.nextBinary()
}

func (r *reader) nextBinary() error {
	kind, err := r.source.ReadByte()
	if err != nil {
		return err
	}
	r.step.place++
	r.step.deletes = kind == deletion
	if kind != addition && kind != deletion {
		return fmt.Errorf(`step %d opens with the byte 0x%02x, not "a" or "d": the proof is damaged, or not binary DRAT`, r.step.place, kind)
	}
	// No literal holds a zero byte, so the first one closes the step.
	encoded, err := r.source.ReadSlice(0)
	if err == bufio.ErrBufferFull {
		start := slices.Clone(encoded)
		encoded, err = r.source.ReadBytes(0)
		encoded = append(start, encoded...)
	}
	if err == io.EOF {
		return fmt.Errorf("step %d lacks its closing zero: the proof is cut short", r.step.place)
	} else if err != nil {
		return err
	}
	lits := r.step.lits
	for encoded = encoded[:len(encoded)-1]; len(encoded) > 0; {
		l, size := binary.Uvarint(encoded)
		if size <= 0 || l < 2 || l > math.MaxUint32 {
			return fmt.Errorf("step %d holds bytes that are no literal of the variables 1 to %d", r.step.place, maxVariable)
		}
		lits, encoded = append(lits, cnf.Lit(l)), encoded[size:]
	}
	r.step.lits = lits
	return nil
}

func (r *reader) nextText() error {
	word, err := r.firstWord()
	if err != nil {
		return err
	}
	r.step.place = r.text.line
	if r.step.deletes = string(word) == "d"; r.step.deletes {
		word, err = r.text.next()
	}
	for ; err == nil; word, err = r.text.next() {
		l, ok := literal(word)
		if !ok {
			return r.text.notALiteral(word)
		}
		if l == 0 {
			return nil
		}
		r.step.lits = append(r.step.lits, l)
	}
	if err == io.EOF {
		return fmt.Errorf("the step on line %d lacks its closing 0: the proof is cut short", r.step.place)
	}
	return err
}

// errModel tells that the text is the output of a solver that found a model.
var errModel = errors.New("this is a solver's claim that the formula is satisfiable, not a proof")

// firstWord skips the other lines that a solver prints around its proof.
func (r *reader) firstWord() ([]byte, error) {
	for {
		word, err := r.text.next()
		if err != nil {
			return nil, err
		}
		switch string(word) {
		case "s":
			if word, err = r.text.next(); err == nil && string(word) == "SATISFIABLE" {
				r.lineStart = "s SATISFIABLE"
				return nil, errModel
			}
			r.answered = true
		case "UNSAT", "UNSATISFIABLE", "INDET", "INDETERMINATE":
			r.answered = true
		case "v", "SAT":
			r.lineStart = string(word)
			return nil, errModel
		case "o", "%RUPD32": // The latter is PicoSAT's header.
		default:
			return word, nil
		}
		r.text.skipLine()
	}
}

// drain reads to the end. That verifies the checksum of a compressed proof, and
// spares a solver at the other end of a pipe an error.
func (r *reader) drain() error {
	if r.text != nil {
		return r.text.drain()
	}
	_, err := io.Copy(io.Discard, r.source)
	return err
}

// describe names the step at a place.
func (r *reader) describe(place int) string {
	if r.text != nil {
		return fmt.Sprintf("the step on line %d", place)
	}
	return fmt.Sprintf("step %d", place)
}
