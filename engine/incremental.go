package engine

import (
	"io"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
)

// Incremental is a search whose formula grows between questions. It passes
// from Job to Job, and takes checked literals in the user's variables.
type Incremental struct {
	core   *cdcl.Incremental
	tuning *tuning.Tuning
	// seed and variant are as in a Task.
	seed    uint64
	variant int
	names   userNames
	// job is the one that has it, if any.
	job         *Job
	interrupted func() bool
	drat        io.Writer
	checker     steps.Sink

	// pending has the clauses that are not loaded. The variables of its first declared literals are known.
	pending  []cnf.Lit
	declared int
	// These wait for the next question. Those of remembered are only to be known.
	frozen, preferred, remembered []cnf.Lit
	phases                        cnf.Model
	newPreferences                bool

	// assumptions are in outer variables.
	assumptions, clause         []cnf.Lit
	begun, provedHard, shuffled bool
	// loaded counts the literals of all clauses, and shrunk those at the last preprocessing.
	loaded, shrunk int
	// shrunkAt is the core's ticks after that.
	shrunkAt int64
	// answered is the core's work at the last answer.
	answered Stats
	// satisfiedLast says that the last answer that this search has heard of was a model.
	satisfiedLast bool
}

// NewIncremental returns one without clauses.
func NewIncremental(t *tuning.Tuning, seed uint64, variant int) *Incremental {
	s := &Incremental{tuning: t, seed: seed, variant: variant}
	s.newCore()
	return s
}

func (s *Incremental) newCore() {
	s.core = cdcl.NewIncremental(cdcl.Varied(*s.tuning, s.variant), s.seed+uint64(s.variant)<<48, s.isInterrupted)
	s.core.SetStyle(shared.FirstStyle(s.variant))
}

// Trace has drat and a checker, unless they are nil, get all steps, in the user's variables. It must come before the first question.
func (s *Incremental) Trace(drat io.Writer, checker steps.Sink) {
	s.drat, s.checker = drat, checker
	if drat != nil || checker != nil {
		s.core.Log = trace.New(drat, []cnf.Var{0}, nil).Checked(checker)
		s.core.Log.Begin(false)
	}
}

func (s *Incremental) isInterrupted() bool { return s.interrupted != nil && s.interrupted() }

// Add takes clauses, and variables to freeze. It may read clauses later, so they must not change.
func (s *Incremental) Add(clauses []cnf.Lit, frozen []cnf.Var) {
	if len(s.pending) == 0 {
		s.pending = slices.Clip(clauses)
	} else {
		s.pending = append(s.pending, clauses...)
	}
	for _, v := range frozen {
		s.frozen = append(s.frozen, v.Pos())
	}
}

// Prefer has decisions make lits true, in place of the earlier preferences. They must not change.
func (s *Incremental) Prefer(lits []cnf.Lit) { s.preferred, s.newPreferences = lits, true }

// Forget drops the clauses and all that was learned. The variables stay known, and the preferences stand.
func (s *Incremental) Forget() {
	s.release()
	fresh := Incremental{tuning: s.tuning, seed: s.seed, variant: s.variant, preferred: s.preferred, newPreferences: true, remembered: s.remembered}
	for _, v := range s.names.met {
		fresh.remembered = append(fresh.remembered, v.Pos())
	}
	drat, checker := s.drat, s.checker
	*s = fresh
	s.newCore()
	s.Trace(drat, checker)
	_ = s.core.Log.Flush() // It has no DRAT yet, which alone can fail.
}

// Variables returns those that it has met, rising. The slice is valid until the next call.
func (s *Incremental) Variables() []cnf.Var {
	s.declare(nil)
	return s.names.inOrder()
}

func (s *Incremental) declare(assumptions []cnf.Lit) {
	var preferred []cnf.Lit
	if s.newPreferences {
		preferred = s.preferred
	}
	met := s.names.meet(s.pending[s.declared:], s.frozen, preferred, s.remembered, assumptions)
	s.core.Expect(len(met), len(s.pending))
	for _, v := range met {
		s.names.bind(v, s.core.Declare())
	}
	if len(met) > 0 {
		s.core.Log.Rename(s.names.users)
	}
	s.declared, s.remembered = len(s.pending), nil
}

// ask begins a question.
func (s *Incremental) ask(assumptions []cnf.Lit) {
	s.declare(assumptions)
	s.assumptions = s.names.appendOuter(s.assumptions[:0], assumptions)
	s.core.Keep(s.names.appendOuter(s.frozen[:0], s.frozen))
	s.frozen, s.begun, s.provedHard = nil, false, false
}

// step works on the question for about budget ticks.
func (s *Incremental) step(budget int64) cdcl.Status {
	s.load()
	if len(s.pending) > 0 {
		return cdcl.Unknown
	}
	if !s.begun {
		s.begin()
	}
	status := s.core.Solve(budget)
	if status != cdcl.Unknown {
		s.answered, s.satisfiedLast = s.core.Stats.Stats, status == cdcl.Satisfied
	}
	return status
}

// load adds some of the pending clauses, in a few milliseconds.
func (s *Incremental) load() {
	const mostLiterals = 1 << 16
	done := 0
	for clause := range (&cnf.Formula{Lits: s.pending}).Clauses() {
		s.clause = s.names.appendOuter(s.clause[:0], clause)
		s.core.Constrain(s.clause)
		done += len(clause) + 1
		if done > mostLiterals {
			break
		}
	}
	s.pending, s.declared, s.loaded = s.pending[done:], s.declared-done, s.loaded+done
	if len(s.pending) == 0 {
		s.pending = nil
	}
}

func (s *Incremental) begin() {
	core := s.core
	s.begun = true
	if (s.seed != 0 || s.variant != 0) && !s.shuffled && !core.Refuted {
		core.Shuffle()
		s.shuffled = true
	}
	if s.newPreferences {
		core.Prefer(s.names.appendOuter(nil, s.preferred))
		s.newPreferences = false
	}
	if s.phases != nil {
		var lits []cnf.Lit
		for _, v := range s.names.met {
			if s.phases.Holds(v.Pos()) {
				lits = append(lits, v.Pos())
			} else if int(v) < 8*len(s.phases) {
				lits = append(lits, v.Neg())
			}
		}
		core.Suggest(s.names.appendOuter(lits[:0], lits))
		s.phases, s.satisfiedLast = nil, true
	}
	// Questions come in series with the same answer, as a model checker's do.
	if !s.satisfiedLast && len(s.assumptions) > 0 {
		core.Focus()
	}
	core.Begin(s.assumptions)
}

// hard reports whether the question has taken more than reading the formula and a short search.
func (s *Incremental) hard() bool {
	const ticksPerConflict = 1000
	now, easy := &s.core.Stats, s.tuning.EasyConflicts
	return s.begun && (now.Conflicts-s.answered.Conflicts >= easy || now.Ticks-s.answered.Ticks >= ticksPerConflict*easy+int64(s.loaded))
}

// prepareIfHard preprocesses once a question proves hard, and again only when the
// formula has doubled. So easy calls never pay for it, and all others little.
func (s *Incremental) prepareIfHard() {
	if s.provedHard || !s.hard() {
		return
	}
	const small = 1 << 18
	if s.loaded > 2*s.shrunk {
		// A large formula is searched first, since preprocessing may take longer than the question.
		ticksPerLiteral := [...]int64{30, 3}[s.variant&1]
		if s.core.Stats.Ticks-s.shrunkAt < ticksPerLiteral*int64(s.loaded-small) {
			return
		}
		s.core.Preprocess(s.shrink)
		s.shrunk, s.shrunkAt, s.provedHard = s.loaded, s.core.Stats.Ticks, true
	} else {
		s.provedHard = true
		if s.loaded > small {
			return
		}
	}
	s.core.WalkIfRandom()
}

// shrink does to the search's own store what Simplify does to an input.
func (s *Incremental) shrink(clauses *store.Store) (ticks int64) {
	// A checker would need a number for a new variable that no later clause has.
	return shrink(clauses, SimplifyOptions{Tuning: *s.tuning, Plain: s.core.Log != nil}, s.isInterrupted).ticks
}

// holds reports whether l is true in the model that has just been found. A variable that was never met is false.
func (s *Incremental) holds(l cnf.Lit) bool {
	outer := s.names.outer(l.Var())
	if outer == 0 {
		return l.Negative()
	}
	return s.core.Holds(l.On(outer))
}

func (s *Incremental) model() cnf.Model {
	variables, greatest := s.names.inOrder(), cnf.Var(0)
	if len(variables) > 0 {
		greatest = variables[len(variables)-1]
	}
	model := cnf.NewModel(int(greatest))
	for _, v := range variables {
		if s.holds(v.Pos()) {
			model.Set(v.Pos())
		}
	}
	return model
}

func (s *Incremental) failed() []cnf.Lit {
	if s.core.Refuted {
		return nil
	}
	failed := slices.Clone(s.core.FailedAssumptions())
	s.names.toUsers(failed)
	return failed
}
