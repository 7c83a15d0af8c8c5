package structure

// An XOR may lack some of its clauses, as where a shorter one subsumes them, or all, as where it is built
// from AND gates. It is there all the same if each pattern that it forbids propagates to a conflict.

import (
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/probe"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/xor"
)

// hidden goes on for as long as its findings repay its ticks.
type hidden struct {
	*probe.Prober
	store *store.Store
	limit int64
	xors  []wholeXOR
	known map[uint64]bool
}

// hiddenXORs adds those that it finds to the whole ones. The partial ones have half of their clauses or more.
func hiddenXORs(s *store.Store, m *meter, whole, partial []wholeXOR, patience int64) []wholeXOR {
	h := &hidden{Prober: probe.New(s), store: s, xors: whole, known: map[uint64]bool{}}
	for _, x := range whole {
		h.known[xor.Key(s.At(x.Clauses[0]).Lits())] = true
	}
	h.limit = h.Ticks + patience
	for _, x := range partial {
		if start := h.Ticks; start < h.limit && h.forbids(x) {
			h.xors, h.limit = append(h.xors, x), h.limit+4*(h.Ticks-start)
		}
	}
	h.limit = h.Ticks + patience
	for _, c := range s.All() {
		if h.Ticks >= h.limit || m.ticks+h.Ticks >= m.budget {
			break
		} else if c.Size == 3 {
			h.tryGate(c.Lits())
		}
	}
	m.ticks += h.Ticks
	return h.xors
}

func (h *hidden) forbids(x wholeXOR) bool {
	var room [maxXORSize]cnf.Lit
	cube := room[:len(x.Vars)]
	for pattern := range uint(1) << len(cube) {
		if cnf.Lit(bits.OnesCount(pattern)&1) == x.Parity {
			continue
		}
		for i, v := range x.Vars {
			cube[i] = v.Neg() ^ cnf.Lit(pattern>>i&1)
		}
		survives := h.Assume(1, cube...)
		if h.Undo(0); survives {
			return false
		}
	}
	return true
}

// tryGate takes the clause for the long one of an AND gate, and looks for the sum of its inputs among what they imply.
func (h *hidden) tryGate(clause []cnf.Lit) {
	for i, output := range clause {
		a, b := clause[(i+1)%3].Not(), clause[(i+2)%3].Not()
		implied := h.Implied.Of(output)
		if h.Ticks += int64(1 + len(implied)/8); !slices.Contains(implied, a) || !slices.Contains(implied, b) {
			continue
		}
		start := h.Ticks
		for _, sum := range h.sumsOf(a, b) {
			forbidden := []cnf.Lit{a, b, sum.Not()}
			if key := xor.Key(forbidden); !h.known[key] {
				x := wholeXOR{Vars: []cnf.Var{a.Var(), b.Var(), sum.Var()}, Parity: xor.Parity(forbidden)}
				slices.Sort(x.Vars)
				h.known[key], h.xors, h.limit = true, append(h.xors, x), h.limit+16*(h.Ticks-start)
			}
		}
	}
}

// sumsOf returns the literals that are true just when one of a and b is. Four NAND gates take three generations.
func (h *hidden) sumsOf(a, b cnf.Lit) (sums []cnf.Lit) {
	const depth = 3
	for pattern := range cnf.Lit(4) {
		survives := h.Assume(depth, a^pattern&1, b^pattern>>1)
		if pattern == 0 && survives {
			for _, l := range h.Trail[2:] {
				sums = append(sums, l.Not())
			}
		}
		sums = slices.DeleteFunc(sums, func(l cnf.Lit) bool { return !survives || h.Value(l^(pattern^pattern>>1)&1) >= 0 })
		if h.Undo(0); len(sums) == 0 {
			return nil
		}
	}
	return sums
}
