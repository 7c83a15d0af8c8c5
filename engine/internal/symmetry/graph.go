package symmetry

import (
	"math/bits"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// graph links the literals of a formula with its clauses, which it numbers.
type graph struct {
	*meter
	// The literals of clause c are lits[starts[c]:starts[c+1]].
	lits   []cnf.Lit
	starts []uint32
	// The clauses of l are occurrences[first[l]:first[l+1]].
	first, occurrences []uint32
	// vars counts the variables that occur, and cost is the ticks that reading the formula took.
	vars int
	cost int64
	// worth is the ticks that it took to check the last symmetry, a measure of how much that moves.
	worth int64

	// table finds a clause by its literals. It holds numbers plus one.
	table       []uint32
	lookUpTicks int
	marked      []bool // by literal; all false between uses
	image       []cnf.Lit
}

// newGraph also removes repeated clauses from s, since they would hide symmetries.
func newGraph(s *store.Store, m *meter) *graph {
	g := &graph{meter: m, first: make([]uint32, len(s.Values)+1), marked: make([]bool, len(s.Values))}
	clauses, literals := 0, 0
	for _, c := range s.All() {
		clauses, literals = clauses+1, literals+int(c.Size)
	}
	g.lits, g.starts = make([]cnf.Lit, 0, literals), make([]uint32, 1, clauses+1)
	g.table = make([]uint32, 1<<bits.Len(uint(clauses+clauses/2)))
	g.lookUpTicks = min(2+clauses>>15, 20) // A large table misses the cache.
	for _, c := range s.All() {
		slot := g.slot(c.Lits())
		if *slot != 0 {
			s.Remove(c)
			continue
		}
		*slot = uint32(len(g.starts))
		for _, l := range c.Lits() {
			g.lits = append(g.lits, l)
			g.first[l]++
		}
		g.starts = append(g.starts, uint32(len(g.lits)))
	}
	for l := 2; l < len(g.first); l++ {
		if l%2 == 0 && l+1 < len(g.first) && g.first[l]+g.first[l+1] > 0 {
			g.vars++
		}
		g.first[l] += g.first[l-1]
	}
	g.occurrences = make([]uint32, len(g.lits))
	for c := range uint32(g.clauses()) {
		for _, l := range g.clause(c) {
			g.first[l]--
			g.occurrences[g.first[l]] = c
		}
	}
	g.charge(2*len(g.lits) + len(g.first))
	return g
}

// literals bounds the literals, as an array that is indexed by them needs.
func (g *graph) literals() int { return len(g.marked) }

func (g *graph) clauses() int { return len(g.starts) - 1 }

func (g *graph) clause(c uint32) []cnf.Lit { return g.lits[g.starts[c]:g.starts[c+1]] }

func (g *graph) clausesOf(l cnf.Lit) []uint32 { return g.occurrences[g.first[l]:g.first[l+1]] }

func (g *graph) degree(v cnf.Var) int { return int(g.first[v.Pos()+2] - g.first[v.Pos()]) }

// scramble makes sums of its results behave as sums of random numbers.
func scramble(x uint64) uint64 {
	high, low := bits.Mul64(x^0x2d358dccaa6c78a5, x^0x8bb84b93962eacc9)
	return high ^ low
}

// slot returns the entry of the table that has the clause, or the free one where it belongs.
func (g *graph) slot(lits []cnf.Lit) *uint32 {
	hash, mask := uint64(0), uint64(len(g.table)-1)
	for _, l := range lits {
		hash += scramble(uint64(l))
	}
	g.charge(g.lookUpTicks + len(lits))
	for ; ; hash++ {
		if slot := &g.table[hash&mask]; *slot == 0 || g.sameSet(lits, g.clause(*slot-1)) {
			return slot
		}
	}
}

func (g *graph) sameSet(a, b []cnf.Lit) bool {
	if len(a) != len(b) {
		return false
	}
	for _, l := range a {
		g.marked[l] = true
	}
	same := true
	for _, l := range b {
		same = same && g.marked[l]
	}
	for _, l := range a {
		g.marked[l] = false
	}
	return same
}

// touched yields each clause that has a variable of p once. p must be loaded into images.
func (g *graph) touched(p permutation, images lookup) func(yield func([]cnf.Lit) bool) {
	return func(yield func([]cnf.Lit) bool) {
		for _, m := range p {
			for _, c := range g.occurrences[g.first[m.from]:g.first[m.from+2]] {
				clause, at := g.clause(c), 0
				for images.of(clause[at]) == clause[at] {
					at++
				}
				g.charge(1 + at)
				if clause[at].Var() == m.from.Var() && !yield(clause) {
					return
				}
			}
		}
	}
}

// check reports whether p is a permutation that maps every clause to a clause. It
// is exact, so the hashes that have led to p need no trust. If a clause is the
// reason for a no, it is returned.
func (g *graph) check(p permutation, images lookup) (isSymmetry bool, misfit []cnf.Lit) {
	images.load(p)
	defer images.unload(p)
	if len(p) == 0 || !images.permutes(p, g.marked) {
		return false, nil
	}
	before := g.ticks
	for clause := range g.touched(p, images) {
		g.image = images.apply(g.image[:0], clause)
		if *g.slot(g.image) == 0 {
			return false, clause
		}
	}
	g.worth = g.ticks - before
	return true, nil
}
