// Package calls checks the arguments and the order of calls, for both of the solvers that programs use.
package calls

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Answer is what the last Solve has said of the formula as it stands.
type Answer uint8

// There is no answer before the first Solve, after an error, and after a new clause.
const (
	None Answer = iota
	Satisfiable
	Unsatisfiable
)

// State is what a solver keeps between calls, apart from its search. A method is
// named with its package, as in "engine: Add", which begins each error.
type State struct {
	busy atomic.Bool
	// Clauses and Frozen have come since the solver last took them.
	Clauses []cnf.Lit
	Frozen  []cnf.Var
	Answer  Answer
}

// Enter begins a call, unless another is under way. Leave must follow.
func (s *State) Enter(method string) error {
	if s == nil {
		return fmt.Errorf("%s: the Solver is nil", method)
	}
	if !s.busy.CompareAndSwap(false, true) {
		return fmt.Errorf("%s: another call is under way; a Solver serves one goroutine at a time, and a context ends its Solve", method)
	}
	return nil
}

// Leave ends a call.
func (s *State) Leave() { s.busy.Store(false) }

// Add takes a clause, for a solver that holds so many literals already.
func (s *State) Add(method string, clause []int, held int) error {
	if err := CheckLiterals(method, clause...); err != nil {
		return err
	}
	if err := s.checkRoom(method, held+len(clause)+1); err != nil {
		return err
	}
	s.Clauses, s.Answer = append(AppendLiterals(s.Clauses, clause), 0), None
	return nil
}

// AddFormula is Add for each clause of f.
func (s *State) AddFormula(method string, f *cnf.Formula, held int) error {
	if f == nil {
		return fmt.Errorf("%s: the formula is nil", method)
	}
	if at := slices.IndexFunc(f.Lits, func(l cnf.Lit) bool { return l == 1 || l.Var() > cnf.MaxVars }); at >= 0 {
		return fmt.Errorf("%s: Lits[%d] has variable %d, and variables run from 1 to %d", method, at, f.Lits[at].Var(), cnf.MaxVars)
	}
	if len(f.Lits) > 0 && f.Lits[len(f.Lits)-1] != 0 {
		return fmt.Errorf("%s: the last clause lacks its closing zero", method)
	}
	if err := s.checkRoom(method, held+len(f.Lits)); err != nil {
		return err
	}
	s.Clauses, s.Answer = append(s.Clauses, f.Lits...), None
	return nil
}

// checkRoom keeps the clauses inside the arena, which holds twice as many words.
func (s *State) checkRoom(method string, others int) error {
	const maxLiterals = 1 << 30
	if others > maxLiterals-len(s.Clauses) {
		return fmt.Errorf("%s: a Solver holds at most %d literals", method, maxLiterals)
	}
	return nil
}

// Freeze takes the variables of lits.
func (s *State) Freeze(method string, lits []int) error {
	if err := CheckLiterals(method, lits...); err != nil {
		return err
	}
	for _, n := range lits {
		s.Frozen = append(s.Frozen, cnf.FromInt(n).Var())
	}
	return nil
}

// Ask checks a question, and withdraws the last answer.
func (s *State) Ask(ctx context.Context, method string, assumptions []int) error {
	if s.Answer = None; ctx == nil {
		return fmt.Errorf("%s: the context is nil; pass context.Background() for no limit", method)
	}
	if err := CheckLiterals(method, assumptions...); err != nil {
		return err
	}
	return ctx.Err()
}

// Read checks that the last answer is the one that a method reads, and the literals that it asks about.
func (s *State) Read(method string, wanted Answer, lits ...int) error {
	if err := CheckLiterals(method, lits...); err != nil || s.Answer == wanted {
		return err
	}
	return fmt.Errorf("%s: %s", method, [...]string{
		None:          "there is no answer to read: call Solve after the last Add, and check its error",
		Satisfiable:   "the last Solve found a model, so no assumption failed",
		Unsatisfiable: "the last Solve found that there is no model",
	}[s.Answer])
}

// CheckLiterals refuses a number that is no literal.
func CheckLiterals(method string, numbers ...int) error {
	for _, n := range numbers {
		if n == 0 {
			return fmt.Errorf("%s: 0 is no literal: variables count from 1, and a clause needs no closing zero", method)
		} else if n < -cnf.MaxVars || n > cnf.MaxVars {
			return fmt.Errorf("%s: literal %d is too large: variables run from 1 to %d", method, n, cnf.MaxVars)
		}
	}
	return nil
}

// AppendLiterals appends checked numbers as literals.
func AppendLiterals(lits []cnf.Lit, numbers []int) []cnf.Lit {
	for _, n := range numbers {
		lits = append(lits, cnf.FromInt(n))
	}
	return lits
}

// Numbers returns literals as DIMACS writes them.
func Numbers(lits []cnf.Lit) []int {
	if len(lits) == 0 {
		return nil
	}
	numbers := make([]int, len(lits))
	for i, l := range lits {
		numbers[i] = l.Int()
	}
	return numbers
}

// Model returns the true literal of each variable.
func Model(variables []cnf.Var, holds func(cnf.Lit) bool) []int {
	model := make([]int, len(variables))
	for i, v := range variables {
		if model[i] = int(v); !holds(v.Pos()) {
			model[i] = -int(v)
		}
	}
	return model
}
