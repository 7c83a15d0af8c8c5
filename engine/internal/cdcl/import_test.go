package cdcl

import (
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
)

func litsOf(numbers ...int) (lits []cnf.Lit) {
	for _, n := range numbers {
		lits = append(lits, cnf.FromInt(n))
	}
	return lits
}

func solverOf(vars int, clauses ...[]cnf.Lit) *Solver {
	f := &cnf.Formula{Vars: vars}
	for _, clause := range clauses {
		f.Add(clause...)
	}
	s := New(f, 0, tuning.Default(), 0, nil)
	s.ExportUpTo(0)
	return s
}

func TestATrueImportLeavesTheTrailAloneAndStillCounts(t *testing.T) {
	s := solverOf(5, litsOf(3, 4, 5))
	for _, decision := range litsOf(-1, -2, 4, 3) {
		s.survives(decision)
	}
	if s.Import(shared.Clause{Lits: litsOf(1, 2, 3)}); s.level != 4 {
		t.Fatalf("the import has led back to level %d", s.level)
	}
	s.backtrack(3)
	s.openLevel(cnf.FromInt(-3))
	s.learnFrom(s.propagate())
	if implied := cnf.FromInt(3); s.value(implied) <= 0 || s.about(implied).level != 2 {
		t.Errorf("after its conflict, the import has not implied %v on level 2", implied)
	}
}

func TestASubsumedImportIsNotKept(t *testing.T) {
	s := solverOf(6, litsOf(1, 2, 3), litsOf(4, 5))
	for _, clause := range [][]cnf.Lit{litsOf(3, 2, 1), litsOf(6, 1, 2, 3), litsOf(4, 5), litsOf(-1, 4, 5), litsOf(1, 2, -3), litsOf(1, 2)} {
		s.Import(shared.Clause{Lits: clause})
	}
	if got := s.Stats.Stats; got.ImportsSubsumed != 4 || got.Imported != 6 || got.ImportsShort != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestAnImportWithASubstitutedVariableIsTranslated(t *testing.T) {
	s := solverOf(4, litsOf(1, 2), litsOf(-1, -2), litsOf(1, 3, 4), litsOf(-1, -3, 4), litsOf(1, -3, -4))
	if s.probe(); !s.hasAlias(cnf.FromInt(2)) {
		t.Fatal("2 is not substituted")
	}
	s.Import(shared.Clause{Lits: litsOf(-2)})
	if _, fixed, _ := s.inward(cnf.FromInt(1)); fixed <= 0 || s.Stats.ImportsSubstituted != 1 {
		t.Errorf("the unit -2 has not fixed 1: %+v", s.Stats.Stats)
	}
}
