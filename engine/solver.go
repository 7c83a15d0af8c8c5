package engine

import (
	"context"
	"errors"

	"github.com/lasolve/lasolve/engine/calls"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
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
	calls   calls.State
	options SolverOptions
	// search is nil until the first Solve.
	search   *Incremental
	verifier Verifier
	assumed  []cnf.Lit
}

// NewSolver returns a solver with an empty formula.
func NewSolver(options SolverOptions) *Solver { return &Solver{options: options} }

// Add adds a clause: one of its literals must be true. It has no closing zero,
// and may be empty or repeat a variable. After an error nothing is added.
func (s *Solver) Add(clause ...int) error {
	const method = "engine: Add"
	if err := s.state().Enter(method); err != nil {
		return err
	}
	defer s.calls.Leave()
	return s.calls.Add(method, clause, s.held())
}

// AddFormula adds a copy of each clause of f, such as [cnf.ReadFile] returns.
// After an error nothing is added.
func (s *Solver) AddFormula(f *cnf.Formula) error {
	const method = "engine: AddFormula"
	if err := s.state().Enter(method); err != nil {
		return err
	}
	defer s.calls.Leave()
	return s.calls.AddFormula(method, f, s.held())
}

// Freeze says that later clauses or assumptions will have the variables of lits,
// so that simplification leaves them in place. It is never needed for a right
// answer, and only saves the work of bringing them back. A variable that has been
// assumed is frozen already.
func (s *Solver) Freeze(lits ...int) error {
	const method = "engine: Freeze"
	if err := s.state().Enter(method); err != nil {
		return err
	}
	defer s.calls.Leave()
	return s.calls.Freeze(method, lits)
}

// Solve reports whether the clauses have a model in which all assumptions are
// true. The assumptions hold for this call alone. After true, Value and Model read
// the model. After false without an error, Failed names the assumptions to blame.
//
// If ctx ends first, Solve returns ctx.Err(). After any error the solver stays
// usable, and the next call builds on what this one has learned.
func (s *Solver) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	const method = "engine: Solve"
	if err := s.state().Enter(method); err != nil {
		return false, err
	}
	defer s.calls.Leave()
	if err := s.calls.Ask(ctx, method, assumptions); err != nil {
		return false, err
	}
	if s.search == nil {
		s.search = NewIncremental(DefaultOptions(), DefaultSimplifyOptions(), s.options.Seed, 0)
	}
	s.verifier.Add(s.calls.Clauses)
	s.search.Add(s.calls.Clauses, s.calls.Frozen)
	s.calls.Clauses, s.calls.Frozen, s.assumed = nil, nil, calls.AppendLiterals(s.assumed[:0], assumptions)
	var err error
	s.calls.Answer, err = s.solve(ctx)
	return s.calls.Answer == calls.Satisfiable, err
}

func (s *Solver) solve(ctx context.Context) (calls.Answer, error) {
	search := s.search
	search.interrupted = func() bool { return ctx.Err() != nil }
	defer func() { search.interrupted = nil }()
	search.ask(s.assumed)
	for start := search.core.Stats.Conflicts; ; search.prepareIfHard() {
		switch search.step(search.tuning.slice) {
		case cdcl.Satisfied:
			if err := s.verifier.Check(search, s.assumed); err != nil {
				return calls.None, err
			}
			return calls.Satisfiable, nil
		case cdcl.Refuted, cdcl.Failed:
			return calls.Unsatisfiable, nil
		}
		if err := ctx.Err(); err != nil {
			return calls.None, err
		}
		if limit := s.options.MaxConflicts; limit > 0 && search.core.Stats.Conflicts-start >= limit {
			return calls.None, ErrLimit
		}
	}
}

// Value reports whether lit is true in the model that Solve has just found. A
// variable that the solver has never met is false.
func (s *Solver) Value(lit int) (bool, error) {
	const method = "engine: Value"
	if err := s.state().Enter(method); err != nil {
		return false, err
	}
	defer s.calls.Leave()
	if err := s.calls.Read(method, calls.Satisfiable, lit); err != nil {
		return false, err
	}
	return s.holds(cnf.FromInt(lit)), nil
}

// Model returns the model that Solve has just found: the true literal of every
// variable that the solver has met, by rising variable. The slice is the caller's.
func (s *Solver) Model() ([]int, error) {
	const method = "engine: Model"
	if err := s.state().Enter(method); err != nil {
		return nil, err
	}
	defer s.calls.Leave()
	if err := s.calls.Read(method, calls.Satisfiable); err != nil {
		return nil, err
	}
	return calls.Model(s.search.names.inOrder(), s.holds), nil
}

// Failed returns, after Solve has just said false, some of its assumptions that
// no model makes true together. They need not be the fewest that do. If there are
// none, the clauses alone have no model. The slice is the caller's.
func (s *Solver) Failed() ([]int, error) {
	const method = "engine: Failed"
	if err := s.state().Enter(method); err != nil {
		return nil, err
	}
	defer s.calls.Leave()
	if err := s.calls.Read(method, calls.Unsatisfiable); err != nil {
		return nil, err
	}
	return calls.Numbers(s.search.failed()), nil
}

func (s *Solver) holds(l cnf.Lit) bool { return s.verifier.Holds(s.search, l) }

func (s *Solver) state() *calls.State {
	if s == nil {
		return nil
	}
	return &s.calls
}

func (s *Solver) held() int {
	if s.search == nil {
		return 0
	}
	return len(s.search.pending) + len(s.search.core.Words)
}
