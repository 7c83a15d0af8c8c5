package cdcl

import (
	"math"

	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
)

// The search alternates between a focused mode, with rapid restarts and VMTF,
// which suits refutations, and a stable mode, with rare restarts, VSIDS and
// target phases, which suits finding models (Oh, 2015). A focused period lasts
// a growing number of conflicts, and the stable one after it as many ticks.

func (s *Solver) modeSwitchDue() bool {
	if s.stable {
		return s.searchTicks() >= s.due.modeEnd
	}
	return s.Stats.Conflicts >= s.due.modeEnd
}

func (s *Solver) switchMode() {
	s.backtrack(0)
	s.Stats.Switches++
	s.stable = !s.stable || s.options.Modes == tuning.StableOnly
	s.enterMode()
}

// Focus begins a long focused period, for a question that is likely to be refuted.
func (s *Solver) Focus() {
	if s.options.Modes != tuning.BothModes || s.Refuted {
		return
	}
	if s.stable {
		s.switchMode()
	}
	const intervals = 50
	s.due.modeBegan, s.due.modeEnd = s.searchTicks(), s.Stats.Conflicts+intervals*int64(s.options.ModeInterval)
}

func (s *Solver) enterMode() {
	lastPeriod := s.searchTicks() - s.due.modeBegan
	s.due.modeBegan = s.searchTicks()
	if s.stable {
		s.chooseScores()
		s.heap.refill()
		s.restarts.mode, s.restarts.luby = 1, 0
		s.due.modeEnd = s.searchTicks() + lastPeriod
	} else {
		s.queue.rewind()
		s.restarts.mode = 0
		s.due.modeEnd = s.Stats.Conflicts + stretched(s.options.ModeInterval, s.Stats.Switches/2+1, 4)
	}
	if s.options.Modes == tuning.StableOnly && s.style == shared.StableCHB {
		// Its periods are the turns of VSIDS and CHB.
		const ticksPerConflict = 5000
		s.due.modeEnd = s.searchTicks() + max(ticksPerConflict*int64(s.options.ModeInterval), s.searchTicks()/4)
	} else if s.options.Modes != tuning.BothModes {
		s.due.modeEnd = math.MaxInt64
	}
	s.planRestart()
}
