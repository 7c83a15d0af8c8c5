package cdcl

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// load reads the base twice: to measure, and to put each clause in its final place.
func (s *Solver) load(base *cnf.Formula) {
	w, clauses := &s.watches, 0
	w.reset(len(s.Values))
	for clause := range base.Clauses() {
		clauses++
		if len(clause) >= 2 {
			w.expect(clause)
		}
	}
	// The room for binary clauses stays untouched until they move in to be simplified.
	words := len(base.Lits) + (store.HeaderWords-1)*clauses + 1
	s.Words = raw.Reserve(s.Words, words+words/8)
	w.layOut()
	raw.Prefault(w.pool)
	raw.Prefault(s.Words[:words-(store.HeaderWords+2)*w.binaries])
	var short cnf.Formula
	header := store.Clause{Flags: store.Borrowed | store.Subsuming}
	for clause := range base.Clauses() {
		switch len(clause) {
		case 0, 1:
			short.Add(clause...)
		case 2:
			w.placeBinary(header, clause)
		default:
			s.appendWatched(header, clause)
		}
	}
	s.firstLearned = s.End()
	s.chargeWatching()
	// Many binary clauses rule out a random formula without another pass.
	if s.options.WalkSolveEffort > 0 && w.binaries <= clauses/8 && looksRandom(base) {
		s.walker = &walker{}
	}
	for clause := range short.Clauses() {
		s.Add(clause, 0)
	}
}
