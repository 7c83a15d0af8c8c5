package engine

import (
	"github.com/lasolve/lasolve/engine/cnf"
)

// MostYielded bounds the children that Yield makes.
const MostYielded = 16

// GiveUp makes a child of the shallowest branch that a March, Conquer or Enumerate job has
// not begun, and reports whether it could just now. fresh is the first of
// FreshVars unused proof variables.
func (j *Job) GiveUp(fresh cnf.Var) bool {
	defer func() { _ = j.log.Flush() }() // Run reports the error.
	if j.enumeration != nil && j.outcome == Open {
		return j.giveUpBlocks(fresh)
	}
	if !j.canHandOver() {
		return false
	}
	c := &j.cubes
	c.log.Supply(fresh, j.task.FreshVars(j.task.Method))
	child, ok := c.search.GiveUp()
	if ok {
		j.releaseSteps()
		j.addChild(Edge(child))
	}
	return ok
}

// Yield makes children of all that such a job has left, so that its
// progress outlives it, and reports whether it could just now. The job is Covered
// then. fresh is the first of MostYielded times FreshVars unused proof variables.
func (j *Job) Yield(fresh cnf.Var) bool {
	switch {
	case j.enumeration != nil && j.outcome == Open:
		j.yieldBlocks(fresh)
	case j.canHandOver():
		j.yieldBranches(fresh)
	default:
		return false
	}
	j.outcome = Covered
	j.logOutcome()
	_ = j.log.Flush() // Close reports the error.
	return true
}

func (j *Job) yieldBranches(fresh cnf.Var) {
	c := &j.cubes
	if c.solver != nil {
		j.endCube()
	}
	c.log.Supply(fresh, MostYielded*j.task.FreshVars(j.task.Method))
	children := c.search.Yield(MostYielded)
	j.releaseSteps()
	for _, child := range children {
		j.addChild(Edge(child))
	}
}

func (j *Job) canHandOver() bool {
	c := &j.cubes
	runsAhead := !j.depthFirst() && len(c.waiting) > 0
	return c.search != nil && j.outcome == Open && !runsAhead
}
