package run

import (
	"context"
	"iter"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/internal/run/sharing"
	"github.com/lasolve/lasolve/transport/protocol"
)

// A question between additions is searched on the input itself, by searches that
// last from epoch to epoch. One incarnation begins, and the others wake when it
// needs help. The first hard question about a formula that came at once gets a
// simplified base instead, as a file does. No clause is ever added to that base,
// so its symmetries may be broken.

// history is what a run remembers of its questions.
type history struct {
	// first is the search with which Ask tries easy questions, and tried its work on them.
	first       *engine.Incremental
	verifier    engine.Verifier
	sharesFirst bool
	tried       engine.Stats
	preferred   []cnf.Lit

	// open is the search of a question that was interrupted.
	open *search
	// added counts all literals so far, asked those up to the last question, and bulk the most that came between two.
	added, asked, bulk int
	// hardSinceBulk says that a question has proved hard since those came.
	hardSinceBulk, lastWasHard bool
	// symmetric says that breaking symmetries has changed much of the last base.
	symmetric bool
	// The next question begins with the lemma or the model of a hard answer, which only one search has.
	lemma  []cnf.Lit
	phases cnf.Model
	// told is how much of the lasting pool the caller has heard of.
	told sharing.Mark
}

// search is a question that the master works on.
type search struct {
	assumed []cnf.Lit
	// base is nil if the input itself is searched. carried is how much of its pool has been kept for later questions.
	base    *engine.Base
	carried sharing.Mark
	// vars is the input's greatest variable. Those that the base has invented lie above.
	vars int
	// before is the run's work when it began.
	before engine.Stats
}

// Add takes clauses, and variables that later calls will use. It may keep the memory of clauses.
func (r *Run) Add(clauses []cnf.Lit, frozen []cnf.Var) {
	if len(clauses) > 0 {
		r.closeSearch()
	}
	r.give(clauses)
	r.Master.Input.Add(clauses, frozen)
	r.added += len(clauses)
}

// give tells the ledger of the input what that implies.
func (r *Run) give(clauses []cnf.Lit) {
	if proof := r.Master.InputProof; r.proof.Check {
		if proof.Ledger == nil {
			proof.Ledger = check.NewGrowingLedger()
		}
		proof.Ledger.Give(clauses)
	}
}

// Ask answers a question about the clauses so far. After an interruption, the same question goes on where it was.
func (r *Run) Ask(ctx context.Context, q Question, d Driver) iter.Seq2[News, error] {
	return func(yield func(News, error) bool) {
		c := call{Run: r, Question: q, ctx: ctx, driver: d, yield: yield}
		if q.MaxConflicts > 0 {
			c.workLimit = conflictsOf(r.Work()) + q.MaxConflicts
		}
		if q.Wanted == engine.OneModel {
			c.end(c.ask())
			return
		}
		r.closeSearch()
		defer r.Master.End()
		r.progress = progress{}
		r.Master.Input.Mention(q.Assumed)
		if len(q.Projection) > 0 {
			r.Master.Input.Mention([]cnf.Lit{slices.Max(q.Projection).Pos()})
		}
		c.end(c.enumerate(&r.Master.Input.Formula))
	}
}

// Stats returns the counts so far.
func (r *Run) Stats() master.Stats {
	stats := r.Master.Stats()
	stats.Work.Add(r.tried)
	return stats
}

// Work returns the counts of all searches so far.
func (r *Run) Work() engine.Stats { return r.Stats().Work }

func conflictsOf(work engine.Stats) int64 { return work.Conflicts + work.LookaheadNodes }

func (r *Run) closeSearch() {
	if r.Master.End(); r.open != nil {
		r.carry(r.open)
	}
	r.open = nil
}

func (c *call) ask() (answer Answer, err error) {
	if c.open == nil || !slices.Equal(c.open.assumed, c.Assumed) {
		if answer, err = c.beginQuestion(); err != nil || answer.Status != "" {
			return answer, err
		}
	}
	s, input := c.open, &c.Master.Input.Formula
	if err := c.awaitQuestion(); err != nil {
		return Answer{}, err
	}
	if c.closeSearch(); s.base != nil {
		answer, err = c.answerOn(s.base, input, true)
	} else {
		answer, err = c.answerOnInput(input)
	}
	if err == nil && answer.Model != nil && len(c.preferred) > 0 {
		answer.Model = c.follow(answer.Model)
		err = verify(answer.Model, input, c.Assumed)
	}
	work := c.Work()
	if c.lastWasHard = c.sharesFirst || c.options.NeedsHelp(work.Conflicts-s.before.Conflicts, work.Ticks-s.before.Ticks, len(input.Lits)); err == nil && (c.lastWasHard || s.base != nil) {
		c.keep(answer)
	}
	return answer, err
}

// beginQuestion returns the answer if the question is easy, and else leaves its search open.
func (c *call) beginQuestion() (answer Answer, err error) {
	c.closeSearch()
	input := &c.Master.Input
	// The lemma is that of an answer, which has been confirmed.
	c.give(c.lemma)
	input.Add(c.lemma, nil)
	input.Mention(c.Assumed)
	if c.lemma = nil; c.added-c.asked > c.bulk {
		c.bulk, c.hardSinceBulk = c.added-c.asked, false
	}
	c.asked = c.added
	if l := input.Refutes(c.Assumed); l != 0 {
		return c.refutedBy(c.Master.InputProof, []cnf.Lit{l})
	}
	wantsBase := len(c.preferred) == 0 && (c.symmetric || !c.hardSinceBulk && c.bulk >= c.added-c.added/8)
	switch answer, err = c.tryEasy(wantsBase); {
	case err != nil || answer.Status != "":
		return answer, err
	case wantsBase:
		return c.beginAfresh()
	}
	c.open = &search{assumed: slices.Clone(c.Assumed), before: c.Work()}
	c.beginOnInput(scheduler.Goal{Alone: !c.sharesFirst && !c.lastWasHard})
	return Answer{}, nil
}

func (c *call) beginOnInput(goal scheduler.Goal) {
	input, setup := &c.Master.Input, c.setup()
	setup.Grows, setup.EasyOnly, setup.Assumed = true, goal.EasyOnly, slices.Clone(c.Assumed)
	// Lookahead takes memory for each variable, used or not.
	goal.Strategy, goal.Literals, setup.Phases, c.phases = c.strategy(), max(len(input.Lits), input.Vars), c.phases, nil
	if goal.Grows = true; len(setup.Assumed) > 0 && !goal.EasyOnly {
		setup.Condition = c.Master.InputProof.Reserve(1)
	}
	c.Master.Begin(setup, goal, c.Master.InputProof)
}

// tryAlone returns no status if one incarnation finds the question hard.
func (c *call) tryAlone() (Answer, error) {
	c.beginOnInput(scheduler.Goal{Alone: true, EasyOnly: true})
	defer c.Master.End()
	if err := c.await(nil); err != nil {
		return Answer{}, err
	}
	return c.answerOnInput(&c.Master.Input.Formula)
}

// beginAfresh gives the question a base of its own.
func (c *call) beginAfresh() (Answer, error) {
	input := &c.Master.Input.Formula
	// If the simplification is interrupted, the next call goes on without one.
	c.hardSinceBulk, c.symmetric = true, false
	c.Master.Forget()
	c.forgetFirst()
	s := &search{assumed: slices.Clone(c.Assumed), vars: input.Vars, before: c.Work()}
	base, searching, err := c.beginOnBase(input)
	if err != nil {
		return Answer{}, err
	}
	if c.symmetric = 20*brokenIn(base) > int64(input.Vars); searching {
		s.base, c.open = base, s
		return Answer{}, nil
	}
	answer, err := c.answerOn(base, input, false)
	if err == nil {
		c.keep(answer)
	}
	return answer, err
}

func brokenIn(base *engine.Base) int64 { return base.Stats.SymmetryUnits + base.Stats.SymmetryClauses }

func (c *call) awaitQuestion() error {
	return c.await(func() error {
		if c.LearnedSize > 0 {
			c.carry(c.open)
		}
		if c.workLimit > 0 && !c.Master.Done() && conflictsOf(c.Work()) >= c.workLimit {
			return ErrLimit
		}
		return c.tellLearned()
	})
}

// carry keeps what a search of a base has shared, as far as the input implies it.
func (r *Run) carry(s *search) {
	pool := r.Master.Hub().At("")
	// A checker could not tell that it does, since the base need not follow from the input.
	if s.base == nil || pool == nil || brokenIn(s.base) > 0 || r.proof.Check {
		return
	}
	var lasting []protocol.Clause
	for _, clause := range pool.Since(&s.carried, 0) {
		lits := make([]cnf.Lit, len(clause.Lits))
		for i, l := range clause.Lits {
			lits[i] = l.On(s.base.Names[l.Var()])
		}
		if clause.Lits = lits; !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return int(l.Var()) > s.vars }) {
			lasting = append(lasting, clause)
		}
	}
	r.Master.Hub().Remember(lasting, 0)
}

func (c *call) tellLearned() error {
	if c.LearnedSize <= 0 {
		return nil
	}
	for _, clause := range c.Master.Hub().Lasting.Since(&c.told, 0) {
		if len(clause.Lits) <= c.LearnedSize {
			if err := c.tell(News{Kind: Learned, Clause: clause.Lits}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *call) answerOnInput(f *cnf.Formula) (Answer, error) {
	switch result := c.Master.Result(); {
	case result.Refuted:
		return c.refutedBy(c.Master.InputProof, result.Failed)
	case result.Model != nil:
		return Answer{Status: Satisfiable, Model: result.Model}, verify(result.Model, f, c.Assumed)
	}
	return Answer{}, nil
}

// keep lets all searches profit from a hard answer.
func (c *call) keep(answer Answer) {
	input := &c.Master.Input
	switch c.hardSinceBulk = true; {
	case answer.Status == Unsatisfiable:
		c.lemma = append(literals.Negated(answer.Needed), 0)
	case answer.Status == Satisfiable && input.Vars <= len(input.Lits):
		c.phases = slices.Clone(answer.Model)
	}
}
