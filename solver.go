package lasolve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/calls"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/drive/goroutines"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Options adjust a Solver. The zero value is the default.
type Options struct {
	// Incarnations is the number of searches that work on a hard question, each on
	// a goroutine. Any beyond runtime.GOMAXPROCS rest. 0 is the environment's LASOLVE_NP, or else that number.
	Incarnations int
	// Seed varies the search. Timing varies that of a hard question too.
	Seed uint64
	// Deterministic has the searches work in lockstep, so that the same options and calls give
	// the same results, unless a context ends a call. A single incarnation always does.
	Deterministic bool
	// MaxConflicts, if positive, makes a call of Solve give up with ErrLimit soon
	// after that many conflicts of all searches. A branch of lookahead counts as one.
	MaxConflicts int64
	// Check has a checker follow each search, so that Solve gives only answers that are verified.
	Check bool
}

var (
	// ErrLimit is the error of a Solve that has reached Options.MaxConflicts.
	ErrLimit = engine.ErrLimit
	// ErrClosed is in the error of any call after Close.
	ErrClosed = errors.New("the Solver is closed")
)

// Solver is an incremental SAT solver. Literals are written as in DIMACS: 3 is
// variable 3, and -3 its negation. Variables run from 1 to [cnf.MaxVars], and need no declaration.
//
// A Solver must not be copied. It serves one goroutine at a time: a call that
// overlaps another returns an error. Different Solvers share nothing.
type Solver struct {
	calls  calls.State
	run    *run.Run
	driver *goroutines.Driver
	// failure, once set, is the error of every call.
	failure error

	// question has what the next Solve asks, and answer what the last has said.
	question run.Question
	answer   run.Answer
	learned  func(clause []int)
	stats    Stats
}

// New returns a solver with an empty formula.
func New(o Options) (*Solver, error) {
	if o.Incarnations < 0 || o.Incarnations > protocol.MostIncarnations {
		return nil, fmt.Errorf("lasolve: New: Incarnations is %d; want 1 to %d, or 0 for all usable cores", o.Incarnations, protocol.MostIncarnations)
	}
	if o.Incarnations == 0 {
		var err error
		if o.Incarnations, err = options.DefaultIncarnations(os.Getenv("LASOLVE_NP")); err != nil {
			return nil, fmt.Errorf("lasolve: New: %w", err)
		}
	}
	tuned := options.Default()
	tuned.Incarnations, tuned.Seed = o.Incarnations, o.Seed
	tuned.Deterministic = o.Deterministic || tuned.Incarnations == 1
	return newSolver(tuned, o), nil
}

func newSolver(tuned *options.Options, o Options) *Solver {
	r := run.New(tuned, run.Proof{Check: o.Check, SR: true})
	return &Solver{run: r, driver: goroutines.New(tuned, r.First()), question: run.Question{MaxConflicts: o.MaxConflicts, NoModel: true}}
}

// Close frees the solver, and returns when its last goroutine has ended. It may be called again.
func (s *Solver) Close() error {
	if s == nil {
		return nil
	}
	if err := s.calls.Enter("lasolve: Close"); err != nil {
		return err
	}
	defer s.calls.Leave()
	if s.driver != nil {
		s.driver.Close()
	}
	s.run, s.driver, s.answer, s.calls.Clauses, s.failure = nil, nil, run.Answer{}, nil, ErrClosed
	return nil
}

// Add adds a clause: one of its literals must be true. It has no closing zero,
// and may be empty or repeat a variable. After an error nothing is added.
func (s *Solver) Add(clause ...int) error {
	const method = "lasolve: Add"
	if err := s.enter(method); err != nil {
		return err
	}
	defer s.calls.Leave()
	return s.calls.Add(method, clause, len(s.run.Master.Input.Lits))
}

// AddFormula adds a copy of each clause of f, such as [cnf.ReadFile] returns.
// After an error nothing is added.
func (s *Solver) AddFormula(f *cnf.Formula) error {
	const method = "lasolve: AddFormula"
	if err := s.enter(method); err != nil {
		return err
	}
	defer s.calls.Leave()
	return s.calls.AddFormula(method, f, len(s.run.Master.Input.Lits))
}

// Freeze says that later clauses or assumptions will have the variables of lits,
// so that simplification leaves them in place. It is never needed for a right answer.
func (s *Solver) Freeze(lits ...int) error {
	const method = "lasolve: Freeze"
	if err := s.enter(method); err != nil {
		return err
	}
	defer s.calls.Leave()
	return s.calls.Freeze(method, lits)
}

// Prefer has later calls of Solve try lits first, in their order, so that models agree
// with them where they easily can. It replaces the earlier preferences, and changes no answer.
func (s *Solver) Prefer(lits ...int) error {
	const method = "lasolve: Prefer"
	if err := s.enter(method); err != nil {
		return err
	}
	defer s.calls.Leave()
	if err := calls.CheckLiterals(method, lits...); err != nil {
		return err
	}
	s.driver.AwaitFirst()
	s.run.Prefer(calls.AppendLiterals(nil, lits))
	return nil
}

// OnLearn has Solve call learned, on the caller's goroutine, with clauses of up to maxSize literals
// that the formula implies. The slice is the callee's, which must not call the Solver. nil ends that.
func (s *Solver) OnLearn(maxSize int, learned func(clause []int)) error {
	if err := s.enter("lasolve: OnLearn"); err != nil {
		return err
	}
	defer s.calls.Leave()
	if s.question.LearnedSize, s.learned = maxSize, learned; learned == nil {
		s.question.LearnedSize = 0
	}
	return nil
}

// SetMaxConflicts replaces Options.MaxConflicts for later calls of Solve.
func (s *Solver) SetMaxConflicts(limit int64) error {
	if err := s.enter("lasolve: SetMaxConflicts"); err != nil {
		return err
	}
	defer s.calls.Leave()
	s.question.MaxConflicts = limit
	return nil
}

// Solve reports whether the clauses have a model in which all assumptions are
// true. The assumptions hold for this call alone. After true, Value and Model read
// the model. After false without an error, Failed names the assumptions to blame.
//
// If ctx ends first, Solve returns ctx.Err(). The solver then stays usable, as it
// does after ErrLimit, and the same question goes on where it was.
func (s *Solver) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	const method = "lasolve: Solve"
	if err := s.enter(method); err != nil {
		return false, err
	}
	defer s.calls.Leave()
	if err := s.calls.Ask(ctx, method, assumptions); err != nil {
		return false, err
	}
	s.stats.Calls++
	s.question.Assumed = calls.AppendLiterals(s.question.Assumed[:0], assumptions)
	err := s.ask(ctx, method, s.question, func(news *run.News) bool {
		s.learned(calls.Numbers(news.Clause))
		return true
	})
	if err != nil {
		return false, err
	}
	if s.calls.Answer = calls.Unsatisfiable; s.answer.Status == run.Satisfiable {
		s.calls.Answer = calls.Satisfiable
	}
	return s.calls.Answer == calls.Satisfiable, nil
}

// ask gives the run its new clauses and a question. It passes on the news that is for the caller's code.
func (s *Solver) ask(ctx context.Context, method string, q run.Question, pass func(*run.News) bool) (err error) {
	// A panic of the caller's own code is not the solver's to catch.
	passing, hard := false, false
	defer func() {
		if !passing {
			if cause := recover(); cause != nil {
				err = goroutines.Broken(fmt.Sprint(cause))
			}
		}
		if errors.Is(err, goroutines.ErrBroken) || errors.Is(err, run.ErrRefused) {
			s.driver.Close()
			s.failure, err = err, fmt.Errorf("%s: %w", method, err)
		}
		s.driver.Pause(s.run.Master)
	}()
	s.handOver()
	for news, err := range s.run.Ask(ctx, q, s.driver) {
		switch {
		case err != nil:
			return err
		case news.Kind == run.Answered:
			s.answer = news.Answer
		case news.Kind == run.Learned || news.Kind == run.Counted:
			passing = true
			more := pass(&news)
			if passing = false; !more {
				return nil
			}
		case !hard && q.Wanted == engine.OneModel:
			hard = true
			s.stats.HardCalls++
		}
	}
	return nil
}

func (s *Solver) handOver() {
	s.driver.AwaitFirst()
	s.run.Add(s.calls.Clauses, s.calls.Frozen)
	s.calls.Clauses, s.calls.Frozen = nil, nil
}

// Value reports whether lit is true in the model that Solve has just found. A
// variable that the solver has never met is false.
func (s *Solver) Value(lit int) (bool, error) {
	const method = "lasolve: Value"
	if err := s.enter(method); err != nil {
		return false, err
	}
	defer s.calls.Leave()
	if err := s.calls.Read(method, calls.Satisfiable, lit); err != nil {
		return false, err
	}
	return s.holds(cnf.FromInt(lit)), nil
}

func (s *Solver) holds(l cnf.Lit) bool {
	if s.answer.Model == nil {
		return s.run.Holds(l)
	}
	return s.answer.Model.Holds(l)
}

// Model returns the model that Solve has just found: the true literal of every
// variable that the solver has met, by rising variable. The slice is the caller's.
func (s *Solver) Model() ([]int, error) {
	const method = "lasolve: Model"
	if err := s.enter(method); err != nil {
		return nil, err
	}
	defer s.calls.Leave()
	if err := s.calls.Read(method, calls.Satisfiable); err != nil {
		return nil, err
	}
	s.driver.AwaitFirst()
	return calls.Model(s.run.First().Variables(), s.holds), nil
}

// Failed returns, after Solve has just said false, some of its assumptions that
// no model makes true together. They need not be the fewest that do. If there are
// none, the clauses alone have no model. The slice is the caller's.
func (s *Solver) Failed() ([]int, error) {
	const method = "lasolve: Failed"
	if err := s.enter(method); err != nil {
		return nil, err
	}
	defer s.calls.Leave()
	if err := s.calls.Read(method, calls.Unsatisfiable); err != nil {
		return nil, err
	}
	return calls.Numbers(s.answer.Needed), nil
}

// Stats count a Solver's work.
type Stats struct {
	// Calls counts those of Solve, and HardCalls those that were not settled by a short search on the caller's goroutine.
	Calls, HardCalls int64
	// CheckedLemmas counts those that have passed under Options.Check.
	CheckedLemmas int64
	// These add up all searches, as far as they have reported.
	engine.Stats
}

// Stats returns the counts since New.
func (s *Solver) Stats() (Stats, error) {
	if err := s.enter("lasolve: Stats"); err != nil {
		return Stats{}, err
	}
	defer s.calls.Leave()
	s.stats.Stats, s.stats.CheckedLemmas = s.run.Work(), s.run.Lemmas()
	return s.stats, nil
}

func (s *Solver) enter(method string) error {
	if s == nil {
		return (*calls.State)(nil).Enter(method)
	}
	if err := s.calls.Enter(method); err != nil {
		return err
	}
	if s.failure == nil && s.run != nil {
		return nil
	}
	defer s.calls.Leave()
	return fmt.Errorf("%s: %w", method, cmp.Or(s.failure, errors.New("a Solver comes from New")))
}
