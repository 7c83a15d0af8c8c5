package run

import (
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
)

// beginOnBase simplifies, and begins a search unless that has settled the question.
func (c *call) beginOnBase(k kind, s *search) error {
	base, pooled, err := k.simplify()
	s.base, s.begun = base, base == nil
	if err != nil || base == nil || isRefuted(base) {
		return err
	}
	setup, goal := c.setupFor(base)
	s.begun, err = k.plan(base, &setup, &goal)
	if err != nil || !s.begun {
		return err
	}
	c.beginEpoch(base, setup, goal, pooled...)
	if c.whole && !c.Master.Done() {
		err = c.tell(News{Kind: Searching, Base: base})
	}
	// The master alone holds the clauses now, and can free them once they are shared.
	base.Formula.Lits = nil
	return err
}

func (c *call) setupFor(base *engine.Base) (protocol.Setup, scheduler.Goal) {
	setup := c.setup()
	setup.Base, setup.Slowdown = base.Formula, c.circuitUse().Slowdown
	if base.Circuit.Cost > 0 {
		setup.EnumerateAfter = 1 + int64(scheduler.SearchShare*base.Circuit.Cost)/int64(max(1, c.options.Incarnations))
	}
	return setup, scheduler.Goal{Literals: len(base.Formula.Lits), Circuit: base.Circuit}
}

func (c *call) beginEpoch(base *engine.Base, setup protocol.Setup, goal scheduler.Goal, pooled ...protocol.Clause) {
	if c.baseProof.Active() {
		c.baseProof.Names, c.baseProof.LastVar = base.Names, cnf.Var(base.ProofVars)
	}
	if len(setup.Assumed) > 0 && !c.proof.Plain {
		setup.Condition = c.baseProof.Reserve(1)
	}
	c.Master.Begin(setup, goal, c.baseProof, pooled...)
	if c.whole && c.earlier != nil {
		c.Master.Restore(&c.earlier.Search)
	}
	// A checkpoint may be saved at any time, and the next run takes the definition as made.
	c.Master.Define()
}

// baseOf simplifies f, unless an earlier run has done so. It freezes the variables that are asked about, and some others.
func (c *call) baseOf(f *cnf.Formula, frozen, asked []cnf.Var) (base *engine.Base, err error) {
	c.beginProof()
	if c.earlier != nil && c.whole {
		if c.checks() {
			c.baseProof.Ledger = c.earlier.Checked.Restore(asked)
		}
		c.findSavedCircuit(c.earlier.Base, slices.Concat(frozen, asked))
		return c.earlier.Base, nil
	}
	if o := c.simplifyOptions(frozen, asked); c.checks() {
		base, err = c.simplifyChecked(f, asked, o)
	} else {
		base, err = engine.Simplify(c.ctx, f, o)
	}
	if err != nil {
		return nil, err
	}
	return base, c.tell(News{Kind: Simplified, Base: base})
}

func (c *call) simplifyOptions(frozen, asked []cnf.Var) engine.SimplifyOptions {
	o, strategy := engine.SimplifyOptions{Tuning: c.options.Tuning}, c.strategy()
	o.Proof, o.Frozen, o.Plain = c.baseProof.Out, slices.Concat(frozen, asked), c.proof.Plain
	o.Assuming = o.Proof != nil && len(c.Assumed) > 0
	// Invented variables help CDCL, but mislead lookahead's measures and slow the listing of models.
	o.NoNewVars = c.Wanted != engine.OneModel || strategy == options.March || strategy == options.Cube
	o.BreakSymmetry, o.SR = c.Wanted == engine.OneModel, c.proof.SR
	o.Circuits = c.firstLook()
	return o
}

func brokenIn(base *engine.Base) int64 { return base.Stats.SymmetryUnits + base.Stats.SymmetryClauses }

func isRefuted(base *engine.Base) bool {
	return len(base.Formula.Lits) > 0 && base.Formula.Lits[0] == 0
}

// strategy keeps a search at the root under assumptions, which alone can tell which of them are needed,
// and between questions, since it alone keeps what it has learned.
func (c *call) strategy() options.Strategy {
	if c.proof.Plain || c.proof.Out != nil && !c.whole {
		// Each node of a tree takes a new variable, which a later clause might have too.
		return options.Portfolio
	}
	if c.options.Strategy == options.Portfolio || c.whole && len(c.Assumed) == 0 {
		return c.options.Strategy
	}
	return options.Auto
}

// setup returns the options as the incarnations get them.
func (c *call) setup() protocol.Setup {
	o := c.options
	setup := protocol.Setup{WritesLines: c.proof.LRAT != nil}
	setup.Seed, setup.ExportDepths = o.Seed, map[string]int{"none": 0, "flag": 1, "position": engine.MaxDepth + 1}[o.Sharing]
	if c.whole && o.Incarnations == 1 && o.ConflictLimit() == 0 && !o.Joinable && !o.Checkpointed {
		// One incarnation stays with one job, so nobody would import.
		setup.ExportDepths = 0
	}
	if c.earlier != nil {
		// A resumed run must not repeat the random choices that got the earlier ones nowhere.
		setup.Seed += uint64(c.earlier.Runs)
	}
	return setup
}

// numbering maps the input's variables to the base's.
type numbering map[cnf.Var]cnf.Var

func inBase(base *engine.Base) numbering {
	numbers := numbering{}
	for v, name := range base.Names {
		numbers[name] = cnf.Var(v)
	}
	return numbers
}

func (n numbering) variables(frozen []cnf.Var) []cnf.Var {
	renamed := make([]cnf.Var, len(frozen))
	for i, v := range frozen {
		renamed[i] = n[v]
	}
	return renamed
}

func (n numbering) literals(frozen []cnf.Lit) []cnf.Lit {
	renamed := make([]cnf.Lit, len(frozen))
	for i, l := range frozen {
		renamed[i] = l.On(n[l.Var()])
	}
	return renamed
}

func variablesOf(cubes ...[]cnf.Lit) (variables []cnf.Var) {
	seen := map[cnf.Var]bool{}
	for _, cube := range cubes {
		for _, l := range cube {
			if !seen[l.Var()] {
				seen[l.Var()], variables = true, append(variables, l.Var())
			}
		}
	}
	return variables
}
