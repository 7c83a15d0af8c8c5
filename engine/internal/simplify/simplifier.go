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
	"github.com/lasolve/lasolve/engine/tuning"
)

// Stats count what the techniques have done.
type Stats struct {
	Units        int64
	Substituted  int64
	Duplicates   int64
	Subsumed     int64
	Strengthened int64
	// Backward counts the clauses that a new resolvent subsumed or strengthened.
	Backward   int64
	Eliminated int64
	// ANDs, ITEs, XORs and Definitions count the variables eliminated with such a gate.
	ANDs        int64
	ITEs        int64
	XORs        int64
	Definitions int64
	Backbones   int64
	Transitive  int64
	// CongruentANDs, CongruentITEs and CongruentXORs count the gates that gave an equivalence or a unit.
	CongruentANDs     int64
	CongruentITEs     int64
	CongruentXORs     int64
	SweptUnits        int64
	SweptEquivalences int64
	Ticks             int64
}

// Simplifier is the little that lasts between calls. It holds nothing by
// variable and no memory of its own, so assignment copies it.
type Simplifier struct {
	Stats Stats
	// Interrupted, if set, is asked now and then, and ends a call early.
	Interrupted func() bool
	// Sweepers counts the simplifiers that divide the variables for sweeping, if there are several.
	Sweepers int

	options tuning.Tuning
	limits
	// bound is the number of clauses that eliminating a variable may add.
	bound int
	// sweeps counts the times that every variable has been swept.
	sweeps int
	random uint64

	// accounts is indexed by technique.
	accounts [shared.Eliminate + 1]account
}

// limits are what differs between the base and inprocessing.
type limits struct {
	// floor is the least budget of a call, in ticks.
	floor int64
	// rewardPercent of the budget is what elimination earns by removing one percent of the variables.
	rewardPercent int64
	// mostAdded is where bound ends.
	mostAdded int
	// sweepRadius is the first reach of a swept part, in clauses from its centre.
	sweepEffort, sweepRadius int
}

// An effort is a technique's share of the budget, in thousandths. That of elimination is the greatest.
const (
	substituteEffort = 20
	congruenceEffort = 50
	subsumeEffort    = 40
	backboneEffort   = 20
	transitiveEffort = 15
	eliminateEffort  = 150
)

// New returns a simplifier for inprocessing.
func New(t tuning.Tuning) *Simplifier {
	return &Simplifier{options: t, limits: limits{floor: int64(t.SimplifyFloor), rewardPercent: 10, mostAdded: 16, sweepEffort: 100, sweepRadius: 3}}
}

// NewForBase returns a simplifier for the input. Its elimination adds no clauses, which
// would hurt lookahead. Its sweeping gets a short try, and goes on only if that is rewarded.
func NewForBase(t tuning.Tuning) *Simplifier {
	return &Simplifier{options: t, limits: limits{floor: 25_000_000, rewardPercent: 2, sweepEffort: 15, sweepRadius: 2}}
}

// Affords reports whether budget is likely to buy a technique its turn on a
// formula of that size. If not, the caller does better to save it up.
func (z *Simplifier) Affords(budget int64, words, vars int) bool {
	const scans = 16
	return budget >= scans*scanTicks(words, vars)*1000/eliminateEffort
}

// Propagate cleans the store: it is refuted, or no clause has a fixed variable.
func (z *Simplifier) Propagate(s *store.Store) (ticks int64) { return z.begin(s, 0).end() }

// Probe looks for units and equivalent literals, and leaves the store clean.
// budget is the ticks of search since the last call.
func (z *Simplifier) Probe(s *store.Store, budget int64) (ticks int64) {
	p, o := z.begin(s, budget), &z.options
	substituted := z.Stats.Substituted
	// Equivalences are of no use without substitution.
	p.run(shared.Substitute, o.Substitute, substituteEffort, 4, p.substitute)
	p.run(shared.Congruence, o.Congruence && o.Substitute, congruenceEffort, 24, p.thenSubstitute(p.closeCongruence))
	p.run(shared.Subsume, o.Subsume && z.Stats.Substituted > substituted, subsumeEffort, 8, p.subsume)
	p.run(shared.Backbone, o.Backbone, backboneEffort, 6, p.findBackbones)
	p.run(shared.Sweep, o.Sweep && o.Substitute, z.sweepEffort, 16, p.thenSubstitute(p.sweep))
	p.run(shared.Transitive, o.Transitive, transitiveEffort, 6, p.reduceTransitively)
	return p.end()
}

// Eliminate removes clauses and variables, and leaves the store clean. budget
// is the ticks of search since the last call.
func (z *Simplifier) Eliminate(s *store.Store, budget int64) (ticks int64) {
	p, o := z.begin(s, budget), &z.options
	p.run(shared.Subsume, o.Subsume, subsumeEffort, 8, p.subsume)
	p.run(shared.Eliminate, o.Eliminate, eliminateEffort, 16, p.eliminate)
	return p.end()
}

// draw returns a pseudo-random number below n.
func (z *Simplifier) draw(n int) int {
	z.random = z.random*6364136223846793005 + 1442695040888963407
	return int(z.random >> 32 * uint64(n) >> 32)
}

// Project eliminates the variables that are not frozen, however many clauses that adds, for about budget ticks.
func Project(s *store.Store, t tuning.Tuning, budget int64) (ticks int64) {
	const boundless = 1 << 16
	t.EliminateOccurrences = boundless
	z := &Simplifier{options: t, bound: boundless}
	ticks = z.Eliminate(s, budget*1000/eliminateEffort)
	for v := range s.Variables {
		s.Variables[v].Settled = false
	}
	return ticks
}
