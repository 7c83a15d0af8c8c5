package proof

// A lemma is RAT on its first literal, the pivot, if each resolvent on the pivot
// is RUP. A model of the other clauses then becomes one of the lemma too, by
// flipping the pivot if need be. Only core clauses have to stay true under that
// flip, so only they are resolved with: no later step needs any other.

import (
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// verifyRAT starts with the lemma's literals false, seen and propagated.
func (c *checker) verifyRAT(lemma ref, units int) error {
	c.stats.RATLemmas++
	pivot := c.at(lemma).pivot
	if cause := c.causes[pivot.Var()]; int(cause.position) < units {
		// The resolvent with the unit's reason is RUP only if the lemma is.
		return c.notRAT(lemma, cause.reason)
	}
	c.listOccurrences()
	partners := slices.DeleteFunc(c.occurrences[pivot.Not()], c.isUndone)
	c.occurrences[pivot.Not()] = partners
	// No partner joins the core on the way: with the pivot false, all are satisfied.
	for _, partner := range partners {
		if !c.verifyResolvent(partner, pivot, units) {
			return c.notRAT(lemma, partner)
		}
	}
	return nil
}

func (c *checker) verifyResolvent(partner ref, pivot cnf.Lit, units int) bool {
	c.hints.partner(partner)
	return c.follows(slices.DeleteFunc(slices.Clone(c.lits(partner)), func(l cnf.Lit) bool { return l == pivot.Not() }), units)
}

// follows reports whether unit propagation finds a conflict once lits are false as well as the lemma.
func (c *checker) follows(lits []cnf.Lit, units int) bool {
	var added []cnf.Lit
	var firstTrue cnf.Lit
	for _, l := range lits {
		inLemma, holds := c.marks[l.Var()]&seen != 0, c.values[l] == isTrue
		switch {
		case inLemma && holds:
			return true // Together they are a tautology.
		case inLemma:
			continue
		case holds && (firstTrue == 0 || c.causes[l.Var()].position < c.causes[firstTrue.Var()].position):
			firstTrue = l
		}
		added = append(added, l)
	}
	c.setSeen(added)
	defer c.clearSeen(added)
	if firstTrue != 0 {
		c.explainTrue(firstTrue.Var(), units)
		return true
	}
	c.attachNewCore()
	defer c.backtrack(c.assigned)
	for _, l := range added {
		switch c.values[l] {
		case isTrue:
			return true // A witness has made a tautology of the clause.
		case 0:
			c.assign(l.Not(), noClause)
		}
	}
	conflict := c.propagate()
	if conflict != noClause {
		c.explain(conflict, units)
	}
	return conflict != noClause
}

// explainTrue handles a resolvent with a literal that is already implied. With
// that literal taken as false, its reason is the conflict.
func (c *checker) explainTrue(v cnf.Var, units int) {
	if cause := c.causes[v]; int(cause.position) >= units {
		c.explain(cause.reason, units)
		return
	}
	c.justify(v)
	c.hints.unit(v)
}

func (c *checker) isUndone(r ref) bool { return r >= c.limit }

// listOccurrences makes the lists of the core clauses, the first time that they are needed.
func (c *checker) listOccurrences() {
	if c.occurrences != nil {
		return
	}
	c.occurrences = make([][]ref, len(c.values))
	for r := firstRef; r < c.limit; r = c.next(r) {
		if c.at(r).flags&inCore != 0 {
			c.noteOccurrences(r)
		}
	}
}

func (c *checker) noteOccurrences(r ref) {
	for _, l := range c.lits(r) {
		c.occurrences[l] = append(c.occurrences[l], r)
	}
}

func (c *checker) sweepOccurrences() {
	for l, list := range c.occurrences {
		c.occurrences[l] = slices.DeleteFunc(list, c.isUndone)
	}
}

func (c *checker) notRAT(lemma, partner ref) error {
	lits := c.written(lemma, nil)
	return &lemmaError{lemma, fmt.Sprintf("the lemma %s does not follow by unit propagation, and is not RAT on %v, since its resolvent with %s does not follow either",
		steps.Quote(lits), lits[0], steps.Quote(c.written(partner, nil)))}
}
