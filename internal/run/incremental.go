package run

import (
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/check"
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
	// first is the search with which Ask tries easy questions.
	first    *engine.Incremental
	verifier engine.Verifier
	// sharesFirst says that first is the search of the first incarnation too.
	sharesFirst bool
	preferred   []cnf.Lit
	// callerChooses says that the caller decides which questions go to first, by Here.
	callerChooses bool

	// open is the search of a question that was interrupted.
	open *search
	// added counts all literals so far, asked those up to the last question, and bulk the most that came between two.
	added, asked, bulk int
	// hardSinceBulk says that a question has proved hard since those came.
	hardSinceBulk, lastWasHard bool
	// symmetric says that breaking symmetries has changed much of the last base.
	symmetric bool
	// fruitlessLooks counts the looks for a circuit since the last that was of use.
	fruitlessLooks int
	// The next question begins with the lemma or the model of a hard answer, which only one search has.
	lemma  []cnf.Lit
	phases cnf.Model
	// told is how much of the lasting pool the caller has heard of.
	told sharing.Mark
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

func conflictsOf(work engine.Stats) int64 { return work.Conflicts + work.LookaheadNodes }

// tryEasy returns no status unless the question is incremental, and a short search settles it.
func (c *call) tryEasy() (Answer, error) {
	if !c.incremental() {
		return Answer{}, nil
	}
	input := &c.Master.Input
	// The lemma is that of an answer, which has been confirmed.
	c.give(c.lemma)
	input.Add(c.lemma, nil)
	c.lemma = nil
	if c.added-c.asked > c.bulk {
		c.bulk, c.hardSinceBulk = c.added-c.asked, false
	}
	c.asked = c.added
	if l := input.Refutes(c.Assumed); l != 0 {
		return c.refutedBy(c.Master.InputProof, []cnf.Lit{l})
	}
	if c.Near != nil {
		c.phases = c.Near
	}
	// A base is worth making only for a question that is hard.
	patient := c.wantsBase()
	answer, err := c.tryHere(patient)
	if err != nil || answer.Status != "" || !patient || c.sharesFirst || c.callerChooses {
		return answer, err
	}
	c.beginOnInput(scheduler.Goal{Alone: true, EasyOnly: true})
	defer c.Master.End()
	if err := c.await(func() error { return nil }); err != nil {
		return Answer{}, err
	}
	return c.answerOnInput()
}

// wantsBase reports whether a hard question is to get a base of its own. In a proof file, that would delete clauses of the input.
func (c *call) wantsBase() bool {
	return len(c.preferred) == 0 && c.proof.Out == nil && (c.symmetric || !c.hardSinceBulk && c.bulk >= c.added-c.added/8)
}

func (c *call) beginOnInput(goal scheduler.Goal) {
	input, setup := &c.Master.Input, c.setup()
	setup.Grows, setup.EasyOnly, setup.Assumed = true, goal.EasyOnly, slices.Clone(c.Assumed)
	// Lookahead takes memory for each variable, used or not.
	goal.Grows, goal.Strategy, goal.Literals = true, c.strategy(), max(len(input.Lits), input.Vars)
	setup.Phases, c.phases = c.phases, nil
	if len(setup.Assumed) > 0 && !goal.EasyOnly && c.proof.Out == nil {
		setup.Condition = c.Master.InputProof.Reserve(1)
	}
	c.Master.Begin(setup, goal, c.Master.InputProof)
}

// baseOfInput simplifies the clauses so far. The searches of the input give up their memory for that.
func (c *call) baseOfInput(frozen, asked []cnf.Var) (*engine.Base, error) {
	// If the simplification is interrupted, the next call goes on without one.
	c.hardSinceBulk, c.symmetric = true, false
	c.Master.Forget()
	c.forgetFirst()
	base, err := c.baseOf(c.formula, frozen, asked)
	if err == nil {
		c.symmetric = 20*brokenIn(base) > int64(c.formula.Vars)
	}
	return base, err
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
		clause.Lits = lits
		if !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return int(l.Var()) > s.vars }) {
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

// remember moves a model towards the preferences, and lets all searches profit from a hard answer.
func (c *call) remember(s *search, answer Answer) (Answer, error) {
	input, work := c.formula, c.Work()
	if answer.Model != nil && len(c.preferred) > 0 {
		answer.Model = c.withPreferences(answer.Model)
		if err := Verify(answer.Model, input, c.Assumed); err != nil {
			return Answer{}, err
		}
	}
	if s.begun {
		c.lastWasHard = c.sharesFirst || c.options.NeedsHelp(work.Conflicts-s.before.Conflicts, work.Ticks-s.before.Ticks, len(input.Lits))
	}
	if !c.lastWasHard && s.base == nil {
		return answer, nil
	}
	c.hardSinceBulk = true
	if answer.Status == Unsatisfiable {
		c.lemma = append(literals.Negated(answer.Needed), 0)
	} else if input.Vars <= len(input.Lits) {
		c.phases = slices.Clone(answer.Model)
	}
	return answer, nil
}
