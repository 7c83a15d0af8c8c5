package engine

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/lookahead"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

func (o *Options) lookahead(method Method) lookahead.Options {
	switch method {
	case Scatter:
		return o.scatter
	case Split:
		return o.split
	case March:
		return o.march
	}
	return o.cube
}

// FreshVars returns how many unused proof variables a job needs: to split, or
// for each branch that it gives up.
func (o *Options) FreshVars(method Method) int {
	switch method {
	case Scatter, Split:
		return o.lookahead(method).FreshVars()
	case March, Conquer:
		return 2
	}
	return 0
}

// partition splits the node. Splitting by activity first searches it for a while.
func (j *Job) partition(budget int64) {
	defer j.timeSplitting()()
	o := j.task.Options
	if j.solver != nil && j.solver.Stats.Conflicts <= int64(o.rankingConflicts) {
		j.conclude(j.solver.Solve(budget), j.solver)
		return
	}
	j.log.Supply(j.task.Fresh, o.FreshVars(j.task.Method))
	split := lookahead.Partition(j.problem(j.log), o.lookahead(j.task.Method), j.Snapshot(), 1000*int64(o.splitEffort))
	j.stats.Add(split.Stats.Stats)
	switch {
	case split.Model != nil:
		j.outcome, j.model = Satisfied, split.Model
	case split.Unsplittable:
		j.outcome = Unsplittable
	default:
		j.outcome = Covered
		for _, child := range split.Children {
			child.Share = 1 / float64(len(split.Children))
			j.addChild(Edge(child))
		}
	}
}

// problem returns the node as lookahead takes it.
func (j *Job) problem(log *trace.Log) lookahead.Problem {
	parts := [][]cnf.Lit{j.units.Lits}
	for _, edge := range j.task.Path {
		parts = append(parts, edge.Constraints.Lits)
	}
	base := literals.AsUnits(j.task.Base, j.task.Assumed)
	node := &cnf.Formula{Vars: base.Vars, Lits: append(slices.Clip(base.Lits), slices.Concat(parts...)...)}
	return lookahead.Problem{Formula: node, Log: log, Scope: trace.Scope(j.depth), Unguarded: len(j.task.Base.Lits), Seed: j.task.Seed, Allowed: j.task.SplitVars}
}

// timeSplitting starts a stopwatch, and returns what stops it.
func (j *Job) timeSplitting() (stop func()) {
	if j.task.Clock == nil {
		return func() {}
	}
	start := j.task.Clock()
	return func() { j.stats.SplitNanos += int64(j.task.Clock() - start) }
}
