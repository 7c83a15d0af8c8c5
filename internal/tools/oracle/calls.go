package oracle

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Step is a question to an incremental solver, with the clauses that come before it.
type Step struct {
	Clauses cnf.Formula
	Assumed []cnf.Lit
}

// Steps adds some formulas in pieces, over old and new variables, with questions between
// them. A selector, which is spent in the end, keeps most from making all later answers trivial.
func Steps(random *rand.Rand) (steps []Step) {
	var next Step
	vars := 0
	for range 3 {
		f, offset := hardFormula(random), cnf.Lit(2*max(0, vars-random.IntN(8)))
		vars = max(vars, f.Vars+int(offset/2)) + 1
		var guard []cnf.Lit
		if random.IntN(4) > 0 {
			guard = []cnf.Lit{cnf.Var(vars).Neg()}
		}
		ask := func() {
			next.Assumed = Clause(random, vars, random.IntN(2)*random.IntN(4))
			if guard != nil && random.IntN(6) > 0 {
				next.Assumed = append(next.Assumed, guard[0].Not())
			}
			steps, next = append(steps, next), Step{}
		}
		pace := 30 + random.IntN(600)
		for clause := range f.Clauses() {
			lits := slices.Clone(guard)
			for _, l := range clause {
				lits = append(lits, l+offset)
			}
			if next.Clauses.Add(lits...); random.IntN(pace) == 0 {
				ask()
			}
		}
		for range 1 + random.IntN(4) {
			if ask(); random.IntN(3) == 0 {
				next.Clauses.Add(Clause(random, vars, 1+random.IntN(4))...)
			}
		}
		if guard != nil {
			next.Clauses.Add(guard...)
		}
	}
	return append(steps, next)
}

func hardFormula(random *rand.Rand) *cnf.Formula {
	switch random.IntN(4) {
	case 0:
		return Formula(random, 20)
	case 1:
		return Symmetric(random, 12)
	}
	f := &cnf.Formula{Vars: 10 + random.IntN(8)}
	for range f.Vars * (8 + random.IntN(4)) {
		f.Add(Clause(random, f.Vars, 4)...)
	}
	return f
}

// Judge returns what is wrong with an answer about f under assumptions: a model, or with nil the assumptions that have failed.
func Judge(f *cnf.Formula, assumed []cnf.Lit, model cnf.Model, failed []cnf.Lit) error {
	if model != nil {
		if clause, number := model.Violated(f); number != 0 || slices.ContainsFunc(assumed, func(l cnf.Lit) bool { return !model.Holds(l) }) {
			return fmt.Errorf("the model violates the clause %v, or an assumption of %v", clause, assumed)
		}
		return nil
	}
	for i, l := range failed {
		if !slices.Contains(assumed, l) || slices.Contains(failed[:i], l) {
			return fmt.Errorf("%v have failed, which is no set of the assumptions %v", failed, assumed)
		}
	}
	if Satisfiable(f, failed...) {
		return fmt.Errorf("%v have failed, but there is a model with them", failed)
	}
	return nil
}
