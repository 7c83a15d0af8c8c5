// Package literals has small functions on clauses and on cubes, whose literals are all to hold.
package literals

import (
	"encoding/binary"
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
	sorted := inOrder(lits)
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1].Not() {
			return true
		}
	}
	return false
}

// Key is the same for two clauses just if they have the same literals, as often each.
func Key(clause []cnf.Lit) string {
	key := make([]byte, 0, 4*len(clause))
	for _, l := range inOrder(clause) {
		key = binary.LittleEndian.AppendUint32(key, uint32(l))
	}
	return string(key)
}

func inOrder(lits []cnf.Lit) []cnf.Lit {
	if slices.IsSorted(lits) {
		return lits
	}
	return slices.Sorted(slices.Values(lits))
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
