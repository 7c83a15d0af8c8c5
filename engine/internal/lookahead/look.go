package lookahead

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// looks is the state of the lookaheads at one node.
type looks struct {
	base     int   // the length of the node's own trail
	deadline int64 // in ticks
	forced   []forced
	implied  []cnf.Lit // the trails of this round's lookaheads
	marks    raw.Marks[cnf.Lit]
	clauses  raw.Marks[uint32]
	doubles  []cnf.Lit // what the running double lookahead has derived
}

// lookAtAll is the root lookahead: every variable is a candidate, as far as the effort goes.
func (s *solver) lookAtAll() {
	var vars []cnf.Var
	for _, v := range s.freeVars() {
		if s.isEligible(v) && int64(len(vars)) <= s.effort/16 {
			vars = append(vars, v)
		}
	}
	s.weigh()
	s.buildForest(vars)
	s.lookAhead()
}

// lookAhead measures the candidates, and fixes what it finds to be forced.
// It goes round until a whole round fixes nothing.
func (s *solver) lookAhead() {
	lk, roots := &s.looks, s.forest.roots
	lk.deadline = s.ticks + s.effort
	s.trigger *= s.options.doubleDecay
	unchanged := 0
	for range s.options.rounds {
		lk.implied = lk.implied[:0]
		for i := range s.forest.candidates {
			s.forest.candidates[i].implied = extent{}
		}
		for _, root := range roots {
			lk.base = len(s.trail)
			s.look(root, 0)
			s.fixForced()
			unchanged++
			if len(s.trail) > lk.base {
				unchanged = 0
			}
			if s.conflict || unchanged == len(roots) || s.ticks > lk.deadline {
				return
			}
		}
	}
}

// look assumes a candidate on top of its ancestors, whose gain is given, and
// then its descendants.
func (s *solver) look(i int32, gain int64) {
	c, start := &s.forest.candidates[i], len(s.trail)
	nested := start > s.looks.base
	switch {
	case s.isFalse(c.lit):
		// Its descendants imply it. Either they are false too, or they fail with it.
		if nested {
			s.fail(c)
		}
		return
	case c.equivalent && c.child == 0:
		return
	case s.isFree(c.lit):
		s.stats.Lookaheads++
		s.stats.Nested += int64(oneIf(nested))
		if !s.propagate(c.lit) {
			s.fail(c)
			s.undo(start)
			return
		}
		gain += s.gain
		s.forest.looks++
		s.forest.assigned += int64(len(s.trail) - s.looks.base)
		if s.options.searches && !nested && gain <= 0 && s.isAutarky(start) {
			s.release(start)
			s.looks.base = len(s.trail)
			return
		}
		c.diff = s.difference(gain)
		s.learnImplications(c, start)
		if s.wantsDoubleLook(c) && s.doubleLook(c) {
			s.fail(c)
			s.undo(start)
			return
		}
		s.compareWithComplement(i)
	case nested:
		c.diff = s.difference(gain)
	}
	for child := c.child; child != 0 && s.ticks <= s.looks.deadline; child = s.forest.candidates[child].sibling {
		s.look(child, gain)
	}
	s.undo(max(start, s.looks.base)) // An autarky below may have moved the base.
}
