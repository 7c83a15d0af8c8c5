package run

// Looking for a circuit takes about as long as a short search, and most formulas have none that matters.
// So a question gets a look once its search has taken many times that, and a closer one as it goes on. If one
// is found, the search begins again on a base that has the gates. A run whose base must last looks first.

import (
	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/run/scheduler"
)

const (
	// A look may take one part in lookShare of the search so far, up to closestLook ticks.
	lookShare, closestLook = 50, 30e6
	// After a look in vain, the wait for the next doubles so many times.
	lookDoublings, mostDoublings = 3, 18
	// mostEnumerationTicks is about two weeks of one core.
	mostEnumerationTicks = 1e14
)

// circuitUse returns what the question could do with a circuit.
func (c *call) circuitUse() (use engine.CircuitUse) {
	asksForOne := c.Wanted == engine.OneModel && len(c.Cubes) == 0
	if asksForOne && c.strategy() != options.Auto {
		return use
	}
	use = engine.CircuitUse{Slowdown: 1, MostTicks: mostEnumerationTicks, Sweeps: asksForOne, Counts: c.Wanted != engine.OneModel, IsMiter: c.IsMiter, Budget: closestLook / 10}
	if asksForOne {
		use.Assumed = c.Assumed
	}
	// An enumeration is no step that a proof file could hold.
	if c.proof.Out != nil || c.proof.LRAT != nil {
		use.Slowdown = 0
	} else if c.checks() {
		use.Slowdown = engine.CheckedSlowdown
	}
	return use
}

// looksLater reports whether the search may begin again on another base.
func (c *call) looksLater() bool {
	o := c.options
	lasts := c.proof.Out != nil || c.proof.LRAT != nil || o.Checkpointed || o.Deterministic
	return c.circuitUse().Sweeps && !lasts && !c.IsMiter && o.CircuitTicks > 0 && len(c.preferred) == 0
}

// firstLook returns what the first base is made for. If more looks follow, that is only a small circuit that is enumerated in a moment.
func (c *call) firstLook() engine.CircuitUse {
	const small, moment = 1 << 17, 1e7
	use := c.circuitUse()
	if c.looksLater() {
		if len(c.formula.Lits) > small {
			return engine.CircuitUse{}
		}
		use.Sweeps, use.Budget, use.MostTicks = false, 0, moment
	}
	return use
}

// lookForCircuit follows each step of the search for one model.
func (c *oneModel) lookForCircuit(s *search) error {
	if !c.looksLater() || c.Master.Done() || s.base != nil && s.base.Circuit.Matters() {
		return nil
	}
	ticks := c.Work().Ticks - s.before.Ticks
	if due := int64(c.options.CircuitTicks) * int64(len(c.formula.Lits)) << min(lookDoublings*c.fruitlessLooks, mostDoublings); !s.lookedClosest && ticks > due {
		look := c.simplifyOptions(nil, variablesOf(c.Assumed))
		look.Circuits = c.circuitUse()
		look.Circuits.Only, look.Circuits.Budget = true, min(ticks/lookShare, closestLook)
		base, err := engine.Simplify(c.ctx, c.formula, look)
		if err != nil {
			return err
		}
		c.fruitlessLooks, s.lookedClosest = c.fruitlessLooks+1, look.Circuits.Budget == closestLook
		if found := base.Circuit; found.Matters() && (s.circuit == nil || found.IsMiter || found.Cost < s.circuit.Circuit.Cost) {
			s.circuit, s.look = base, look
		}
	}
	if s.circuit == nil {
		return nil
	}
	// Until an enumeration is due, the searches do better on the base that they have. Lookahead may even end sooner.
	refuted, reliable := c.Master.Progress()
	if found := s.circuit.Circuit; !found.IsMiter && (float64(ticks) < scheduler.SearchShare*found.Cost || reliable && (1-refuted)*float64(ticks) < refuted*found.Cost) {
		return nil
	}
	return c.beginOnCircuit(s, ticks)
}

func (c *oneModel) beginOnCircuit(s *search, searched int64) (err error) {
	c.Master.End()
	if !c.whole {
		c.carry(s)
	}
	base := s.circuit
	c.fruitlessLooks = 0
	c.beginProof()
	if c.checks() {
		if base, err = c.simplifyChecked(c.formula, variablesOf(c.Assumed), s.look); err != nil {
			c.open = nil
			return err
		}
	}
	*s = search{base: base, begun: true, assumed: s.assumed, vars: s.vars, before: s.before}
	setup, goal := c.setupFor(base)
	setup.IsSent, goal.Searched, goal.Strategy = true, searched, options.Auto
	setup.Assumed = inBase(base).literals(c.Assumed)
	c.beginEpoch(base, setup, goal)
	base.Formula.Lits = nil
	return nil
}

// findSavedCircuit reads that of a base from a checkpoint.
func (c *call) findSavedCircuit(base *engine.Base, frozen []cnf.Var) {
	use, numbers := c.circuitUse(), inBase(base)
	use.Assumed = numbers.literals(use.Assumed)
	base.FindCircuit(numbers.variables(frozen), use, &c.options.Tuning)
}
