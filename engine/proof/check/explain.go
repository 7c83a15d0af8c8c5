package check

// Once a lemma is known to follow, its explanation is the clauses that it has used.
// They are its hints in LRAT, and going backwards they are the next ones to check.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

type explanation struct {
	// line, if set, writes a line of LRAT and returns its number. chain has the hints for the next.
	line  func(lits []cnf.Lit, hints []steps.Word) steps.Word
	chain []steps.Word
	// unitIDs has the number of each fixed variable's unit.
	unitIDs []steps.Word

	// With backwards set, a clause that is used becomes preferred, and is listed in needed.
	backwards bool
	needed    []ref

	marks   []uint8 // by variable
	visited []cnf.Var
}

// A variable is seen during one explanation. A fixed one is justified once all clauses that imply it are needed.
const seen, justified = 1, 2

func (c *checker) write(lits []cnf.Lit, hints []steps.Word) steps.Word {
	if c.line == nil {
		return 0
	}
	return c.line(c.asWritten(lits), hints)
}

// explain finds the clauses that lead from the lemma's negation to a conflict. If the lemma
// has true literals, then the reason of the earliest is the conflict, and none need be given.
func (c *checker) explain(conflict ref, lemma []cnf.Lit) {
	if c.line == nil && !c.backwards {
		return
	}
	c.chain = c.chain[:0]
	earliest := c.assigned
	for _, l := range lemma {
		if c.values[l] == isTrue && c.position(l) < earliest {
			earliest, conflict = c.position(l), c.causes[l.Var()].reason
		}
	}
	if earliest < c.fixed {
		c.useUnit(c.trail[earliest].Var())
		return
	} else if conflict == noClause {
		return // The literal is assumed, so the lemma is a tautology.
	}
	for _, l := range lemma {
		c.marks[l.Var()] |= seen
	}
	visited, implied := c.visitReasons(conflict)
	for _, l := range lemma {
		c.marks[l.Var()] &^= seen
	}
	if c.line != nil {
		for i := c.fixed; implied > 0; i++ {
			if v := c.trail[i].Var(); c.marks[v]&seen != 0 {
				c.chain = append(c.chain, c.at(c.causes[v].reason).id)
				implied--
			}
		}
		c.chain = append(c.chain, c.at(conflict).id)
	}
	for _, v := range visited {
		c.marks[v] &^= seen
	}
}

// visitReasons goes back from a conflict up to the variables that are seen or fixed.
// It returns those that it has seen on the way, and counts those that are not fixed.
func (c *checker) visitReasons(conflict ref) (visited []cnf.Var, implied int) {
	skip := uint8(seen | justified)
	if c.line != nil {
		skip = seen // LRAT cites a unit each time that it is used.
	}
	c.visited = extend(c.visited, len(c.marks))
	marks, visited, count := c.marks, c.visited, 0
	for r, next := conflict, 0; r != noClause; implied++ {
		h := c.at(r)
		if h.flags != preferred {
			c.use(r)
		}
		// Whether a variable is new is too hard to predict to branch on it.
		for k := range h.size {
			v := h.lit(k).Var()
			m, isNew := raw.At(marks, v), uint8(0)
			if *m&skip == 0 {
				isNew = seen
			}
			*m |= isNew
			*raw.At(visited, count) = v
			count += int(isNew)
		}
		for r = noClause; r == noClause && next < count; next++ {
			v := *raw.At(visited, next)
			if cause := raw.At(c.causes, v); int(cause.position) >= c.fixed {
				r = cause.reason
				raw.Assert(r != noClause, "an assumption is seen from the start")
			} else {
				c.useUnit(v)
			}
		}
	}
	return visited[:count], implied - 1
}

// useUnit cites a fixed variable, and going backwards uses the clauses that imply it.
func (c *checker) useUnit(unit cnf.Var) {
	c.chain = append(c.chain, c.unitIDs[unit])
	if !c.backwards || c.marks[unit]&justified != 0 {
		return
	}
	c.marks[unit] |= justified
	for stack := []cnf.Var{unit}; len(stack) > 0; {
		reason := c.causes[stack[len(stack)-1]].reason
		stack = stack[:len(stack)-1]
		c.use(reason)
		for _, l := range c.lits(reason) {
			if v := l.Var(); c.marks[v]&justified == 0 {
				c.marks[v] |= justified
				stack = append(stack, v)
			}
		}
	}
}

// use makes a clause needed, if the check goes backwards.
func (c *checker) use(r ref) {
	h := c.at(r)
	if !c.backwards || h.flags == preferred {
		return
	}
	raw.Assert(c.isLive(r), "a needed clause is live")
	h.flags, c.needed = preferred, append(c.needed, r)
	if h.size == 2 {
		c.attach(r, binaryFlag)
	} else if h.size > 2 {
		c.attach(r, 0)
	}
	if r < c.listed {
		c.list(r)
	}
}
