package engine

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// The search gets only some of the clauses, so its models are wrong now and then.
func TestTheVerifierPassesExactlyTheModels(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range 60 {
		random, all := oracle.Random(seed), &cnf.Formula{}
		search, verifier := NewIncremental(new(tuning.Default()), 0, 0), Verifier{}
		add := func(clause ...cnf.Lit) {
			all.Add(clause...)
			verifier.Add(append(slices.Clone(clause), 0))
			if random.IntN(8) > 0 {
				search.Add(append(clause, 0), nil)
			}
		}
		for selector := cnf.Var(20); selector < 420; selector++ {
			guard := (selector << (seed % 2 * 19)).Pos()
			add(append(oracle.Clause(random, 12, 1+random.IntN(3)), guard.Not())...)
			if random.IntN(50) == 0 {
				add(oracle.Clause(random, 12, 1+random.IntN(4))...)
			}
			search.ask([]cnf.Lit{guard})
			status := cdcl.Unknown
			for status == cdcl.Unknown {
				status = search.step(1000)
			}
			if status == cdcl.Satisfied {
				holds := func(l cnf.Lit) bool { return verifier.Holds(search, l) }
				isModel := holds(guard)
				for clause := range all.Clauses() {
					isModel = isModel && slices.ContainsFunc(clause, func(l cnf.Lit) bool { return holds(l) && !holds(l.Not()) })
				}
				if err := verifier.Check(search, []cnf.Lit{guard}); (err == nil) != isModel {
					t.Fatalf("seed %d, selector %d: %v", seed, selector, err)
				}
				verdicts[isModel]++
			}
			add(guard.Not())
		}
		if verifier.Size() > 1100 {
			t.Errorf("seed %d: it keeps %d literals of retired clauses", seed, verifier.Size())
		}
	}
	if verdicts[true] < 100 || verdicts[false] < 100 {
		t.Errorf("the verdicts are %v", verdicts)
	}
}
