package lookahead

// How far a search has come is estimated as by Kilby, Slaney, Thiébaux and Walsh
// (2006): each branch has a share of its parent's tree, and refuted shares add
// up. The branch that lookahead reduces less gets the larger one.

import "github.com/lasolve/lasolve/engine/cnf"

// partOf returns the part of the current node's tree that lies below the decision l.
func (s *solver) partOf(l cnf.Lit) float64 {
	place := s.forest.place[l]
	if place == 0 {
		return 0.5
	}
	own, other := s.forest.candidates[place].diff, s.forest.candidates[place^1].diff
	if part := other / (own + other); part >= 0 {
		return min(max(part, 0.1), 0.9)
	}
	return 0.5
}

func (s *solver) shareAt(depth int) float64 {
	if depth == 0 {
		return 1
	}
	return s.levels[depth-1].share
}

// openBelow returns the share of the current node and of the open branches under the node at a depth.
func (s *solver) openBelow(depth int) float64 {
	share := s.shareAt(s.depth())
	for i := depth; i < s.depth(); i++ {
		if !s.levels[i].last {
			share += s.levels[i].siblingShare
		}
	}
	return min(share, 1)
}

// Progress returns the share of the tree refuted since the last call, and the
// share that is neither refuted nor given up.
func (x *Search) Progress() (refuted, left float64) {
	refuted, x.refuted = min(x.refuted, 1), 0
	if x.event == Refuted {
		return refuted, 0
	}
	return refuted, x.solver.openBelow(0)
}
