package engine

import (
	"context"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/simplify"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/tuning"
)

// BreakSymmetry returns clauses to add to f, with new variables. For each model of f, they leave one that has no more
// true literals in any of the classes. No variable is in two of those. It is for optimisation, and writes no proof.
func BreakSymmetry(ctx context.Context, f *cnf.Formula, classes [][]cnf.Lit, t tuning.Tuning) *cnf.Formula {
	// Each class has two frozen variables, and a clause with both for each of its literals. No unit can satisfy such
	// a clause, so a symmetry keeps to the class, and no literal of it seems free to be true.
	markers := make([]cnf.Var, 2*len(classes))
	for i := range markers {
		markers[i] = cnf.Var(f.Vars + 1 + i)
	}
	members := literals.Variables(slices.Concat(classes...))
	s := store.FromInput(f, slices.Concat(members, markers), nil)
	inner := make([]cnf.Var, s.OuterVars+1)
	for v, variable := range s.Variables {
		inner[variable.Outer] = cnf.Var(v)
	}
	r := &shrinking{SimplifyOptions: SimplifyOptions{Tuning: t, BreakSymmetry: true, SR: true}, store: s, simplifier: simplify.NewForBase(t)}
	r.simplifier.Interrupted = func() bool { return ctx.Err() != nil }
	r.simplifier.Propagate(s)
	movable := make([]cnf.Var, len(members))
	for i, v := range members {
		movable[i] = inner[v]
	}
	r.exposeSymmetry(r.recoverCounts(), movable)
	for i, class := range classes {
		for _, l := range class {
			l = l.On(inner[l.Var()])
			if s.Variables[l.Var()].Frozen = false; s.Values[l] == 0 {
				s.Append(store.Clause{}, []cnf.Lit{l.Not(), inner[markers[2*i]].Pos(), inner[markers[2*i+1]].Pos()})
			}
		}
	}
	known := map[string]bool{}
	for _, c := range s.All() {
		known[literals.Key(c.Lits())] = true
	}
	added := &cnf.Formula{Vars: f.Vars}
	if r.breakSymmetry(); s.Refuted || r.broken.Fixed+r.broken.Cuts == 0 {
		return added
	}
	for _, l := range s.Units {
		added.Add(s.ToOuter([]cnf.Lit{l})...)
	}
	for _, c := range s.All() {
		if outer := s.ToOuter(c.Lits()); !known[literals.Key(c.Lits())] {
			added.Add(outer...)
		}
	}
	return added
}
