// Package optimise finds the model that violates the least weight of soft clauses. It is a client of two runs.
// The main one raises the lower bound by cores. The other, on one core, looks for better models meanwhile.
// The incarnations get the hard questions of whichever bound is moving.
package optimise

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
)

// Problem must not change during a search. Hard.Vars covers the soft clauses, whose weights add up to cnf.MaxWeight at most.
type Problem struct {
	Hard *cnf.Formula
	Soft []cnf.Soft
	// Own counts the variables that are the user's. A saved model has no others, since their encoding may change.
	Own int
}

// limits are what tests shrink, so that small problems reach every rule.
type limits struct {
	// direct is the encoder's. A decision diagram gives way to a watchdog at nodesPerTerm.
	direct, nodesPerTerm int
	// Linear search drops bits beyond fewInputs of its counters, and is given up beyond mostInputs.
	fewInputs, mostInputs           int
	tryConflicts, minimiseConflicts int
	// Minimising a core may take minimiseTicks, and minimiseFactor times as long as finding it.
	minimiseTicks, minimiseFactor     int64
	probeTicks, boostTicks, turnTicks int64
	// sharedConflicts is how long the incarnations work on a question before the bounds are looked at again.
	sharedConflicts int64
}

var defaultLimits = limits{
	direct: 1024, nodesPerTerm: 100, fewInputs: 10_000, mostInputs: 200_000, tryConflicts: 1000, minimiseConflicts: 100,
	minimiseTicks: 500e3, minimiseFactor: 2, probeTicks: 30e6, boostTicks: 20e6, turnTicks: 1e6, sharedConflicts: 50_000,
}

// Search is the work on one problem.
type Search struct {
	shared
	options *options.Options
	proof   run.Proof
	limits  limits
	// excluded returns the steps for the soft clauses that exclude each other.
	excluded func() []Step
	// symmetry returns the clauses that break symmetries.
	symmetry func() []cnf.Lit
	helper   sync.WaitGroup
	// earlier is what is resumed, until Solve has taken it in. The mutex guards it.
	earlier *Saved
}

// errMet ends the work once the bounds have met.
var errMet = errors.New("the bounds have met")

// New returns a search that calls moved, from any goroutine, with each change of its bounds. moved must not call the search.
func New(p *Problem, o *options.Options, check bool, moved func(Bounds) error) *Search {
	s := &Search{shared: shared{problem: p, moved: moved, bounds: Bounds{Cost: NoModel}, hasModel: make(chan struct{})}, options: o, proof: run.Proof{Check: check}, limits: defaultLimits}
	s.excluded = sync.OnceValue(func() []Step {
		o := newObjective(&cnf.Formula{Vars: p.Hard.Vars}, p.Soft)
		return bestCover(o.terms, exclusions(p.Hard, o, s.limits.probeTicks), s.limits.probeTicks)
	})
	return s
}

// Bounds returns those so far. Any goroutine may call it.
func (s *Search) Bounds() Bounds { return s.now() }

// Save returns what a later search can go on from. Any goroutine may call it.
func (s *Search) Save() Saved {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.earlier != nil {
		return *s.earlier
	}
	saved := Saved{Lower: s.bounds.Lower, Steps: slices.Clip(s.steps), Symmetry: s.broken}
	if best := s.bounds.Best; best != nil {
		saved.Best = best[:s.problem.Own/8+1]
	}
	return saved
}

// Resume comes before Solve, with what a search of the same problem has saved.
func (s *Search) Resume(saved Saved) { s.earlier = &saved }

func (s *side) resume() error {
	saved := s.Save()
	// The bound comes first, since a signal may end the run as soon as the model is out.
	if err := s.raise(saved.Lower); err != nil {
		return err
	}
	if saved.Best != nil {
		if answer, err := s.try(literals.Of(saved.Best, s.problem.Own), 0); err != nil {
			return err
		} else if answer.Status != run.Satisfiable {
			return errors.New("the model of the checkpoint does not fit the problem")
		}
	}
	s.takeSymmetry(saved.Symmetry)
	if err := s.objective.replay(saved.Steps); err != nil {
		return err
	}
	if err := s.raise(s.objective.lower); err != nil {
		return err
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.steps, s.broken, s.earlier = saved.Steps, saved.Symmetry, nil
	return nil
}

// Solve returns nil once the bounds have met. The series has a new run, with the search's options and check.
func (s *Search) Solve(ctx context.Context, series *ask.Series) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	s.symmetry = sync.OnceValue(func() []cnf.Lit { return s.breakSymmetry(ctx) })
	main := s.newSide(ctx, series)
	main.isMain = true
	if err := main.resume(); err != nil {
		return unlessMet(err)
	}
	if ask.IsParallel(s.options) {
		s.helper.Go(func() { stop(s.searchFromAbove(ctx)) })
	} else {
		s.takeTurnsWith(ctx, series)
	}
	stop(main.searchFromBelow())
	return unlessMet(context.Cause(ctx))
}

// Wait follows Solve, and returns when the search for better models has ended too. That may first finish a large encoding.
func (s *Search) Wait() { s.helper.Wait() }

func unlessMet(err error) error {
	if errors.Is(err, errMet) {
		return nil
	}
	return err
}

func (s *Search) newAbove(ctx context.Context) *above {
	random := rand.New(rand.NewPCG(s.options.Seed, 0))
	return &above{side: s.newSide(ctx, &ask.Series{Run: run.New(s.options, s.proof)}), random: random, walker: newWalker(s.problem, random), freed: 0.1}
}

func (s *Search) searchFromAbove(ctx context.Context) (err error) {
	// Nobody else could catch it.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: the search for better models has broken down: %v; please report this", cause)
		}
	}()
	for a := s.newAbove(ctx); err == nil && !s.now().Met(); {
		if a.isInVain() {
			select {
			case <-s.hasModel:
			case <-ctx.Done():
			}
		}
		err = cmp.Or(ctx.Err(), a.turn())
	}
	return cmp.Or(err, errMet)
}

// takeTurnsWith gives the search from above half as much work as the series does, on the same goroutine.
func (s *Search) takeTurnsWith(ctx context.Context, series *ask.Series) {
	follow, helper, turns := series.Follow, sync.OnceValue(func() *above { return s.newAbove(ctx) }), int64(0)
	series.Follow = func(news run.News) (err error) {
		if follow != nil {
			err = follow(news)
		}
		if ticks := series.Run.OwnTicks(); err == nil && ticks >= s.limits.turnTicks && ticks >= 2*(helper().ticks()+turns) && !helper().isInVain() {
			err, turns = helper().turn(), turns+1
		}
		if err == nil && s.now().Met() {
			return errMet
		}
		return err
	}
}

func (s *side) searchFromBelow() error {
	if err := s.findFirstModel(); err != nil {
		return err
	}
	if saved := s.Save(); len(saved.Steps)+len(saved.Symmetry) == 0 {
		broken := s.symmetry()
		s.takeSymmetry(broken)
		s.mutex.Lock()
		s.broken = broken
		s.mutex.Unlock()
		if err := s.takeExclusions(s.excluded()); err != nil {
			return err
		}
	}
	var err error
	for s.widen(); err == nil; {
		var answer run.Answer
		if answer, err = s.askFromBelow(); err == nil {
			err = s.takeAnswer(answer)
		}
	}
	return err
}

func (s *side) findFirstModel() error {
	hasNone := func() bool { return s.now().Cost == NoModel }
	for here := true; hasNone() && !s.now().Met(); here = !ask.IsParallel(s.options) {
		within := s.series.Within(s.options.SeriesTicks)
		if _, _, err := s.ask(run.Question{Here: here}, func() bool { return hasNone() && (!here || within()) }); err != nil {
			return err
		}
	}
	return nil
}

// askFromBelow returns no answer if a better model may let more terms be hardened, or the incarnations have had their turn.
func (s *side) askFromBelow() (run.Answer, error) {
	q, cost, gains := run.Question{Assumed: s.assumptions()}, s.now().Cost, s.linearGains(0)
	patience := s.patience()
	isPatient := func() bool { return s.series.Run.OwnTicks()-s.askedAt < patience }
	if q.Here = isPatient(); !q.Here {
		q.MaxConflicts = s.limits.sharedConflicts
	}
	answer, _, err := s.ask(q, func() bool { return !q.Here || isPatient() && s.now().Cost == cost })
	for err == nil && answer.Status == run.Unknown && !q.Here && s.linearGains(0) > gains {
		gains = s.linearGains(0)
		_, err = s.searchLinearly(run.Question{MaxConflicts: q.MaxConflicts}, nil)
	}
	return answer, err
}

// patience returns the ticks after which the incarnations get a question. With few of them it
// is long, since two cores are busy already, and the run's own search has learned most.
func (s *Search) patience() int64 {
	const withTwoCores = 600
	switch others := int64(s.options.Incarnations - 1); {
	case !ask.IsParallel(s.options):
		return math.MaxInt64
	case s.options.Joinable:
		return s.options.SeriesTicks
	default:
		return s.options.SeriesTicks * max(1, withTwoCores/(others*others*others))
	}
}
