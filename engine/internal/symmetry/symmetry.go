// Package symmetry breaks the symmetries of a formula: it adds clauses that drop
// models, but keep one of each set of models that are images of one another.
// Without them, a search refutes every image of a dead end anew.
//
// There is one kind of step, the cut. If a symmetry maps the literal l to k, then
// a model with k true and l false has an image with l true, so l ∨ ¬k may be
// added. Fixing, lex-leader constraints and orbit cuts differ in their choice of
// cuts. Each takes care that its symmetries also preserve the cuts before it,
// which makes every cut one step of an SR proof.
//
// The ideas are those of Anders, Codel and Heule, "Orbitopal Fixing in SAT",
// TACAS 2026, and of Anders, Brenner and Rattan, "Satsuma: Structure-based
// Symmetry Breaking in SAT", SAT 2024.
package symmetry

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/simplify"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// Options bound the work.
type Options struct {
	// Ticks is the most that is spent on a formula that keeps yielding symmetries.
	Ticks int64
	// SmallWords is the size up to which every formula is searched.
	SmallWords int
	// KeyLength is the most pairs of literals that a lex-leader constraint
	// compares. Beyond the first, each takes a new variable.
	KeyLength int
	// SR has the cuts written as SR steps. Otherwise they are spelled out in
	// DRAT, for as long as that takes no more than ProofSteps clauses.
	SR         bool
	ProofSteps int
	// FreshNames has DRAT use no variable for a second definition.
	FreshNames bool
}

// DefaultOptions returns the tuned options.
func DefaultOptions() Options {
	return Options{Ticks: 600_000_000, SmallWords: 1 << 18, KeyLength: 64, ProofSteps: 5_000_000}
}

// Stats count what Break has done.
type Stats struct {
	// Fixed counts the units, and Cuts the longer clauses that compare two literals.
	Fixed, Cuts int64
	// LargestSet is the most objects that lex-leader constraints have put in order.
	LargestSet int64
	Ticks      int64
	// LeftOut says that cuts were left out because their DRAT proof was too long.
	LeftOut bool
}

// breaker is one call of Break.
type breaker struct {
	*store.Store
	meter
	options    Options
	simplifier *simplify.Simplifier
	stats      Stats
	prover     prover

	// These two describe the formula at the start of the round.
	graph  *graph
	finder *finder
	// lastMovers has, by variable, the latest symmetry that has moved it in fixing.
	lastMovers []permutation
}

// Break adds the clauses to s, whose tags must all be 0 and whose clauses must
// hold no fixed literal. It leaves s so. No symmetry moves a frozen variable, so
// the formula stays the same over those.
func Break(s *store.Store, z *simplify.Simplifier, o Options) Stats {
	if s.Refuted || !promising(s, o) {
		return Stats{}
	}
	b := &breaker{Store: s, options: o, simplifier: z}
	b.meter = newMeter(len(s.Words), o.Ticks, z.Interrupted)
	b.prover = prover{store: s, meter: &b.meter, sr: o.SR, freshNames: o.FreshNames, room: o.ProofSteps}
	for b.beginRound() {
		moved := b.fixChoices()
		if moved == 0 {
			b.cutOrbits(b.orderObjects(b.findObjects()))
			break
		}
		b.simplify()
		if !b.isWidespread(moved) {
			break
		}
		b.earn(2 * b.graph.cost)
	}
	b.ticks += z.Propagate(s)
	b.prover.restoreNames()
	b.stats.Ticks, b.stats.LeftOut = b.ticks, b.prover.leftOut
	return b.stats
}

// isWidespread reports whether so many moved variables repay reading the whole formula again.
func (b *breaker) isWidespread(moved int) bool { return 10*moved >= b.graph.vars }

// beginRound reads the formula, and reports whether it may have symmetries.
func (b *breaker) beginRound() bool {
	if b.Refuted || b.spent() || b.prover.leftOut {
		return false
	}
	before := b.ticks
	b.graph = newGraph(b.Store, &b.meter)
	b.finder = newFinder(b.graph, b.Variables)
	b.graph.cost = b.ticks - before
	b.prover.beginRound(b.graph)
	return b.finder != nil
}

// simplify propagates the units and fixes pure literals. What a choice has
// settled then leaves the formula, and the rest is often symmetric again.
func (b *breaker) simplify() {
	const mostPasses = 8
	b.ticks += b.simplifier.Propagate(b.Store)
	for range mostPasses {
		if b.Refuted || !b.fixPureLiterals() {
			return
		}
		b.ticks += b.simplifier.Propagate(b.Store)
	}
}

func (b *breaker) fixPureLiterals() (found bool) {
	occurs := make([]bool, len(b.Values))
	for _, c := range b.All() {
		for _, l := range c.Lits() {
			occurs[l] = true
		}
	}
	b.charge(len(b.Words) / 2)
	for l := cnf.Lit(2); int(l) < len(occurs); l++ {
		if occurs[l] && !occurs[l.Not()] && !b.Variables[l.Var()].Frozen {
			b.Fix(l, 0)
			found = true
		}
	}
	return found
}

// keep moves a clause that stands in the proof already into the formula.
func (b *breaker) keep(clause []cnf.Lit) {
	if len(clause) == 1 {
		b.stats.Fixed++
		b.Fix(clause[0], 0)
		return
	}
	b.Append(store.Clause{Flags: store.Subsuming}, clause)
}
