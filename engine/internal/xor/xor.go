// Package xor recognises XOR constraints among clauses. Each clause rules out
// one assignment of its k variables, so an XOR takes the 2^(k-1) clauses that
// differ from each other in an even number of signs.
//
// Callers reach those clauses in the way that is cheapest for them: Assemble
// sorts them out of a whole formula, a Collector picks them from a short list,
// and LookUp asks a table for each. No clause may repeat a variable.
package xor

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Clauses returns the number of clauses in an XOR of size variables.
func Clauses(size int) int { return 1 << (size - 1) }

// Parity returns the sum of the variables, modulo 2, in the XOR that has this
// clause. A clause without negations rules out the sum 0.
func Parity(clause []cnf.Lit) cnf.Lit {
	parity := cnf.Lit(1)
	for _, l := range clause {
		parity ^= l
	}
	return parity & 1
}

// Key is a hash that all clauses of an XOR share, whatever the order of their literals.
func Key(clause []cnf.Lit) (key uint64) {
	for _, l := range clause {
		x := uint64(l.Var()) * 0x9e3779b97f4a7c15
		high, low := bits.Mul64(x, x^0xe7037ed1a0b428db)
		key += high ^ low
	}
	return key ^ -uint64(Parity(clause)^1)
}

// Flips has a bit for each literal of c that d negates. same says that the two have the same variables.
func Flips(c, d []cnf.Lit) (flips uint, same bool) {
	for i, l := range c {
		if slices.Contains(d, l.Not()) {
			flips |= 1 << i
		} else if !slices.Contains(d, l) {
			return 0, false
		}
	}
	return flips, len(c) == len(d)
}

// LookUp reports whether has is true of the other clauses of this clause's XOR,
// which it writes to room. So that an XOR is found once, it accepts only the
// clause that negates nothing but, perhaps, its least variable.
func LookUp(clause, room []cnf.Lit, has func([]cnf.Lit) bool) bool {
	least := slices.Min(clause)
	whole := !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return l.Negative() && l != least })
	for n := uint(1); whole && int(n) < Clauses(len(clause)); n++ {
		flips := n<<1 | uint(bits.OnesCount(n)%2) // the nth even pattern
		for i, l := range clause {
			room[i] = l ^ cnf.Lit(flips>>i&1)
		}
		whole = has(room[:len(clause)])
	}
	return whole
}

// Collector ticks off the clauses of one XOR at a time.
type Collector struct {
	model   []cnf.Lit
	seen    []bool // by flips against model
	missing int
}

// Start turns to the XOR that has this clause, which still has to be added.
func (c *Collector) Start(clause []cnf.Lit) {
	c.model, c.missing = clause, Clauses(len(clause))
	c.seen = append(c.seen[:0], make([]bool, 1<<len(clause))...)
}

// Add reports whether a clause belongs to the XOR, and whether it was missing until now.
func (c *Collector) Add(clause []cnf.Lit) (belongs, fresh bool) {
	flips, same := Flips(c.model, clause)
	belongs = same && bits.OnesCount(flips)%2 == 0
	if !belongs || c.seen[flips] {
		return belongs, false
	}
	c.seen[flips] = true
	c.missing--
	return true, true
}

// Whole reports whether every clause of the XOR has been added.
func (c *Collector) Whole() bool { return c.missing == 0 }

// Part is a clause that may belong to an XOR: its Key, and the caller's reference to it.
type Part[Ref cmp.Ordered] struct {
	Key uint64
	Ref Ref
}

// Whole is an XOR that stands with all its clauses: the sum of Vars, which are in order, is Parity modulo 2.
type Whole[Ref cmp.Ordered] struct {
	Vars    []cnf.Var
	Parity  cnf.Lit
	Clauses []Ref // with duplicates
}

// Assemble sorts parts. It returns the XORs among them, those that lack up to half of their clauses, and the number of clauses that it had to compare.
func Assemble[Ref cmp.Ordered](parts []Part[Ref], lits func(Ref) []cnf.Lit) (xors, partial []Whole[Ref], compared int) {
	slices.SortFunc(parts, func(a, b Part[Ref]) int {
		if a.Key != b.Key {
			return cmp.Compare(a.Key, b.Key)
		}
		return cmp.Compare(a.Ref, b.Ref)
	})
	var c Collector
	for size := 0; len(parts) > 0; parts = parts[size:] {
		for size = 1; size < len(parts) && parts[size].Key == parts[0].Key; {
			size++
		}
		if size == 1 || 2*size < Clauses(len(lits(parts[0].Ref))) {
			continue
		}
		c.Start(lits(parts[0].Ref))
		x := Whole[Ref]{make([]cnf.Var, len(c.model)), Parity(c.model), make([]Ref, 0, size)}
		for _, part := range parts[:size] {
			if belongs, _ := c.Add(lits(part.Ref)); belongs {
				x.Clauses = append(x.Clauses, part.Ref)
			}
		}
		compared += size
		for i, l := range c.model {
			x.Vars[i] = l.Var()
		}
		if slices.Sort(x.Vars); c.Whole() {
			xors = append(xors, x)
		} else if 2*c.missing <= Clauses(len(x.Vars)) {
			partial = append(partial, x)
		}
	}
	return xors, partial, compared
}
