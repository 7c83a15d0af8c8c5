package lookahead

import "slices"

// GiveUp takes the shallowest open branch out of the search, if there is one. It
// uses two fresh proof variables.
func (x *Search) GiveUp() (Child, bool) {
	s := x.solver
	depth := s.firstOpen()
	if depth == s.depth() || x.event == Refuted || x.event == Satisfied {
		return Child{}, false
	}
	level := &s.levels[depth]
	level.last = true
	cube := append(slices.Clone(s.decisions[:depth]), s.decisions[depth].Not())
	child := s.proof.handOver(cube, s.constraints(cube, s.facts[:level.facts], nil))
	child.Share = level.siblingShare
	return child, true
}

// Yield ends an unfinished search with at most limit children that cover what it
// has left. Each uses two fresh proof variables.
func (x *Search) Yield(limit int) (children []Child) {
	for len(children) < limit-1 {
		child, ok := x.GiveUp()
		if !ok {
			break
		}
		children = append(children, child)
	}
	s := x.solver
	depth, facts := s.firstOpen(), s.facts
	if depth < s.depth() {
		facts = facts[:s.levels[depth].facts]
	}
	rest := s.proof.handOver(s.decisions[:depth], s.constraints(s.decisions[:depth], facts, nil))
	rest.Share = s.openBelow(depth)
	x.leave(depth)
	return append(children, rest)
}

// firstOpen returns the depth of the shallowest node with a branch still to come, or else the current one's.
func (s *solver) firstOpen() int {
	if depth := slices.IndexFunc(s.levels, func(l level) bool { return !l.last }); depth >= 0 {
		return depth
	}
	return s.depth()
}
