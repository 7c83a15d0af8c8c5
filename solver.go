package lasolve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/drive/goroutines"
	"github.com/lasolve/lasolve/internal/hidden"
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
	ErrLimit = run.ErrLimit
	// ErrClosed is in the error of any call after Close.
	ErrClosed = errors.New("the Solver is closed")
)

// Solver is an incremental SAT solver. Literals are written as in DIMACS: 3 is
// variable 3, and -3 its negation. Variables run from 1 to [cnf.MaxVars], and need no declaration.
//
// A Solver must not be copied. It serves one goroutine at a time: a call that
// overlaps another returns an error. Different Solvers share nothing.
type Solver struct {
	busy   atomic.Bool
	run    *run.Run
	driver *goroutines.Driver
	// options and checks are for the runs of Minimize and MinimalCore.
	options *options.Options
	checks  bool
	// failure, once set, is the error of every call.
	failure error

	names hidden.Names
	// clauses and frozen have come since the last question.
	clauses []cnf.Lit
	frozen  []cnf.Var
	// soft has all soft clauses, and weight the sum of theirs.
	soft   []cnf.Soft
	weight uint64
	// status is what the last Solve has said, until the next clause or question.
	status run.Status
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
	return &Solver{run: r, driver: goroutines.New(tuned, r.First()), options: tuned, checks: o.Check, question: run.Question{MaxConflicts: o.MaxConflicts, NoModel: true}}
}

// Close frees the solver, and returns when its last goroutine has ended. It may be called again.
func (s *Solver) Close() error {
	if s == nil {
		return nil
	}
	if !s.busy.CompareAndSwap(false, true) {
		return fmt.Errorf("lasolve: Close: %w", errBusy)
	}
	defer s.busy.Store(false)
	if s.driver != nil {
		s.driver.Close()
	}
	s.run, s.driver, s.answer, s.clauses, s.soft, s.failure = nil, nil, run.Answer{}, nil, nil, ErrClosed
	return nil
}

// Add adds a clause: one of its literals must be true. It has no closing zero,
// and may be empty or repeat a variable. After an error nothing is added.
func (s *Solver) Add(clause ...int) error {
	return s.call("Add", func() error {
		if err := cmp.Or(s.checkLiterals(clause...), s.checkRoom(len(clause)+1)); err != nil {
			return err
		}
		s.clauses, s.status = append(s.appendLiterals(s.clauses, clause), 0), ""
		return nil
	})
}

// AddFormula adds a copy of each clause of f, such as [cnf.ReadFile] returns.
// After an error nothing is added.
func (s *Solver) AddFormula(f *cnf.Formula) error {
	return s.call("AddFormula", func() error {
		if err := s.checkFormula(f); err != nil {
			return err
		}
		s.clauses, s.status = append(s.clauses, f.Lits...), ""
		s.names.Inward(s.clauses[len(s.clauses)-len(f.Lits):])
		return nil
	})
}

// AddXor adds the constraint that an odd number of lits are true. For an even number, negate one of them.
func (s *Solver) AddXor(lits ...int) error {
	return s.addConstraint("AddXor", lits, func(lits []cnf.Lit) cnf.Constraint { return cnf.Constraint{Lits: lits, IsXOR: true} })
}

// AddAtMost adds the constraint that no more than most of lits are true. A literal that repeats counts each time.
func (s *Solver) AddAtMost(most int, lits ...int) error {
	return s.addConstraint("AddAtMost", lits, func(lits []cnf.Lit) cnf.Constraint { return cnf.AtMost(most, lits) })
}

func (s *Solver) addConstraint(method string, numbers []int, over func([]cnf.Lit) cnf.Constraint) error {
	return s.call(method, func() (err error) {
		if err := s.checkLiterals(numbers...); err != nil {
			return err
		}
		c := over(literalsOf(nil, numbers))
		if err := s.checkRoom(c.MostWords()); err != nil {
			return err
		}
		if s.clauses, err = s.names.Encode(s.clauses, c); err == nil {
			// A constraint that always holds has no clause, and its variables are met all the same.
			for i := 0; i < len(c.Lits) && !c.IsXOR && c.Least <= 0; i++ {
				s.frozen = append(s.frozen, c.Lits[i].Var())
			}
			s.status = ""
		}
		return err
	})
}

// Freeze says that later clauses or assumptions will have the variables of lits,
// so that simplification leaves them in place. It is never needed for a right answer.
func (s *Solver) Freeze(lits ...int) error {
	return s.call("Freeze", func() error {
		if err := s.checkLiterals(lits...); err != nil {
			return err
		}
		for _, l := range s.appendLiterals(nil, lits) {
			s.frozen = append(s.frozen, l.Var())
		}
		return nil
	})
}

// Prefer has later calls of Solve try lits first, in their order, so that models agree
// with them where they easily can. It replaces the earlier preferences, and changes no answer.
func (s *Solver) Prefer(lits ...int) error {
	return s.call("Prefer", func() error {
		if err := s.checkLiterals(lits...); err != nil {
			return err
		}
		s.driver.AwaitFirst()
		s.run.Prefer(s.appendLiterals(nil, lits))
		return nil
	})
}

// OnLearn has Solve call learned, on the caller's goroutine, with clauses of up to maxSize literals
// that the formula implies. The slice is the callee's, which must not call the Solver. nil ends that.
func (s *Solver) OnLearn(maxSize int, learned func(clause []int)) error {
	if learned == nil {
		maxSize = 0
	}
	return s.call("OnLearn", func() error {
		s.question.LearnedSize, s.learned = maxSize, learned
		return nil
	})
}

// SetMaxConflicts replaces Options.MaxConflicts for later calls of Solve.
func (s *Solver) SetMaxConflicts(limit int64) error {
	return s.call("SetMaxConflicts", func() error {
		s.question.MaxConflicts = limit
		return nil
	})
}

// Solve reports whether the clauses have a model in which all assumptions are
// true. The assumptions hold for this call alone. After true, Value and Model read
// the model. After false without an error, Failed names the assumptions to blame.
//
// If ctx ends first, Solve returns ctx.Err(). The solver then stays usable, as it
// does after ErrLimit, and the same question goes on where it was.
func (s *Solver) Solve(ctx context.Context, assumptions ...int) (satisfiable bool, err error) {
	err = s.call("Solve", func() error {
		if err := s.beginQuestion(ctx, assumptions); err != nil {
			return err
		}
		s.stats.Calls++
		s.question.Assumed = s.appendLiterals(s.question.Assumed[:0], assumptions)
		err := s.ask(ctx, s.question, func(news *run.News) bool {
			if clause := s.numbersOf(news.Clause); !slices.Contains(clause, 0) {
				s.learned(clause)
			}
			return true
		})
		if err == nil {
			s.status, satisfiable = s.answer.Status, s.answer.Status == run.Satisfiable
		}
		return err
	})
	return satisfiable, err
}

// ask gives the run its new clauses and a question. It passes on the news that is for the caller's code.
func (s *Solver) ask(ctx context.Context, q run.Question, pass func(*run.News) bool) (err error) {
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
			s.failure = err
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
			passing = false
			if !more {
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
	s.run.Add(s.clauses, s.frozen)
	s.clauses, s.frozen = nil, nil
}

// Value reports whether lit is true in the model that Solve has just found. A
// variable that the solver has never met is false.
func (s *Solver) Value(lit int) (holds bool, err error) {
	err = s.call("Value", func() error {
		err := cmp.Or(s.checkLiterals(lit), s.checkStatus(run.Satisfiable))
		holds = err == nil && s.holds(s.names.Known(cnf.FromInt(lit)))
		return err
	})
	return holds, err
}

func (s *Solver) holds(l cnf.Lit) bool {
	if s.answer.Model == nil && l.Var() != 0 {
		return s.run.Holds(l)
	}
	return s.answer.Model.Holds(l)
}

// Model returns the model that Solve has just found: the true literal of every
// variable that the solver has met, by rising variable. The slice is the caller's.
func (s *Solver) Model() (model []int, err error) {
	err = s.call("Model", func() error {
		if err := s.checkStatus(run.Satisfiable); err != nil {
			return err
		}
		s.driver.AwaitFirst()
		model = s.trueLiterals(s.run.First().Variables(), s.holds)
		return nil
	})
	return model, err
}

// Failed returns, after Solve has just said false, some of its assumptions that
// no model makes true together. They need not be the fewest that do. If there are
// none, the clauses alone have no model. The slice is the caller's.
func (s *Solver) Failed() (failed []int, err error) {
	err = s.call("Failed", func() error {
		if err := s.checkStatus(run.Unsatisfiable); err != nil {
			return err
		}
		failed = s.numbersOf(s.answer.Needed)
		return nil
	})
	return failed, err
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
func (s *Solver) Stats() (stats Stats, err error) {
	err = s.call("Stats", func() error {
		stats = s.stats
		stats.Stats, stats.CheckedLemmas = s.run.Work(), s.run.Lemmas()
		return nil
	})
	return stats, err
}
