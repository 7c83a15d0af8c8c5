// Package run takes clauses and questions for as long as it lives, and returns
// checked answers. It makes the bases, has its master search them, and verifies
// models against the input. A Driver carries its frames: nothing here or below
// opens a socket or reads a clock.
package run

import (
	"context"
	"errors"
	"iter"
	"math/big"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
)

// Driver connects a master to its incarnations.
type Driver interface {
	// Step sends what the master has to send, and waits for what comes next, for a tenth of a second at most.
	Step(ctx context.Context, m *master.Master) error
}

// Run serves any number of Add and Ask, or one question about a Whole formula.
type Run struct {
	Master *master.Master

	options *options.Options
	proof   Proof
	// baseProof is about the latest base. earlierLemmas were checked for those before.
	baseProof     *prooflog.Log
	earlierLemmas int64
	history
	// whole says that the question has a Whole formula.
	whole bool
	// earlier is nil unless the run goes on from a checkpoint.
	earlier *Earlier
}

// New returns a run without clauses or incarnations.
func New(o *options.Options, proof Proof) *Run {
	proof.Check = proof.Check || proof.LRAT != nil
	if proof.LRAT != nil {
		// The engine cannot tell that a file gets what its checker passes.
		o = new(*o)
		o.Arguments = false
	}
	return &Run{Master: master.New(o), options: o, proof: proof, baseProof: &prooflog.Log{}}
}

// Question asks for a model of the clauses so far, or for something more.
type Question struct {
	// Whole, if set, is the formula, and says that the run gets no other clauses or questions. It is then simplified
	// at once and searched by any strategy. It must have the variables of the question.
	Whole *cnf.Formula
	// IsMiter says that the Whole formula compares two circuits.
	IsMiter bool
	// Cubes of the Whole formula are answered side by side, and take no assumptions. The answer is about the formula, as far as they tell.
	Cubes []Cube
	// Assumed literals must hold in every model.
	Assumed []cnf.Lit
	// Wanted may ask for all models, which takes no cubes and has no proof.
	Wanted engine.Wanted
	// Projection, unless nil, lists the variables by which models differ, each once.
	Projection []cnf.Var
	// NoModel lets the answer to an easy question come without its Model, which takes time by all variables ever met. Holds reads it then.
	NoModel bool
	// Here keeps a question for one model, between additions, with the run's own search. It then needs no driver.
	Here bool
	// Near, if set, is an assignment for the search of such a question to begin at.
	Near cnf.Model
	// MaxModels, if positive, ends the search for all models at so many.
	MaxModels int64
	// Counted, if set, is how many models an earlier run has found.
	Counted *big.Int
	// MaxConflicts, if positive, ends Ask with ErrLimit. A branch of lookahead counts as one.
	MaxConflicts int64
	// LearnedSize, if positive, has Ask tell of learned clauses up to that size.
	LearnedSize int
}

// Cube is some literals to assume, with its Status if that is known already.
type Cube struct {
	Lits   []cnf.Lit
	Status Status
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
	// Searching says that the search of a Whole formula begins, on Base. Until Searched, the run can be saved at Progress.
	Searching
	// Searched says that it has ended.
	Searched
	// Progress follows each step of the driver, with the master's Events, and each slice of a search Here.
	Progress
	// CubeAnswered gives the Status of the Cube with that number, and its Model if it has one.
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

// Add takes clauses, and variables that later calls will use. It may keep the memory of clauses.
func (r *Run) Add(clauses []cnf.Lit, frozen []cnf.Var) {
	if len(clauses) > 0 {
		r.Withdraw()
	}
	r.give(clauses)
	r.Master.Input.Add(clauses, frozen)
	r.added += len(clauses)
}

// Ask answers a question. After an interruption, the same question for one model goes on where it was.
func (r *Run) Ask(ctx context.Context, q Question, d Driver) iter.Seq2[News, error] {
	return func(yield func(News, error) bool) {
		c := &call{Run: r, Question: q, ctx: ctx, driver: d, yield: yield}
		answer, err := c.answer()
		if !errors.Is(err, errAbandoned) {
			yield(News{Kind: Answered, Answer: answer}, err)
		}
	}
}

// Withdraw ends the search of a question that was interrupted.
func (r *Run) Withdraw() {
	r.Master.End()
	if r.open != nil {
		r.carry(r.open)
	}
	r.open = nil
}

// Idle has the driver take a step between two questions.
func (r *Run) Idle(ctx context.Context, d Driver) (News, error) {
	err := d.Step(ctx, r.Master)
	return News{Kind: Progress, Events: r.Master.TakeEvents()}, err
}

// Stats returns the counts so far.
func (r *Run) Stats() master.Stats { return r.Master.Stats() }

// OwnTicks returns the work of the run's own search, which no timing affects.
func (r *Run) OwnTicks() int64 { return r.Master.OwnWork.Ticks }

// Work returns the counts of all searches so far.
func (r *Run) Work() engine.Stats { return r.Stats().Work }

// Earlier is where a run on the same input has stopped. The proof must continue that run's.
type Earlier struct {
	// Base, Search and Checked serve a question about a Whole formula, which must be the same.
	Base    *engine.Base
	Search  master.Saved
	Checked *check.Saved
	// Runs counts the runs so far.
	Runs int
}

// Resume comes before the first question.
func (r *Run) Resume(e Earlier) { r.earlier = &e }

// Save returns the search of a Whole formula, and its checked clauses if it has a check. They share memory with r until its next news.
func (r *Run) Save() (search master.Saved, checked *check.Saved) {
	switch {
	case r.whole && r.proof.Check:
		return r.Master.Save(), r.baseProof.Ledger.Save()
	case r.whole:
		return r.Master.Save(), nil
	case r.proof.Check:
		return master.Saved{}, &check.Saved{}
	}
	return master.Saved{}, nil
}
