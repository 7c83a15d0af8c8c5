package scheduler

import (
	"fmt"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Under Auto every incarnation searches the root or a part in one lane, and some traverse
// lookahead's tree in the other. The selector sets the tree's share of all ticks.
// A lane without a share keeps its solver, so a later change of the share loses nothing.

const (
	searchLane protocol.Lane = iota
	treeLane
)

func (s *Scheduler) planAuto() {
	active := s.withCores()
	// Lookahead is of no use on a question that is still easy.
	if s.goal.Alone {
		s.selector.ticks = 0
	}
	var method engine.Method
	if s.reviewCircuit() {
		method = s.circuit.method
	} else {
		if note := s.selector.review(s.options, s.goal.Literals, &s.pace, len(active)); note != "" {
			s.plan.Notes = append(s.plan.Notes, note)
		}
		method = s.selector.method()
	}
	// Whole incarnations go to the tree, the latest first, and one is divided.
	var searchers, traversers []*member
	for i, lanes := range active {
		weight := min(max(s.selector.share*len(active)-protocol.FullWeight*(len(active)-1-i), 0), protocol.FullWeight)
		search, traversal := lanes[searchLane], lanes[treeLane]
		s.setWeight(search, protocol.FullWeight-weight)
		s.setWeight(traversal, weight)
		if search.weight > traversal.weight {
			searchers = append(searchers, search)
		} else if search.splits() || search.node == nil && (weight < protocol.FullWeight || !s.goal.Circuit.Matters()) {
			// A split that does not run would keep the traversals from its node.
			s.keepAtRoot(search)
		}
		if weight > 0 {
			traversers = append(traversers, traversal)
		} else {
			s.askToYield(traversal)
		}
	}
	s.planSearches(searchers)
	if method == engine.Sweep {
		s.planSweeping(traversers)
	} else if len(traversers) > 0 {
		s.planStealing(method, traversers)
	}
}

// planSearches has half of many searchers partition the formula. Many searches of the root learn
// much the same, where those of its parts do not; but some formulas' parts are as hard as the whole.
func (s *Scheduler) planSearches(searchers []*member) {
	staying := max(int(s.options.RootSearches), len(searchers)/2)
	if s.options.RootSearches == 0 || len(searchers) < 2*staying || s.goal.Grows || !s.selector.partitions(s.options, s.goal.Literals) {
		staying, s.selector.branchesDropped = len(searchers), false
	} else {
		s.dropBranches()
		if !s.selector.toldOfParts {
			s.selector.toldOfParts = true
			s.plan.Notes = append(s.plan.Notes, fmt.Sprintf("auto: %d incarnations search the whole formula, and the others its parts", staying))
		}
	}
	for _, m := range searchers[:staying] {
		s.keepAtRoot(m)
	}
	s.formTeam(searchers[:staying])
	if staying < len(searchers) {
		s.planPartitioning(engine.Scatter, slices.DeleteFunc(searchers[staying:], func(m *member) bool { return m.node != nil && !m.searchesRoot() }))
	}
}

// dropBranches makes leaves again of the nodes that were traversed, for the branches that a traversal leaves are
// poor parts, of very unequal size. It waits until search has had as much work, which bounds what is lost.
func (s *Scheduler) dropBranches() {
	if s.selector.branchesDropped || s.pace.ticks > s.selector.ticks {
		return
	}
	s.selector.branchesDropped = true
	for _, m := range s.members {
		// A job that has lost some of its children could no longer cover its node.
		if m.node != nil && m.node.Value.traversed && m.Method != engine.Search {
			s.free(m)
		}
	}
	for n := range s.At("").Walk() {
		if n.Value.traversed {
			n.Value.traversed = false
			s.prune(n)
		}
	}
	s.freeOrphans()
}

func (s *Scheduler) keepAtRoot(m *member) {
	if !m.searchesRoot() {
		s.start(m, s.At(""), engine.Search)
	}
}

// withCores returns the lanes of the incarnations that work. The others would only compete with them for their cores.
func (s *Scheduler) withCores() (active [][]*member) {
	working, resting := map[string]int{}, 0
	for _, m := range s.members {
		switch {
		case m.lane != searchLane:
		case m.assignment == 0 && !s.options.Deterministic && m.place.Cores > 0 && working[m.place.Machine] >= m.place.Cores:
			resting++
		default:
			working[m.place.Machine]++
			active = append(active, s.lanes[m.id])
		}
	}
	if resting > 0 && !s.selector.toldOfRest {
		s.selector.toldOfRest = true
		s.plan.Notes = append(s.plan.Notes, fmt.Sprintf("resting the incarnations beyond the %d that have a core", len(active)))
	}
	return active
}

func (s *Scheduler) setWeight(m *member, weight int) {
	if m.weight != weight {
		m.weight = weight
		if m.node != nil {
			s.order(m, protocol.Order{})
		}
	}
}
