package cdcl

// The searches of one node divide the simplification whose findings they can share as clauses.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// team has size searches, of which this one is number rank.
type team struct{ rank, size int }

// SetTeam makes the solver one of size that divide sweeping and the vivification of irredundant clauses.
func (s *Solver) SetTeam(rank, size int) { s.team, s.simplifier.Sweepers = team{rank, size}, size }

// has reports whether an outer variable is in this search's part.
func (t *team) has(outer cnf.Var) bool {
	// Neighbours stay together, because one finding leads to the next.
	const run = 64
	return t.size < 2 || int(outer)/run%t.size == t.rank
}

// leaveToTeam passes over the variables that others sweep. Their findings come as units and binary clauses.
func (s *Solver) leaveToTeam() {
	for v := 1; v < len(s.Variables) && s.team.size > 1; v++ {
		if variable := &s.Variables[v]; !s.team.has(variable.Outer) {
			variable.Swept = true
		}
	}
}

// vivifies reports whether an irredundant clause is in this search's part.
func (t *team) vivifies(c *store.Clause, variables []store.Variable) bool {
	if t.size < 2 {
		return true
	}
	greatest := cnf.Var(0)
	for _, l := range c.Lits() {
		greatest = max(greatest, l.Var())
	}
	return t.has(variables[greatest].Outer)
}
