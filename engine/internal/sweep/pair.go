package sweep

// Most pairs are settled at once by the small solver, on a window that grows while they differ in it.
// The rest go to CDCL, or to enumeration.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/mini"
	"github.com/lasolve/lasolve/engine/literals"
)

// pair is one that CDCL has in hand.
type pair struct {
	v      cnf.Var
	equal  cnf.Lit
	window window
	// left is the ticks that it may still take. If they do not suffice, it is enumerated over narrow at that cost, unless that is nil.
	left   int64
	narrow *window
	cost   float64
}

func (s *Sweeper) prove(v cnf.Var, equal cnf.Lit, budget int64, changed bool) {
	const firstSize = 4
	state := &s.states[v]
	if changed {
		state.size, state.triedAt, state.budget = firstSize, s.merges, 1
		if s.proveQuickly(v, equal, budget) {
			return
		}
	}
	if !s.affords(state.size, budget) {
		state.budget = budget
		s.fail(v)
		return
	}
	s.pair = &pair{v: v, equal: equal, window: s.windowOf(v, equal.Var(), int(state.size)), left: budget}
	// CDCL gets a small part of the cost of an enumeration first.
	const ratio = 16
	narrow, cost := s.narrowest(s.pair, ratio*budget)
	if narrow != nil {
		s.pair.narrow, s.pair.cost, s.pair.left = narrow, cost, int64(cost/ratio)-state.budget
	}
	// In every other pass, each of a team keeps to its own hard pairs.
	if s.pass.number%2 == 1 && int(v)%s.team != s.rank && (narrow == nil || !s.isLarge(cost)) {
		s.leaveOpen(v)
		return
	}
	state.budget = budget
	if s.pair.left > 0 {
		s.loadRegion()
	}
}

// affords reports whether a budget is large beside the work of making and loading a window.
func (s *Sweeper) affords(size int32, budget int64) bool {
	const ticksPerGate = 100
	return ticksPerGate*min(int64(size), int64(len(s.Gates))) <= budget
}

func (s *Sweeper) fail(v cnf.Var) {
	s.pass.failures++
	s.leaveOpen(v)
}

// proveQuickly reports whether the pair is settled.
func (s *Sweeper) proveQuickly(v cnf.Var, equal cnf.Lit, budget int64) bool {
	for state := &s.states[v]; s.affords(state.size, budget); state.size *= growth {
		w := s.windowOf(v, equal.Var(), int(state.size))
		if !w.isWhole && s.differsAtRandom(w, v, equal) {
			continue
		}
		switch s.solveQuickly(w, v, equal, min(budget, int64(s.Tuning.PairTicks)/32)) {
		case mini.Unknown:
			return false
		case mini.Unsatisfiable:
			s.Stats.Quick++
			s.merge(v, equal)
			return true
		case mini.Satisfiable:
			if w.isWhole {
				s.separate(v, valuesOf(w.Leaves, func(l cnf.Lit) bool { return s.quick.Holds(s.quick.Import(l)) }))
				return true
			}
		}
	}
	return false
}

func (s *Sweeper) solveQuickly(w window, v cnf.Var, equal cnf.Lit, budget int64) mini.Result {
	const ticksPerGate = 20
	q := s.quick
	defer func() { s.Stats.Ticks, q.Ticks = s.Stats.Ticks+2*q.Ticks, 0 }()
	q.Reset()
	// The last to come are the first to be decided.
	for _, leaf := range w.Leaves {
		q.Import(leaf.Pos())
	}
	for _, gate := range slices.Backward(w.Gates) {
		q.Import(gate.Pos())
	}
	loaded := mini.ID(0)
	for _, gate := range w.Gates {
		for clause := range (&cnf.Formula{Lits: s.Gates[gate].Clauses}).Clauses() {
			q.Add(clause, 0)
			loaded++
		}
	}
	for _, clause := range implications(v, equal) {
		if s.knows([][]cnf.Lit{clause}, nil) {
			continue
		}
		cube := literals.Negated(clause)
		for i, l := range cube {
			cube[i] = q.Import(l)
		}
		if result := q.Solve(budget+ticksPerGate*int64(len(w.Gates)), cube...); result != mini.Unsatisfiable {
			return result
		}
		s.deriveQuick(clause, loaded)
	}
	return mini.Unsatisfiable
}

// deriveQuick logs a clause whose negation the small solver has just refuted, from so many loaded clauses.
func (s *Sweeper) deriveQuick(clause []cnf.Lit, loaded mini.ID) {
	var lemmas cnf.Formula
	if s.Log != nil {
		core := s.quick.Core()
		first, _ := slices.BinarySearch(core, loaded)
		for _, id := range core[first:] {
			for _, l := range s.quick.Lits(id) {
				lemmas.Lits = append(lemmas.Lits, s.quick.Export(l))
			}
			lemmas.Lits = append(lemmas.Lits, 0)
		}
	}
	for lemma := range lemmas.Clauses() {
		s.Log.Add(lemma, 0)
	}
	s.derive(clause)
	for lemma := range lemmas.Clauses() {
		// Checkers differ on what deleting a unit means.
		if len(lemma) > 1 {
			s.Log.Delete(lemma, 0)
		}
	}
}

func valuesOf(variables []cnf.Var, holds func(cnf.Lit) bool) []cnf.Lit {
	values := make([]cnf.Lit, len(variables))
	for i, v := range variables {
		values[i] = v.Neg()
		if holds(v.Pos()) {
			values[i] = v.Pos()
		}
	}
	return values
}

// separate takes a pattern of inputs on which v differs from its equal.
func (s *Sweeper) separate(v cnf.Var, pattern []cnf.Lit) {
	s.Stats.Refuted++
	s.setNear(pattern)
	s.refine(true)
	s.states[v].budget, s.pair = 0, nil
}

// searchPair gives CDCL's time to the pair in hand.
func (s *Sweeper) searchPair(budget int64) {
	p := s.pair
	clauses := implications(p.v, p.equal)
	at := slices.IndexFunc(clauses, func(clause []cnf.Lit) bool { return !s.knows([][]cnf.Lit{clause}, nil) })
	switch {
	case at < 0:
		s.Stats.Searched++
		s.pair = nil
		s.merge(p.v, p.equal)
		return
	case p.left <= 0 && p.narrow != nil:
		s.beginEnumeration()
		return
	case p.left <= 0:
		s.fail(p.v)
		return
	}
	status, ticks := s.solve(s.region, literals.Negated(clauses[at]), min(budget, p.left))
	p.left -= ticks + 1
	switch {
	case status == cdcl.Failed:
		s.derive(clauses[at])
	case status == cdcl.Satisfied && p.window.isWhole:
		s.separate(p.v, valuesOf(p.window.Leaves, s.region.Holds))
	case status == cdcl.Satisfied:
		s.widen()
	}
}

// widen follows a spurious difference. The pair is tried again, with a larger window.
func (s *Sweeper) widen() {
	state := &s.states[s.pair.v]
	state.size, state.budget, s.pair = state.size*growth, 1, nil
}
