package check_test

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/counts"
	"github.com/lasolve/lasolve/engine/internal/linear"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

type recorder []steps.Word

func (r *recorder) Take(words []steps.Word) { *r = append(*r, words...) }

func refutes(f *cnf.Formula, words []steps.Word) bool {
	ledger := check.NewLedger(f, nil, nil)
	ledger.Take(words)
	return ledger.Confirm(nil) == nil
}

// The steps that refute a formula are put to others that differ in a clause, with a few of their words changed.
func TestNoArgumentRefutesASatisfiableFormula(t *testing.T) {
	tried, encodings := 0, oracle.Names(oracle.Encodings)
	for seed := range 40 {
		random := oracle.Random(seed)
		f := oracle.WithoutRepeats(oracle.Roster(random, oracle.Encodings[encodings[seed%len(encodings)]], 2+seed%2, 5+2*(seed%2), 2, 1))
		if seed%4 == 0 {
			// An odd number of vertices cannot be paired, which takes a cut to see.
			f = &cnf.Formula{}
			for v := range cnf.Var(5) {
				edges := []cnf.Lit{(1 + v).Pos(), (1 + (v+1)%5).Pos(), (6 + v).Pos(), (6 + (v+2)%5).Pos()}
				f.Add(edges...)
				oracle.Subsets(f, edges, 1)
			}
		}
		var words recorder
		s := store.FromInput(f, nil, trace.New(nil, nil, nil).Checked(&words))
		for range 4 {
			for _, c := range s.All() {
				s.Clean(c)
			}
		}
		x := linear.New(s, counts.Recover(s, 1<<20).Counts)
		if s.Refuted || x == nil {
			continue
		} else if x.Prove(s); x.Tighten(func(cnf.Lit) (int8, uint32) { return 0, 0 }, 1<<22) != linear.Infeasible {
			continue
		}
		x.Lemma()
		if _ = s.Log.Flush(); !refutes(f, words) {
			t.Fatalf("seed %d: the argument fails", seed)
		}
		for range 20 {
			other := oracle.Damaged(random, f)
			if !oracle.Satisfiable(other) {
				continue
			}
			for changes := range 60 {
				changed := slices.Clone(words)
				for range changes % 4 {
					at := random.IntN(len(changed))
					changed[at] = []steps.Word{changed[at] ^ 1, changed[at] + 2, changed[at] - 1, 0}[random.IntN(4)]
				}
				if tried++; refutes(other, changed) {
					t.Fatalf("seed %d: a satisfiable formula is refuted", seed)
				}
			}
		}
	}
	if tried < 5000 {
		t.Errorf("only %d arguments were tried", tried)
	}
}

func argument(words []steps.Word, kind steps.Kind, numbers []steps.Word, lists ...[]cnf.Lit) []steps.Word {
	f := &cnf.Formula{}
	for _, list := range lists {
		f.Add(list...)
	}
	return steps.Append(words, kind, f.Lits, numbers)
}

func passes(f *cnf.Formula, words []steps.Word) bool {
	ledger := check.NewLedger(f, nil, nil)
	ledger.Take(words)
	return ledger.Err() == nil
}

func TestASumPassesJustIfTheEquationsImplyIt(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range 600 {
		random, f := oracle.Random(seed), &cnf.Formula{Vars: 6}
		var words []steps.Word
		for range 1 + random.IntN(5) {
			clause := oracle.Literals(random, 5, 2+random.IntN(3))
			f.Encode(cnf.Constraint{Lits: clause, IsXOR: true})
			words = argument(words, steps.Equation, nil, nil, clause)
		}
		clause := oracle.Literals(random, 5, random.IntN(6))
		even := &cnf.Formula{Vars: f.Vars, Lits: slices.Clone(f.Lits)}
		if len(clause) > 0 {
			even.Encode(cnf.Constraint{Lits: append([]cnf.Lit{clause[0].Not()}, clause[1:]...), IsXOR: true})
		}
		implied := !oracle.Satisfiable(even)
		if verdicts[implied]++; passes(f, argument(words, steps.Sum, nil, nil, clause)) != implied {
			t.Fatalf("seed %d: the sum %v is implied: %v", seed, clause, implied)
		}
		if !implied && len(clause) > 0 && passes(f, argument(nil, steps.Equation, nil, nil, clause)) {
			t.Fatalf("seed %d: the equation %v passes", seed, clause)
		}
	}
	if min(verdicts[true], verdicts[false]) < 50 {
		t.Errorf("the verdicts were %v", verdicts)
	}
}

func TestAnArgumentNeedsItsConditionAndItsGuard(t *testing.T) {
	a, b, condition, output := cnf.Var(1).Pos(), cnf.Var(2).Pos(), cnf.Var(3).Pos(), cnf.Var(4).Pos()
	f, both := &cnf.Formula{}, []cnf.Lit{a, b}
	f.Add(a, b, condition)
	f.Add(a.Not(), b.Not(), condition)
	f.Add(a.Not(), b.Not(), output)
	under := []cnf.Lit{condition}
	equation, count := argument(nil, steps.Equation, nil, under, both), argument(nil, steps.Subsets, []steps.Word{7, 1}, under, both)
	tree := argument(nil, steps.Tree, []steps.Word{7, 0, 0, 3, 0, 0, 0}, nil, []cnf.Lit{a, a}, []cnf.Lit{b, b}, nil, nil, nil, []cnf.Lit{output})
	combine := func(words []steps.Word, condition []cnf.Lit, lowered steps.Word, guard []cnf.Lit, more ...cnf.Lit) []steps.Word {
		return argument(slices.Clone(words), steps.Combine, []steps.Word{0, 0, 7, 1, lowered}, condition, append(literals.Negated(both), more...), guard)
	}
	for name, c := range map[string]struct {
		words []steps.Word
		holds bool
	}{
		"a sum under its condition":   {argument(slices.Clone(equation), steps.Sum, nil, under, literals.Negated(both)), true},
		"a sum without":               {argument(slices.Clone(equation), steps.Sum, nil, nil, literals.Negated(both)), false},
		"a count under its condition": {combine(count, under, 0, nil), true},
		"a count without":             {combine(count, nil, 0, nil), false},
		"a guard":                     {combine(tree, nil, 1, []cnf.Lit{output}, output), true},
		"a guard outside the lemma":   {combine(tree, nil, 1, []cnf.Lit{output}), false},
		"a guard of no state":         {combine(tree, nil, 1, []cnf.Lit{condition.Not()}, condition.Not()), false},
		"a guard of too few states":   {combine(tree, nil, 2, []cnf.Lit{output}, output), false},
		"a count after a RAT step":    {combine(steps.Append(slices.Clone(count), steps.Add, []cnf.Lit{cnf.Var(5).Pos(), a}, nil), under, 0, nil), false},
	} {
		if passes(f, c.words) != c.holds {
			t.Errorf("%s: want %v", name, c.holds)
		}
	}
}
