package run

// Every question takes the same way: a short try, a base if it pays, a search, and an answer
// that is checked. Questions differ only in their kind, and in whether more can follow.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/internal/run/sharing"
	"github.com/lasolve/lasolve/transport/protocol"
)

// call is one question on its way.
type call struct {
	*Run
	Question
	ctx    context.Context
	driver Driver
	yield  func(News, error) bool
	// formula is what the question is about.
	formula *cnf.Formula
	// workLimit, if positive, is the run's work at which MaxConflicts is reached.
	workLimit int64
}

// kind is what differs between asking for one model, for all models, and for the answers to cubes.
type kind interface {
	// simplify returns the base, with clauses that hold in it. It returns none if a search of the formula has answered meanwhile.
	simplify() (*engine.Base, []protocol.Clause, error)
	// plan says how to search a base that is not refuted, or reports that no search is needed.
	plan(base *engine.Base, setup *protocol.Setup, goal *scheduler.Goal) (searches bool, err error)
	// take deals with what a step of the search has brought.
	take(s *search) error
	conclude(s *search) (Answer, error)
}

// search is the work on one question.
type search struct {
	// base is nil if the formula itself is searched.
	base *engine.Base
	// begun is false if simplification has left nothing to search.
	begun bool

	// The other fields serve a search that outlasts an interruption.
	assumed []cnf.Lit
	// carried is how much of the base's pool has been kept for later questions.
	carried sharing.Mark
	// vars is the input's greatest variable. Those that the base has invented lie above.
	vars int
	// before is the run's work when it began.
	before engine.Stats
	// circuit is a base that waits to take the place of the first, and look has the options that have made it.
	circuit       *engine.Base
	look          engine.SimplifyOptions
	lookedClosest bool
}

var (
	errAbandoned = errors.New("the caller wants no more news")
	// errEnough ends a search early, with an answer.
	errEnough = errors.New("enough models")
)

func (c *call) answer() (Answer, error) {
	k, s := c.prepare(), c.open
	if s == nil {
		if answer, err := c.tryEasy(); err != nil || answer.Status != "" {
			return answer, err
		}
	}
	if !c.whole && !c.incremental() {
		defer c.Withdraw()
	}
	var err error
	if s == nil {
		s, err = c.begin(k)
	}
	if err == nil && s.begun {
		err = c.await(func() error { return k.take(s) })
	}
	if err != nil && !errors.Is(err, errEnough) {
		return Answer{}, err
	}
	return k.conclude(s)
}

// incremental reports whether the question can go to the searches that last from question to question.
func (c *call) incremental() bool { return !c.whole && c.Wanted == engine.OneModel }

// prepare leaves the search of an interrupted question open only if this is the same one.
func (c *call) prepare() kind {
	c.whole, c.formula = c.Whole != nil, c.Whole
	if !c.whole {
		if !c.incremental() || c.Here || c.open == nil || !slices.Equal(c.open.assumed, c.Assumed) {
			c.Withdraw()
		}
		c.formula = &c.Master.Input.Formula
		c.Master.InputProof.Out = c.proof.Out
		c.Master.Input.Mention(c.Assumed)
		if len(c.Projection) > 0 {
			c.Master.Input.Mention([]cnf.Lit{slices.Max(c.Projection).Pos()})
		}
	}
	if c.MaxConflicts > 0 {
		c.workLimit = conflictsOf(c.Work()) + c.MaxConflicts
	}
	switch {
	case len(c.Cubes) > 0:
		return newCubes(c)
	case c.Wanted != engine.OneModel:
		return newAllModels(c)
	}
	return &oneModel{call: c}
}

func (c *call) begin(k kind) (s *search, err error) {
	s = &search{assumed: slices.Clone(c.Assumed), vars: c.formula.Vars, before: c.Work()}
	if c.incremental() && !c.wantsBase() {
		c.beginOnInput(scheduler.Goal{Alone: !c.sharesFirst && !c.callerChooses && !c.lastWasHard})
		s.begun = true
	} else {
		err = c.beginOnBase(k, s)
	}
	if err == nil && s.begun && c.incremental() {
		c.open = s
	}
	return s, err
}

// await drives the search in hand to its end. After each step, take deals with what has come.
func (c *call) await(take func() error) error {
	m := c.Master
	var failure error
	for !m.Done() && failure == nil {
		failure = c.driver.Step(c.ctx, m)
		if err := take(); err != nil {
			return err
		}
		if err := c.tell(News{Kind: Progress, Events: m.TakeEvents()}); err != nil {
			return err
		}
	}
	if m.Done() {
		failure = m.Err()
	}
	if c.whole {
		return cmp.Or(c.tell(News{Kind: Searched}), failure)
	}
	return failure
}

func (c *call) tell(news News) error {
	if !c.yield(news, nil) {
		return errAbandoned
	}
	return nil
}

// Verify returns an internal error unless model satisfies f and the cube.
func Verify(model cnf.Model, f *cnf.Formula, cube []cnf.Lit) error {
	if _, number := model.Violated(f); number != 0 {
		return fmt.Errorf("internal error: the model that was found violates clause %d of the input; please report this", number)
	}
	if slices.ContainsFunc(cube, func(l cnf.Lit) bool { return !model.Holds(l) }) {
		return fmt.Errorf("internal error: the model that was found lies outside the cube %v; please report this", cube)
	}
	return nil
}
