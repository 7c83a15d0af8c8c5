package run

import (
	"errors"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
)

// oneModel is the question for a model under assumptions.
type oneModel struct {
	*call
	goals []cnf.Lit
}

func (c *oneModel) simplify() (*engine.Base, []protocol.Clause, error) {
	if c.options.Goals && len(c.Assumed) == 0 {
		c.goals = goalsOf(c.formula)
	}
	frozen, asked := slices.Concat(c.options.SplitVars, variablesOf(c.goals)), variablesOf(c.Assumed)
	if !c.whole {
		base, err := c.baseOfInput(frozen, asked)
		return base, nil, err
	}
	if driver, searches := c.overlaps(); searches > 0 {
		return c.baseBesideSearch(driver, c.simplifyOptions(frozen, asked), c.goals, searches)
	}
	base, err := c.baseOf(c.formula, frozen, asked)
	return base, nil, err
}

func (c *oneModel) plan(base *engine.Base, setup *protocol.Setup, goal *scheduler.Goal) (bool, error) {
	goal.Strategy, setup.Goals = c.strategy(), goalsIn(base, c.goals)
	if len(c.Assumed) > 0 {
		setup.Assumed = inBase(base).literals(c.Assumed)
	}
	if c.options.SplitVars != nil {
		setup.SplitVars = inBase(base).variables(c.options.SplitVars)
	}
	// Local search tries the input too, if that is small enough to send to every incarnation.
	const largest = 1 << 18
	if f := c.formula; len(f.Lits) <= largest && f.Vars <= len(f.Lits) {
		setup.Input = *literals.AsUnits(f, c.Assumed)
	}
	return len(base.Formula.Lits)+len(c.Assumed) > 0, nil
}

func (c *oneModel) take(s *search) error {
	if c.LearnedSize > 0 {
		c.carry(s)
	}
	if c.workLimit > 0 && !c.Master.Done() && conflictsOf(c.Work()) >= c.workLimit {
		return ErrLimit
	}
	if err := c.tellLearned(); err != nil {
		return err
	}
	return c.lookForCircuit(s)
}

func (c *oneModel) conclude(s *search) (answer Answer, err error) {
	if !c.whole {
		c.Withdraw()
	}
	if s.base != nil {
		answer, err = c.answerOnBase(s)
	} else {
		answer, err = c.answerOnInput()
	}
	switch {
	case err != nil:
		return Answer{}, err
	case !c.whole:
		return c.remember(s, answer)
	case answer.Status == Unsatisfiable:
		return answer, c.concludeProof()
	}
	return answer, nil
}

// answerOnBase takes what is known of the base back to the formula.
func (c *call) answerOnBase(s *search) (Answer, error) {
	result := master.Result{Refuted: isRefuted(s.base)}
	if s.begun {
		result = c.Master.Result()
	}
	if result.Refuted {
		failed := make([]cnf.Lit, len(result.Failed))
		for i, l := range result.Failed {
			failed[i] = l.On(s.base.Names[l.Var()])
		}
		if len(c.Assumed) > 0 && s.begun {
			c.baseProof.Add(literals.Negated(result.Failed), 0)
		}
		return c.refutedBy(c.baseProof, failed)
	}
	var model cnf.Model
	if result.InputModel == nil {
		model = s.base.Extend(result.Model)
	} else {
		model = cnf.NewModel(c.formula.Vars)
		copy(model, result.InputModel)
	}
	return Answer{Status: Satisfiable, Model: model}, Verify(model, c.formula, c.Assumed)
}

// answerOnInput returns no status if the search has given up.
func (c *call) answerOnInput() (Answer, error) {
	switch result := c.Master.Result(); {
	case result.Refuted:
		return c.refutedBy(c.Master.InputProof, result.Failed)
	case result.Model != nil:
		return Answer{Status: Satisfiable, Model: result.Model}, Verify(result.Model, c.formula, c.Assumed)
	}
	return Answer{}, nil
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
