package lasolve

// These questions add clauses that hold only for their own purpose, so each gets a run of its own on a copy of the formula.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/ask/explain"
	"github.com/lasolve/lasolve/internal/ask/optimise"
	"github.com/lasolve/lasolve/internal/drive/goroutines"
	"github.com/lasolve/lasolve/internal/run"
)

// AddSoft adds a clause that Minimize may violate, at the cost of its weight. Solve ignores it.
// All weights may add up to [cnf.MaxWeight].
func (s *Solver) AddSoft(weight uint64, clause ...int) error {
	return s.call("AddSoft", func() error {
		if err := s.checkLiterals(clause...); err != nil {
			return err
		} else if weight > cnf.MaxWeight-s.weight {
			return errors.New("the weights overflow: they may add up to 2^63")
		}
		lits := s.appendLiterals(nil, clause)
		s.soft, s.weight = append(s.soft, cnf.Soft{Lits: lits, Weight: weight}), s.weight+weight
		s.frozen = append(s.frozen, literals.Variables(lits)...)
		return nil
	})
}

// Optimum is what Minimize has found.
type Optimum struct {
	// Found says that there is a model for Value and Model to read. Cost is the weight of the soft clauses that it violates.
	Found bool
	// No model costs less than Lower. It equals Cost unless Minimize has been stopped.
	Cost, Lower uint64
}

// Minimize finds a model of least cost in which all assumptions are true. Without a model or an error, there is none.
// If ctx ends first, it returns the best model so far together with ctx.Err(). Each call begins afresh.
func (s *Solver) Minimize(ctx context.Context, assumptions ...int) (optimum Optimum, err error) {
	err = s.call("Minimize", func() error {
		if err := s.beginQuestion(ctx, assumptions); err != nil {
			return err
		}
		assumed := s.appendLiterals(nil, assumptions)
		s.frozen = append(s.frozen, literals.Variables(assumed)...)
		formula, names := s.denseCopy()
		problem := &optimise.Problem{Hard: literals.AsUnits(formula, names.inward(assumed)), Own: formula.Vars}
		for _, soft := range s.soft {
			problem.Soft = append(problem.Soft, cnf.Soft{Lits: names.inward(soft.Lits), Weight: soft.Weight})
		}
		search := optimise.New(problem, s.options, s.checks, func(optimise.Bounds) error { return nil })
		err := s.withSeries(ctx, func(series *ask.Series) error { return search.Solve(ctx, series) })
		search.Wait()
		if b := search.Bounds(); b.Best != nil && (err == nil || err == ctx.Err()) {
			optimum, s.status = Optimum{true, b.Cost, b.Lower}, run.Satisfiable
			s.answer = run.Answer{Status: run.Satisfiable, Model: names.outward(b.Best)}
		}
		return err
	})
	return optimum, err
}

// MinimalCore is Failed with no assumption to spare: without any one of them, the others have a model.
// If ctx ends first, it returns the fewest so far together with ctx.Err().
func (s *Solver) MinimalCore(ctx context.Context) (core []int, err error) {
	err = s.call("MinimalCore", func() error {
		if err := cmp.Or(s.checkStatus(run.Unsatisfiable), checkContext(ctx)); err != nil {
			return err
		}
		failed := s.answer.Needed
		formula, names := s.denseCopy()
		problem := explain.Problem{Formula: formula, Groups: make([]int, formula.Len())}
		for i, l := range names.inward(failed) {
			formula.Add(l)
			problem.Groups = append(problem.Groups, i+1)
		}
		err := s.withSeries(ctx, func(series *ask.Series) error {
			_, err := explain.New(problem, series, s.options).Core(ctx, func(groups []int) {
				s.answer.Needed = nil
				for _, group := range groups {
					s.answer.Needed = append(s.answer.Needed, failed[group-1])
				}
			})
			return err
		})
		core = s.numbersOf(s.answer.Needed)
		return err
	})
	return core, err
}

func (s *Solver) withSeries(ctx context.Context, client func(*ask.Series) error) (err error) {
	r := run.New(s.options, run.Proof{Check: s.checks, SR: true})
	driver := goroutines.New(s.options, r.First())
	defer func() {
		if cause := recover(); cause != nil {
			err = goroutines.Broken(fmt.Sprint(cause))
		} else if ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx))) {
			err = ctx.Err()
		}
		driver.Close()
	}()
	return client(&ask.Series{Run: r, Driver: driver, Rest: func() { driver.Rest(r.Master) }})
}

// denseNames lists the variables that a solver has met, rising. A copy numbers them from 1, since its tables are by variable.
type denseNames []cnf.Var

func (s *Solver) denseCopy() (*cnf.Formula, denseNames) {
	s.handOver()
	s.run.Add(nil, literals.Variables(s.answer.Needed))
	names := denseNames(slices.Clone(s.run.Variables()))
	return &cnf.Formula{Vars: len(names), Lits: names.inward(s.run.Master.Input.Lits)}, names
}

func (n denseNames) inward(lits []cnf.Lit) []cnf.Lit {
	dense := make([]cnf.Lit, len(lits))
	for i, l := range lits {
		if at, found := slices.BinarySearch(n, l.Var()); found {
			dense[i] = l.On(cnf.Var(at + 1))
		}
	}
	return dense
}

func (n denseNames) outward(dense cnf.Model) cnf.Model {
	model := cnf.NewModel(int(slices.Max(append(slices.Clip(n), 0))))
	for i, v := range n {
		if dense.Holds(cnf.Var(i + 1).Pos()) {
			model.Set(v.Pos())
		}
	}
	return model
}
