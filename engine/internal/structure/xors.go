package structure

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// maxXORSize keeps the number of an XOR's clauses within a byte.
const maxXORSize = 8

// equation says that the sum of vars, which are in order, is parity modulo 2.
type equation struct {
	vars   []cnf.Var
	parity cnf.Lit
}

// xor is an equation and the clauses that spell it out.
type xor struct {
	equation
	clauses []store.Ref
}

// xorPart is a clause that may belong to the XOR that hashes to key.
type xorPart struct {
	key uint64
	ref store.Ref
}

// findXORs returns the XORs of 3 to maxSize variables that stand with all their
// clauses, and the equivalences that touch them.
func findXORs(s *store.Store, maxSize int, m *meter) []xor {
	xors := assemble(s, crowdedParts(s, maxSize, m), m)
	if len(xors) == 0 {
		return nil
	}
	inXOR := raw.Zeros[bool](len(s.Variables))
	for _, x := range xors {
		for _, v := range x.vars {
			inXOR[v] = true
		}
	}
	var binaries []xorPart
	for ref, c := range s.All() {
		if lits := c.Lits(); len(lits) == 2 && inXOR[lits[0].Var()] && inXOR[lits[1].Var()] {
			binaries = append(binaries, xorPart{xorKey(lits), ref})
		}
	}
	m.scan(len(s.Words))
	return append(xors, assemble(s, binaries, m)...)
}

// sampleHasXOR looks at one set of variables in 32, and so at all of an XOR's
// clauses or none. It misses a hundred XORs once in 25 times.
func sampleHasXOR(s *store.Store, maxSize int, m *meter) bool {
	var parts []xorPart
	for ref, c := range s.All() {
		if c.Size < 3 || int(c.Size) > maxSize {
			continue
		}
		sum := uint64(0)
		for _, l := range c.Lits() {
			sum += uint64(l.Var())
		}
		if scramble(sum)%32 == 0 {
			parts = append(parts, xorPart{xorKey(c.Lits()), ref})
		}
	}
	m.scan(len(s.Words))
	return len(assemble(s, parts, m)) > 0
}

// xorKey hashes a clause's variables and the parity of its signs, in any order.
func xorKey(lits []cnf.Lit) uint64 {
	var key, signs uint64
	for _, l := range lits {
		key += scramble(uint64(l.Var()))
		signs ^= uint64(l & 1)
	}
	return key ^ -signs
}

func scramble(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	high, low := bits.Mul64(x, x^0xe7037ed1a0b428db)
	return high ^ low
}

// crowdedParts returns the clauses whose key may be shared by enough others. It
// counts keys in a table without resolving collisions, which only lets too many through.
func crowdedParts(s *store.Store, maxSize int, m *meter) []xorPart {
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
		return raw.At(counts, int(uint64(sum/uint32(len(lits)))*perVar+xorKey(lits)>>32*window>>32))
	}
	fits := func(c *store.Clause) bool { return c.Size >= 3 && int(c.Size) <= maxSize }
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
		if fits(c) && *slot(c.Lits()) >= 1<<(c.Size-1) {
			parts = append(parts, xorPart{xorKey(c.Lits()), ref})
		}
	}
	m.scan(2 * len(s.Words))
	return parts
}

// assemble groups parts by key, and keeps the groups that are whole XORs.
func assemble(s *store.Store, parts []xorPart, m *meter) []xor {
	cost := len(parts) * bits.Len(uint(len(parts))) / 2
	if m.ticks+int64(cost) > m.budget {
		return nil
	}
	m.charge(cost)
	slices.SortFunc(parts, func(a, b xorPart) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return cmp.Compare(a.ref, b.ref)
	})
	var xors []xor
	for len(parts) > 0 {
		size := 1
		for size < len(parts) && parts[size].key == parts[0].key {
			size++
		}
		if size > 1 && size >= 1<<(s.At(parts[0].ref).Size-1) {
			if x, whole := spell(s, parts[:size]); whole {
				xors = append(xors, x)
			}
			m.charge(3 * size)
		}
		parts = parts[size:]
	}
	return xors
}

// spell returns the XOR of the first part, and whether each of its clauses is there.
func spell(s *store.Store, parts []xorPart) (x xor, whole bool) {
	// A clause with an even number of negations rules out an even assignment.
	first := s.At(parts[0].ref).Lits()
	x = xor{equation{make([]cnf.Var, len(first)), 1}, make([]store.Ref, 0, len(parts))}
	for i, l := range first {
		x.vars[i] = l.Var()
		x.parity ^= l & 1
	}
	slices.Sort(x.vars)
	var seen [1 << maxXORSize]bool
	distinct := 0
	for _, part := range parts {
		signs, belongs := x.signs(s.At(part.ref).Lits())
		if !belongs {
			continue
		}
		x.clauses = append(x.clauses, part.ref)
		if !seen[signs] {
			seen[signs] = true
			distinct++
		}
	}
	return x, distinct == 1<<(len(x.vars)-1)
}

// signs returns a bit for each negated variable of a clause of e.
func (e equation) signs(clause []cnf.Lit) (signs uint, belongs bool) {
	for _, l := range clause {
		place := slices.Index(e.vars, l.Var())
		if place < 0 {
			return 0, false
		}
		signs |= uint(l&1) << place
	}
	return signs, len(clause) == len(e.vars) && cnf.Lit(bits.OnesCount(signs)&1) != e.parity
}
