package check

// The chain of a lemma is its hints in LRAT. Whether a lemma follows is decided elsewhere.

import "github.com/lasolve/lasolve/engine/cnf"

// explain sets the chain to the clauses that lead from the lemma's negation to the conflict, if LRAT is written.
func (c *checker) explain(conflict ref, lemma []cnf.Lit) {
	for c.line != nil && conflict != noClause {
		c.chain, c.visited = c.chain[:0], append(c.visited[:0], lemma...)
		for _, l := range lemma {
			c.marked[l] = true
		}
		conflict = c.cite(conflict)
		for _, l := range c.visited {
			c.marked[l] = false
		}
	}
}

// cite stops at a literal of the lemma that the path has made true, and returns its reason, which is an earlier conflict.
func (c *checker) cite(r ref) (earlier ref) {
	for _, l := range c.lits(r) {
		if c.marked[l] || c.values[l] == isTrue {
			continue
		}
		c.marked[l], c.visited = true, append(c.visited, l)
		if reason := c.reasons[l.Var()]; reason == byUnit {
			c.chain = append(c.chain, c.unitIDs[l.Var()])
		} else if c.marked[l.Not()] {
			return reason
		} else if earlier = c.cite(reason); earlier != noClause {
			return earlier
		}
	}
	c.chain = append(c.chain, c.id(r))
	return noClause
}

// explainByHints is a faster explain for a trail that hints have made, all of which is likely to be needed.
func (c *checker) explainByHints(conflict ref, lemma []cnf.Lit) {
	if c.line == nil {
		return
	}
	c.chain, c.visited = c.chain[:0], append(c.visited[:0], lemma...)
	for _, l := range lemma {
		c.marked[l] = true
	}
	for _, l := range c.trail[c.fixed:] {
		if reason := c.reasons[l.Var()]; reason != noClause {
			c.citeWithUnits(reason)
		}
	}
	c.citeWithUnits(conflict)
	for _, l := range c.visited {
		c.marked[l] = false
	}
}

func (c *checker) citeWithUnits(r ref) {
	for _, l := range c.lits(r) {
		if c.reasons[l.Var()] == byUnit && !c.marked[l] {
			c.marked[l], c.visited, c.chain = true, append(c.visited, l), append(c.chain, c.unitIDs[l.Var()])
		}
	}
	c.chain = append(c.chain, c.id(r))
}
