package simplify

// Definition extraction finds gates of any shape. If the clauses of a variable,
// without it, contradict each other, then those in the contradiction define the
// variable (Fleury and Biere, 2021).

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/mini"
)

// definitionTicks is the budget for one variable.
const definitionTicks = 20_000

// findDefinition flags the clauses that define v, if they are not all of them.
func (e *elimination) findDefinition(v cnf.Var) bool {
	pos, neg := len(e.sides[0]), len(e.sides[1])
	if pos+neg > maxGateClauses || min(pos, neg) < 2 {
		return false
	}
	if e.solver == nil {
		e.solver = mini.New(e.Vars(), e.random)
	}
	solver := e.solver
	solver.Reset()
	for sign, side := range e.sides {
		for _, a := range side {
			solver.Add(e.At(a.ref).Lits(), v.Pos()+cnf.Lit(sign))
		}
	}
	size := 0
	if solver.Solve(definitionTicks) == mini.Unsatisfiable {
		for _, id := range solver.Core() {
			if int(id) < pos {
				e.sides[0][id].gate = true
				size++
			} else if int(id) < pos+neg {
				e.sides[1][int(id)-pos].gate = true
				size++
			}
		}
	}
	e.collect(solver)
	return 0 < size && size < pos+neg
}

// collect charges the pass with a solver's work.
func (p *pass) collect(solver *mini.Solver) {
	p.ticks += solver.Ticks
	solver.Ticks = 0
}
