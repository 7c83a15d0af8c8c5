// Package simplify shrinks the formula in a store, before the search and
// between its phases.
//
// Every clause that a technique adds is implied, and carries the greatest tag
// of what it was derived from. Only elimination and substitution remove
// variables, and what is left is the formula's projection on the others. So an
// implied clause over the remaining variables can be imported at any time.
package simplify

import (
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/shared"
)

// Stats count what the techniques have done.
type Stats struct {
	Units        int64 `json:"units"`
	Substituted  int64 `json:"substituted"`
	Duplicates   int64 `json:"duplicates"`
	Subsumed     int64 `json:"subsumed"`
	Strengthened int64 `json:"strengthened"`
	// Backward counts the clauses that a new resolvent subsumed or strengthened.
	Backward   int64 `json:"backward"`
	Eliminated int64 `json:"eliminated"`
	// ANDs, ITEs, XORs and Definitions count the variables eliminated with such a gate.
	ANDs        int64 `json:"eliminated_ands"`
	ITEs        int64 `json:"eliminated_ites"`
	XORs        int64 `json:"eliminated_xors"`
	Definitions int64 `json:"eliminated_definitions"`
	Backbones   int64 `json:"backbones"`
	Transitive  int64 `json:"transitive"`
	// CongruentANDs, CongruentITEs and CongruentXORs count the gates that gave an equivalence or a unit.
	CongruentANDs     int64 `json:"congruent_ands"`
	CongruentITEs     int64 `json:"congruent_ites"`
	CongruentXORs     int64 `json:"congruent_xors"`
	SweptUnits        int64 `json:"swept_units"`
	SweptEquivalences int64 `json:"swept_equivalences"`
	Ticks             int64 `json:"ticks"`
}

// Simplifier is the little that lasts between calls. It holds nothing by
// variable and no memory of its own, so assignment copies it.
type Simplifier struct {
	Stats Stats
	// Interrupted, if set, is asked now and then, and ends a call early.
	Interrupted func() bool
	// Sweepers counts the simplifiers that divide the variables for sweeping, if there are several.
	Sweepers int

	options Options
	// bound is the number of clauses that eliminating a variable may add.
	bound int
	// sweeps counts the times that every variable has been swept.
	sweeps int
	random uint64

	// accounts is indexed by technique.
	accounts [shared.Eliminate + 1]account
}

// New returns a simplifier that has done nothing yet.
func New(o Options) *Simplifier { return &Simplifier{options: o} }

// Affords reports whether budget is likely to buy a technique its turn on a
// formula of that size. If not, the caller does better to save it up.
func (z *Simplifier) Affords(budget int64, words, vars int) bool {
	const scans = 16
	o := &z.options
	effort := max(o.SubstituteEffort, o.SubsumeEffort, o.EliminateEffort, o.BackboneEffort, o.TransitiveEffort, o.CongruenceEffort, o.SweepEffort)
	return budget >= scans*scanTicks(words, vars)*1000/int64(effort)
}

// Propagate cleans the store: it is refuted, or no clause has a fixed variable.
func (z *Simplifier) Propagate(s *store.Store) (ticks int64) { return z.begin(s, 0).end() }

// Probe looks for units and equivalent literals, and leaves the store clean.
// budget is the ticks of search since the last call.
func (z *Simplifier) Probe(s *store.Store, budget int64) (ticks int64) {
	p, o := z.begin(s, budget), &z.options
	substituted := z.Stats.Substituted
	// Equivalences are of no use without substitution.
	p.run(shared.Substitute, o.Substitute, o.SubstituteEffort, 4, p.substitute)
	p.run(shared.Congruence, o.Congruence && o.Substitute, o.CongruenceEffort, 24, p.thenSubstitute(p.closeCongruence))
	p.run(shared.Subsume, o.Subsume && z.Stats.Substituted > substituted, o.SubsumeEffort, 8, p.subsume)
	p.run(shared.Backbone, o.Backbone, o.BackboneEffort, 6, p.findBackbones)
	p.run(shared.Sweep, o.Sweep && o.Substitute, o.SweepEffort, 16, p.thenSubstitute(p.sweep))
	p.run(shared.Transitive, o.Transitive, o.TransitiveEffort, 6, p.reduceTransitively)
	return p.end()
}

// Eliminate removes clauses and variables, and leaves the store clean. budget
// is the ticks of search since the last call.
func (z *Simplifier) Eliminate(s *store.Store, budget int64) (ticks int64) {
	p, o := z.begin(s, budget), &z.options
	p.run(shared.Subsume, o.Subsume, o.SubsumeEffort, 8, p.subsume)
	p.run(shared.Eliminate, o.Eliminate, o.EliminateEffort, 16, p.eliminate)
	return p.end()
}

// draw returns a pseudo-random number below n.
func (z *Simplifier) draw(n int) int {
	z.random = z.random*6364136223846793005 + 1442695040888963407
	return int(z.random >> 32 * uint64(n) >> 32)
}
