package cdcl

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/shared"
)

func exported(s *Solver, lits []cnf.Lit) bool {
	return slices.ContainsFunc(s.Exports(), func(c shared.Clause) bool {
		return slices.Equal(slices.Sorted(slices.Values(c.Lits)), slices.Sorted(slices.Values(lits)))
	})
}

func TestAVivifiedClauseOfTheInputGoesToTheTeamUnlessItIsLong(t *testing.T) {
	for _, test := range []struct {
		team, size int
		want       bool
	}{{2, 3, true}, {2, maxSharedSize, true}, {2, maxSharedSize + 1, false}, {1, 3, false}} {
		var kept []cnf.Lit
		for v := range cnf.Var(test.size) {
			kept = append(kept, (v + 1).Pos())
		}
		// The last literal implies the first, and so is of no use.
		last := cnf.Var(test.size + 1).Pos()
		s := solverOf(test.size+1, append(slices.Clone(kept), last), []cnf.Lit{last.Not(), kept[0]})
		s.SetTeam(0, test.team)
		var long store.Ref
		for ref := range s.All() {
			long = ref
		}
		s.vivifyClause(candidate{long, slices.Clone(s.At(long).Lits())})
		if got := exported(s, kept); s.Stats.Vivified != 1 || got != test.want {
			t.Errorf("%+v: %d vivified, exported: %v", test, s.Stats.Vivified, got)
		}
	}
}

func TestABinaryClauseThatStrengtheningLeavesIsExported(t *testing.T) {
	s := solverOf(3, litsOf(1, 2, 3), litsOf(1, 2, -3))
	for v := range cnf.Var(3) {
		s.Freeze(v + 1)
	}
	if s.eliminate(); !exported(s, litsOf(1, 2)) {
		t.Error("1 2 is not among the exports")
	}
}
