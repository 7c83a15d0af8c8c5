package sweep

// Sweeping pays on a miter, whose top does nothing but compare equal signals. It costs much on an unrolled
// state machine, which is full of signals that random inputs never reach, and that only look equal.

import (
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit"
	"github.com/lasolve/lasolve/engine/literals"
)

// IsMiter judges a circuit by a short simulation.
func IsMiter(c *circuit.Circuit, assumed []cnf.Lit) (isMiter bool, ticks int64) {
	const words = 8
	k := newClasses(c, rand.New(rand.NewPCG(0, 0)))
	for range words {
		k.setRandom()
		ticks += k.simulate()
	}
	ticks += k.group()
	isPaired := func(v cnf.Var) bool { return k.nodes[v].isMember && k.nodes[v].equal.Var() != 0 }
	// The top reaches from the constraints down to the first signals that have an equal.
	inTop, top, comparing := make([]bool, len(c.Gates)), 0, 0
	enter := func(fanins []cnf.Var) {
		top++
		var firsts []cnf.Var
		for _, v := range fanins {
			inTop[v] = !isPaired(v)
			if isPaired(v) {
				firsts = append(firsts, k.nodes[v].equal.Var())
			}
		}
		if slices.Sort(firsts); len(slices.Compact(firsts)) < len(firsts) {
			comparing++
		}
	}
	for clause := range literals.AsUnits(&c.Constraints, assumed).Clauses() {
		if ^k.satisfying(append(clause, 0)) != 0 {
			enter(literals.Variables(clause))
		}
	}
	gates, idle := c.ConeOf(c.Constraints.Lits, assumed).Gates, 0
	for _, v := range slices.Backward(gates) {
		if inTop[v] {
			enter(c.Gates[v].Fanins)
		} else if k.nodes[v].equal.Var() == 0 {
			idle++
		}
	}
	const topPerComparison, gatesPerIdle = 8, 8
	return topPerComparison*comparing > top && gatesPerIdle*idle < len(gates), ticks
}
