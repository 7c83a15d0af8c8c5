package lookahead

// A cut-off ends a cube. The dynamic one of cube-and-conquer (Heule, Kullmann,
// Wieringa and Biere, 2012) stops where decisions and assigned variables suggest
// an easy formula. Its threshold grows steadily, and falls whenever lookahead
// refutes a branch itself, which shows that it has gone too deep.

type cutoff struct {
	// depth, if positive, is a static cut-off, which takes the place of the dynamic one. A threshold of 0 is none.
	depth     int
	threshold float64
}

const (
	growth, penalty = 1.05, 0.7
	// Below deepLevel decisions, every node lowers the threshold.
	deepLevel = 20
)

func (c *cutoff) isDynamic() bool { return c.depth == 0 && c.threshold > 0 }

func (c *cutoff) set(threshold float64) {
	if c.isDynamic() {
		c.threshold = min(max(threshold, 1e-6), 1e12)
	}
}

// visit adapts the threshold to a node of a search.
func (c *cutoff) visit(depth int, result status) {
	c.set(c.threshold * growth)
	if result == refuted || depth > deepLevel {
		c.set(c.threshold * penalty)
	}
}

func (c *cutoff) reached(s *solver) bool {
	if c.isDynamic() {
		return float64(s.depth())*float64(len(s.trail)) > 1000*c.threshold
	}
	return c.depth > 0 && s.depth() >= c.depth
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
