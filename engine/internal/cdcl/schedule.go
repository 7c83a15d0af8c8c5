package cdcl

import (
	"math"

	"github.com/lasolve/lasolve/engine/internal/portable"
)

// schedule holds the numbers of conflicts at which work beside the search is
// due, and the search's ticks when each kind last ran.
type schedule struct {
	next                                    int64
	reduce, rephase, probe, eliminate, walk int64
	constraints                             int64
	luckTried, shedding                     bool
	reduceScale                             float64

	probedAt, vivifiedAt, eliminatedAt, walkedAt int64
	checkedAt                                    int64 // in all ticks
	modeBegan, modeEnd                           int64
}

const walkInterval = 1000

func (s *Solver) planSchedule() {
	o := &s.options
	s.due = schedule{
		reduce: int64(o.ReduceInterval), rephase: int64(o.RephaseInterval),
		probe: int64(o.ProbeInterval), eliminate: int64(o.EliminateInterval),
		walk: walkInterval, constraints: int64(o.ConstraintInterval), luckTried: !o.Lucky, reduceScale: 1,
	}
}

// maintain runs one kind of work that is due, from level 0, and reports whether there was any.
func (s *Solver) maintain() bool {
	o, due, conflicts := &s.options, &s.due, s.Stats.Conflicts
	switch {
	case !due.luckTried:
		due.luckTried = true
		if len(s.assumptions) == 0 && !s.phases.prefers {
			s.outsideSearch(s.tryLuck)
		}
	case due.shedding:
		due.shedding = false
		s.outsideSearch(s.shed)
	case conflicts >= due.constraints:
		s.maintainConstraints()
		due.constraints = conflicts + int64(o.ConstraintInterval)
	case conflicts >= due.reduce:
		s.outsideSearch(s.reduce)
		due.reduce = conflicts + 1 + int64(due.reduceScale*float64(o.ReduceInterval)*math.Sqrt(float64(s.Stats.Reductions)))
	case conflicts >= due.probe:
		s.leaveToTeam()
		s.outsideSearch(s.probe)
		due.probe = conflicts + stretched(o.ProbeInterval, s.Stats.Probes, 3)
	case conflicts >= due.eliminate:
		s.outsideSearch(s.eliminate)
		due.eliminate = conflicts + stretched(o.EliminateInterval, s.Stats.Eliminations, 2)
	case conflicts >= due.rephase && s.stable:
		s.outsideSearch(s.rephase)
		due.rephase = conflicts + stretched(o.RephaseInterval, s.Stats.Rephases, 3)
	case conflicts >= due.walk:
		if s.walker != nil {
			s.outsideSearch(s.walkToSolve)
		}
		due.walk = conflicts + walkInterval
	default:
		// A rephasing that waits for stable mode is looked at again after each conflict.
		due.next = max(conflicts+1, min(due.reduce, due.rephase, due.probe, due.eliminate, due.walk, due.constraints))
		return false
	}
	return true
}

// outsideSearch runs work at level 0, and keeps its ticks apart from the search's.
func (s *Solver) outsideSearch(work func()) {
	search := s.searchTicks()
	if s.settle() {
		work()
	}
	s.outsideTicks = s.Stats.Ticks - search
}

func (s *Solver) spendOutsideSearch(ticks int64) {
	s.Stats.Ticks += ticks
	s.outsideTicks += ticks
}

// effortSince returns thousandths of the search's ticks since *last, and moves *last up.
func (s *Solver) effortSince(last *int64, thousandths int) int64 {
	ticks := max(0, s.searchTicks()-*last)
	*last += ticks
	return ticks * int64(thousandths) / 1000
}

// stretched returns the nth of a series of intervals that grows as n·logᵖ(n).
func stretched(interval int, n int64, power int) int64 {
	length := float64(interval) * float64(max(n, 1))
	for range power {
		length *= decimalLog(n)
	}
	return int64(length)
}

// decimalLog is 1 up to n = 1, and then grows as the logarithm does.
func decimalLog(n int64) float64 { return max(1, portable.Log(float64(n+9))/math.Ln10) }
