package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Verifier checks the models of a formula that grows. It forgets the clauses that a unit
// satisfies, so a check takes time by the live clauses, however many have been retired.
type Verifier struct {
	// live has the longer clauses, over dense variables. names has the user's variable for each of those.
	live    cnf.Formula
	names   userNames
	values  cnf.Model
	units   unitSet
	refuted bool
	// prunedAt is the length of live after the last pruning. staleChecks counts the checks since a unit came after that, from 1.
	prunedAt, staleChecks int
}

// unitSet has a bit for each literal, in pages, since a few variables may be huge.
type unitSet [][]uint64

const unitsPerPage = 1 << 15

func (s unitSet) has(l cnf.Lit) bool {
	page := int(l / unitsPerPage)
	return page < len(s) && s[page] != nil && s[page][l%unitsPerPage/64]>>(l%64)&1 != 0
}

func (s *unitSet) add(l cnf.Lit) {
	page := int(l / unitsPerPage)
	*s = append(*s, make(unitSet, max(0, page+1-len(*s)))...)
	if (*s)[page] == nil {
		(*s)[page] = make([]uint64, unitsPerPage/64)
	}
	(*s)[page][l%unitsPerPage/64] |= 1 << (l % 64)
}

// Size counts the literals and closing zeros that it holds.
func (v *Verifier) Size() int { return len(v.live.Lits) }

// Add takes a copy of clauses.
func (v *Verifier) Add(clauses []cnf.Lit) {
	v.live.Lits = slices.Grow(v.live.Lits, len(clauses))
	for clause := range (&cnf.Formula{Lits: clauses}).Clauses() {
		if len(clause) == 1 {
			v.units.add(clause[0])
			v.refuted, v.staleChecks = v.refuted || v.units.has(clause[0].Not()), max(v.staleChecks, 1)
		} else {
			v.keep(clause)
		}
	}
	const small = 1 << 10
	if v.staleChecks > 0 && v.Size() > small+2*v.prunedAt {
		v.prune()
	}
}

func (v *Verifier) keep(clause []cnf.Lit) {
	v.names.read += len(clause)
	for _, l := range clause {
		dense := v.names.outer(l.Var())
		if dense == 0 {
			v.live.Vars++
			dense = cnf.Var(v.live.Vars)
			v.names.bind(l.Var(), dense)
		}
		v.live.Lits = append(v.live.Lits, l.On(dense))
	}
	v.live.Lits = append(v.live.Lits, 0)
}

func (v *Verifier) prune() {
	old, users := v.live, slices.Clone(v.names.users)
	for _, user := range users {
		v.names.forget(user)
	}
	// A clause is written where it was, or earlier.
	v.live, v.names.users = cnf.Formula{Lits: old.Lits[:0]}, v.names.users[:0]
	for clause := range old.Clauses() {
		for i, l := range clause {
			clause[i] = l.On(users[l.Var()])
		}
		if !slices.ContainsFunc(clause, v.units.has) {
			v.keep(clause)
		}
	}
	v.prunedAt, v.staleChecks = v.Size(), 0
}

// Holds gives the model that Check has passed: the units, and else the values that search has just found.
func (v *Verifier) Holds(search *Incremental, l cnf.Lit) bool {
	return v.units.has(l) || !v.units.has(l.Not()) && search.holds(l)
}

// Check returns an error unless the model of Holds satisfies all clauses and assumptions.
func (v *Verifier) Check(search *Incremental, assumed []cnf.Lit) error {
	// Pruning takes about as long as this many checks.
	const checksPerPruning = 16
	if v.staleChecks > checksPerPruning {
		v.prune()
	} else if v.staleChecks > 0 {
		v.staleChecks++
	}
	v.values = append(v.values[:0], make([]byte, v.live.Vars/8+1)...)
	for dense := cnf.Var(1); int(dense) <= v.live.Vars; dense++ {
		if v.Holds(search, v.names.users[dense].Pos()) {
			v.values.Set(dense.Pos())
		}
	}
	if _, number := v.values.Violated(&v.live); number != 0 || v.refuted {
		return errors.New("internal error: the model that was found violates a clause; please report this")
	}
	if at := slices.IndexFunc(assumed, func(l cnf.Lit) bool { return !v.Holds(search, l) }); at >= 0 {
		return fmt.Errorf("internal error: the model that was found violates the assumption %v; please report this", assumed[at])
	}
	return nil
}
