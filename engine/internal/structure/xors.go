package structure

// The search for XORs in the whole formula. Sorting all clauses would be dear,
// so a count of their keys, and on a large formula a sample, first rules out most.

import (
	"math/bits"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/xor"
)

// maxXORSize keeps the number of an XOR's clauses within a byte.
const maxXORSize = 8

type (
	wholeXOR = xor.Whole[store.Ref]
	xorPart  = xor.Part[store.Ref]
)

// findXORs returns the XORs of 3 to maxXORSize variables, and the equivalences that touch
// them. Those that lack clauses get about patience ticks to show.
func findXORs(s *store.Store, m *meter, patience int64) []wholeXOR {
	xors, partial := assemble(s, frequentParts(s, m), m)
	xors = hiddenXORs(s, m, xors, partial, patience)
	if len(xors) == 0 {
		return nil
	}
	inXOR := raw.Zeros[bool](len(s.Variables))
	for _, x := range xors {
		for _, v := range x.Vars {
			inXOR[v] = true
		}
	}
	var binaries []xorPart
	for ref, c := range s.All() {
		if lits := c.Lits(); len(lits) == 2 && inXOR[lits[0].Var()] && inXOR[lits[1].Var()] {
			binaries = append(binaries, xorPart{Key: xor.Key(lits), Ref: ref})
		}
	}
	m.scan(len(s.Words))
	equivalences, _ := assemble(s, binaries, m)
	return append(xors, equivalences...)
}

// sampleHasXOR looks at one set of variables in 32, and so at all of an XOR's
// clauses or none. It misses a hundred XORs once in 25 times.
func sampleHasXOR(s *store.Store, m *meter) bool {
	var parts []xorPart
	for ref, c := range s.All() {
		if c.Size < 3 || c.Size > maxXORSize {
			continue
		}
		sum := uint64(0)
		for _, l := range c.Lits() {
			sum += uint64(l.Var())
		}
		if scramble(sum)%32 == 0 {
			parts = append(parts, xorPart{Key: xor.Key(c.Lits()), Ref: ref})
		}
	}
	m.scan(len(s.Words))
	xors, _ := assemble(s, parts, m)
	return len(xors) > 0
}

func scramble(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	high, low := bits.Mul64(x, x^0xe7037ed1a0b428db)
	return high ^ low
}

// frequentParts returns the clauses whose key may be shared by enough others. It
// counts keys in a table without resolving collisions, which only lets too many through.
func frequentParts(s *store.Store, m *meter) []xorPart {
	// A clause's slot lies in a window around its mean variable, so that an encoding
	// that numbers its variables as it goes stays in the cache.
	perVar := uint64(len(s.Words)/4/len(s.Variables) + 1)
	window := max(1<<14, 4*perVar)
	counts := raw.Zeros[uint8](int(perVar*uint64(len(s.Variables)) + window))
	slot := func(lits []cnf.Lit) *uint8 {
		sum := uint32(0)
		for _, l := range lits {
			sum += uint32(l.Var())
		}
		return raw.At(counts, int(uint64(sum/uint32(len(lits)))*perVar+xor.Key(lits)>>32*window>>32))
	}
	fits := func(c *store.Clause) bool { return c.Size >= 3 && c.Size <= maxXORSize }
	for _, c := range s.All() {
		if fits(c) {
			if count := slot(c.Lits()); *count < 255 {
				*count++
			}
			m.charge(2)
		}
	}
	var parts []xorPart
	for ref, c := range s.All() {
		if fits(c) && 2*int(*slot(c.Lits())) >= xor.Clauses(int(c.Size)) {
			parts = append(parts, xorPart{Key: xor.Key(c.Lits()), Ref: ref})
		}
	}
	m.scan(2 * len(s.Words))
	return parts
}

// assemble returns the XORs among parts, if the budget covers sorting them.
func assemble(s *store.Store, parts []xorPart, m *meter) (whole, partial []wholeXOR) {
	cost := len(parts) * bits.Len(uint(len(parts))) / 2
	if m.ticks+int64(cost) > m.budget {
		return nil, nil
	}
	whole, partial, compared := xor.Assemble(parts, func(ref store.Ref) []cnf.Lit { return s.At(ref).Lits() })
	m.charge(cost + 3*compared)
	return whole, partial
}
