// Package lrat writes proofs in LRAT, where each lemma lists the numbers of the clauses that imply it.
package lrat

import (
	"bufio"
	"encoding/binary"
	"io"
	"strconv"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Partner marks the hint that opens a group of a RAT step: the clause to resolve with.
const Partner steps.Word = 1 << 31

// Writer numbers the lemmas consecutively.
type Writer struct {
	// Last is the number of the latest clause.
	Last   steps.Word
	out    *bufio.Writer
	binary bool
	text   []byte
	err    error
}

// NewWriter returns one for a formula of so many clauses.
func NewWriter(w io.Writer, clauses int, binary bool) *Writer {
	return &Writer{Last: steps.Word(clauses), out: bufio.NewWriterSize(w, 1<<18), binary: binary}
}

// Add writes a lemma, and returns its number.
func (w *Writer) Add(lits []cnf.Lit, hints []steps.Word) steps.Word {
	if w.Last++; w.binary {
		w.text = append(w.text, 'a')
	}
	w.number(w.Last, false)
	for _, l := range lits {
		w.number(steps.Word(l.Var()), l.Negative())
	}
	w.number(0, false)
	w.end(hints)
	return w.Last
}

// Delete withdraws clauses, if there are any.
func (w *Writer) Delete(numbers []steps.Word) {
	if len(numbers) == 0 {
		return
	}
	if w.binary {
		w.text = append(w.text, 'd')
	} else {
		w.number(w.Last, false)
		w.text = append(w.text, "d "...)
	}
	w.end(numbers)
}

func (w *Writer) number(size steps.Word, negative bool) {
	sign := uint64(0)
	if negative {
		sign = 1
	}
	if w.binary {
		w.text = binary.AppendUvarint(w.text, 2*uint64(size)+sign)
	} else {
		w.text = append(strconv.AppendUint(append(w.text, "-"[:sign]...), uint64(size), 10), ' ')
	}
}

func (w *Writer) end(numbers []steps.Word) {
	for _, n := range numbers {
		w.number(n&^Partner, n&Partner != 0)
	}
	if w.binary {
		w.text = append(w.text, 0)
	} else {
		w.text = append(w.text, "0\n"...)
	}
	_, w.err = w.out.Write(w.text)
	w.text = w.text[:0]
}

// Err returns the first error in writing.
func (w *Writer) Err() error { return w.err }

// Flush writes out what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }
