package check

import (
	"errors"
	"math"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// Saved is a sealed Ledger, as a checkpoint keeps it.
type Saved struct {
	// Digest is that of the base, and Floor the greatest variable in use.
	Digest  []steps.Word
	Floor   cnf.Var
	Clauses [][]cnf.Lit
	// Copies counts those of each clause.
	Copies []steps.Word
}

// Save returns all that a later Ledger needs to go on.
func (l *Ledger) Save() *Saved {
	s := &Saved{Digest: l.digest, Floor: l.floor}
	for word := range l.defined {
		for bit := range cnf.Var(64) {
			s.Floor = max(s.Floor, (64*word+bit)*cnf.Var(l.defined[word]>>bit&1))
		}
	}
	add := func(lits []cnf.Lit, copies steps.Word) {
		s.Clauses, s.Copies = append(s.Clauses, l.asWritten(lits)), append(s.Copies, copies)
	}
	if l.refuted() {
		add(nil, 1)
	}
	for i := range l.fixed {
		add(l.trail[i:i+1], 1)
	}
	for r := firstRef; r < l.end(); r = l.next(r) {
		if l.isLive(r) && !l.isSatisfied(l.lits(r)) {
			add(l.lits(r), steps.Word(l.at(r).copies))
		}
	}
	return s
}

// Restore returns the Ledger that was saved for the same question. It takes the clauses on trust.
func (s *Saved) Restore(protected []cnf.Var) *Ledger {
	l := NewLedger(&cnf.Formula{}, protected, nil)
	l.sealed, l.digest, l.floor = true, s.Digest, max(l.floor, s.Floor)
	if len(s.Copies) != len(s.Clauses) {
		l.flaw = errors.New("the saved clauses are malformed")
	}
	for i, clause := range s.Clauses {
		if l.read(clause) {
			r := l.keep(0, preferred)
			l.at(r).copies = uint16(min(max(s.Copies[i], 1), math.MaxUint16))
		}
	}
	return l
}
