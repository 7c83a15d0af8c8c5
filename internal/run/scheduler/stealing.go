package scheduler

import (
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/transport/protocol"
)

// planStealing has one incarnation traverse each node's lookahead tree. Nodes come
// only from busy incarnations that give up a branch for an idle one.
func (s *Scheduler) planStealing(method engine.Method, traversers []*member) {
	var unclaimed []*Node
	for n := range s.At("").Walk() {
		if !n.Value.splitting && !n.Covered() {
			unclaimed = append(unclaimed, n)
		}
	}
	// Each yield adds nodes. Once there are many, the deepest go first, or the tree would grow for ever.
	const mostUnclaimed = 512
	if len(unclaimed) > mostUnclaimed {
		slices.Reverse(unclaimed)
	}
	// With one node in reserve, the next to finish need not wait for a round trip.
	wanted := min(len(traversers)-1, 1) - len(unclaimed)
	for _, m := range traversers {
		if m.node != nil {
			continue
		}
		wanted++
		if len(unclaimed) > 0 {
			s.start(m, unclaimed[0], method)
			unclaimed = unclaimed[1:]
		}
	}
	var donors []*member
	for _, m := range traversers {
		if m.node != nil && (m.owesBranch || m.owesAll) {
			wanted--
		} else if m.node != nil && !isFinal(m.node) {
			donors = append(donors, m)
		}
	}
	slices.SortStableFunc(donors, func(a, b *member) int { return nextBranchDepth(a.node) - nextBranchDepth(b.node) })
	for _, m := range donors[:max(0, min(wanted, len(donors)))] {
		m.owesBranch = true
		s.order(m, protocol.Order{GiveUp: true})
	}
}

// askToYield has a traversal hand all its open branches to the tree.
func (s *Scheduler) askToYield(m *member) {
	if m.node != nil && m.traverses() && !m.owesAll && !isFinal(m.node) {
		m.owesAll = true
		s.order(m, protocol.Order{Yield: true})
	}
}

func (s *Scheduler) enforceTraversalLimit(m *member) {
	// Yielding gains nothing from a traversal that is stuck on one cube, and costs its learned clauses.
	if limit := s.options.TraversalTicks; limit > 0 && m.traverses() && m.ticks-m.beganAt >= limit && m.node.Value.left < 1 {
		s.askToYield(m)
	}
}

// nextBranchDepth is a lower bound on the decisions above the branch that n
// would give up next: each one lies deeper than the last.
func nextBranchDepth(n *Node) int {
	depth := n.Made()
	for _, step := range n.Position().Steps() {
		depth += int(step) + 1
	}
	return depth
}
