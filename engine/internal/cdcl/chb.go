package cdcl

import (
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/shared"
)

// CHB (Liang, Ganesh, Poupart and Czarnecki, "Exponential Recency Weighted Average
// Branching Heuristic for SAT Solvers", AAAI 2016) rewards a variable each time
// that it is assigned, the more so the more recently it was in a conflict. It finds
// models on formulas where VSIDS does not, and the other way round, so in two
// styles it takes turns with VSIDS. The two use the same heap.

type chb struct {
	active bool
	// step is the weight of a new reward in a score.
	step float64
	// rewarded is the part of the trail that has had its rewards.
	rewarded uint32
	// parked has the scores of VSIDS during a turn of CHB. VSIDS mostly bumps the variables that
	// score high already, so it would never get back to its own from those of CHB.
	parked []float64
	// conflicts and decisions are the counts when the turn began, and rate is
	// stable mode's decisions for each conflict at that time.
	conflicts, decisions int64
	rate                 float64
}

const firstStep, leastStep, stepFall = 0.4, 0.06, 1e-6

// chooseScores begins a period of stable mode. In CHB, the scores of VSIDS only break the first ties.
func (s *Solver) chooseScores() {
	c, h := &s.chb, &s.heap
	turn := s.style == shared.MixedCHB && s.Stats.Switches/2%2 == 1 || s.style == shared.StableCHB && s.Stats.Switches%3 == 2
	turn = turn && s.options.CHB
	if turn == c.active {
		return
	}
	c.active = turn
	if !turn {
		for v, score := range c.parked {
			h.variables[v].score = score
		}
		c.parked = nil
		return
	}
	c.conflicts, c.decisions, c.rate = s.Stats.Conflicts, s.Stats.Decisions, s.restarts.byMode[1].decisionRate.value
	c.parked = make([]float64, len(h.variables))
	for v := range h.variables {
		c.parked[v] = h.variables[v].score / h.increment
		h.variables[v].score = c.parked[v] / 1e10
	}
	h.increment = 1
}

// reward takes in the literals that propagation has just assigned.
func (s *Solver) reward(conflict bool) {
	c, worth := &s.chb, 0.9
	if conflict {
		worth, c.step = 1, max(leastStep, c.step-stepFall)
		if s.decidesTooMuch() {
			s.due.modeEnd = 0
		}
	}
	for _, l := range s.trail[min(c.rewarded, s.trailSize):s.trailSize] {
		r := raw.At(s.heap.variables, l.Var())
		age := uint32(s.Stats.Conflicts) - r.conflictAt
		s.heap.set(l.Var(), float64((1-c.step)*r.score)+c.step*worth/(float64(age)+1))
		s.Stats.Rewards++
	}
	c.rewarded = s.trailSize
}

// decidesTooMuch reports whether CHB needs far more decisions for a conflict than VSIDS. Its turn then
// ends: on an MD5 formula, such turns double the conflicts of the whole team. It judges only
// after a tenth of ModeInterval conflicts, since the first few say little.
func (s *Solver) decidesTooMuch() bool {
	const factor = 2.5
	conflicts, decisions := s.Stats.Conflicts-s.chb.conflicts, s.Stats.Decisions-s.chb.decisions
	return 10*conflicts >= int64(s.options.ModeInterval) && float64(decisions) > factor*s.chb.rate*float64(conflicts)
}
