package lookahead

// A cut-off ends a cube. The dynamic one of cube-and-conquer (Heule, Kullmann,
// Wieringa and Biere, 2012) stops where decisions and assigned variables suggest
// an easy formula. Its threshold grows steadily, and falls whenever lookahead
// refutes a branch itself, which shows that it has gone too deep.

import (
	"github.com/lasolve/lasolve/engine/internal/portable"
)

// MaxDepth is the greatest static cut-off.
const MaxDepth = 1000

type cutoff struct {
	options   *Options
	threshold float64
}

func newCutoff(o *Options) cutoff { return cutoff{o, o.Threshold} }

func (c *cutoff) grow() { c.threshold = min(c.threshold*(1+c.options.Increment), 1e12) }

func (c *cutoff) shrink() { c.threshold = max(c.threshold/(1+c.options.Increment), 1e-6) }

func (c *cutoff) penalize() { c.threshold = max(c.threshold*c.options.Penalty, 1e-6) }

// visit adapts the threshold to a node of a search.
func (c *cutoff) visit(depth int, result status) {
	c.grow()
	if result == refuted || depth > c.options.DeepLevel {
		c.penalize()
	}
}

// reached applies the static or else the dynamic cut-off, whose threshold is taken times scale.
func (c *cutoff) reached(s *solver, scale float64) bool {
	o := c.options
	if o.Depth > 0 {
		return s.depth() >= o.Depth
	}
	decisions, threshold := float64(s.depth()), c.threshold*scale
	progress := decisions * float64(len(s.trail))
	switch o.Dynamic {
	case ProductCutoff:
		return progress > 1000*threshold
	case ScaledCutoff:
		return progress > threshold*float64(s.inputVars)
	case SquaredCutoff:
		return decisions*progress*portable.Log(float64(max(2, o.Conflicts))) > threshold*float64(s.inputVars)
	}
	return false
}

// sequenceDepth is the size of the cube whose share of the space is closest to
// one of remaining equal parts. A tie goes to the longer cube.
func sequenceDepth(remaining int) int {
	depth := 0
	for 3*remaining >= 4<<depth {
		depth++
	}
	return depth
}
