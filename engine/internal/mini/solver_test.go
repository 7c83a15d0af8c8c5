package mini

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// fill adds the clauses of f that repeat no variable, and returns them in the solver's variables.
func fill(s *Solver, f *cnf.Formula) *cnf.Formula {
	s.Reset()
	var added cnf.Formula
	for clause := range f.Clauses() {
		sorted := slices.Sorted(slices.Values(clause))
		if len(slices.CompactFunc(sorted, func(a, b cnf.Lit) bool { return a.Var() == b.Var() })) == len(clause) {
			s.Add(clause, 0)
			added.Add(s.Lits(ID(len(s.clauses) - 1))...)
		}
	}
	return &added
}

// checkModel also flips every variable in turn, which must succeed exactly when it can.
func checkModel(s *Solver, f *cnf.Formula, assumed []cnf.Lit) error {
	model := cnf.NewModel(s.Vars())
	for l := cnf.Lit(2); int(l.Var()) <= s.Vars(); l++ {
		if s.Holds(l) {
			model.Set(l)
		}
	}
	if _, number := model.Violated(f); number != 0 || slices.ContainsFunc(assumed, func(l cnf.Lit) bool { return !model.Holds(l) }) {
		return errors.New("no model")
	}
	for v := cnf.Var(1); int(v) <= s.Vars(); v++ {
		l := v.Pos()
		if !model.Holds(l) {
			l = l.Not()
		}
		model.Set(l.Not())
		_, number := model.Violated(f)
		if s.Flip(v) != (number == 0) {
			return fmt.Errorf("wrong about flipping %d", v)
		}
		if number != 0 {
			model.Set(l)
		}
	}
	return nil
}

func checkCore(s *Solver, clauses int, assumed []cnf.Lit) (lemmas int, err error) {
	var core cnf.Formula
	for _, id := range s.Core() {
		if int(id) >= clauses {
			if lemmas++; !oracle.NewChecker(&core).Propagates(s.Lits(id)) {
				return 0, fmt.Errorf("lemma %v does not follow", s.Lits(id))
			}
		}
		core.Add(s.Lits(id)...)
	}
	for _, l := range assumed {
		core.Add(l)
	}
	if !oracle.NewChecker(&core).Propagates(nil) {
		return 0, errors.New("the core refutes nothing")
	}
	return lemmas, nil
}

func TestAnswersComeWithEvidence(t *testing.T) {
	s := New(100, 1)
	var results [3]int
	lemmas := 0
	for seed := range 500 {
		random := oracle.Random(seed)
		f := fill(s, oracle.Formula(random, 30))
		for query := 0; query < 6 && s.Vars() > 0; query++ {
			assumed := oracle.Clause(random, s.Vars(), random.IntN(3))
			if len(assumed) == 2 && assumed[0].Var() == assumed[1].Var() {
				continue
			}
			var err error
			result := s.Solve(1<<random.IntN(20), assumed...)
			if results[result]++; result == Satisfiable {
				err = checkModel(s, f, assumed)
			} else if result == Unsatisfiable {
				var more int
				more, err = checkCore(s, f.Len(), assumed)
				lemmas += more
			}
			if err != nil {
				t.Fatalf("seed %d, query %d: %v", seed, query, err)
			}
		}
	}
	if min(slices.Min(results[:]), lemmas) < 100 {
		t.Errorf("only %v results and %d lemmas", results, lemmas)
	}
}
