package cdcl

import (
	"github.com/lasolve/lasolve/internal/raw"
	"github.com/lasolve/lasolve/internal/shared"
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
}

const firstStep, leastStep, stepFall = 0.4, 0.06, 1e-6

// chooseScores begins a period of stable mode. The scores so far only break the first ties.
func (s *Solver) chooseScores() {
	wasActive := s.chb.active
	turn := s.style == shared.MixedCHB && s.Stats.Switches/2%2 == 1 || s.style == shared.StableCHB && s.Stats.Switches%3 == 2
	if s.chb.active = s.options.CHB && turn; s.chb.active {
		for v := range s.heap.variables {
			s.heap.variables[v].score /= 1e10 * s.heap.increment
		}
	} else if wasActive {
		s.heap.increment = 1
	}
}

// reward takes in the literals that propagation has just assigned.
func (s *Solver) reward(conflict bool) {
	c, worth := &s.chb, 0.9
	if conflict {
		worth, c.step = 1, max(leastStep, c.step-stepFall)
	}
	for _, l := range s.trail[min(c.rewarded, s.trailSize):s.trailSize] {
		r := raw.At(s.heap.variables, l.Var())
		age := uint32(s.Stats.Conflicts) - r.conflictAt
		s.heap.set(l.Var(), float64((1-c.step)*r.score)+c.step*worth/(float64(age)+1))
		s.Stats.Rewards++
	}
	c.rewarded = s.trailSize
}
