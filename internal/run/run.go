// Package run takes clauses and questions for as long as it lives, and returns
// checked answers. It makes the bases, has its master search them, and verifies
// models against the input. A Driver carries its frames: nothing here or below
// opens a socket or reads a clock.
package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
)

// Driver connects a master to its incarnations.
type Driver interface {
	// Step sends what the master has to send, and waits for what comes next, for a tenth of a second at most.
	Step(ctx context.Context, m *master.Master) error
}

// Run serves either one call of Solve, or any number of Add and Ask.
type Run struct {
	Master *master.Master

	options *options.Options
	proof   Proof
	// baseProof is about the latest base. earlierLemmas were checked for those before.
	baseProof     *prooflog.Log
	earlierLemmas int64
	history
	// earlier is what the next Solve goes on from, and progress what it has found so far.
	earlier  *Earlier
	progress progress
}

// New returns a run without clauses or incarnations.
func New(o *options.Options, proof Proof) *Run {
	proof.Check = proof.Check || proof.LRAT != nil
	return &Run{Master: master.New(o), options: o, proof: proof, baseProof: &prooflog.Log{}}
}

// Question is what is asked beyond whether there is a model. An input with
// cubes takes neither assumptions nor a wish for all models, and the latter takes no proof.
type Question struct {
	// Assumed literals must hold in every model.
	Assumed []cnf.Lit
	Wanted  engine.Wanted
	// Projection, unless nil, lists the variables by which models differ, each once.
	Projection []cnf.Var
	// NoModel lets the answer to an easy question come without its Model, which takes time by all variables ever met. Holds reads it then.
	NoModel bool
	// MaxModels, if positive, ends the search for all models at so many.
	MaxModels int64
	// MaxConflicts, if positive, ends Ask with ErrLimit. A branch of lookahead counts as one.
	MaxConflicts int64
	// LearnedSize, if positive, has Ask tell of learned clauses up to that size.
	LearnedSize int
}

// ErrLimit ends a question that has reached its MaxConflicts.
var ErrLimit = errors.New("lasolve: no answer within the limit of conflicts")

// Status is an answer, as the s line spells it.
type Status string

// The answers.
const (
	Unknown       Status = "UNKNOWN"
	Satisfiable   Status = "SATISFIABLE"
	Unsatisfiable Status = "UNSATISFIABLE"
)

// Answer is about the input under the assumptions.
type Answer struct {
	Status Status
	// Model satisfies the input. Under NoModel it may be nil.
	Model cnf.Model
	// Needed are assumptions that together have no model, if the status is
	// Unsatisfiable. With none, the formula itself has no model.
	Needed []cnf.Lit
	// Count is the number of models, if all are wanted. With a Reason, there may be more.
	Count *big.Int
	// Reason says why the status is Unknown.
	Reason string
}

// Kind says what a piece of news is about.
type Kind uint8

const (
	// Simplified says that there is a new Base.
	Simplified Kind = iota
	// Overlapping says that the input is searched while it is simplified.
	Overlapping
	// Searching says that the search of Solve begins, on Base. Until Searched, the run can be saved at Progress.
	Searching
	// Searched says that it has ended.
	Searched
	// Progress follows each step of the driver, with the master's Events.
	Progress
	// CubeAnswered gives the Status of the Cube with that number. Cubes come in order.
	CubeAnswered
	// Counted gives the Count so far, with the new Models if they are listed.
	Counted
	// Learned gives a Clause that the input implies.
	Learned
	// Answered is the last, unless there is an error.
	Answered
)

// News is what a question has brought about. The run waits while the caller deals with it.
type News struct {
	Kind Kind
	Answer
	Base   *engine.Base
	Events []master.Event
	Cube   int
	Models []cnf.Model
	Clause []cnf.Lit
}

// Solve answers a question about a whole input, or its cubes.
func (r *Run) Solve(ctx context.Context, input *cnf.Input, q Question, d Driver) iter.Seq2[News, error] {
	return func(yield func(News, error) bool) {
		c := call{Run: r, Question: q, ctx: ctx, driver: d, yield: yield, final: true}
		switch r.progress.question = digest(input, q); {
		case input.Incremental:
			c.end(c.solveInSteps(input))
		case len(input.Cubes) > 0:
			c.end(c.solveCubes(input))
		case q.Wanted != engine.OneModel:
			c.end(c.enumerate(&input.Formula))
		default:
			c.end(c.solveOnce(&input.Formula))
		}
	}
}

// call is one question on its way.
type call struct {
	*Run
	Question
	ctx    context.Context
	driver Driver
	yield  func(News, error) bool
	// final says that the base in hand is the run's only one.
	final bool
	// workLimit, if positive, is the run's work at which MaxConflicts is reached.
	workLimit int64
}

var errAbandoned = errors.New("the caller wants no more news")

func (c *call) tell(news News) error {
	if !c.yield(news, nil) {
		return errAbandoned
	}
	return nil
}

func (c *call) end(answer Answer, err error) {
	if !errors.Is(err, errAbandoned) {
		c.yield(News{Kind: Answered, Answer: answer}, err)
	}
}

// await drives the search in hand to its end. After each step, take deals with what has come.
func (c *call) await(take func() error) error {
	m := c.Master
	var failure error
	for !m.Done() && failure == nil {
		failure = c.driver.Step(c.ctx, m)
		if take != nil {
			if err := take(); err != nil {
				return err
			}
		}
		if err := c.tell(News{Kind: Progress, Events: m.TakeEvents()}); err != nil {
			return err
		}
	}
	if m.Done() {
		failure = m.Err()
	}
	if c.final {
		return cmp.Or(c.tell(News{Kind: Searched}), failure)
	}
	return failure
}

// Idle has the driver take a step between two questions.
func (r *Run) Idle(ctx context.Context, d Driver) (News, error) {
	err := d.Step(ctx, r.Master)
	return News{Kind: Progress, Events: r.Master.TakeEvents()}, err
}

func verify(model cnf.Model, f *cnf.Formula, cube []cnf.Lit) error {
	if _, number := model.Violated(f); number != 0 {
		return fmt.Errorf("internal error: the model that was found violates clause %d of the input; please report this", number)
	}
	if slices.ContainsFunc(cube, func(l cnf.Lit) bool { return !model.Holds(l) }) {
		return fmt.Errorf("internal error: the model that was found lies outside the cube %v; please report this", cube)
	}
	return nil
}

// refutedBy returns the answer that rests on some assumptions, and names each once, in their order.
func (c *call) refutedBy(proof *prooflog.Log, failed []cnf.Lit) (Answer, error) {
	answer, left := Answer{Status: Unsatisfiable}, map[cnf.Lit]bool{}
	for _, l := range failed {
		left[l] = true
	}
	for _, l := range c.Assumed {
		if left[l] {
			answer.Needed = append(answer.Needed, l)
			delete(left, l)
		}
	}
	if len(left) > 0 {
		return Answer{}, errors.New("internal error: the assumptions failed for no reason among them; please report this")
	}
	return answer, confirm(proof, answer.Needed)
}
