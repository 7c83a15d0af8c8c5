package check

// The lemmas of a partition have no hints, and each begins with the negated decisions of its node.
// So those stay assumed from one lemma to the next, with all that they have implied.

import "github.com/lasolve/lasolve/engine/cnf"

// assumption is a false literal of the last lemma, and the length of the trail before it.
type assumption struct {
	lit   cnf.Lit
	start int
}

// followsOnPath may miss that a lemma follows.
func (c *checker) followsOnPath(lemma []cnf.Lit) bool {
	for _, l := range lemma {
		c.marked[l] = true
	}
	kept := 0
	for kept < len(c.path) && c.marked[c.path[kept].lit] {
		kept++
	}
	for _, l := range lemma {
		c.marked[l] = false
	}
	c.cutPath(kept)
	conflict := c.watch(false)
	for _, l := range lemma {
		if c.refuted || c.values[l] == isTrue && c.reasons[l.Var()] == byUnit {
			return false
		} else if conflict != noClause {
			break
		} else if c.values[l] == isTrue {
			c.explain(c.reasons[l.Var()], lemma)
			return true
		} else if c.values[l] == 0 {
			c.path = append(c.path, assumption{l, len(c.trail)})
			c.assign(l.Not(), noClause)
			conflict = c.propagate()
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

func (p *propagation) cutPath(length int) {
	if length < len(p.path) {
		p.cutTrail(p.path[length].start)
		p.path = p.path[:length]
	}
}
