package lasolve

// These check the arguments and the order of a program's calls, and translate its literals.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/hidden"
	"github.com/lasolve/lasolve/internal/run"
)

var errBusy = errors.New("another call is under way; a Solver serves one goroutine at a time, and a context ends its Solve")

// call runs the body of a method if the Solver can take it, and names the method in its error.
func (s *Solver) call(method string, body func() error) (err error) {
	switch {
	case s == nil:
		err = errors.New("the Solver is nil")
	case !s.busy.CompareAndSwap(false, true):
		err = errBusy
	default:
		defer s.busy.Store(false)
		if s.failure != nil || s.run == nil {
			err = cmp.Or(s.failure, errors.New("a Solver comes from New"))
		} else {
			err = body()
		}
	}
	// A caller may compare these with ==.
	if err == nil || err == ErrLimit || err == context.Canceled || err == context.DeadlineExceeded {
		return err
	}
	return fmt.Errorf("lasolve: %s: %w", method, err)
}

func (s *Solver) checkLiterals(numbers ...int) error {
	if !s.names.Fits(len(numbers)) {
		return hidden.ErrFull
	}
	for _, n := range numbers {
		if n == 0 {
			return errors.New("0 is no literal: variables count from 1, and a clause needs no closing zero")
		} else if n < -cnf.MaxVars || n > cnf.MaxVars {
			return fmt.Errorf("literal %d is too large: variables run from 1 to %d", n, cnf.MaxVars)
		}
	}
	return nil
}

func (s *Solver) checkFormula(f *cnf.Formula) error {
	if f == nil {
		return errors.New("the formula is nil")
	}
	if at := slices.IndexFunc(f.Lits, func(l cnf.Lit) bool { return l == 1 || l.Var() > cnf.MaxVars }); at >= 0 {
		return fmt.Errorf("its Lits[%d] has variable %d, and variables run from 1 to %d", at, f.Lits[at].Var(), cnf.MaxVars)
	}
	if len(f.Lits) > 0 && f.Lits[len(f.Lits)-1] != 0 {
		return errors.New("the last clause lacks its closing zero")
	}
	if !s.names.Fits(len(f.Lits)) {
		return hidden.ErrFull
	}
	return s.checkRoom(len(f.Lits))
}

// checkRoom keeps the clauses inside the arena, which holds twice as many words.
func (s *Solver) checkRoom(more int) error {
	const maxLiterals = 1 << 30
	if more > maxLiterals-len(s.clauses)-len(s.run.Master.Input.Lits) {
		return fmt.Errorf("a Solver holds at most %d literals", maxLiterals)
	}
	return nil
}

// beginQuestion withdraws the last answer, and checks the arguments of the next question.
func (s *Solver) beginQuestion(ctx context.Context, assumptions []int) error {
	s.status = ""
	if err := cmp.Or(checkContext(ctx), s.checkLiterals(assumptions...)); err != nil {
		return err
	}
	return ctx.Err()
}

func checkContext(ctx context.Context) error {
	if ctx == nil {
		return errors.New("the context is nil; pass context.Background() for no limit")
	}
	return nil
}

// checkStatus requires the last answer to be the one that a method reads.
func (s *Solver) checkStatus(wanted run.Status) error {
	switch s.status {
	case wanted:
		return nil
	case run.Satisfiable:
		return errors.New("the last Solve found a model, so no assumption failed")
	case run.Unsatisfiable:
		return errors.New("the last Solve found that there is no model")
	}
	return errors.New("there is no answer to read: call Solve after the last Add, and check its error")
}

func literalsOf(lits []cnf.Lit, numbers []int) []cnf.Lit {
	for _, n := range numbers {
		lits = append(lits, cnf.FromInt(n))
	}
	return lits
}

// appendLiterals appends the solver's literals for the program's.
func (s *Solver) appendLiterals(lits []cnf.Lit, numbers []int) []cnf.Lit {
	lits = literalsOf(lits, numbers)
	s.names.Inward(lits[len(lits)-len(numbers):])
	return lits
}

// numbersOf has 0 for each literal of an encoding's own variables.
func (s *Solver) numbersOf(lits []cnf.Lit) (numbers []int) {
	for _, l := range lits {
		numbers = append(numbers, s.names.Outward(l))
	}
	return numbers
}

// trueLiterals takes the solver's variables, rising, and returns the program's literals.
func (s *Solver) trueLiterals(variables []cnf.Var, holds func(cnf.Lit) bool) []int {
	model := make([]int, 0, len(variables))
	for _, v := range variables {
		if n := s.names.Outward(v.Pos()); n != 0 && holds(v.Pos()) {
			model = append(model, n)
		} else if n != 0 {
			model = append(model, -n)
		}
	}
	if s.names.Hides() {
		slices.SortFunc(model, func(a, b int) int { return max(a, -a) - max(b, -b) })
	}
	return model
}
