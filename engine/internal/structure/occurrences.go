package structure

import (
	"math/bits"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// occurrence carries the sum of the mixed literals of its clause. Two clauses
// that differ in one literal give that literal away by their sums, so a search for
// such pairs need not read the clauses.
type occurrence struct {
	ref store.Ref
	sum uint32
}

const (
	mixFactor   = 0x9e3779b1
	unmixFactor = 0x0e8b2f51 // the inverse of mixFactor modulo 2³²
)

func mix(l cnf.Lit) uint32 {
	x := uint32(l) * mixFactor
	x = (x ^ x>>16) * mixFactor
	return x ^ x>>16
}

func unmix(x uint32) cnf.Lit {
	x = (x ^ x>>16) * unmixFactor
	return cnf.Lit((x ^ x>>16) * unmixFactor)
}

func mixedSum(lits []cnf.Lit) (sum uint32) {
	for _, l := range lits {
		sum += mix(l)
	}
	return sum
}

// occurrences lists irredundant clauses by literal, in one pool.
type occurrences struct {
	lists []struct{ start, size, room uint32 }
	pool  []occurrence
	// dead has a bit for every four words of the arena, which no two clauses share.
	dead []uint64
}

// A rare literal has a frequency of at most rareBits bits.
const rareBits = 4

// mostlyRare reports whether factoring could take no more than a trifle off the formula.
func mostlyRare(frequency []uint32) bool {
	var all, frequent int64
	for _, count := range frequency {
		all += int64(count)
		if count >= 1<<rareBits {
			frequent += int64(count)
		}
	}
	return frequent < all/32
}

// maxOccurrences bounds the pool at its start, once it takes the clauses whose
// rarest literal has a frequency of that many bits. Rare literals make only small
// grids, which are not worth listing a large formula for.
func maxOccurrences(width int) int64 {
	if width <= rareBits {
		return 1 << 20
	}
	return 1 << 24
}

// newOccurrences lists as many clauses as a part of the budget pays for. It
// prefers those whose rarest literal is most frequent, for large grids are made of them.
func newOccurrences(s *store.Store, largeWords int, m *meter) occurrences {
	frequency := raw.Zeros[uint32](len(s.Values))
	for _, c := range s.All() {
		for _, l := range c.Lits() {
			*raw.At(frequency, l)++
		}
	}
	m.scan(len(s.Words))
	if len(s.Words) > largeWords && mostlyRare(frequency) {
		return occurrences{}
	}
	class := func(c *store.Clause) int {
		rarest := ^uint32(0)
		for _, l := range c.Lits() {
			rarest = min(rarest, *raw.At(frequency, l))
		}
		return bits.Len32(rarest)
	}
	var literals [33]int64
	for _, c := range s.All() {
		literals[class(c)] += int64(c.Size)
	}
	m.scan(2 * len(s.Words))
	lowest, total := len(literals), int64(0)
	for lowest > 0 && total+literals[lowest-1] <= min(maxOccurrences(lowest-1), (m.budget-m.ticks)/3) {
		lowest--
		total += literals[lowest]
	}
	var o occurrences
	if total == 0 {
		return o
	}
	o.grow(s)
	var listed []store.Ref
	for ref, c := range s.All() {
		if !c.Is(store.Redundant) && class(c) >= lowest {
			listed = append(listed, ref)
			for _, l := range c.Lits() {
				o.lists[l].room++
			}
		}
	}
	end := uint32(0)
	for l := range o.lists {
		o.lists[l].start = end
		end += o.lists[l].room
	}
	o.pool = raw.Reserve(o.pool, int(end+end/8))[:end]
	for _, ref := range listed {
		o.add(ref, s.At(ref).Lits())
	}
	m.charge(int(total))
	return o
}

// grow makes room for the store's new variables and clauses.
func (o *occurrences) grow(s *store.Store) {
	o.lists = extend(o.lists, len(s.Values))
	o.dead = extend(o.dead, len(s.Words)/256+1)
}

func extend[T any](s []T, size int) []T { return append(s, make([]T, size-len(s))...) }

func (o *occurrences) of(l cnf.Lit) []occurrence {
	list := raw.At(o.lists, l)
	return o.pool[list.start : list.start+list.size]
}

func (o *occurrences) add(ref store.Ref, lits []cnf.Lit) {
	entry := occurrence{ref, mixedSum(lits)}
	for _, l := range lits {
		list := &o.lists[l]
		if list.size == list.room {
			old, start := o.of(l), len(o.pool)
			list.start, list.room = uint32(start), 2*list.room+2
			o.pool = raw.Reserve(o.pool, int(list.room))[:start+int(list.room)]
			copy(o.pool[start:], old)
		}
		o.pool[list.start+list.size] = entry
		list.size++
	}
}

// kill notes that a clause is gone. It stays in a list until that is swept.
func (o *occurrences) kill(ref store.Ref) { o.dead[ref/256] |= 1 << (ref / 4 % 64) }

func (o *occurrences) sweep(l cnf.Lit) {
	list, size := o.of(l), uint32(0)
	for _, entry := range list {
		*raw.At(list, size) = entry
		size += uint32(^*raw.At(o.dead, entry.ref/256) >> (entry.ref / 4 % 64) & 1)
	}
	o.lists[l].size = size
}
