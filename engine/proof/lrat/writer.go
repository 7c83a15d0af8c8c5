// Package lrat writes proofs in LRAT, where each lemma lists the numbers of the clauses that imply it.
package lrat

import (
	"bufio"
	"encoding/binary"
	"strconv"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Partner marks the hint that opens a group of a RAT step: the clause to resolve with.
const Partner steps.Word = 1 << 31

// writer numbers the lemmas consecutively.
type writer struct {
	// last is the number of the latest clause.
	last   steps.Word
	out    *bufio.Writer
	binary bool
	text   []byte
	err    error
}

// add writes a lemma, and returns its number.
func (w *writer) add(lits []cnf.Lit, hints []steps.Word) steps.Word {
	w.last++
	if w.binary {
		w.text = append(w.text, 'a')
	}
	w.number(w.last, false)
	for _, l := range lits {
		w.number(steps.Word(l.Var()), l.Negative())
	}
	w.number(0, false)
	w.end(hints)
	return w.last
}

// delete withdraws clauses, if there are any.
func (w *writer) delete(numbers []steps.Word) {
	if len(numbers) == 0 {
		return
	}
	if w.binary {
		w.text = append(w.text, 'd')
	} else {
		w.number(w.last, false)
		w.text = append(w.text, "d "...)
	}
	w.end(numbers)
}

func (w *writer) number(size steps.Word, negative bool) {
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

func (w *writer) end(numbers []steps.Word) {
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
