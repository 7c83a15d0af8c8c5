package cdcl

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

func (s *Solver) load(base *cnf.Formula) {
	words := len(base.Lits) + (store.HeaderWords-1)*base.Len() + 1
	s.Words = raw.Reserve(s.Words, words+words/4)
	var short [][]cnf.Lit
	for clause := range base.Clauses() {
		if len(clause) < 2 {
			short = append(short, clause)
		} else {
			s.Append(store.Clause{Flags: store.Borrowed | store.Subsuming}, clause)
		}
	}
	if s.options.WalkSolveEffort > 0 && looksRandom(base) {
		s.walker = &walker{}
	}
	s.watchArena()
	for _, clause := range short {
		s.Add(clause, 0)
	}
}
