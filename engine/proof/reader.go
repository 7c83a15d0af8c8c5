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
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/charset"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// step is an addition or a deletion, as it is written.
type step struct {
	deletes bool
	lits    []cnf.Lit
	// In LRAT an addition has a number and hints, and a deletion has its clauses as hints.
	number int64
	hints  []int64
	// place is the step's number in a binary proof, and its line in a text.
	place int
}

// maxVariable is the greatest variable that a proof may name.
const maxVariable = 1<<31 - 1

// reader decodes the steps of DRAT or LRAT, binary or text.
type reader struct {
	scanner
	isBinary, isLRAT bool
	head             []byte // the start of the proof
	step             step
	// lineStart is what has been read of the line that caused errModel.
	lineStart string
	// answered tells that a solver's answer other than "satisfiable" has been skipped.
	answered bool
	// witnessPlace is that of the first step whose witness is not read, or 0.
	witnessPlace int
}

func newReader(source io.Reader) (*reader, error) {
	buffered := bufio.NewReaderSize(source, headSize)
	head, err := buffered.Peek(headSize)
	if err != nil && err != io.EOF {
		return nil, err
	}
	r := &reader{scanner: scanner{source: buffered, buffer: make([]byte, 0, bufferSize), line: 1}, isBinary: isBinary(head), head: slices.Clone(head)}
	if !r.isBinary {
		r.source = charset.Decode(buffered)
	}
	return r, nil
}

// next reads the next step into r.step, or returns io.EOF.
func (r *reader) next() error {
	s := &r.step
	s.lits, s.hints = s.lits[:0], s.hints[:0]
	if err := r.open(); err != nil {
		return err
	}
	if err := r.readNumbers(); err != io.EOF {
		return err
	}
	return fmt.Errorf("%s lacks its closing 0: the proof is cut short", r.describe(s.place))
}

// open reads up to the first number of a step.
func (r *reader) open() error {
	s := &r.step
	if !r.isBinary {
		word, err := r.firstWord()
		s.place, s.deletes = r.line, string(word) == "d" && !r.isLRAT
		if !s.deletes {
			r.at -= len(word)
		}
		return err
	}
	if !r.fill() {
		return r.err
	}
	kind := r.buffer[r.at]
	r.at++
	s.place, s.deletes = s.place+1, kind == steps.Deletion
	if kind != steps.Addition && kind != steps.Deletion {
		return fmt.Errorf(`step %d opens with the byte 0x%02x, not "a" or "d": the proof is damaged, or neither binary DRAT nor LRAT`, s.place, kind)
	}
	return nil
}

func (r *reader) readNumbers() (err error) {
	s := &r.step
	if r.isLRAT && !s.deletes {
		s.number, err = r.number()
		if err == nil && !r.isBinary {
			// A text has the "d" after the number.
			var word []byte
			word, err = r.word()
			s.deletes = string(word) == "d"
			if !s.deletes {
				r.at -= len(word)
			}
		}
		if err != nil {
			return err
		} else if s.number <= 0 && !s.deletes {
			return fmt.Errorf("%s has no positive number", r.describe(s.place))
		}
	}
	for !r.isLRAT || !s.deletes {
		n, err := r.number()
		if err != nil {
			return err
		} else if n == 0 {
			break
		} else if n < -maxVariable || n > maxVariable {
			return fmt.Errorf(`%s has "%d", which is no literal of the variables 1 to %d`, r.describe(s.place), n, maxVariable)
		}
		s.lits = append(s.lits, cnf.FromInt(int(n)))
	}
	for r.isLRAT {
		n, err := r.number()
		if err != nil || n == 0 {
			return err
		}
		s.hints = append(s.hints, n)
	}
	return nil
}

// number reads a literal, a hint or a closing 0.
func (r *reader) number() (int64, error) {
	if !r.isBinary {
		return r.textNumber()
	}
	r.fill()
	n, size := binary.Uvarint(r.buffer[r.at:])
	if size == 0 {
		return 0, r.err
	} else if size < 0 || n == 1 || size > 1 && r.buffer[r.at+size-1] == 0 {
		return 0, fmt.Errorf("step %d holds bytes that are no %s", r.step.place, r.numberName())
	}
	r.at += size
	return int64(n>>1) * (1 - 2*int64(n&1)), nil
}

func (r *reader) textNumber() (int64, error) {
	word, err := r.word()
	if err != nil {
		return 0, err
	}
	n, sign, digits := int64(0), int64(1), word
	switch word[0] {
	case '-':
		sign, digits = -1, word[1:]
	case '+':
		digits = word[1:]
	}
	valid := len(digits) > 0 && len(word) < longestWord
	for _, b := range digits {
		valid = valid && b-'0' <= 9 && n < math.MaxInt64/16
		n = 10*n + int64(b-'0')
	}
	if valid && (n != 0 || sign > 0) {
		return sign * n, nil
	}
	const shown = 24
	quoted, cause := strconv.QuoteToASCII(string(word[:min(len(word), shown)])), "which is no "+r.numberName()
	switch {
	case len(word) > shown:
		quoted += "..."
	case string(word) == "p":
		cause = "as in a formula; give the formula first and the proof second"
	case string(word) == "d":
		cause = "inside a step: a 0 is missing, or this is damaged LRAT"
	case string(word) == "a":
		cause = "as in FRAT, and not in DRAT"
	}
	return 0, fmt.Errorf("line %d has %s, %s", r.line, quoted, cause)
}

func (r *reader) numberName() string {
	if r.isLRAT {
		return "number of LRAT"
	}
	return "literal"
}

// errModel tells that the text is the output of a solver that found a model.
var errModel = errors.New("this is a solver's claim that the formula is satisfiable, not a proof")

// firstWord skips the other lines that a solver prints around its proof.
func (r *reader) firstWord() ([]byte, error) {
	for {
		word, err := r.word()
		if err != nil {
			return nil, err
		}
		switch string(word) {
		case "s":
			if answer, _ := r.word(); string(answer) == "SATISFIABLE" {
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
		r.skipLine()
	}
}

// rest returns the text from the line that has caused errModel on. The lines keep their numbers.
func (r *reader) rest() io.Reader {
	parts := []io.Reader{strings.NewReader(strings.Repeat("\n", r.line-1) + r.lineStart), bytes.NewReader(r.buffer[r.at:])}
	if r.err != io.EOF {
		parts = append(parts, r.source)
	}
	return io.MultiReader(parts...)
}

// describe names the step at a place.
func (r *reader) describe(place int) string {
	if r.isBinary {
		return fmt.Sprintf("step %d", place)
	}
	return fmt.Sprintf("the step on line %d", place)
}
