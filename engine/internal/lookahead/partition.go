package lookahead

// Scattering (Hyvärinen, Junttila and Niemelä, 2006) takes one cube at a time and
// adds its negation to the formula, so it controls the number of children. PCASSO's
// tabu list keeps a variable from being used in two cubes.

import (
	"cmp"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Split is the result of Partition.
type Split struct {
	// Model satisfies the problem, if it is not nil. There are no children then.
	Model cnf.Model
	// Children cover every model, and come hardest first. With none, no Model and
	// Unsplittable false, the problem is refuted and its empty clause is logged.
	Children []Child
	// Unsplittable says that no allowed variable is left to decide on.
	Unsplittable bool
	Stats        Stats
}

type partitioner struct {
	*solver
	budget int64
	parts  []part
}

type part struct {
	Child
	assigned int
}

// Partition splits a problem in about budget ticks, beyond those for reading it.
// It takes two proof variables for each child.
func Partition(p Problem, o Options, budget int64) Split {
	s := newSolver(p, o)
	pt := partitioner{solver: s, budget: min(budget, math.MaxInt64/4) + s.ticks}
	split := pt.run()
	s.proof.forgetAll()
	slices.SortStableFunc(pt.parts, func(a, b part) int { return cmp.Compare(a.assigned, b.assigned) })
	if split.Model == nil {
		for _, part := range pt.parts {
			split.Children = append(split.Children, part.Child)
		}
	}
	split.Stats = s.stats
	split.Stats.Ticks = s.ticks
	return split
}

func (pt *partitioner) run() Split {
	for more := true; more; {
		pt.shareBudget()
		switch result := pt.examine(); {
		case result == satisfied:
			return Split{Model: pt.model()}
		case result == refuted:
			pt.stats.RefutedLeaves++
			more = pt.backtrack(pt.depth())
		case pt.branch != 0 && !pt.isCutOff():
			pt.descend(pt.branch)
		case pt.depth() > 0:
			pt.takeCube()
		case len(pt.parts) == 0:
			return Split{Unsplittable: true}
		default:
			pt.parts = append(pt.parts, part{pt.proof.child(pt.proof.scope, pt.childConstraints()), len(pt.trail)})
			more = false
		}
	}
	return Split{}
}

func (pt *partitioner) remaining() int { return pt.options.childCount - len(pt.parts) }

// shareBudget gives the next node its share of the ticks that are left.
func (pt *partitioner) shareBudget() {
	nodes := int64(3 * min(pt.remaining(), 16))
	pt.effort = max(0, min(pt.options.effort, (pt.budget-pt.ticks)/nodes))
}

func (pt *partitioner) isCutOff() bool {
	depth := pt.depth()
	if depth == 0 {
		return pt.remaining() == 1
	}
	// Past the budget nodes are cheap, so the shape of the partition is kept a while longer.
	if pt.ticks > 2*pt.budget+16*pt.residual.size() {
		return true
	}
	return depth >= cmp.Or(pt.options.depth, sequenceDepth(pt.remaining()))
}

func (pt *partitioner) childConstraints() cnf.Formula {
	f := pt.constraints(pt.decisions, pt.facts, pt.learned)
	f.Lits = append(f.Lits, pt.added.Lits...)
	return f
}

// takeCube makes the current node a child, and goes back to the root with the rest.
func (pt *partitioner) takeCube() {
	pt.stats.Cubes++
	pt.parts = append(pt.parts, part{pt.proof.handOver(pt.decisions, pt.childConstraints()), len(pt.trail)})
	cube, denied := slices.Clone(pt.decisions), pt.refutedSiblings()
	pt.ascend(0)
	for _, clause := range slices.Insert(denied, 0, appendNegated(nil, cube)) {
		pt.constrainRoot(clause)
	}
	for _, l := range cube {
		pt.selector.barred[l.Var()] = pt.options.tabu
	}
}

// refutedSiblings returns the clauses that deny the branches refuted on the way to this cube.
func (pt *partitioner) refutedSiblings() [][]cnf.Lit {
	var clauses [][]cnf.Lit
	for depth, l := range pt.levels {
		if l.last {
			sibling := append(slices.Clone(pt.decisions[:depth]), pt.decisions[depth].Not())
			pt.proof.deny(sibling)
			clauses = append(clauses, appendNegated(nil, sibling))
		}
	}
	return clauses
}
