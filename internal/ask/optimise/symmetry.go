package optimise

import (
	"context"
	"maps"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
)

// breakSymmetry returns clauses that leave a model of each cost, or a cheaper one. They have the variables of a new objective, and further ones.
func (s *Search) breakSymmetry(ctx context.Context) []cnf.Lit {
	const mostLiterals = 1 << 20
	p := s.problem
	// A check has no way to follow. A checkpoint could not keep clauses on the variables of an encoding, which may change.
	if s.proof.Check || !s.options.Symmetry || len(p.Hard.Lits)+len(p.Soft) > mostLiterals || s.options.Checkpointed && p.Hard.Vars > p.Own {
		return nil
	}
	f := &cnf.Formula{Vars: p.Hard.Vars, Lits: slices.Clone(p.Hard.Lits)}
	byWeight := map[uint64][]cnf.Lit{}
	for _, t := range newObjective(f, p.Soft).terms {
		if t.weight > 0 {
			byWeight[t.weight] = append(byWeight[t.weight], t.paid())
		}
	}
	var classes [][]cnf.Lit
	for _, weight := range slices.Sorted(maps.Keys(byWeight)) {
		classes = append(classes, byWeight[weight])
	}
	return engine.BreakSymmetry(ctx, f, classes, s.options.Tuning).Lits
}

// takeSymmetry comes before the objective has made any variable of its own.
func (s *side) takeSymmetry(lits []cnf.Lit) {
	for clause := range (&cnf.Formula{Lits: lits}).Clauses() {
		s.objective.Add(clause...)
	}
}
