package run

// While the master simplifies a large formula, its own incarnations search the input as it is. They may
// find the answer first. Otherwise the search of the base begins with what they have shared.

import (
	"context"
	"errors"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Overlapper is a Driver that can take Steps while the master simplifies.
type Overlapper interface {
	// ShareInput readies f for up to so many searches, and returns for how many there is
	// room. It may give f other memory with the same content, which is then read-only.
	ShareInput(f *cnf.Formula, searches int) int
	// Overlap begins work, and returns what tells between two Steps whether it has ended.
	Overlap(work func() (ticks int64)) (ended func() bool)
}

// overlaps returns how many incarnations are to search the formula while it is simplified, if any.
func (c *call) overlaps() (driver Overlapper, searches int) {
	o, f := c.options, c.formula
	driver, can := c.driver.(Overlapper)
	// The steps of such a search would have to hold through those that break the input's symmetries, and its length follows the clock.
	allowed := can && c.earlier == nil && c.proof.Out == nil && !c.proof.Check && !o.Deterministic
	searchesRoot := o.Strategy == options.Auto || o.Strategy == options.Portfolio
	large := o.OverlapSize > 0 && int64(len(f.Lits)) >= o.OverlapSize && f.Vars <= len(f.Lits)
	if !allowed || !searchesRoot || !large || o.Incarnations < 2 {
		return nil, 0
	}
	// Each search holds a copy of the input, and together they get no more literals than this, unless one needs more.
	const mostLiterals = 1 << 25
	// One core is the master's.
	return driver, driver.ShareInput(f, min(o.Incarnations-1, max(1, mostLiterals/len(f.Lits))))
}

// baseBesideSearch returns the base with clauses that hold in it, or no base if the search has answered first.
func (c *call) baseBesideSearch(driver Overlapper, o engine.SimplifyOptions, goals []cnf.Lit, searches int) (*engine.Base, []protocol.Clause, error) {
	f := c.formula
	ctx, stop := context.WithCancel(c.ctx)
	defer stop()
	var base *engine.Base
	var failure error
	o.BesideSearch = true
	ended := driver.Overlap(func() (ticks int64) {
		base, failure = engine.Simplify(ctx, f, o)
		if failure != nil {
			return 0
		}
		return base.Stats.Ticks
	})
	m, setup := c.Master, c.setup()
	setup.Base, setup.Unsimplified, setup.Goals, setup.Assumed = *f, true, goals, c.Assumed
	m.Begin(setup, scheduler.Goal{Strategy: options.Portfolio, MostLocal: searches}, c.baseProof)
	err := c.tell(News{Kind: Overlapping})
	for err == nil && !m.Done() && !ended() {
		err = c.driver.Step(c.ctx, m)
		if err == nil {
			err = c.tell(News{Kind: Progress, Events: m.TakeEvents()})
		}
	}
	switch {
	case m.Done() && !errors.Is(err, errAbandoned):
		return nil, nil, nil
	case err != nil:
		return nil, nil, err
	case failure != nil:
		return nil, nil, failure
	}
	m.End()
	return base, holdingIn(base, m.Hub().At("").Clauses()), c.tell(News{Kind: Simplified, Base: base})
}

// holdingIn translates clauses that the input implies, as far as the base has their variables.
func holdingIn(base *engine.Base, implied []protocol.Clause) (held []protocol.Clause) {
	// Breaking a symmetry may give a variable the role of another.
	if brokenIn(base) > 0 || len(implied) == 0 {
		return nil
	}
	numbers := make([]cnf.Var, base.ProofVars+1)
	for v, name := range base.Names {
		numbers[name] = cnf.Var(v)
	}
	for _, c := range implied {
		lits := make([]cnf.Lit, 0, len(c.Lits))
		for _, l := range c.Lits {
			if v := numbers[l.Var()]; v != 0 {
				lits = append(lits, l.On(v))
			}
		}
		if len(lits) == len(c.Lits) {
			held = append(held, protocol.Clause{Lits: lits, Glue: c.Glue})
		}
	}
	return held
}
