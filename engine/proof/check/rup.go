package check

// A lemma is RUP if, with its literals false, unit propagation finds a conflict. Hints
// spare most of that work, so a clause gets its watches only when a lemma comes whose hints
// do not suffice, and one that is not preferred only when the others do not suffice either.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// derive reports whether the clause in hand is RUP, and returns its number.
func (c *checker) derive(s steps.Step) (id steps.Word, follows bool) {
	if r := c.held(); r != noClause {
		return c.at(r).id, true
	}
	c.lemmas++
	if s.Kind == steps.Descend && len(s.Hints) == 0 && c.followsOnPath(c.clause) || c.follows(c.clause, s.Hints) {
		return c.write(c.clause, c.chain), true
	}
	return 0, false
}

func (c *checker) follows(lemma []cnf.Lit, hints []steps.Word) bool {
	defer c.backtrack()
	c.backtrack()
	if len(hints) > 0 && c.conflicts(lemma, hints, false) {
		return true
	}
	for _, all := range [2]bool{false, true} {
		c.backtrack()
		before := c.attaches
		c.watch(all)
		if c.refuted() {
			c.chain = append(c.chain[:0], c.emptyID)
			return true
		}
		if (!all || c.attaches != before) && c.conflicts(lemma, hints, true) {
			return true
		}
	}
	return false
}

// assume makes literals false, and reports whether one of them is true.
func (c *checker) assume(lits []cnf.Lit) (satisfied bool) {
	for _, l := range lits {
		switch c.values[l] {
		case isTrue:
			return true
		case 0:
			c.assign(l.Not(), noClause)
		}
	}
	return false
}

// conflicts assumes that a lemma is false, and looks for a conflict. It leaves the trail as it is then.
func (c *checker) conflicts(lemma []cnf.Lit, hints []steps.Word, byWatches bool) bool {
	conflict := noClause
	if !c.assume(lemma) {
		conflict = c.followHints(hints)
		if conflict == noClause && byWatches {
			conflict = c.propagate()
		}
		if conflict == noClause {
			return false
		}
	}
	c.explain(conflict, lemma)
	return true
}

// followHints returns a hinted clause that has become false, if any. It passes over a hint that is of no use.
func (c *checker) followHints(hints []steps.Word) ref {
	// In a loop of their own, the cache misses overlap.
	hinted := c.hinted[:0]
	for _, hint := range hints {
		if r := c.named(hint); r != noClause && c.isLive(r) {
			hinted = append(hinted, r)
		}
	}
	c.hinted = hinted
	for _, r := range hinted {
		if count, only := c.notFalse(r); count == 0 {
			return r
		} else if count == 1 && c.values[only] == 0 {
			c.assign(only, r)
		}
	}
	return noClause
}

// watch attaches the new clauses that are preferred, or all, and propagates.
// Under a path it returns a conflict. Without one, it fixes what it finds.
func (c *checker) watch(all bool) (conflict ref) {
	for flags := range c.tiers {
		t := &c.tiers[flags]
		if flags != preferred && !all {
			continue
		}
		for r := max(t.attached, firstRef); r < c.end(); r = c.next(r) {
			if h := c.at(r); int(h.flags) == flags && h.size > 1 {
				conflict = c.watchClause(r, conflict)
			}
		}
		t.attached = c.end()
	}
	if conflict == noClause && len(c.path) > 0 {
		conflict = c.propagateTier(preferred)
	} else if conflict == noClause {
		conflict = c.propagate()
	}
	if len(c.path) > 0 {
		return conflict
	}
	for c.fixed < c.assigned {
		unit := c.trail[c.fixed:][:1]
		c.explain(noClause, unit)
		c.fix(c.write(unit, c.chain))
	}
	if conflict != noClause {
		c.refute(conflict)
	}
	return noClause
}

// watchClause attaches a clause, and assigns what it implies. It takes and returns the conflict so far.
func (c *checker) watchClause(r, conflict ref) ref {
	c.attach(r, 0)
	lits := c.lits(r)
	if c.values[lits[1]] != isFalse {
		return conflict
	}
	if len(c.path) > 0 && c.position(lits[1]) < c.fixed {
		// The fixed literals leave a unit, which must not be lost when the path is cut.
		c.backtrack()
		conflict = noClause
	}
	switch c.values[lits[0]] {
	case isFalse:
		return r
	case 0:
		c.assign(lits[0], r)
	}
	return conflict
}

// fix makes the next literal of the trail a fixed one, whose unit has that number.
func (c *checker) fix(id steps.Word) {
	c.unitIDs[c.trail[c.fixed].Var()] = id
	c.fixed++
}

// refute takes a clause that the fixed literals make false.
func (c *checker) refute(conflict ref) {
	c.explain(conflict, nil)
	c.conflict, c.emptyID = conflict, c.write(nil, c.chain)
}

func (c *checker) backtrack() {
	c.cutTrail(c.fixed)
	c.path = c.path[:0]
}

// The lemmas of a partition have no hints, and each begins with the negated decisions of its node.
// So those stay assumed from one lemma to the next, with all that they have implied. They are the path.
type assumption struct {
	lit cnf.Lit
	// start is the length of the trail before lit was made false.
	start int
}

// followsOnPath may miss that a lemma follows.
func (c *checker) followsOnPath(lemma []cnf.Lit) bool {
	c.mark(lemma, true)
	kept := 0
	for kept < len(c.path) && c.marked[c.path[kept].lit] {
		kept++
	}
	c.mark(lemma, false)
	c.cutPath(kept)
	conflict := c.watch(false)
	if c.refuted() {
		return false
	}
	for i := 0; i < len(lemma) && conflict == noClause; i++ {
		if l := lemma[i]; c.values[l] == isTrue {
			c.explain(noClause, lemma)
			return true
		} else if c.values[l] == 0 {
			c.path = append(c.path, assumption{l, c.assigned})
			c.assign(l.Not(), noClause)
			conflict = c.propagateTier(preferred)
		}
	}
	if conflict == noClause {
		return false
	}
	c.explain(conflict, lemma)
	// The last assumption is not propagated to its end.
	c.cutPath(len(c.path) - 1)
	return true
}

func (c *checker) cutPath(length int) {
	if length < len(c.path) {
		c.cutTrail(c.path[length].start)
		c.path = c.path[:length]
	}
}
