package lookahead

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// store holds the formula. A node moves the clauses that it satisfies and the
// variables that it assigns behind a prefix, so its descendants never see them,
// and backtracking only restores the prefix's length.
type store struct {
	short  []triple // clauses of up to three literals, padded with falseLit
	long   []extent
	lits   []cnf.Lit // of the long clauses
	inLong []uint32  // by literal: its occurrences in lits
	vars   []cnf.Var
	active prefix
}

type triple struct{ a, b, c cnf.Lit }

type extent struct{ start, end uint32 }

func (e extent) size() int { return int(e.end - e.start) }

type prefix struct{ short, long, vars int }

// load copies a formula without its tautologies and repeated literals.
func (st *store) load(f *cnf.Formula) {
	for v := range f.Vars {
		st.vars = append(st.vars, cnf.Var(v+1))
	}
	const spare = 256 // for the clauses that scattering adds
	st.short, st.inLong, st.active.vars = make([]triple, 0, len(f.Lits)/3+spare), make([]uint32, 2*f.Vars+2), f.Vars
	seenIn := make([]uint32, 2*f.Vars+2)
	var clause []cnf.Lit
	number, tautology := uint32(1), false
	for _, l := range f.Lits {
		switch {
		case l == 0:
			if !tautology {
				st.add(clause)
			}
			clause, number, tautology = clause[:0], number+1, false
		case seenIn[l] != number:
			seenIn[l] = number
			tautology = tautology || seenIn[l.Not()] == number
			clause = append(clause, l)
		}
	}
}

// add puts a clause among the active ones. It is for the root only.
func (st *store) add(clause []cnf.Lit) {
	if len(clause) <= 3 {
		var padded [3]cnf.Lit
		copy(padded[:], clause)
		st.short = activate(st.short, &st.active.short, triple{padded[0], padded[1], padded[2]})
		return
	}
	for _, l := range clause {
		st.inLong[l]++
	}
	start := uint32(len(st.lits))
	st.lits = append(st.lits, clause...)
	st.long = activate(st.long, &st.active.long, extent{start, uint32(len(st.lits))})
}

func (st *store) hasUnit() bool {
	return slices.ContainsFunc(st.short, func(c triple) bool { return c.b == falseLit })
}

func activate[T any](all []T, active *int, item T) []T {
	all = append(all, item)
	all[len(all)-1], all[*active] = all[*active], item
	*active++
	return all
}

// shrink drops the root's satisfied clauses and false literals for good.
func (s *solver) shrink() {
	old := s.store
	s.store = store{short: old.short[:0], inLong: make([]uint32, len(old.inLong)), vars: old.vars, active: prefix{vars: len(old.vars)}}
	var free []cnf.Lit
	keep := func(clause ...cnf.Lit) {
		if slices.ContainsFunc(clause, s.isTrue) {
			return
		}
		free = slices.DeleteFunc(append(free[:0], clause...), s.isFalse)
		s.store.add(free)
	}
	for _, c := range old.short[:old.active.short] {
		keep(c.a, c.b, c.c)
	}
	for _, c := range old.long[:old.active.long] {
		keep(old.lits[c.start:c.end]...)
	}
	s.ticks += int64(len(old.short) + len(old.lits)/2)
	s.lists.valid = false
}

// constrainRoot adds a clause while the solver is at the root.
func (s *solver) constrainRoot(clause []cnf.Lit) {
	s.store.add(clause)
	s.added.Add(clause...)
}

// propagateAdded applies the clauses of constrainRoot, which older lists lack.
func (s *solver) propagateAdded() {
	for assigned := -1; assigned < len(s.trail); {
		assigned = len(s.trail)
		for clause := range s.added.Clauses() {
			unit, candidates := falseLit, 0
			for _, l := range clause {
				if !s.isFalse(l) {
					unit, candidates = l, candidates+1
				}
			}
			if candidates <= 1 && !s.propagate(unit) {
				s.conflict = true
				return
			}
		}
	}
}
