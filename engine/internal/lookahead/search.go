package lookahead

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/shared"
)

// Event is why Run returned.
type Event uint8

// The events.
const (
	Paused    Event = iota // the budget is spent
	Refuted                // no model is left outside the children given up
	Satisfied              // Model has one
	Leaf                   // the search stands at a cube, until Refute or Deepen
)

// Search is a depth-first search with lookahead at every node. It holds one path
// of the tree, so its memory does not grow with the number of cubes.
type Search struct {
	solver  *solver
	cutoff  cutoff
	account account
	event   Event
	// refuted is the share that Progress has yet to tell of.
	refuted float64
}

// NewSearch returns a search that stands before the root of p.
func NewSearch(p Problem, o Options) *Search {
	s := newSolver(p, o)
	if p.Log.WantsHints() {
		s.proof.reasons = newReasons(p)
	}
	x := &Search{solver: s, cutoff: cutoff{o.depth, o.threshold}, account: account{allowance: firstAllowance}}
	if x.cutoff.isDynamic() {
		x.account.share = lookaheadShare
	}
	return x
}

// Run searches for about budget ticks, and at least one node. After any event
// but Paused it returns that event again.
func (x *Search) Run(budget int64) Event {
	for start := x.solver.ticks; x.event == Paused; {
		x.step()
		if x.solver.ticks-start >= budget {
			break
		}
	}
	return x.event
}

func (x *Search) step() {
	s := x.solver
	before := s.ticks
	result := s.examine()
	x.account.pay(s.ticks - before + s.proof.explanation.ticks)
	s.proof.explanation.ticks = 0
	switch {
	case x.account.attempt > 0:
	case x.account.overspent():
		x.cutoff.set(x.cutoff.threshold / growth)
	default:
		x.cutoff.visit(s.depth(), result)
	}
	switch {
	case result == satisfied:
		x.event = Satisfied
	case result == refuted:
		s.stats.RefutedLeaves++
		x.close(s.depth())
	case s.branch == 0 || x.isCutOff():
		s.stats.Cubes++
		x.event = Leaf
	default:
		s.descend(s.branch)
	}
}

func (x *Search) isCutOff() bool {
	s := x.solver
	due := x.account.attempt > 0 || x.cutoff.reached(s)
	return due && s.depth() >= s.mustReach() && !x.account.keeps(s.depth())
}

func (x *Search) close(depth int) {
	x.refuted += x.solver.openBelow(depth)
	x.leave(depth)
}

func (x *Search) leave(depth int) {
	x.event = Paused
	if !x.solver.backtrack(depth) {
		x.event = Refuted
	}
	x.account.moveTo(x.solver.depth())
}

// Model returns the model after Satisfied.
func (x *Search) Model() cnf.Model { return x.solver.model() }

// Ticks returns the work done so far.
func (x *Search) Ticks() int64 { return x.solver.ticks }

// Stats returns the counts so far.
func (x *Search) Stats() Stats { return x.solver.stats }

// Work returns the counts that a run reports.
func (x *Search) Work() shared.Stats {
	work := x.solver.stats.Stats
	work.Ticks = x.Ticks()
	return work
}

// Assigned counts the variables that have a value at a Leaf. The more, the easier the cube.
func (x *Search) Assigned() int { return len(x.solver.trail) }

// Decisions returns the cube of a Leaf.
func (x *Search) Decisions() []cnf.Lit { return slices.Clone(x.solver.decisions) }

// Implied returns the literals that lookahead fixed on the way to a Leaf. They
// follow from the decisions by unit propagation in the proof, until Refute.
func (x *Search) Implied() []cnf.Lit {
	var implied []cnf.Lit
	for _, unit := range x.solver.facts {
		implied = append(implied, unit.a)
	}
	return implied
}

// Charge tells of ticks that CDCL has spent on the current Leaf. They steer the
// dynamic cut-off.
func (x *Search) Charge(ticks int64) { x.account.charged += ticksPerConquerTick * float64(ticks) }

// Refute closes a Leaf, and with it the shallowest node at which all of core is
// true. The negation of core must be in the proof.
func (x *Search) Refute(core []cnf.Lit) {
	raw.Assert(x.event == Leaf, "only a leaf is refuted from outside")
	s := x.solver
	x.account.settle()
	inCore := &s.looks.marks
	inCore.Clear()
	for _, l := range core {
		raw.Assert(s.isTrue(l) && !s.isReleased(l), "a core is part of the leaf")
		inCore.Add(l)
	}
	depth := s.depth()
	for end := len(s.trail); depth > 0; depth-- {
		level := &s.levels[depth-1]
		if slices.ContainsFunc(s.trail[level.trail:end], inCore.Has) {
			break
		}
		s.stats.Pruned += int64(oneIf(!level.last))
		end = level.trail
	}
	x.close(depth)
}

// Deepen splits a Leaf further. It reports false, and stays there, if no variable is allowed.
func (x *Search) Deepen() bool {
	s := x.solver
	if x.event != Leaf || s.branch == 0 {
		return false
	}
	x.account.settle()
	const moreDecisions = 3
	mustReach := s.depth() + moreDecisions
	s.descend(s.branch)
	s.levels[s.depth()-1].mustReach = mustReach
	x.event = Paused
	return true
}
