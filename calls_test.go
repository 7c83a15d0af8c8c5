package lasolve

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
)

func errorOf[T bool | []int](_ T, err error) error { return err }

func TestRefusesMisuse(t *testing.T) {
	ctx := t.Context()
	var noContext context.Context
	var noSolver *Solver
	for name, c := range map[string]struct {
		misuse func(*Solver) error
		cause  string
	}{
		"a closing zero":       {func(s *Solver) error { return s.Add(-1, 0) }, "0 is no literal"},
		"a great literal":      {func(s *Solver) error { return s.Add(-1, cnf.MaxVars+1) }, "too large"},
		"the least int":        {func(s *Solver) error { return s.Add(math.MinInt) }, "too large"},
		"assuming zero":        {func(s *Solver) error { return errorOf(s.Solve(ctx, 0)) }, "0 is no literal"},
		"freezing zero":        {func(s *Solver) error { return s.Freeze(0) }, "0 is no literal"},
		"a great value":        {func(s *Solver) error { return errorOf(s.Value(math.MaxInt)) }, "too large"},
		"no context":           {func(s *Solver) error { return errorOf(s.Solve(noContext)) }, "context is nil"},
		"no solver":            {func(*Solver) error { return noSolver.Add(1) }, "Solver is nil"},
		"no formula":           {func(s *Solver) error { return s.AddFormula(nil) }, "formula is nil"},
		"an open clause":       {func(s *Solver) error { return s.AddFormula(&cnf.Formula{Lits: []cnf.Lit{3, 0, 3}}) }, "closing zero"},
		"variable zero":        {func(s *Solver) error { return s.AddFormula(&cnf.Formula{Lits: []cnf.Lit{3, 0, 1, 0}}) }, "Lits[2]"},
		"a great Lit":          {func(s *Solver) error { return s.AddFormula(&cnf.Formula{Lits: []cnf.Lit{1 << 30, 0}}) }, "Lits[0]"},
		"no Solve yet":         {func(*Solver) error { return errorOf(solverOf(t, Options{}, &cnf.Formula{}).Model()) }, "call Solve"},
		"Failed after a model": {func(s *Solver) error { return errorOf(s.Failed()) }, "found a model"},
		"Value after Add":      {func(s *Solver) error { return errors.Join(s.Add(2), errorOf(s.Value(1))) }, "call Solve"},
		"Model without one":    {func(s *Solver) error { return errors.Join(errorOf(s.Solve(ctx, -1)), errorOf(s.Model())) }, "no model"},
		"Model after an error": {func(s *Solver) error { return errors.Join(errorOf(s.Solve(ctx, 0)), errorOf(s.Model())) }, "call Solve"},
	} {
		t.Run(name, func(t *testing.T) {
			s := solverOf(t, Options{Incarnations: 1}, &cnf.Formula{Lits: []cnf.Lit{cnf.FromInt(1), 0}})
			expect(t, s, true)
			if err := c.misuse(s); err == nil || !strings.Contains(err.Error(), c.cause) {
				t.Fatalf("error %v, want one with %q", err, c.cause)
			}
			expect(t, s, true)
		})
	}
}

func TestEdges(t *testing.T) {
	s := solverOf(t, Options{Incarnations: 1}, &cnf.Formula{})
	expect(t, s, true)
	expect(t, s, false, 5, 7, -5)
	if failed, err := s.Failed(); !slices.Equal(failed, []int{5, -5}) {
		t.Fatalf("failed %v, %v", failed, err)
	}
	expect(t, s, true, -cnf.MaxVars, 2, 2, -5, 7)
	if model, err := s.Model(); !slices.Equal(model, []int{2, -5, 7, -cnf.MaxVars}) {
		t.Fatalf("model %v, %v", model, err)
	}
	if value, err := s.Value(-99); !value || err != nil {
		t.Fatalf("an unknown variable is not false: %v", err)
	}
	for _, clause := range [][]int{{}, {8, 9}} {
		if err := s.Add(clause...); err != nil {
			t.Fatal(err)
		}
		expect(t, s, false, 10)
		if failed, err := s.Failed(); len(failed) > 0 || err != nil {
			t.Fatalf("the empty clause is blamed on %v, %v", failed, err)
		}
	}
}

func TestGoesOnAfterALimit(t *testing.T) {
	s := solverOf(t, Options{Incarnations: 1, MaxConflicts: 100}, generate.Waerden(3, 8, 58))
	sat, err := s.Solve(t.Context())
	if !errors.Is(err, ErrLimit) {
		t.Fatalf("%v, %v; want the limit", sat, err)
	}
	for calls := 0; errors.Is(err, ErrLimit) && calls < 1000; calls++ {
		sat, err = s.Solve(t.Context())
	}
	if sat || err != nil {
		t.Fatalf("%v, %v; want no model", sat, err)
	}
}

// Resolution cannot refute these within the limit.
func TestReasonsWithStructure(t *testing.T) {
	for _, f := range []*cnf.Formula{generate.Pigeonhole(20), generate.Tseitin(1, 80)} {
		expect(t, solverOf(t, Options{Incarnations: 1, MaxConflicts: 5000}, f), false)
	}
}

func TestSeeds(t *testing.T) {
	model := func(seed uint64) []int {
		s := solverOf(t, Options{Incarnations: 1, Seed: seed}, generate.Queens(12))
		expect(t, s, true)
		model, err := s.Model()
		if err != nil {
			t.Fatal(err)
		}
		return model
	}
	if first := model(1); !slices.Equal(first, model(1)) || slices.Equal(first, model(2)) {
		t.Error("the seed does not decide the model")
	}
}
