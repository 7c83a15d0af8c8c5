package sweep

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit"
)

// classes sorts the variables by their values on all patterns so far, up to negation. Variable 0 is false.
type classes struct {
	*circuit.Circuit
	inputs []cnf.Var
	random *rand.Rand
	words  []uint64
	nodes  []node
	// members has, rising, the variables that may have an equal.
	members         []cnf.Var
	simulationTicks int64
	firsts          map[uint64]cnf.Var
}

type node struct {
	// signature is a hash of the values, negated if the first was true.
	signature uint64
	// equal is the first of the class, as the literal that agrees with the variable.
	equal                     cnf.Lit
	negated, merged, isMember bool
}

func newClasses(c *circuit.Circuit, random *rand.Rand) *classes {
	k := &classes{Circuit: c, inputs: c.Inputs(), random: random, words: make([]uint64, len(c.Gates)), nodes: make([]node, len(c.Gates)), firsts: map[uint64]cnf.Var{}}
	c.Simulate(k.words)
	// A one-sided gate may have either value in a model, and so may all that depends on it.
	loose := make([]bool, len(c.Gates))
	for v, g := range c.Gates {
		loose[v] = g.Kind == circuit.OneSided || slices.ContainsFunc(g.Fanins, func(fanin cnf.Var) bool { return loose[fanin] })
		if !loose[v] {
			k.members = append(k.members, cnf.Var(v))
		}
		k.nodes[v] = node{equal: cnf.Var(v).Pos(), negated: k.words[v]&1 != 0}
		k.simulationTicks += int64(len(g.Clauses))
	}
	k.simulationTicks = 1 + (k.simulationTicks+int64(len(c.Constraints.Lits)))/4
	return k
}

// setRandom gives the inputs new patterns. Some are mostly true or mostly false, for long ANDs and carries are rarely true otherwise.
func (k *classes) setRandom() {
	draws, sign := 1+max(0, k.random.IntN(8)-3), -k.random.Uint64N(2)
	for _, v := range k.inputs {
		word := ^uint64(0)
		for range draws {
			word &= k.random.Uint64()
		}
		k.words[v] = word ^ sign
	}
}

// setNear gives some inputs one pattern, and 63 that differ from it in one or two. Those tell apart many similar pairs.
func (k *classes) setNear(pattern []cnf.Lit) {
	k.setRandom()
	for _, l := range pattern {
		k.words[l.Var()] = uint64(l&1) - 1
	}
	for bit := 1; bit < 64 && len(pattern) > 0; bit++ {
		for range 1 + bit/32 {
			k.words[pattern[k.random.IntN(len(pattern))].Var()] ^= 1 << bit
		}
	}
}

func (k *classes) simulate() (ticks int64) {
	k.Simulate(k.words)
	for _, v := range k.members {
		n, word := &k.nodes[v], k.words[v]
		if n.negated {
			word = ^word
		}
		high, low := bits.Mul64(n.signature^word^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
		n.signature = n.signature*3 + (high ^ low)
	}
	return k.simulationTicks
}

// group finds each member's equal, and drops those that are merged or alone.
func (k *classes) group() (ticks int64) {
	clear(k.firsts)
	shared := map[cnf.Var]bool{0: true}
	for _, v := range k.members {
		n := &k.nodes[v]
		if n.merged {
			continue
		}
		first, met := k.firsts[n.signature]
		if met {
			shared[first] = true
		} else {
			first, k.firsts[n.signature] = v, v
		}
		n.equal = first.Pos()
		if n.negated != k.nodes[first].negated {
			n.equal = first.Neg()
		}
	}
	ticks = 4 * int64(len(k.members))
	k.members = slices.DeleteFunc(k.members, func(v cnf.Var) bool {
		n := &k.nodes[v]
		n.isMember = !n.merged && shared[n.equal.Var()]
		return !n.isMember
	})
	return ticks
}

// satisfying returns the patterns on which all clauses hold.
func (k *classes) satisfying(clauses []cnf.Lit) uint64 {
	all, one := ^uint64(0), uint64(0)
	for _, l := range clauses {
		if l != 0 {
			one |= circuit.Word(k.words, l)
			continue
		}
		all, one = all&one, 0
		if all == 0 {
			break
		}
	}
	return all
}
