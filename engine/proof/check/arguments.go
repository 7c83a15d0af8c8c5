package check

// Counts and equations are no clauses, so the checker keeps them apart. Each has been
// shown by unit propagation, under the condition that the literals of a scope are false.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// constraints hold unless a literal of condition is true.
type constraints struct {
	condition []cnf.Lit
	rows      map[steps.Word]row
	equations
}

// argue takes a step of the kinds from Subsets to Sum.
func (c *checker) argue(s steps.Step) {
	lits := make([]cnf.Lit, len(s.Lits))
	for i, l := range s.Lits {
		if l.Var() != 0 {
			lits[i] = c.dense(l)
		}
	}
	lists := slices.Collect((&cnf.Formula{Lits: lits}).Clauses())
	if len(lists) < 2 || slices.Contains(s.Lits, 1) || c.line != nil {
		c.flaw = errMalformed
		return
	}
	if !c.read(c.asWritten(lists[0])) {
		return
	}
	if c.rows == nil || !slices.Equal(c.condition, lists[0]) {
		c.constraints = constraints{condition: lists[0], rows: map[steps.Word]row{}}
	}
	c.lemmas++
	holds, isLemma := false, s.Kind == steps.Sum || s.Kind == steps.Combine && len(s.Hints) > 0 && s.Hints[0] == 0
	switch s.Kind {
	case steps.Subsets:
		holds = c.takeSubsets(lists[1], s.Hints)
	case steps.Tree:
		holds = c.takeTree(lists[1:], s.Hints)
	case steps.Combine:
		holds = c.combine(lists[1], lists[2:], s.Hints)
	case steps.Equation:
		holds = c.takeEquation(lists[1])
	case steps.Sum:
		holds = c.isSum(lists[1])
	}
	if !holds && !c.refuted() {
		c.fail("the argument about a count or a parity with the literals %s does not hold", c.asWritten(lists[1]))
	} else if isLemma && c.read(c.asWritten(slices.Concat(lists[1], c.condition))) {
		c.keep(0, preferred)
	}
}

// underCondition reports whether holds is true once the condition has been propagated, or that has ended in a conflict.
func (c *checker) underCondition(holds func() bool) bool {
	defer c.backtrack()
	c.backtrack()
	c.watch(true)
	return c.refuted() || c.assume(c.condition) || c.propagate() != noClause || holds()
}

// survives makes lits true and propagates. It reports false at a conflict.
func (c *checker) survives(lits ...cnf.Lit) bool {
	for _, l := range lits {
		if c.assume([]cnf.Lit{l.Not()}) {
			return false
		}
	}
	return c.propagate() == noClause
}

// given reports whether l leads to a conflict, or else holds is true. It then takes l back.
func (c *checker) given(l cnf.Lit, holds func() bool) bool {
	defer c.cutTrail(c.assigned)
	return !c.survives(l) || holds()
}

func (c *checker) allTrue(lits []cnf.Lit) bool {
	return !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return c.values[l] != isTrue })
}
