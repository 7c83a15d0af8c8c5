package cdcl

import "github.com/lasolve/lasolve/engine/tuning"

// Averages returns the mean glue of the focused mode's learned clauses, and the mean level of its restarts. A style without that mode has none.
func (s *Solver) Averages() (glue, level float64) {
	if s.options.Modes == tuning.StableOnly {
		return 0, 0
	}
	a := &s.restarts.byMode[0]
	return a.glue.value, a.level.value
}

// Walked reports whether local search runs as a solver, and how many clauses its best assignment leaves false.
func (s *Solver) Walked() (unsatisfied int, walking bool) {
	if s.walker != nil && s.walker.Walker != nil {
		unsatisfied = s.walker.Unsatisfied()
	}
	return unsatisfied, s.walker != nil
}
