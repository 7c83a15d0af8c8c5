package engine

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/lookahead"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
)

func (j *Job) lookaheadOptions() lookahead.Options {
	presets := [...]func(*tuning.Tuning) lookahead.Options{Scatter: lookahead.PCASSO, Split: lookahead.Splitter, March: lookahead.March, Conquer: lookahead.Cube}
	return presets[j.task.Method](j.task.Tuning)
}

// FreshVars returns how many unused proof variables a job needs: to split, or
// for each branch that it gives up.
func (s *Setup) FreshVars(method Method) int {
	switch method {
	case Scatter, Split:
		return 2 * s.Tuning.ChildCount
	case March, Conquer, Enumerate:
		return 2
	}
	return 0
}

// partition splits the node.
func (j *Job) partition() {
	defer j.timeSplitting()()
	j.log.Supply(j.task.Fresh, j.task.FreshVars(j.task.Method))
	split := lookahead.Partition(j.problem(j.log), j.lookaheadOptions(), int64(j.task.Tuning.SplitTicks))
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
	base := literals.AsUnits(&j.task.Base, j.task.Assumed)
	node := &cnf.Formula{Vars: base.Vars, Lits: append(slices.Clip(base.Lits), slices.Concat(parts...)...)}
	return lookahead.Problem{Formula: node, Log: log, Scope: trace.Scope(j.depth), Unguarded: len(j.task.Base.Lits), Allowed: j.task.SplitVars}
}

// timeSplitting starts a stopwatch, and returns what stops it.
func (j *Job) timeSplitting() (stop func()) {
	if j.task.Clock == nil {
		return func() {}
	}
	start := j.task.Clock()
	return func() { j.stats.SplitNanos += int64(j.task.Clock() - start) }
}
