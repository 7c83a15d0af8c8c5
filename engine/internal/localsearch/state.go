// Package localsearch looks for a model by flipping one variable at a time. Walker
// suits random formulas, and Weighted structured ones. Where they find no model,
// their best assignment gives good phases.
package localsearch

import (
	"math/bits"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// state is a formula under an assignment, as both searches keep it.
type state struct {
	lits    []cnf.Lit // the formula's, each clause closed by a zero
	starts  []uint32  // by clause: its place in lits
	tallies []tally   // by clause
	// The clauses of l are occurrences[first[l]:first[l+1]].
	first, occurrences []uint32

	phases      []int8
	best        record
	random      uint64
	flips, work int64
}

// tally describes a clause's true literals. The low 31 bits count them, and the
// high 32 sum their variables, which names the variable when there is only one.
type tally uint64

// listed marks the tally of a pending clause.
const listed tally = 1 << 31

func share(v cnf.Var) tally { return tally(v)<<32 | 1 }

// none is 1 if the clause is false, and else 0.
func (t tally) none() int { return int((t&(listed-1) - 1) >> 63) }

// sole returns the only true variable, or 0 if there is not just one.
func (t tally) sole() uint32 { return uint32(t>>32) & uint32((t&(listed-1)^1-1)>>32) }

// Work is counted in visited occurrences.
const (
	workPerFlip    = 12
	workPerLiteral = 4
)

// workPerTick falls with the size of the formula, as ever fewer visits hit the cache.
func workPerTick(literals int) int64 {
	switch {
	case literals > largeLiterals:
		return 1
	case literals > largeLiterals/8:
		return 2
	}
	return 4
}

func newState(f *cnf.Formula, phases []int8, seed uint64) state {
	w := state{
		lits: f.Lits, first: zeros[uint32](2*f.Vars + 3), phases: make([]int8, f.Vars+1),
		random: seed, work: workPerLiteral * int64(len(f.Lits)+f.Vars),
	}
	copy(w.phases, phases)
	w.index()
	return w
}

func zeros[T any](n int) []T { return raw.Reserve([]T(nil), n)[:n] }

// index fills the occurrence lists and the tallies.
func (w *state) index() {
	for _, l := range w.lits {
		*raw.At(w.first, l)++
	}
	clauses := int(w.first[0])
	w.first[0] = 0
	for l := 1; l < len(w.first); l++ {
		w.first[l] += w.first[l-1]
	}
	w.occurrences = zeros[uint32](len(w.lits) - clauses)
	w.starts, w.tallies = zeros[uint32](clauses+1), zeros[tally](clauses)
	c := uint32(0)
	for i, l := range w.lits {
		if l == 0 {
			c++
			w.starts[c] = uint32(i + 1)
			continue
		}
		first := raw.At(w.first, l)
		*first--
		*raw.At(w.occurrences, *first) = c
		isFalse := tally(uint8(*raw.At(w.phases, l.Var()))>>7) ^ tally(l&1)
		*raw.At(w.tallies, c) += share(l.Var()) & (isFalse - 1)
	}
}

func (w *state) clause(c uint32) []cnf.Lit {
	return w.lits[*raw.At(w.starts, c) : *raw.At(w.starts, c+1)-1]
}

func (w *state) clausesOf(l cnf.Lit) []uint32 {
	return w.occurrences[*raw.At(w.first, l):*raw.At(w.first, l+1)]
}

// Ticks returns the effort so far, that of New included.
func (w *state) Ticks() int64 { return w.work / workPerTick(len(w.lits)) }

// Best writes the assignment with the fewest false clauses so far.
func (w *state) Best(phases []int8) { copy(phases, w.best.phases) }

// Unsatisfied counts the clauses that Best makes false.
func (w *state) Unsatisfied() int { return w.best.unsatisfied }

// draw returns 64 random bits, by the wyrand recurrence.
func (w *state) draw() uint64 {
	w.random += 0xa0761d6478bd642f
	high, low := bits.Mul64(w.random, w.random^0xe7037ed1a0b428db)
	return high ^ low
}

// below returns a random number less than n.
func (w *state) below(n int) uint32 { return uint32(w.draw() >> 32 * uint64(n) >> 32) }
