package lasolve

import (
	"errors"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// New variables keep coming after the encodings have taken theirs.
func TestConstraintsAmongOtherCalls(t *testing.T) {
	answers := map[bool]int{}
	for seed := range 100 {
		r, vars := newTrial(t, seed, map[string]int{}), 0
		must(t, r.SetMaxConflicts(0))
		var rules []cnf.Constraint
		for sat := true; sat && vars < 10; answers[sat]++ {
			vars = max(6, vars+r.random.IntN(2))
			lits, most := oracle.Clause(r.random, vars, 2+r.random.IntN(9)), r.random.IntN(7)
			switch numbers := new(Solver).numbersOf(lits); r.random.IntN(3) {
			case 0:
				must(t, r.Add(numbers...))
				rules = append(rules, cnf.Constraint{Lits: lits, Least: 1})
			case 1:
				must(t, r.AddXor(numbers...))
				rules = append(rules, cnf.Constraint{Lits: lits, IsXOR: true})
			default:
				must(t, r.AddAtMost(most, numbers...))
				rules = append(rules, cnf.AtMost(most, lits))
			}
			sat = compareModels(t, r.Solver, rules) > 0
		}
		must(t, r.Close())
	}
	if min(answers[true], answers[false]) < 20 {
		t.Errorf("the answers are %v", answers)
	}
}

// compareModels returns how many the rules have, over the variables that they name.
func compareModels(t *testing.T, s *Solver, rules []cnf.Constraint) (want int) {
	t.Helper()
	var named []int
	for _, c := range rules {
		for _, l := range c.Lits {
			named = append(named, int(l.Var()))
		}
	}
	slices.Sort(named)
	named = slices.Compact(named)
	holds := func(values []int) bool {
		model := cnf.NewModel(named[len(named)-1])
		for _, n := range values {
			model.Set(cnf.FromInt(n))
		}
		return !slices.ContainsFunc(rules, func(c cnf.Constraint) bool { return !model.Satisfies(c) })
	}
	for signs := range 1 << len(named) {
		values := slices.Clone(named)
		for i := range values {
			values[i] *= 1 - 2*(signs>>i&1)
		}
		if holds(values) {
			want++
		}
	}
	got := 0
	for model, err := range s.Models(t.Context(), nil) {
		if got++; err != nil || len(model) != len(named) || !holds(model) {
			t.Fatalf("%v is no model of %v: %v", model, rules, err)
		}
	}
	sat, err := s.Solve(t.Context())
	model, noModel := s.Model()
	if got != want || err != nil || sat != (want > 0) || sat && (len(model) != len(named) || !holds(model)) {
		t.Fatalf("%v has %d models, not %d, or not %v: %v", rules, want, got, model, errors.Join(err, noModel))
	}
	return want
}
