package check_test

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func passesEnumeration(f *cnf.Formula, lits, hints []steps.Word) bool {
	names := make([]cnf.Var, f.Vars+1)
	for v := range names {
		names[v] = cnf.Var(v)
	}
	search := check.Search{Base: check.Base{Formula: f, Names: names}}
	search.Take(steps.Append(steps.Append(nil, steps.Begin, []cnf.Lit{0}, nil), steps.Enumerate, lits, hints))
	_, flaw := search.Summary()
	return flaw == nil
}

// With all variables as inputs it passes exactly what is implied, and with any other order never more.
func TestAnEnumerationPassesOnlyWhatIsImplied(t *testing.T) {
	verdicts := map[[2]bool]int{}
	for seed := range 1500 {
		random := oracle.Random(seed)
		f := oracle.WithoutRepeats(oracle.Formula(random, 14))
		common := oracle.Clause(random, f.Vars, random.IntN(3))
		lits, implied := append(slices.Clone(common), 0), true
		for range 1 + random.IntN(2) {
			goal := oracle.Clause(random, f.Vars, random.IntN(3))
			lits, implied = append(append(lits, goal...), 0), implied && oracle.Implies(f, slices.Concat(common, goal))
		}
		hints, isComplete := []steps.Word{steps.Word(f.Vars)}, seed%2 == 0
		for _, i := range random.Perm(f.Vars) {
			hints = append(hints, cnf.Var(i+1).Pos())
		}
		if !isComplete {
			hints[0] = steps.Word(random.IntN(f.Vars))
			hints[1+random.IntN(f.Vars)] = steps.Word(random.IntN(2*f.Vars + 9))
		}
		passes := passesEnumeration(f, lits, hints)
		if passes && !implied || isComplete && implied && !passes {
			t.Fatalf("seed %d: implied: %v, passed: %v", seed, implied, passes)
		}
		verdicts[[2]bool{isComplete, passes}]++
	}
	if len(verdicts) < 4 {
		t.Errorf("only these were reached: %v", verdicts)
	}
}

func TestAnEnumerationFindsASingleModel(t *testing.T) {
	const vars = 14
	for seed := range 40 {
		// Each clause rules out the patterns that first differ from the model in one variable. Two more hide that from propagation.
		f, model, hints := &cnf.Formula{}, []cnf.Lit{}, []steps.Word{vars + 1, cnf.Var(vars + 1).Pos()}
		for v := cnf.Var(1); v <= vars; v++ {
			l := v.Pos() ^ cnf.Lit(oracle.Random(seed*vars+int(v)).IntN(2))
			f.Add(append(literals.Negated(model), l, cnf.Var(vars+1).Pos())...)
			f.Add(append(literals.Negated(model), l, cnf.Var(vars+1).Neg())...)
			model, hints = append(model, l), append(hints, v.Pos())
		}
		if passesEnumeration(f, []cnf.Lit{0, 0}, hints) {
			t.Fatalf("seed %d: a formula with a model is refuted", seed)
		}
		f.Add(literals.Negated(model)...)
		if !passesEnumeration(f, []cnf.Lit{0, 0}, hints) {
			t.Fatalf("seed %d: a formula without a model is not", seed)
		}
	}
}
