package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/lasolve/lasolve/engine/cnf"
)

// SolverOptions adjust a Solver. The zero value is the default.
type SolverOptions struct {
	// Seed varies the search. The same seed and calls give the same answers,
	// models and failed assumptions, unless a context ends a call.
	Seed uint64
	// MaxConflicts, if positive, makes a call of Solve give up with ErrLimit soon
	// after that many conflicts. Unlike a deadline, it is the same on every machine.
	MaxConflicts int64
}

// ErrLimit is the error of a Solve that has reached SolverOptions.MaxConflicts.
var ErrLimit = errors.New("engine: no answer within the limit of conflicts")

// Solver is an incremental SAT solver. Literals are written as in DIMACS: 3 is
// variable 3, and -3 its negation. Variables run from 1 to [cnf.MaxVars], need no
// declaration, and take memory only if they are used.
//
// The zero value is an empty formula with the default options. A Solver must not
// be copied. It serves one goroutine at a time: a call that overlaps another
// returns an error. Different Solvers share nothing.
type Solver struct {
	busy    atomic.Bool
	options SolverOptions
	// pending has the clauses added since the last Solve, each closed by a zero,
	// and frozen the variables. They are numbered together, in the user's order.
	pending, frozen []cnf.Lit
	session         *session
	answer          verdict
}

// verdict is what the last Solve has said of the formula as it stands.
type verdict uint8

const (
	unsolved verdict = iota
	satisfiable
	unsatisfiable
)

// NewSolver returns a solver with an empty formula.
func NewSolver(options SolverOptions) *Solver { return &Solver{options: options} }

// Add adds a clause: one of its literals must be true. It has no closing zero,
// and may be empty or repeat a variable. After an error nothing is added.
func (s *Solver) Add(clause ...int) error {
	if err := s.enter("Add"); err != nil {
		return err
	}
	defer s.leave()
	if err := checkLiterals("Add", clause); err != nil {
		return err
	}
	if err := s.checkRoom("Add", len(clause)+1); err != nil {
		return err
	}
	s.pending, s.answer = append(appendLiterals(s.pending, clause), 0), unsolved
	return nil
}

// AddFormula adds a copy of each clause of f, such as [cnf.ReadFile] returns.
// After an error nothing is added.
func (s *Solver) AddFormula(f *cnf.Formula) error {
	if err := s.enter("AddFormula"); err != nil {
		return err
	}
	defer s.leave()
	if f == nil {
		return errors.New("engine: AddFormula: the formula is nil")
	}
	if at := slices.IndexFunc(f.Lits, func(l cnf.Lit) bool { return l == 1 || l.Var() > cnf.MaxVars }); at >= 0 {
		return fmt.Errorf("engine: AddFormula: Lits[%d] has variable %d, and variables run from 1 to %d", at, f.Lits[at].Var(), cnf.MaxVars)
	}
	if len(f.Lits) > 0 && f.Lits[len(f.Lits)-1] != 0 {
		return errors.New("engine: AddFormula: the last clause lacks its closing zero")
	}
	if err := s.checkRoom("AddFormula", len(f.Lits)); err != nil {
		return err
	}
	s.pending, s.answer = append(s.pending, f.Lits...), unsolved
	return nil
}

// Freeze says that later clauses or assumptions will have the variables of lits,
// so that simplification leaves them in place. It is never needed for a right
// answer, and only saves the work of bringing them back. A variable that has been
// assumed is frozen already.
func (s *Solver) Freeze(lits ...int) error {
	if err := s.enter("Freeze"); err != nil {
		return err
	}
	defer s.leave()
	if err := checkLiterals("Freeze", lits); err != nil {
		return err
	}
	s.frozen = appendLiterals(s.frozen, lits)
	return nil
}

// Solve reports whether the clauses have a model in which all assumptions are
// true. The assumptions hold for this call alone. After true, Value and Model read
// the model. After false without an error, Failed names the assumptions to blame.
//
// If ctx ends first, Solve returns ctx.Err(). After any error the solver stays
// usable, and the next call builds on what this one has learned.
func (s *Solver) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	if err := s.enter("Solve"); err != nil {
		return false, err
	}
	defer s.leave()
	s.answer = unsolved
	if ctx == nil {
		return false, errors.New("engine: Solve: the context is nil; pass context.Background() for no limit")
	}
	if err := checkLiterals("Solve", assumptions); err != nil {
		return false, err
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if s.session == nil {
		s.session = newSession(s.options, defaultTuning())
	}
	s.session.meet(s.pending, s.frozen, assumptions)
	s.frozen = nil
	var err error
	if s.pending, err = s.session.load(ctx, s.pending); err == nil {
		s.answer, err = s.session.solve(ctx)
	}
	return s.answer == satisfiable, err
}

// Value reports whether lit is true in the model that Solve has just found. A
// variable that the solver has never met is false.
func (s *Solver) Value(lit int) (bool, error) {
	if err := s.enter("Value"); err != nil {
		return false, err
	}
	defer s.leave()
	if !isLiteral(lit) {
		return false, literalError("Value", lit)
	}
	if s.answer != satisfiable {
		return false, s.answerError("Value")
	}
	return s.session.holds(cnf.FromInt(lit)), nil
}

// Model returns the model that Solve has just found: the true literal of every
// variable that the solver has met, by rising variable. The slice is the caller's.
func (s *Solver) Model() ([]int, error) {
	if err := s.enter("Model"); err != nil {
		return nil, err
	}
	defer s.leave()
	if s.answer != satisfiable {
		return nil, s.answerError("Model")
	}
	return s.session.model(), nil
}

// Failed returns, after Solve has just said false, some of its assumptions that
// no model makes true together. They need not be the fewest that do. If there are
// none, the clauses alone have no model. The slice is the caller's.
func (s *Solver) Failed() ([]int, error) {
	if err := s.enter("Failed"); err != nil {
		return nil, err
	}
	defer s.leave()
	if s.answer != unsatisfiable {
		return nil, s.answerError("Failed")
	}
	return s.session.failed(), nil
}

func (s *Solver) enter(method string) error {
	if s == nil {
		return fmt.Errorf("engine: %s: the Solver is nil", method)
	}
	if !s.busy.CompareAndSwap(false, true) {
		return fmt.Errorf("engine: %s: another call is under way; a Solver serves one goroutine at a time, and a context ends its Solve", method)
	}
	return nil
}

func (s *Solver) leave() { s.busy.Store(false) }

// checkRoom keeps the clauses inside the arena, which holds twice as many words.
func (s *Solver) checkRoom(method string, added int) error {
	const maxLiterals = 1 << 30
	held := len(s.pending)
	if s.session != nil {
		held += len(s.session.core.Words)
	}
	if added > maxLiterals-held {
		return fmt.Errorf("engine: %s: a Solver holds at most %d literals", method, maxLiterals)
	}
	return nil
}

func (s *Solver) answerError(method string) error {
	return fmt.Errorf("engine: %s: %s", method, [...]string{
		unsolved:      "there is no answer to read: call Solve after the last Add, and check its error",
		satisfiable:   "the last Solve found a model, so no assumption failed",
		unsatisfiable: "the last Solve found that there is no model",
	}[s.answer])
}

func isLiteral(n int) bool { return n != 0 && -cnf.MaxVars <= n && n <= cnf.MaxVars }

func checkLiterals(method string, lits []int) error {
	for _, n := range lits {
		if !isLiteral(n) {
			return literalError(method, n)
		}
	}
	return nil
}

func literalError(method string, n int) error {
	if n == 0 {
		return fmt.Errorf("engine: %s: 0 is no literal: variables count from 1, and a clause needs no closing zero", method)
	}
	return fmt.Errorf("engine: %s: literal %d is too large: variables run from 1 to %d", method, n, cnf.MaxVars)
}

func appendLiterals(lits []cnf.Lit, numbers []int) []cnf.Lit {
	for _, n := range numbers {
		lits = append(lits, cnf.FromInt(n))
	}
	return lits
}
