package cdcl

import "github.com/lasolve/lasolve/engine/internal/localsearch"

// SetInterrupted names what is asked whether a step of inprocessing has to end early, or nil.
func (s *Solver) SetInterrupted(interrupted func() bool) { s.simplifier.Interrupted = interrupted }

// interrupted reports whether a step of inprocessing has to end early. Such steps grow
// with the search, and Solve's budget does not bound them.
func (s *Solver) interrupted() bool {
	return s.simplifier.Interrupted != nil && s.simplifier.Interrupted()
}

// runWalker walks for about budget ticks, and reports whether it has a model.
func (s *Solver) runWalker(w *localsearch.Walker, budget int64) bool {
	const slice = 1 << 20
	end := w.Ticks() + budget
	for !w.Run(min(slice, end-w.Ticks())) {
		if w.Ticks() >= end || s.interrupted() {
			return false
		}
	}
	return true
}
