// Package literals turns a cube, literals that are all to hold, into clauses.
package literals

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Negated returns the clause that rules a cube out. It repeats no literal, since in SR that would open a witness.
func Negated(cube []cnf.Lit) []cnf.Lit {
	clause := make([]cnf.Lit, len(cube))
	for i, l := range cube {
		clause[i] = l.Not()
	}
	slices.Sort(clause)
	return slices.Compact(clause)
}

// HasOpposites reports whether lits has a literal and its negation. dsr-trim refuses such a lemma.
func HasOpposites(lits []cnf.Lit) bool {
	sorted := slices.Sorted(slices.Values(lits))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1].Not() {
			return true
		}
	}
	return false
}

// AsUnits returns f with a clause for each literal of a cube, and does not change f.
func AsUnits(f *cnf.Formula, cube []cnf.Lit) *cnf.Formula {
	more := &cnf.Formula{Vars: f.Vars, Lits: slices.Clip(f.Lits)}
	for _, l := range cube {
		more.Add(l)
	}
	return more
}

// Variables returns those of some literals.
func Variables(lits []cnf.Lit) []cnf.Var {
	variables := make([]cnf.Var, len(lits))
	for i, l := range lits {
		variables[i] = l.Var()
	}
	return variables
}

// Of returns the true literals of a model's first variables.
func Of(model cnf.Model, vars int) []cnf.Lit {
	lits := make([]cnf.Lit, vars)
	for i := range lits {
		if lits[i] = cnf.Var(i + 1).Pos(); !model.Holds(lits[i]) {
			lits[i] = lits[i].Not()
		}
	}
	return lits
}
