package cdcl

// Each search substitutes variables at its own time. An alias lets it
// import the clauses of one that still has the variable.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// noteMerger exports an equivalence, and keeps it as an alias.
func (s *Solver) noteMerger(v cnf.Var, equal cnf.Lit, depth store.Depth) {
	for _, clause := range [...][]cnf.Lit{{v.Pos(), equal.Not()}, {v.Neg(), equal}} {
		s.export(clause, depth, 1)
		s.LogAdd(clause, depth)
	}
	outer := s.Variables[v].Outer
	if missing := int(outer) + 1 - len(s.imports.aliases); missing > 0 {
		s.imports.aliases = grown(s.imports.aliases, missing)
	}
	s.imports.aliases[outer] = alias{equal.On(s.Variables[equal.Var()].Outer), depth}
}

func (s *Solver) hasAlias(outer cnf.Lit) bool {
	return int(outer.Var()) < len(s.imports.aliases) && s.imports.aliases[outer.Var()].equal != 0
}

// hintAliases explains why an outer literal is false if the one that stands for it is.
func (s *Solver) hintAliases(outer cnf.Lit) {
	if s.hasAlias(outer) {
		a := s.imports.aliases[outer.Var()]
		standIn := a.equal ^ outer&1
		s.hintAliases(standIn)
		s.Log.Hint(s.Log.Key(outer.Not())+s.Log.Key(standIn), trace.Scope(a.depth))
	}
}

func (s *Solver) dropAlias(outer cnf.Var) {
	if s.hasAlias(outer.Pos()) {
		a := &s.imports.aliases[outer]
		s.Log.Delete([]cnf.Lit{outer.Pos(), a.equal.Not()}, trace.Scope(a.depth))
		s.Log.Delete([]cnf.Lit{outer.Neg(), a.equal}, trace.Scope(a.depth))
		*a = alias{}
	}
}
