package engine

import (
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// Each roster doubles the formula, so preprocessing recovers counts while the search still argues with its own.
func TestArgumentsPassTheCheckerAsAFormulaGrows(t *testing.T) {
	encodings, argued := oracle.Names(oracle.Encodings), int64(0)
	for seed := range 24 {
		random, options, checker := oracle.Random(seed), new(tuning.Default()), &check.Search{}
		options.ConstraintInterval, options.EasyConflicts = 1+random.IntN(40), random.Int64N(10)
		s := &asker{search: NewIncremental(options, 0, 0), slice: 1 + random.Int64N(3000)}
		s.search.Trace(nil, checker)
		var firsts []int
		vars := 0
		for _, people := range []int{7, 10, 16} {
			roster := oracle.WithoutRepeats(oracle.Roster(random, oracle.Encodings[encodings[seed%len(encodings)]], people, people-1, 2, 2))
			for i, l := range roster.Lits {
				if l != 0 {
					roster.Lits[i] += cnf.Lit(2 * vars)
				}
			}
			s.add(roster.Lits)
			firsts, vars = append(firsts, vars+1), vars+roster.Vars
			for range 12 {
				// The first people of some roster take their days off.
				var assumed []int
				for i, first := 0, firsts[random.IntN(len(firsts))]; i < 2*people; i++ {
					if random.IntN(8) > 0 {
						assumed = append(assumed, -first-i)
					}
				}
				if _, err := s.Solve(t.Context(), assumed...); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
		}
		_ = s.search.core.Log.Flush()
		if _, flaw := checker.Summary(); flaw != nil {
			t.Fatalf("seed %d: %v", seed, flaw)
		}
		argued += s.search.core.Stats.CountConflicts
	}
	if argued < 100 {
		t.Errorf("only %d conflicts came from counts", argued)
	}
}
