package oracle

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Assignments yields every assignment to a few variables, in the same memory.
func Assignments(vars int) iter.Seq[cnf.Model] {
	return func(yield func(cnf.Model) bool) {
		model := cnf.NewModel(vars)
		for bits := range 1 << vars {
			for i := range model {
				model[i] = byte(bits << 1 >> (8 * i))
			}
			if !yield(model) {
				return
			}
		}
	}
}

// Cost returns that of an assignment, or math.MaxUint64 if it is no model.
func Cost(hard *cnf.Formula, soft []cnf.Soft, model cnf.Model) (cost uint64) {
	for clause := range hard.Clauses() {
		if !slices.ContainsFunc(clause, model.Holds) {
			return math.MaxUint64
		}
	}
	for _, s := range soft {
		if !slices.ContainsFunc(s.Lits, model.Holds) {
			cost += s.Weight
		}
	}
	return cost
}

// LeastCost tries every assignment.
func LeastCost(hard *cnf.Formula, soft []cnf.Soft) uint64 {
	least := uint64(math.MaxUint64)
	for model := range Assignments(hard.Vars) {
		least = min(least, Cost(hard, soft, model))
	}
	return least
}

// Weighted returns a MaxSAT problem: random clauses, a graph's independent set, or a cover. Some soft clauses are empty, repeated or free.
func Weighted(random *rand.Rand, maxVars int) (hard *cnf.Formula, soft []cnf.Soft) {
	vars, shape := 3+random.IntN(maxVars-2), random.IntN(4)
	hard = &cnf.Formula{Vars: vars}
	some := func() cnf.Var { return cnf.Var(1 + random.IntN(vars)) }
	for range random.IntN(4 * vars) {
		hard.Add([][]cnf.Lit{Clause(random, vars, 3), {some().Neg(), some().Neg()}, {some().Neg(), some().Neg(), some().Neg()}, Clause(random, vars, 2+random.IntN(4))}[shape]...)
	}
	count := vars + random.IntN(3*vars)
	heaviest := []uint64{1, 1, 3, 20, 1 << 20, cnf.MaxWeight / uint64(count)}[random.IntN(6)]
	for i := range count {
		s := cnf.Soft{Lits: Clause(random, vars, 1+random.IntN(3)), Weight: heaviest - random.Uint64N(heaviest)}
		switch odd := random.IntN(40); {
		case odd == 0:
			s.Lits = nil
		case odd == 1:
			s.Weight = 0
		case odd == 2 && i > 0:
			s.Lits = soft[random.IntN(i)].Lits
		case shape == 1 || shape == 2:
			s.Lits = []cnf.Lit{some().Pos()}
		}
		soft = append(soft, s)
	}
	return hard, soft
}

// SymmetricWeighted returns a problem whose hard clauses are symmetric, and whose weights leave all of that symmetry, some, or none.
func SymmetricWeighted(random *rand.Rand, maxVars int) (hard *cnf.Formula, soft []cnf.Soft) {
	all, sign, softSize := Symmetric(random, maxVars), cnf.Lit(random.IntN(2)), random.IntN(4)
	hard = &cnf.Formula{Vars: all.Vars}
	for clause := range all.Clauses() {
		if len(clause) == softSize {
			soft = append(soft, cnf.Soft{Lits: clause, Weight: 3})
		} else {
			hard.Add(clause...)
		}
	}
	for v, odd := cnf.Var(1), random.IntN(3); int(v) <= all.Vars; v++ {
		soft = append(soft, cnf.Soft{Lits: []cnf.Lit{v.Pos() ^ sign}, Weight: uint64(1 + random.IntN(odd*all.Vars+1)/(all.Vars+1))})
	}
	return hard, soft
}
