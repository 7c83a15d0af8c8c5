package cdcl

// The linear relaxation of the counts is solved under the trail. It is tried on a level that sinks while it finds
// conflicts there, and rises while it does not. It earns its time by conflicts that come far earlier than the search's own.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/counts"
	"github.com/lasolve/lasolve/engine/internal/linear"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/shared"
)

type relaxation struct {
	*linear.Relaxation
	// height is the number of decisions, beyond the assumptions, at which it is next tried.
	height uint32
	// It may be tried again once the search has taken dueAt ticks, and has had a conflict since triedAt.
	dueAt, triedAt int64
	// searchPerTick is the ticks of search that each of its own must wait for.
	searchPerTick float64
	budget        int64
	hasPaid       bool
}

const leastSearchPerTick, mostSearchPerTick = 0.125, 100

func (s *Solver) beginRelaxation(clauses *store.Store, found counts.Found) {
	const firstSteps = 200
	s.relaxation = nil
	if x := linear.New(clauses, found.Counts); x != nil {
		x.Prove(clauses)
		s.relaxation = &relaxation{Relaxation: x, searchPerTick: 4, budget: min(int64(firstSteps*x.Size()), int64(s.options.ConstraintTicks)+found.Worth), triedAt: -1}
	}
}

func (s *Solver) outerValue(outer cnf.Lit) (value int8, level uint32) {
	inner, fixed, _ := s.inward(outer)
	if fixed != 0 || inner == 0 {
		return fixed, 0
	}
	return s.value(inner), s.about(inner).level
}

func (s *Solver) relaxationIsDue() bool {
	x := s.relaxation
	return s.searchTicks() >= x.dueAt && s.Stats.Conflicts > x.triedAt && int(s.level) >= len(s.assumptions)+int(x.height)
}

// relax reports whether it has changed the trail.
func (s *Solver) relax() bool {
	defer s.Stopwatch.Switch(s.Stopwatch.Switch(shared.Constraints))
	x := s.relaxation
	limit, before := uint32(len(s.assumptions))+x.height, x.Ticks
	values := func(outer cnf.Lit) (int8, uint32) {
		if value, level := s.outerValue(outer); level <= limit {
			return value, level
		}
		return 0, 0
	}
	solve := x.Solve
	if x.height == 0 && x.Cuts == 0 {
		solve = x.Tighten
	}
	verdict, usual := solve(values, x.budget), s.restarts.current().level.value
	paid := verdict == linear.Infeasible && (x.height == 0 || float64(limit) < 0.75*usual)
	switch {
	case paid:
		x.hasPaid, x.searchPerTick = true, max(x.searchPerTick/8, leastSearchPerTick)
	case verdict == linear.Unsettled && x.height == 0:
		x.budget *= 2
		fallthrough
	default:
		x.searchPerTick = min(x.searchPerTick*1.5, mostSearchPerTick)
	}
	if verdict == linear.Infeasible {
		x.height -= min(x.height, 1+x.height/4)
	} else if x.height += 1 + x.height/4; float64(len(s.assumptions))+float64(x.height) > usual {
		x.height = 0
	}
	s.spendOutsideSearch(x.Ticks - before)
	x.dueAt, x.triedAt = s.searchTicks()+int64(x.searchPerTick*float64(x.Ticks-before)), s.Stats.Conflicts
	if verdict == linear.Infeasible {
		s.Stats.CountConflicts++
		s.learnFromLemma(x.Lemma(), 2)
	}
	return verdict == linear.Infeasible
}
