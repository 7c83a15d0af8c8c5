package run

import (
	"errors"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
)

// solveOnce answers one question on a base that is made for it.
func (c *call) solveOnce(f *cnf.Formula) (Answer, error) {
	base, searching, err := c.beginOnBase(f)
	if errors.Is(err, errAnsweredMeanwhile) {
		return c.answerOnInput(f)
	}
	if err == nil && searching {
		err = c.await(nil)
	}
	if err != nil {
		return Answer{}, err
	}
	answer, err := c.answerOn(base, f, searching)
	if err == nil && answer.Status == Unsatisfiable {
		err = c.concludeProof(f)
	}
	return answer, err
}

// beginOnBase simplifies f, and begins a search unless that has settled the question.
func (c *call) beginOnBase(f *cnf.Formula) (base *engine.Base, searching bool, err error) {
	var goals []cnf.Lit
	if c.options.Goals && len(c.Assumed) == 0 {
		goals = goalsOf(f)
	}
	frozen, asked := slices.Concat(c.options.SplitVars, variablesOf([][]cnf.Lit{goals})), variablesOf([][]cnf.Lit{c.Assumed})
	var learned []protocol.Clause
	if driver, searches := c.overlaps(f); searches > 0 {
		base, learned, err = c.baseBesideSearch(driver, f, c.simplifyOptions(frozen, asked), goals, searches)
	} else {
		base, err = c.baseOf(f, frozen, asked)
	}
	if err != nil || isRefuted(base) || len(base.Formula.Lits)+len(c.Assumed) == 0 {
		return base, false, err
	}
	setup := c.setup()
	if setup.Goals = goalsIn(base, goals); len(c.Assumed) > 0 {
		setup.Assumed = inBase(base).literals(c.Assumed)
	}
	if c.options.SplitVars != nil {
		setup.SplitVars = inBase(base).variables(c.options.SplitVars)
	}
	// Local search tries the input too, if that is small enough to send to every incarnation.
	const largest = 1 << 18
	if len(f.Lits) <= largest && f.Vars <= len(f.Lits) {
		setup.Input = *literals.AsUnits(f, c.Assumed)
	}
	return base, true, c.begin(base, setup, scheduler.Goal{Strategy: c.strategy()}, learned...)
}

// answerOn takes what is known of the base back to f.
func (c *call) answerOn(base *engine.Base, f *cnf.Formula, searched bool) (Answer, error) {
	result := master.Result{Refuted: isRefuted(base)}
	if searched {
		result = c.Master.Result()
	}
	if result.Refuted {
		failed := make([]cnf.Lit, len(result.Failed))
		for i, l := range result.Failed {
			failed[i] = l.On(base.Names[l.Var()])
		}
		if len(c.Assumed) > 0 && searched {
			c.baseProof.Add(literals.Negated(result.Failed), 0)
		}
		return c.refutedBy(c.baseProof, failed)
	}
	var model cnf.Model
	if result.InputModel == nil {
		model = base.Extend(result.Model)
	} else {
		model = cnf.NewModel(f.Vars)
		copy(model, result.InputModel)
	}
	return Answer{Status: Satisfiable, Model: model}, verify(model, f, c.Assumed)
}

// baseOf simplifies f, unless an earlier run has done so. It freezes the variables that are asked about, and some others.
func (c *call) baseOf(f *cnf.Formula, frozen, asked []cnf.Var) (base *engine.Base, err error) {
	if c.beginProof(); c.earlier != nil && c.final {
		if c.checks() {
			c.baseProof.Ledger = c.earlier.Checked.Restore(asked)
		}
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
	o.Proof, o.Frozen, o.Plain = c.proof.Out, slices.Concat(frozen, asked), c.proof.Plain
	o.Assuming = o.Proof != nil && len(c.Assumed) > 0
	// Invented variables help CDCL, but mislead lookahead's measures and slow enumeration.
	o.NoNewVars = c.Wanted != engine.OneModel || strategy == options.March || strategy == options.Cube
	o.BreakSymmetry, o.SR = c.Wanted == engine.OneModel, c.proof.SR
	return o
}

func isRefuted(base *engine.Base) bool {
	return len(base.Formula.Lits) > 0 && base.Formula.Lits[0] == 0
}

// strategy keeps a search at the root under assumptions, which alone can tell which of them are needed,
// and between questions, since it alone keeps what it has learned.
func (c *call) strategy() options.Strategy {
	if c.proof.Plain {
		// Each node of a tree takes a new variable.
		return options.Portfolio
	}
	if c.options.Strategy == options.Portfolio || c.final && len(c.Assumed) == 0 {
		return c.options.Strategy
	}
	return options.Auto
}

// setup returns the options as the incarnations get them.
func (c *call) setup() protocol.Setup {
	o := c.options
	setup := protocol.Setup{WritesLines: c.proof.LRAT != nil}
	setup.Seed, setup.ExportDepths = o.Seed, map[string]int{"none": 0, "flag": 1, "position": engine.MaxDepth + 1}[o.Sharing]
	if c.final && o.Incarnations == 1 && o.ConflictLimit() == 0 && !o.Joinable && !o.Checkpointed {
		// One incarnation stays with one job, so nobody would import.
		setup.ExportDepths = 0
	}
	if c.earlier != nil {
		// A resumed run must not repeat the random choices that got the earlier ones nowhere.
		setup.Seed += uint64(c.earlier.Runs)
	}
	return setup
}

// begin has the master search a base.
func (c *call) begin(base *engine.Base, setup protocol.Setup, goal scheduler.Goal, pooled ...protocol.Clause) (err error) {
	if setup.Base, goal.Literals = base.Formula, len(base.Formula.Lits); c.baseProof.Active() {
		c.baseProof.Names, c.baseProof.LastVar = base.Names, cnf.Var(base.ProofVars)
	}
	if len(setup.Assumed) > 0 && !c.proof.Plain {
		setup.Condition = c.baseProof.Reserve(1)
	}
	if c.Master.Begin(setup, goal, c.baseProof, pooled...); c.final && c.earlier != nil {
		c.Master.Restore(&c.earlier.Search)
	}
	// A checkpoint may be saved at any time, and the next run takes the definition as made.
	c.Master.Define()
	if c.final && !c.Master.Done() {
		err = c.tell(News{Kind: Searching, Base: base})
	}
	// The master alone holds the clauses now, and can free them once they are shared.
	base.Formula.Lits = nil
	return err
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

func variablesOf(cubes [][]cnf.Lit) (variables []cnf.Var) {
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
