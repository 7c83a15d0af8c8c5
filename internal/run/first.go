package run

import (
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/internal/run/growing"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Ask tries each question with a search of its own, so an easy one needs no frame and no
// other goroutine. In the library, that is the search of the first incarnation too.

// FirstID is that incarnation's ID.
const FirstID protocol.ID = 1

// First returns the search to give that incarnation, which must be at rest whenever a method of r is called.
func (r *Run) First() *engine.Incremental {
	if !r.sharesFirst {
		r.first, r.sharesFirst, r.Master.Input.HasCaller = r.newSearch(), true, true
	}
	return r.first
}

func (r *Run) newSearch() *engine.Incremental {
	search := engine.NewIncremental(&r.options.Tuning, r.options.Seed, 0)
	var checker steps.Sink
	if r.proof.Check {
		checker = r.Master.OwnChecker()
	}
	search.Trace(r.proof.Out, checker)
	return search
}

// tryHere returns no status if the question needs the incarnations.
func (c *call) tryHere(patient bool) (Answer, error) {
	c.callerChooses = c.callerChooses || c.Here
	switch {
	case c.sharesFirst && c.callerChooses && !c.Here:
		c.first.Add(c.Master.Input.Since(growing.Caller))
	case c.sharesFirst:
		return c.tryFirst(FirstID, patient)
	case c.Here || !c.callerChooses && c.mayBeEasy():
		if c.first == nil {
			c.first = c.newSearch()
			c.Master.Input.Rewind(growing.Caller)
		}
		return c.tryFirst(growing.Caller, false)
	}
	return Answer{}, nil
}

// mayBeEasy reports whether a search beside those of the incarnations is worth a try. It frees that search once the input is large.
func (c *call) mayBeEasy() bool {
	// Beyond this, one more copy of the input costs more than the frames do.
	const mostLiterals = 1 << 20
	if input := &c.Master.Input; c.verifier.Size()+input.Unread(growing.Verifier) > mostLiterals {
		c.first, c.verifier = nil, engine.Verifier{}
		input.Rewind(growing.Verifier)
		return false
	}
	return c.options.AloneTicks > 0 && !c.lastWasHard
}

// Variables returns those that the run has met, rising. The slice is valid until the next call.
func (r *Run) Variables() []cnf.Var {
	r.First().Add(r.Master.Input.Since(growing.Caller))
	return r.first.Variables()
}

// Prefer has models agree with lits where they can, in place of the earlier preferences.
func (r *Run) Prefer(lits []cnf.Lit) {
	r.Withdraw()
	r.preferred = lits
	r.Master.Input.Mention(lits)
	r.First().Prefer(lits)
}

func (r *Run) forgetFirst() {
	if r.first != nil {
		r.first.Forget()
		r.Master.Input.Rewind(growing.Caller)
	}
}

// tryFirst returns no status if the question needs help, or with patience, if it is hard.
func (c *call) tryFirst(id protocol.ID, patient bool) (Answer, error) {
	m := c.Master
	c.first.Add(m.Input.Since(growing.Caller))
	// Only this search stops at the very conflict, so it keeps a question with a small limit to itself.
	const smallLimit = 1000
	patient = patient || c.MaxConflicts > 0 && c.MaxConflicts <= smallLimit
	if !c.sharesFirst && !c.Here {
		c.updateVerifier()
	}
	job := engine.NewJob(engine.Task{
		Setup:       engine.Setup{EasyOnly: !c.Here, Assumed: c.Assumed, Phases: c.phases, Tuning: &c.options.Tuning, ExportDepths: 1},
		Incremental: c.first, MaxConflicts: c.MaxConflicts, ExportSize: c.LearnedSize, Interrupted: func() bool { return c.ctx.Err() != nil },
	})
	before := m.OwnWork
	if c.sharesFirst || c.Here {
		c.phases = nil
	}
	for _, clause := range m.Unheard(id) {
		job.Import(clause)
	}
	for {
		outcome, err := job.Run(c.options.SliceTicks())
		m.OwnWork = before
		m.OwnWork.Add(job.Stats())
		if err != nil {
			return Answer{}, fmt.Errorf("writing the proof: %w", err)
		}
		m.Hub().Remember(job.Exports(), id.Source(0))
		if err := m.ReadOwnChecker(); err != nil {
			return Answer{}, err
		}
		m.Release()
		if err := c.tellLearned(); err != nil {
			return Answer{}, err
		}
		switch outcome {
		case engine.Satisfied:
			if c.NoModel && !c.Here {
				c.updateVerifier()
				return Answer{Status: Satisfiable}, c.verifier.Check(c.first, c.Assumed)
			}
			return Answer{Status: Satisfiable, Model: job.Model()}, Verify(job.Model(), &m.Input.Formula, c.Assumed)
		case engine.Refuted:
			return Answer{Status: Unsatisfiable, Needed: job.Failed()}, confirm(m.InputProof, job.Failed())
		}
		switch work := job.Stats(); {
		case c.ctx.Err() != nil:
			return Answer{}, c.ctx.Err()
		case c.MaxConflicts > 0 && work.Conflicts >= c.MaxConflicts:
			return Answer{}, ErrLimit
		case c.Here:
			if err := c.tell(News{Kind: Progress}); err != nil {
				return Answer{}, err
			}
		case outcome == engine.Waiting, !patient && c.options.NeedsHelp(work.Conflicts, work.Ticks, len(m.Input.Lits)):
			return Answer{}, nil
		}
	}
}

func (r *Run) updateVerifier() {
	clauses, _ := r.Master.Input.Since(growing.Verifier)
	r.verifier.Add(clauses)
}

// Holds reports whether l is true in the model of the last answer, if that came without its Model.
func (r *Run) Holds(l cnf.Lit) bool { return r.verifier.Holds(r.first, l) }

// withPreferences flips the variables of a model to their preferred values, one by one, where no clause or assumption stands in the way.
func (c *call) withPreferences(model cnf.Model) cnf.Model {
	input := &c.Master.Input
	model = append(model, make([]byte, max(0, input.Vars/8+1-len(model)))...)
	needing := map[cnf.Lit][][]cnf.Lit{}
	for _, l := range c.preferred {
		if !model.Holds(l) {
			needing[l.Not()] = nil
		}
	}
	for clause := range literals.AsUnits(&input.Formula, c.Assumed).Clauses() {
		for _, l := range clause {
			if clauses, unwanted := needing[l]; unwanted {
				needing[l] = append(clauses, clause)
			}
		}
	}
	for _, l := range c.preferred {
		model.Set(l)
		if slices.ContainsFunc(needing[l.Not()], func(clause []cnf.Lit) bool { return !slices.ContainsFunc(clause, model.Holds) }) {
			model.Set(l.Not())
		}
	}
	return model
}
