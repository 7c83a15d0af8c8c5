package lookahead

import (
	"iter"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Cubes yields the leaves of a decision tree for p, those that lookahead refutes
// or satisfies included, so every assignment lies in exactly one cube. A positive
// limit takes the place of the dynamic cut-off, and bounds their number. No proof
// is written.
func Cubes(p Problem, o Options, limit int) iter.Seq[[]cnf.Lit] {
	p.Log = nil
	if limit > 0 {
		o.threshold = 0
	} else {
		limit = math.MaxInt
	}
	return func(yield func([]cnf.Lit) bool) {
		c := cuber{solver: newSolver(p, o), cutoff: cutoff{o.depth, o.threshold}, yield: yield}
		c.walk(limit)
	}
}

type cuber struct {
	*solver
	cutoff  cutoff
	yield   func([]cnf.Lit) bool
	stopped bool
}

// walk yields at most quota cubes below the current node, and counts them.
func (c *cuber) walk(quota int) int {
	depth, result := c.depth(), c.examine()
	c.cutoff.visit(depth, result)
	if result != open || c.branch == 0 || quota == 1 || c.cutoff.reached(c.solver) {
		c.stopped = !c.yield(slices.Clone(c.decisions))
		return 1
	}
	first, share := c.branch, quota
	if quota < math.MaxInt {
		first, share = c.easierBranch(quota)
	}
	c.descend(first)
	used := c.walk(share)
	if c.stopped {
		return used
	}
	if quota < math.MaxInt {
		quota -= used
	}
	c.flip()
	used += c.walk(quota)
	c.ascend(depth)
	return used
}

// easierBranch returns the branch with the higher difference and its share of the
// quota. It goes first, so that the harder one gets what it leaves over.
func (c *cuber) easierBranch(quota int) (cnf.Lit, int) {
	place := c.forest.place[c.branch]
	if place == 0 {
		return c.branch, quota / 2
	}
	easier, harder := c.forest.candidates[place], c.forest.candidates[place^1]
	if easier.diff < harder.diff {
		easier, harder = harder, easier
	}
	share := (1 + harder.diff) / (2 + easier.diff + harder.diff)
	return easier.lit, max(1, int(share*float64(quota)))
}
