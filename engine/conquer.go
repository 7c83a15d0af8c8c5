package engine

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/lookahead"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
)

// Cube-and-conquer (Heule, Kullmann, Wieringa and Biere, 2011): lookahead walks
// its tree and stops at a cube, CDCL refutes the cube, and the assumptions that
// this took tell lookahead how far back to go. A cube that resists is split
// again. Without a cut-off this is plain lookahead search.

type conquest struct {
	search *lookahead.Search
	// Lookahead has a log of its own. In a sorted order it runs ahead of the
	// refutations that it rests on, so its steps are held back until they are in.
	log *trace.Log
	// cores are the refutations in the proof that the held steps use.
	cores [][]cnf.Lit
	// waiting are the cubes to conquer, the next one last.
	waiting   []cube
	walkedAll bool

	// solver is at work on the last waiting cube, or nil.
	solver    *cdcl.Solver
	conflicts int64 // the solver's when it began
}

type cube struct {
	lits     []cnf.Lit
	assigned int
}

func (j *Job) depthFirst() bool { return j.task.Tuning.CubeOrder == "depth-first" }

func (j *Job) conquer(budget int64) {
	c := &j.cubes
	if c.search == nil {
		c.log = j.log.Holding()
		c.search = lookahead.NewSearch(j.problem(c.log), j.lookaheadOptions())
	}
	for end := j.Stats().Ticks + budget; j.outcome == Open; {
		left := max(0, end-j.Stats().Ticks)
		if len(c.waiting) > 0 {
			j.conquerNext(left)
		} else {
			j.makeCubes(left)
		}
		if len(c.waiting) == 0 {
			j.releaseSteps()
			if c.walkedAll && j.outcome == Open {
				j.outcome = Covered
			}
		}
		if left == 0 {
			return
		}
	}
}

// makeCubes walks on to the next cube, or in a sorted order to the next window of them.
func (j *Job) makeCubes(budget int64) {
	c, o := &j.cubes, j.task.Tuning
	if j.task.Method == Conquer {
		defer j.timeSplitting()()
	}
	// A window that is slow to fill is conquered as it is, for the job must stay responsive.
	const windowTicks = 50_000_000
	for end := c.search.Ticks() + windowTicks; len(c.waiting) < o.CubeWindow && !c.walkedAll && c.search.Ticks() < end; {
		switch c.search.Run(budget) {
		case lookahead.Paused:
			if len(c.waiting) == 0 {
				return
			}
		case lookahead.Satisfied:
			j.outcome, j.model = Satisfied, c.search.Model()
			return
		case lookahead.Refuted:
			c.walkedAll = true
		case lookahead.Leaf:
			lits := c.search.Decisions()
			if o.CubeDescription != "decisions" {
				lits = append(lits, c.search.Implied()...)
			}
			c.waiting = append(c.waiting, cube{lits, c.search.Assigned()})
			if j.depthFirst() {
				return
			}
			c.search.Refute(lits)
		}
	}
	slices.SortStableFunc(c.waiting, func(a, b cube) int { return cmp.Compare(a.assigned, b.assigned) })
	if o.CubeOrder == "decreasing" {
		slices.Reverse(c.waiting)
	}
}

func (j *Job) conquerNext(budget int64) {
	c, o := &j.cubes, j.task.Tuning
	lits := c.waiting[len(c.waiting)-1].lits
	if c.solver == nil {
		j.beginCube(lits)
	}
	defer j.task.Stopwatch.Switch(j.task.Stopwatch.Switch(shared.Cubes))
	before := c.solver.Stats.Ticks
	status := c.solver.Solve(budget)
	if c.solver != j.solver {
		j.stats.Ticks += c.solver.Stats.Ticks - before
	}
	if j.depthFirst() {
		c.search.Charge(c.solver.Stats.Ticks - before)
	}
	switch {
	case status == cdcl.Failed:
		core := slices.Clone(c.solver.FailedAssumptions())
		j.log.Add(literals.Negated(core), trace.Scope(j.depth))
		j.refuteCube(core)
	case status == cdcl.Refuted && c.solver.RefutedDepth > j.depth:
		j.refuteCube(lits)
	case status != cdcl.Unknown:
		j.conclude(status, c.solver)
		j.endCube()
	case j.depthFirst() && o.CubeConflicts > 0 && c.solver.Stats.Conflicts-c.conflicts >= o.CubeConflicts && c.search.Deepen():
		j.endCube()
	}
}

// beginCube gives a cube to the incremental solver as assumptions, or to a new one as units.
func (j *Job) beginCube(lits []cnf.Lit) {
	c := &j.cubes
	if j.solver == nil {
		j.startSolver()
	}
	if j.task.Tuning.CubeDescription == "formula" {
		_ = j.log.Flush() // Run reports the error.
		c.solver = j.newSolver(j.depth+1, j.log.Assuming(trace.Scope(j.depth), lits))
		for _, l := range lits {
			c.solver.Add([]cnf.Lit{l}, j.depth+1)
		}
	} else {
		c.solver = j.solver
		c.solver.Assume(lits)
	}
	c.conflicts = c.solver.Stats.Conflicts
}

func (j *Job) refuteCube(core []cnf.Lit) {
	c := &j.cubes
	j.endCube()
	c.cores = append(c.cores, core)
	if j.depthFirst() {
		c.search.Refute(core)
	}
}

func (j *Job) endCube() {
	c := &j.cubes
	if c.solver != j.solver {
		j.exports = append(j.exports, c.solver.Exports()...)
		c.solver.Retire()
		_ = c.solver.Log.Flush() // The job's own log meets the same error.
		stats := c.solver.Stats.Stats
		stats.Ticks = 0 // conquerNext has counted them.
		j.stats.Add(stats)
	}
	c.solver, c.waiting = nil, c.waiting[:len(c.waiting)-1]
}

// releaseSteps puts lookahead's steps into the proof, behind the cores that they use.
func (j *Job) releaseSteps() {
	c := &j.cubes
	if c.log != nil && j.outcome == Open {
		j.log.Append(c.log)
		for _, core := range c.cores {
			if len(core) > 1 {
				j.log.Delete(literals.Negated(core), trace.Scope(j.depth))
			}
		}
	}
	c.cores = c.cores[:0]
}
