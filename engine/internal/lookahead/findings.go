package lookahead

// A lookahead finds more than a score. A literal whose lookahead ends in a
// conflict has failed, and its complement holds. A literal that both values of a
// variable imply is necessary; one that follows the variable's value is
// equivalent to it. An implication that took a longer clause is worth a binary
// clause, for propagation then finds its contrapositive too (local learning).
// Findings hold at their node and below it.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// finding is a binary clause, or a unit if b is falseLit.
type finding struct {
	pair
	reach reach
}

// reach says whether the children of a node get a finding as a constraint.
type reach bool

const local, inherited reach = false, true

// forced is a literal to fix once the running lookaheads are undone.
type forced struct {
	lit cnf.Lit
	by  cnf.Lit // both its values imply lit; falseLit if ¬lit failed
}

// mostImplied bounds the memory for the trails of a round.
const mostImplied = 1 << 20

// fail follows a conflict under the lookahead on c, or finds c false under its ancestors.
func (s *solver) fail(c *candidate) {
	c.diff = 0
	s.looks.forced = append(s.looks.forced, forced{lit: c.lit.Not()})
	if s.isFalse(c.lit) {
		s.justifyImplied(c, c.lit.Not())
	} else {
		s.justifyConflict(c, c.lit.Not())
	}
}

func (s *solver) fixForced() {
	for _, f := range s.looks.forced {
		switch {
		case s.conflict || s.isTrue(f.lit):
		case f.by == falseLit:
			s.stats.FailedLiterals++
			s.fix(f.lit, inherited)
		default:
			s.stats.Necessary++
			s.justifyNecessary(f.lit, f.by)
			s.fix(f.lit, inherited)
		}
	}
	s.looks.forced = s.looks.forced[:0]
}

// fix makes l true at the current node, once it is justified.
func (s *solver) fix(l cnf.Lit, reach reach) {
	s.facts = append(s.facts, finding{pair{l, falseLit}, reach})
	s.conflict = !s.propagate(l)
}

// learn adds a binary clause to the current node, unless it has its share of them.
func (s *solver) learn(a, b cnf.Lit, reach reach) bool {
	atNode := len(s.learned)
	if s.depth() > 0 {
		atNode -= s.levels[s.depth()-1].learned
	}
	if atNode >= s.vars || !s.lists.addBinary(a, b) {
		return false
	}
	s.learned = append(s.learned, finding{pair{a, b}, reach})
	return true
}

// learnImplications learns what c implied indirectly, on the trail from start on.
func (s *solver) learnImplications(c *candidate, start int) {
	for place := start + 1; place < len(s.trail); place++ {
		if s.indirect[place] != falseLit && s.learn(c.lit.Not(), s.trail[place], inherited) {
			s.stats.Learned++
			s.justifyImplied(c, s.trail[place])
		}
	}
}

// compareWithComplement finds necessary and equivalent literals. The first of a
// variable's two lookaheads leaves its trail for the second.
func (s *solver) compareWithComplement(i int32) {
	lk := &s.looks
	c, other := &s.forest.candidates[i], s.forest.candidates[i^1].implied
	if other.start == other.end {
		if start := len(lk.implied); start < mostImplied {
			lk.implied = append(lk.implied, s.trail[lk.base:]...)
			c.implied = extent{uint32(start), uint32(len(lk.implied))}
		}
		return
	}
	for _, l := range lk.implied[other.start:other.end] {
		switch {
		case s.isFree(l) || l == c.lit.Not():
		case s.isTrue(l):
			lk.forced = append(lk.forced, forced{l, c.lit})
		case !s.options.searches:
			s.equate(c.lit, l.Not())
		}
	}
}

// equate notes that the literal under lookahead is equivalent to another.
func (s *solver) equate(l, other cnf.Lit) {
	s.stats.Equivalences++
	if place := s.forest.place[other]; place != 0 {
		s.forest.candidates[place].equivalent, s.forest.candidates[place^1].equivalent = true, true
	}
	for _, c := range [2]pair{{l.Not(), other}, {l, other.Not()}} {
		if !s.hasBinary(c) && s.learn(c.a, c.b, local) {
			s.justify(c.a, c.b)
		}
	}
}

func (s *solver) hasBinary(c pair) bool {
	rests := s.lists.restsOf(c.a.Not())
	s.ticks += int64(len(rests) / 8)
	return slices.Contains(rests, pair{c.b, falseLit})
}

// constraints returns a cube as units, followed by the inherited ones among facts and learned.
func (s *solver) constraints(cube []cnf.Lit, facts, learned []finding) cnf.Formula {
	f := cnf.Formula{Vars: s.vars}
	for _, l := range cube {
		f.Add(l)
	}
	for _, unit := range facts {
		if unit.reach == inherited {
			f.Add(unit.a)
		}
	}
	for _, c := range learned {
		if c.reach == inherited && !s.isTrue(c.a) && !s.isTrue(c.b) {
			f.Add(c.a, c.b)
		}
	}
	return f
}
