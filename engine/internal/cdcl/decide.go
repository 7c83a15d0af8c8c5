package cdcl

import "github.com/lasolve/lasolve/engine/cnf"

func (s *Solver) bestVariable() cnf.Var {
	if s.stable {
		return s.heap.best(s.Values)
	}
	return s.queue.best(s.Values)
}

func (s *Solver) decide() {
	s.Stats.Decisions++
	if s.level == 0 {
		if goal := s.nextGoal(); goal != 0 {
			s.Stats.GoalDecisions++
			s.openLevel(goal)
			return
		}
	}
	s.openLevel(s.inPhase(s.bestVariable()))
}

// inPhase returns the literal of v that a decision would make true.
func (s *Solver) inPhase(v cnf.Var) cnf.Lit {
	phase := s.phases.saved[v]
	if target := s.phases.target[v]; s.stable && target != 0 {
		phase = target
	}
	if s.phases.prefers && s.Variables[v].Preferred != 0 {
		phase = s.Variables[v].Preferred
	}
	if phase > 0 || phase == 0 && s.options.InitialPhase {
		return v.Pos()
	}
	return v.Neg()
}

// tryLuck assigns the variables in order, or in reverse, all to one value, and
// takes the other value where that fails at once. Many encodings of
// satisfiable problems are solved by this. It leaves a complete trail or none.
func (s *Solver) tryLuck() {
	s.phases.held = true
	defer func() { s.phases.held = false }()
	for attempt := range 4 {
		if s.settle() && s.assignAll(attempt&2 != 0, cnf.Lit(attempt&1)) {
			return
		}
	}
	s.backtrack(0)
}

func (s *Solver) assignAll(reversed bool, sign cnf.Lit) bool {
	for i := range s.Vars() {
		v := cnf.Var(i + 1)
		if reversed {
			v = cnf.Var(s.Vars() - i)
		}
		if l := sign.On(v); s.value(l) == 0 && !s.survives(l) && !s.survives(l.Not()) {
			return false
		}
	}
	return true
}

// survives decides l, and takes it back if it leads to a conflict.
func (s *Solver) survives(l cnf.Lit) bool {
	s.openLevel(l)
	if s.propagate() == nil {
		return true
	}
	s.backtrack(s.level - 1)
	return false
}
