package cdcl

import "github.com/lasolve/lasolve/engine/cnf"

// A model checker asks whether a bad state is reached at step 1, or at step 2,
// and so on, in one long clause of goals. A search that picks among them freely works on
// the last and hardest without the lemmas that the earlier ones would give. Taken
// in order, each refuted goal is a unit that helps with the next.

// goals are those that are not yet refuted, in outer variables.
type goals struct {
	open []cnf.Lit
	// deferred leaves them to the other searches of the root. A search that is alone begins on them only after many ticks.
	deferred bool
}

// Pursue makes the first open goal the first decision. It must come before the first Solve.
func (s *Solver) Pursue(lits []cnf.Lit, deferred bool) {
	s.goals = goals{lits, deferred}
	for _, goal := range lits {
		s.Freeze(goal.Var())
	}
}

// nextGoal returns 0 if there is none to pursue.
func (s *Solver) nextGoal() cnf.Lit {
	const patience = 200_000_000
	g := &s.goals
	if len(g.open) == 0 || g.deferred && (s.team.size > 1 || s.Stats.Ticks < patience) {
		return 0
	}
	for ; len(g.open) > 0; g.open = g.open[1:] {
		switch l, fixed, _ := s.inward(g.open[0]); {
		case fixed > 0:
			g.open = nil
			return 0
		case fixed == 0:
			return l
		}
	}
	return 0
}
