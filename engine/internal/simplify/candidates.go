package simplify

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/mini"
)

// candidates are what the models of a swept part have not ruled out, in the solver's literals.
type candidates struct {
	// units have been true in every model.
	units []cnf.Lit
	// classes holds sets of two or more literals that have been equal in every
	// model. A zero comes before each.
	classes []cnf.Lit
	// spare and falsified are scratch.
	spare, falsified []cnf.Lit
	// free says, by variable, that it can be flipped alone in some model.
	free []bool
}

// start takes the first model.
func (c *candidates) start(solver *mini.Solver) {
	c.units, c.classes, c.free = c.units[:0], c.classes[:0], append(c.free[:0], true)
	for v := cnf.Var(1); int(v) <= solver.Vars(); v++ {
		l := v.Pos()
		if !solver.Holds(l) {
			l = l.Not()
		}
		c.units, c.free = append(c.units, l), append(c.free, false)
	}
	c.refine(solver)
}

// refine takes another model, and those next to it. A variable that can be
// flipped alone is no unit and equals no other.
func (c *candidates) refine(solver *mini.Solver) {
	for _, lits := range [2][]cnf.Lit{c.units, c.classes} {
		for _, l := range lits {
			c.free[l.Var()] = l == 0 || solver.Flip(l.Var())
		}
	}
	old := c.classes
	c.classes, c.spare = c.spare[:0], old
	for start := 1; start < len(old); {
		end := start
		for end < len(old) && old[end] != 0 {
			end++
		}
		c.addClass(c.split(solver, old[start:end]))
		c.addClass(c.falsified)
		start = end + 1
	}
	c.units = c.split(solver, c.units)
	c.addClass(c.falsified)
}

// split returns the true literals in place, and sets falsified to the others. Free ones go.
func (c *candidates) split(solver *mini.Solver, lits []cnf.Lit) []cnf.Lit {
	held := lits[:0]
	c.falsified = c.falsified[:0]
	for _, l := range lits {
		switch {
		case c.free[l.Var()]:
		case solver.Holds(l):
			held = append(held, l)
		default:
			c.falsified = append(c.falsified, l)
		}
	}
	return held
}

func (c *candidates) addClass(lits []cnf.Lit) {
	if len(lits) > 1 {
		c.classes = append(append(c.classes, 0), lits...)
	}
}

// pair returns the first and the last literal of the last class.
func (c *candidates) pair() (first, last cnf.Lit) {
	start := len(c.classes) - 2
	for c.classes[start-1] != 0 {
		start--
	}
	return c.classes[start], c.classes[len(c.classes)-1]
}

// dropPair forgets the second literal of the pair.
func (c *candidates) dropPair() {
	end := len(c.classes) - 1
	if c.classes[end-2] == 0 {
		end -= 2
	}
	c.classes = c.classes[:end]
}
