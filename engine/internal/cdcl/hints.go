package cdcl

// The hints for a lemma come from a walk of their own over the reasons, so the analysis pays nothing for them.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// hint tells the log how the negation of a lemma makes the given clauses false. No variable may have marks.
func (s *Solver) hint(lemma []cnf.Lit, from ...*store.Clause) {
	for l := cnf.Lit(len(s.keys)); int(l) < len(s.Values); l++ {
		s.keys = append(s.keys, s.Log.Key(l.On(s.Variables[l.Var()].Outer)))
	}
	for _, l := range lemma {
		s.about(l).marks = seen
	}
	s.analysis.visited = append(s.analysis.visited, lemma...)
	for _, c := range from {
		s.hintClause(c)
	}
	s.clearMarks()
}

func (s *Solver) hintClause(c *store.Clause) {
	keys := steps.Word(0)
	for _, l := range c.Lits() {
		keys += *raw.At(s.keys, l)
		if s.about(l).marks == 0 {
			s.hintReason(l)
		}
	}
	s.Log.Hint(keys, c.Scope())
}

// hintReason explains why l is false.
func (s *Solver) hintReason(l cnf.Lit) {
	about := s.about(l)
	about.marks, s.analysis.visited = seen, append(s.analysis.visited, l)
	switch {
	case about.level == 0:
		if scope := trace.Scope(raw.At(s.Variables, l.Var()).Depth); s.Log.IsGuarded(scope) {
			s.Log.Hint(s.keys[l.Not()], scope)
		}
	case about.reason&binaryBit != 0:
		other, header := cnf.Lit(about.reason&^binaryBit), binaryHeader(about.header)
		if s.about(other).marks == 0 {
			s.hintReason(other)
		}
		s.Log.Hint(*raw.At(s.keys, l.Not())+*raw.At(s.keys, other), header.Scope())
	case about.reason != 0:
		s.hintClause(s.longReason(about))
	}
}
