package simplify

// Gate extraction for elimination. When some of a variable's clauses define it
// as a function of others, only the resolvents with those clauses are needed
// (Eén and Biere, 2005), so many more variables keep the bound.

import (
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/xor"
)

// maxXORSize bounds the clauses of an XOR gate, which double with each variable.
const maxXORSize = 5

// maxGateClauses bounds the searches that are quadratic in a variable's clauses.
const maxGateClauses = 200

// findGate flags the clauses of a gate with the output v, and returns the
// counter for its kind, or nil.
func (e *elimination) findGate(v cnf.Var) *int64 {
	pos, neg := len(e.sides[0]), len(e.sides[1])
	switch {
	case pos == 0 || neg == 0:
		return nil
	case e.findAND(v.Pos()) || e.findAND(v.Neg()):
		return &e.Stats.ANDs
	case pos < 2 || neg < 2 || pos+neg > maxGateClauses:
		return nil
	case e.findXOR():
		return &e.Stats.XORs
	case e.findITE():
		return &e.Stats.ITEs
	}
	return nil
}

// findAND looks for out = AND(inputs). With one input that is an equivalence.
func (e *elimination) findAND(out cnf.Lit) bool {
	long, binaries := e.sides[out&1], e.sides[out.Not()&1]
	negated := e.lits[:0]
	for _, a := range binaries {
		if c := e.At(a.ref); c.Size == 2 {
			negated = append(negated, other(c, out.Not()).Not())
		}
	}
	if len(negated) == 0 {
		return false
	}
	e.lits = append(negated, out)
	e.ticks += int64(len(long)+len(binaries)) / 2
	e.mark(e.lits)
	base := slices.IndexFunc(long, func(a antecedent) bool {
		clash, within := e.withinMarked(e.At(a.ref).Lits())
		return within && clash == 0
	})
	e.unmark(e.lits)
	if base < 0 {
		return false
	}
	long[base].gate = true
	lits := e.At(long[base].ref).Lits()
	e.mark(lits)
	for i, a := range binaries {
		if c := e.At(a.ref); c.Size == 2 && e.marks[other(c, out.Not())] < 0 {
			binaries[i].gate = true
			e.marks[other(c, out.Not())] = 0 // A duplicate stays outside.
		}
	}
	e.unmark(lits)
	return true
}

// findXOR looks for an XOR among the variable's own clauses, half of it on each side.
func (e *elimination) findXOR() bool {
	for _, a := range e.sides[0] {
		c := e.At(a.ref)
		if c.Size < 3 || c.Size > maxXORSize || xor.Clauses(int(c.Size))/2 > min(len(e.sides[0]), len(e.sides[1])) {
			continue
		}
		e.collector.Start(c.Lits())
		for _, side := range e.sides {
			e.ticks += int64(1 + len(side)/4)
			for i, b := range side {
				side[i].gate = false
				if d := e.At(b.ref); d.Scratch == c.Scratch && d.Size == c.Size {
					_, side[i].gate = e.collector.Add(d.Lits())
				}
			}
		}
		if e.collector.Whole() {
			return true
		}
	}
	e.clearGate()
	return false
}

func (e *elimination) clearGate() {
	for _, side := range e.sides {
		for i := range side {
			side[i].gate = false
		}
	}
}

// branch is half of an if-then-else gate: two ternary clauses, by their places
// in the sides, that make the output equal to a literal unless guard is true.
type branch struct {
	guard    cnf.Lit
	pos, neg int
}

// findITE looks for two branches with opposite guards.
func (e *elimination) findITE() bool {
	branches := make([]branch, 0, 16)
	for i, a := range e.sides[0] {
		c := e.At(a.ref)
		if c.Size != 3 {
			continue
		}
		e.ticks += int64(1 + len(e.sides[1])/4)
		for j, b := range e.sides[1] {
			d := e.At(b.ref)
			if d.Scratch != c.Scratch || d.Size != 3 {
				continue
			}
			flips, same := xor.Flips(c.Lits(), d.Lits())
			if !same || bits.OnesCount(flips) != 2 {
				continue
			}
			guard := c.Lits()[bits.TrailingZeros(^flips)]
			for _, twin := range branches {
				if twin.guard == guard.Not() {
					e.sides[0][i].gate, e.sides[0][twin.pos].gate = true, true
					e.sides[1][j].gate, e.sides[1][twin.neg].gate = true, true
					return true
				}
			}
			branches = append(branches, branch{guard, i, j})
		}
	}
	return false
}
