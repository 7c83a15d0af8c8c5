package simplify

// Gate extraction for congruence closure: the AND, XOR and if-then-else gates
// that the irredundant clauses encode, found by looking up the other clauses
// that each pattern needs.

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/xor"
)

const (
	// maxANDSize bounds the work on an exactly-one constraint, where each literal is a gate of all the others.
	maxANDSize = 32
	// maxBranches bounds the gates made from the branches of one output and condition.
	maxBranches = 3
)

type gateKind uint8

const (
	andGate gateKind = iota
	xorGate
	// An iteGate has the inputs condition, then, else.
	iteGate
	// A wire is what is left of a gate whose output equals its one input.
	wire
)

// gate says that out is a function of inputs[start:start+size]. Once the inputs
// have values, the gate's clauses propagate the output.
type gate struct {
	out   cnf.Lit
	start uint32
	size  uint8
	kind  gateKind
	depth store.Depth
}

type circuit struct {
	gates  []gate
	inputs []cnf.Lit
}

func (c *circuit) add(kind gateKind, out cnf.Lit, inputs []cnf.Lit, depth store.Depth) {
	c.gates = append(c.gates, gate{out, uint32(len(c.inputs)), uint8(len(inputs)), kind, depth})
	c.inputs = append(c.inputs, inputs...)
}

func (c *circuit) inputsOf(g gate) []cnf.Lit { return c.inputs[g.start:][:g.size] }

type extraction struct {
	*pass
	circuit
	table    clauseTable
	binaries []uint32 // by literal
	halves   []half
	room     []cnf.Lit // for a clause of an XOR
}

// half says that the variable out equals then, if condition is true.
type half struct {
	out             cnf.Var
	condition, then cnf.Lit
	depth           store.Depth
}

func (p *pass) extractGates() circuit {
	Reclaim(p.Store)
	x := extraction{pass: p, binaries: raw.Zeros[uint32](len(p.Values)), room: make([]cnf.Lit, maxXORSize)}
	short := 0
	for _, c := range p.All() {
		if x.isShort(c) {
			short++
		}
		if c.Size == 2 {
			x.binaries[c.Lits()[0]]++
			x.binaries[c.Lits()[1]]++
		}
	}
	x.table = newClauseTable(&p.Arena, short)
	for ref, c := range p.All() {
		if x.isShort(c) {
			x.table.insert(ref)
		}
	}
	p.ticks += 3*p.scanTicks() + int64(short)
	for _, c := range p.All() {
		if c.Size == 2 || c.Is(store.Redundant) || c.Size > maxANDSize {
			continue
		}
		if p.spent() {
			break
		}
		x.extractANDs(c)
		if x.isShort(c) {
			x.extractXORs(c)
		}
		if c.Size == 3 {
			x.extractHalves(c)
		}
	}
	x.joinHalves()
	return x.circuit
}

func (x *extraction) isShort(c *store.Clause) bool {
	return c.Size == 2 || c.Size <= maxXORSize && !c.Is(store.Redundant)
}

// has reports whether there is such a clause, and raises depth to its tag.
func (x *extraction) has(depth *store.Depth, lits ...cnf.Lit) bool {
	x.ticks++
	c := x.table.find(lits)
	if c != nil {
		*depth = max(*depth, c.Depth)
	}
	return c != nil
}

func (x *extraction) extractANDs(c *store.Clause) {
	for _, l := range c.Lits() {
		if x.binaries[l.Not()] == 0 {
			return
		}
	}
	for _, out := range c.Lits() {
		if x.binaries[out.Not()] < c.Size-1 {
			continue
		}
		inputs, depth := x.lits[:0], c.Depth
		for _, l := range c.Lits() {
			if l != out {
				if !x.has(&depth, out.Not(), l.Not()) {
					break
				}
				inputs = append(inputs, l.Not())
			}
		}
		x.lits = inputs
		if len(inputs) == int(c.Size)-1 {
			x.add(andGate, out, inputs, depth)
		}
	}
}

// extractXORs makes each variable of an XOR the output of a gate.
func (x *extraction) extractXORs(c *store.Clause) {
	lits, depth := x.room[:c.Size], c.Depth
	if !xor.LookUp(c.Lits(), lits, func(sibling []cnf.Lit) bool { return x.has(&depth, sibling...) }) {
		return
	}
	// An odd number of the clause's literals is true.
	copy(lits, c.Lits())
	for i := range lits {
		lits[0], lits[i] = lits[i], lits[0]
		x.add(xorGate, lits[0].Not(), lits[1:], depth)
	}
}

func (x *extraction) extractHalves(c *store.Clause) {
	lits := c.Lits()
	for i, guard := range lits {
		a, b, depth := lits[(i+1)%3], lits[(i+2)%3], c.Depth
		// Of the two clauses, the one with the lesser variable positive does the work.
		if !min(a, b).Negative() && x.has(&depth, guard, a.Not(), b.Not()) {
			x.halves = append(x.halves, half{a.Var(), guard.Not(), b.Not() ^ a&1, depth}, half{b.Var(), guard.Not(), a.Not() ^ b&1, depth})
		}
	}
}

// joinHalves makes a gate of two halves with the same output and opposite conditions.
func (x *extraction) joinHalves() {
	byOutput := newLists[half](len(x.Values))
	for _, h := range x.halves {
		byOutput.expect(h.out.Pos())
	}
	byOutput.allocate(0)
	for _, h := range x.halves {
		byOutput.push(h.out.Pos(), h)
	}
	x.ticks += int64(2 * len(x.halves))
	for v := cnf.Var(1); int(v) <= x.Vars(); v++ {
		halves := byOutput.of(v.Pos())
		slices.SortFunc(halves, func(a, b half) int { return cmp.Compare(a.condition, b.condition) })
		for i, a := range halves {
			for _, b := range halves[i+1 : min(len(halves), i+1+maxBranches)] {
				// Opposite branches are an XOR, which is found as such.
				if b.condition == a.condition.Not() && b.then != a.then.Not() {
					x.add(iteGate, v.Pos(), []cnf.Lit{a.condition, a.then, b.then}, max(a.depth, b.depth))
				}
			}
		}
	}
}
