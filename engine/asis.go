package engine

// No technique can afford to read a huge formula before the search, and even a
// copy into a store and back would keep all cores waiting. So it becomes the
// base as it is, and is simplified during the search.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// baseAsIs keeps the numbers of f's variables. It returns nil if too many of
// them are unused, for each would take memory in every job.
func baseAsIs(f *cnf.Formula, frozen []cnf.Var) *Base {
	vars := f.Vars
	for _, v := range frozen {
		vars = max(vars, int(v))
	}
	if vars > len(f.Lits) {
		return nil
	}
	used, regular := survey(f, vars)
	if used <= vars/2 {
		return nil
	}
	b := &Base{Formula: cnf.Formula{Vars: vars, Lits: slices.Clip(f.Lits)}, Names: raw.Zeros[cnf.Var](vars + 1), ProofVars: vars, inputVars: vars}
	for v := range b.Names {
		b.Names[v] = cnf.Var(v)
	}
	if !regular {
		b.Formula.Lits = regularised(&b.Formula)
	}
	return b
}

// survey counts the variables in use, or none if one lies beyond vars. A
// formula is regular if no clause is empty or repeats a variable.
func survey(f *cnf.Formula, vars int) (used int, regular bool) {
	lastClause := raw.Zeros[uint32](vars + 1)
	defer raw.Release(lastClause)
	regular = true
	clause, previous := uint32(1), cnf.Lit(0)
	for _, l := range f.Lits {
		if int(l.Var()) >= len(lastClause) {
			return 0, false
		}
		if lastClause[l.Var()] == clause || l|previous == 0 {
			regular = false
		}
		lastClause[l.Var()], previous = clause, l
		if l == 0 {
			clause++
		}
	}
	for _, last := range lastClause[1:] {
		used += int(min(last, 1))
	}
	return used, regular
}

func isRegular(f *cnf.Formula) bool {
	_, regular := survey(f, f.Vars)
	return regular
}

// regularised returns f without tautologies and repeated literals, or the empty clause alone.
func regularised(f *cnf.Formula) []cnf.Lit {
	lits, seen := raw.Reserve([]cnf.Lit(nil), len(f.Lits)), raw.Zeros[bool](2*f.Vars+2)
	for clause := range f.Clauses() {
		if len(clause) == 0 {
			return []cnf.Lit{0}
		}
		start, tautology := len(lits), false
		for _, l := range clause {
			if !seen[l] {
				seen[l], tautology, lits = true, tautology || seen[l.Not()], append(lits, l)
			}
		}
		for _, l := range clause {
			seen[l] = false
		}
		lits = append(lits, 0)
		if tautology {
			lits = lits[:start]
		}
	}
	return lits
}
