package cdcl

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Snapshot returns the open variables by falling activity, each as the literal of its phase.
func (s *Solver) Snapshot() []cnf.Lit {
	order := s.queue.order()
	if s.stable {
		slices.SortStableFunc(order, func(a, b cnf.Var) int { return cmp.Compare(s.heap.score(b), s.heap.score(a)) })
	}
	snapshot := make([]cnf.Lit, 0, len(order))
	for _, v := range order {
		if s.value(v.Pos()) == 0 || s.assigned[v].level > 0 {
			snapshot = append(snapshot, s.inPhase(v).On(s.Variables[v].Outer))
		}
	}
	return snapshot
}

// AdoptPhases saves the phases of a snapshot.
func (s *Solver) AdoptPhases(snapshot []cnf.Lit) {
	for _, l := range snapshot {
		s.phases.saved[s.outers[l.Var()].inner] = phaseOf(l)
	}
}

// AdoptActivity puts the variables of a snapshot first, in its order.
func (s *Solver) AdoptActivity(snapshot []cnf.Lit) {
	s.backtrack(0)
	for rank, l := range slices.Backward(snapshot) {
		if v := s.outers[l.Var()].inner; v != 0 {
			s.queue.moveToFront(v)
			s.heap.variables[v].score = s.heap.increment * (1 + 1/float64(rank+1))
			if s.chb.active {
				s.chb.parked[v] = s.heap.score(v)
			}
		}
	}
	s.queue.rewind()
	// Focused mode leaves the heap alone, and stable mode begins by filling it.
	if s.stable {
		s.heap.refill()
	}
}

// Shuffle stirs the order of the variables. Each stays near its place, because
// an encoding's own order is a good start.
func (s *Solver) Shuffle() {
	const reach = 32
	snapshot := s.Snapshot()
	for near := range slices.Chunk(snapshot, reach) {
		s.random.Shuffle(len(near), func(i, j int) { near[i], near[j] = near[j], near[i] })
	}
	s.AdoptActivity(snapshot)
}

// SetPace scales the restart window, the restart margin and the interval between reductions.
func (s *Solver) SetPace(window, margin, reduce float64) {
	s.restarts.window = max(2, int(window*float64(s.options.RestartWindow)))
	s.restarts.margin = 1 + margin*float64(s.options.RestartMargin)/100
	s.due.reduceScale = reduce
}

// guide is an assignment in outer variables that is likely to be a part of a model.
type guide struct {
	lits []cnf.Lit
	// Those before next are true. givenAt is the count of conflicts when it was given, and seenAt when next was last right.
	next            int
	givenAt, seenAt int64
}

// follow has the search decide outer literals first, without restarts, unless that fails.
func (s *Solver) follow(lits []cnf.Lit) { s.guide = guide{lits: lits, givenAt: s.Stats.Conflicts} }

// decideByGuide reports whether it has made a decision.
func (s *Solver) decideByGuide() bool {
	const mostConflicts = 100
	g := &s.guide
	if g.seenAt != s.Stats.Conflicts {
		g.next, g.seenAt = 0, s.Stats.Conflicts
	}
	for ; g.next < len(g.lits) && s.Stats.Conflicts < g.givenAt+mostConflicts; g.next++ {
		s.Stats.Ticks++
		if l, fixed, _ := s.inward(g.lits[g.next]); fixed < 0 || l != 0 && s.value(l) < 0 {
			break
		} else if l != 0 && s.value(l) == 0 {
			s.openLevel(l)
			return true
		}
	}
	if g.next < len(g.lits) {
		g.lits = nil
		return false
	}
	s.decide()
	return true
}
