package cdcl

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// phases are the values that decisions prefer: 1, -1, or 0 for none. Target
// phases (Biere and Fleury, 2020) hold the longest trail without conflict since
// the last rephasing, and best phases the longest since they were last used.
type phases struct {
	saved, target, best  []int8
	targetSize, bestSize uint32
	// held keeps assignments that are no part of the search from being saved.
	held bool
	// prefers says that some variable has a preferred value.
	prefers bool
	// suggested is an assignment to the base for the next rephasing, or nil. It leaves suggestedFalse clauses false.
	suggested      cnf.Model
	suggestedFalse int
}

func (p *phases) init(vars int) {
	p.saved, p.target, p.best = raw.Zeros[int8](vars+1), raw.Zeros[int8](vars+1), raw.Zeros[int8](vars+1)
}

func phaseOf(l cnf.Lit) int8 { return 1 - 2*int8(l&1) }

// rememberTrail updates the target and best phases from the levels below a conflict.
func (s *Solver) rememberTrail() {
	if !s.stable {
		return
	}
	p, consistent := &s.phases, s.trail[:s.frames[s.level].start]
	size := uint32(len(consistent))
	if s.options.TargetPhases && size > p.targetSize {
		p.targetSize = size
		copyPhases(p.target, consistent)
	}
	if size > p.bestSize {
		p.bestSize = size
		copyPhases(p.best, consistent)
	}
}

func copyPhases(phases []int8, lits []cnf.Lit) {
	for _, l := range lits {
		phases[l.Var()] = phaseOf(l)
	}
}

// rephase takes turns between the best phases, local search, and a fresh start
// from either constant, so that the search leaves a region that holds no model.
func (s *Solver) rephase() {
	p := &s.phases
	switch turn := s.Stats.Rephases % 6; turn {
	case 0, 3:
		for v, phase := range p.best {
			if phase != 0 {
				p.saved[v] = phase
			}
		}
		p.bestSize = 0
	case 1, 4:
		if !s.adoptSuggestion() {
			s.walkForPhases()
		}
	default:
		phase := int8(-1)
		if s.options.InitialPhase == (turn == 5) {
			phase = 1
		}
		for v := range p.saved {
			p.saved[v] = phase
		}
	}
	s.Stats.Rephases++
	s.retarget()
}

// SuggestPhases takes an assignment to the base that leaves so many clauses false. The next rephasing may adopt the best so far.
func (s *Solver) SuggestPhases(assignment cnf.Model, unsatisfied int) {
	if p := &s.phases; p.suggestedFalse == 0 || unsatisfied < p.suggestedFalse {
		p.suggested, p.suggestedFalse = assignment, unsatisfied
	}
}

func (s *Solver) adoptSuggestion() bool {
	const near = 10
	p := &s.phases
	if p.suggested == nil || p.suggestedFalse > near {
		return false
	}
	for v, variable := range s.Variables {
		p.saved[v] = -1
		if p.suggested.Holds(variable.Outer.Pos()) {
			p.saved[v] = 1
		}
	}
	p.suggested = nil
	s.Stats.Suggestions++
	return true
}

func (s *Solver) retarget() {
	clear(s.phases.target)
	s.phases.targetSize = 0
}
