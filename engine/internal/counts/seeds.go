package counts

// A tree begins with two leaves that have one consequence alone and another together. Each node of an
// encoding has such pairs, so a seed is planted only if neither of its literals follows from another one.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/probe"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// seed is a pair of literals that have one consequence alone and another together, unless there is a carry.
type seed struct {
	a, b, alone, together, carry cnf.Lit
	// isAmbiguous says that they have another alone, so one of the two may be a leaf of some other constraint.
	isAmbiguous bool
}

func (r *recovery) findSeeds() (seeds []seed) {
	for _, c := range r.store.All() {
		if c.Size != 3 {
			continue
		}
		lits := c.Lits()
		for i, together := range lits {
			s := seed{a: lits[(i+1)%3].Not(), b: lits[(i+2)%3].Not(), together: together}
			if s.alone, s.isAmbiguous = r.sharedConsequence(s.a, s.b); s.alone == 0 {
				s.alone, s.carry = r.sharedUnless(s.a, s.b, together), together
			}
			if s.alone != 0 && s.alone != together {
				seeds = append(seeds, s)
			}
		}
		r.Ticks += 3
	}
	return seeds
}

// An input of an encoding has few clauses in it, but may be in several.
const mostCompared = 16

func (r *recovery) sharedConsequence(a, b cnf.Lit) (shared cnf.Lit, isAmbiguous bool) {
	first, second := r.Implied.Of(a), r.Implied.Of(b)
	for i := 0; i < len(first) && len(first)*len(second) <= mostCompared*mostCompared; i++ {
		if slices.Contains(second, first[i]) {
			shared, isAmbiguous = first[i], shared != 0 && shared != first[i] || isAmbiguous
		}
	}
	return shared, isAmbiguous
}

// sharedUnless returns what a and b each imply by a ternary clause if carry is false, or 0.
func (r *recovery) sharedUnless(a, b, carry cnf.Lit) cnf.Lit {
	const carryClauses = 3
	if len(r.With.Of(carry)) != carryClauses {
		return 0
	}
	var thirds [2]cnf.Lit
	for _, ref := range r.With.Of(carry) {
		lits := r.store.At(ref).Lits()
		for i, input := range [2]cnf.Lit{a, b} {
			if len(lits) == 3 && slices.Contains(lits, input.Not()) && !slices.Contains(lits, (a^b^input).Not()) {
				thirds[i] = lits[0] ^ lits[1] ^ lits[2] ^ carry ^ input.Not()
			}
		}
	}
	r.Ticks += carryClauses
	if thirds[0] != thirds[1] || thirds[0] == 0 {
		return 0
	}
	// If the two together imply it as well, these are the clauses of at most two of four.
	defer r.Undo(0)
	if !r.Assume(1, a, b) || r.Value(thirds[0]) > 0 {
		return 0
	}
	return thirds[0]
}

func (f *forest) plantAll(seeds []seed) {
	for _, s := range seeds {
		if f.isIdle(s.alone.Not()) {
			continue
		} else if s.carry == 0 && !s.isAmbiguous {
			f.markOutput(s.alone)
		}
		f.markOutput(s.together)
	}
	for _, s := range seeds {
		if !f.isIdle(s.alone.Not()) && s.carry == 0 && !s.isAmbiguous {
			f.markHead(s.alone)
			f.markHead(s.together)
		}
	}
	// The other seeds lie inside a tree, and are reached from its leaves.
	for _, s := range slices.DeleteFunc(seeds, func(s seed) bool { return f.isOutput[s.a.Var()] || f.isOutput[s.b.Var()] }) {
		f.plant(s)
	}
}

// markHead goes on to the lone OR and AND gates over such literals, which are what pruning leaves of a comparator.
func (f *forest) markHead(l cnf.Lit) {
	for pending := []cnf.Lit{l}; len(pending) > 0; {
		if l, pending = pending[len(pending)-1], pending[:len(pending)-1]; f.isHead[l] {
			continue
		}
		f.isHead[l], f.isOutput[l.Var()] = true, true
		for _, gate := range f.Implied.Of(l) {
			if causes := f.Implied.Of(gate.Not()); len(causes) == 2 && len(f.With.Of(gate)) == 0 && f.isHead[causes[0].Not()] && f.isHead[causes[1].Not()] {
				pending = append(pending, gate)
			}
		}
		for _, ref := range f.With.Of(l.Not()) {
			lits := f.store.At(ref).Lits()
			for _, gate := range lits {
				if f.causes[gate] == 1 && len(f.With.Of(gate)) == 1 && len(lits) == 3 && gate != l.Not() && f.isHead[(lits[0]^lits[1]^lits[2]^gate^l.Not()).Not()] {
					pending = append(pending, gate)
				}
			}
		}
		f.Ticks += int64(len(f.With.Of(l.Not())))
	}
}

// markOutput takes in the literals that equal l, too.
func (f *forest) markOutput(l cnf.Lit) {
	if f.isOutput[l.Var()] {
		return
	}
	f.isOutput[l.Var()] = true
	for _, implied := range f.Implied.Of(l) {
		if back := f.Implied.Of(implied); len(back) <= mostCompared && slices.Contains(back, l) {
			f.markOutput(implied)
		}
	}
}

func (f *forest) plant(s seed) {
	if f.spent() {
		return
	}
	if !f.isLive(s.a) || !f.isLive(s.b) || f.isBeside(s.a, s.carry) || f.isBeside(s.b, s.carry) || f.isWithinSum(s) {
		return
	}
	if a, b := f.newLeaf(s.a, probe.Unlimited), f.newLeaf(s.b, probe.Unlimited); a != nil && b != nil {
		if c := f.merge(a, b, [2][]state{a.states, b.states}, s.carry, probe.Unlimited); c != nil && c.loss() <= 0 {
			c.isAmbiguous = s.isAmbiguous
			f.findOutputs(c)
			f.adopt(c)
			f.seeds[[2]cnf.Lit{min(s.a, s.b), max(s.a, s.b)}] = c
		}
	}
}

// isWithinSum reports whether the consequence of a seed also follows from other literals that meet its first one.
// Then the seed is two digits of equal rank in an addition.
func (f *forest) isWithinSum(s seed) bool {
	f.marks.Clear()
	for _, ref := range f.With.Of(s.a.Not()) {
		for _, l := range f.store.At(ref).Lits() {
			f.marks.Add(l)
		}
	}
	f.Ticks += int64(len(f.With.Of(s.a.Not())) + len(f.With.Of(s.alone)))
	return s.carry == 0 && slices.ContainsFunc(f.With.Of(s.alone), func(ref store.Ref) bool {
		return slices.ContainsFunc(f.store.At(ref).Lits(), func(l cnf.Lit) bool { return l != s.alone && l != s.a.Not() && l != s.b.Not() && f.marks.Has(l) })
	})
}

// isBeside reports whether a clause that forces l has a literal which adds to the same count as carry. Then l is a digit, and no leaf.
func (f *forest) isBeside(l, carry cnf.Lit) bool {
	if carry == 0 {
		return false
	}
	f.marks.Clear()
	for _, implied := range f.binaryClosure(carry) {
		f.marks.Add(implied &^ 1)
	}
	var others []cnf.Lit
	for _, ref := range f.With.Of(l) {
		if lits := f.store.At(ref).Lits(); !slices.Contains(lits, carry) {
			others = append(others, lits...)
		}
	}
	// A carry stands in all clauses of its digit.
	slices.Sort(others)
	for i := 1; i < len(others); i++ {
		if other := others[i]; other == others[i-1] && other != l && (i == 1 || other != others[i-2]) {
			isMarked := func(l cnf.Lit) bool { return f.marks.Has(l &^ 1) }
			if slices.ContainsFunc(f.binaryClosure(other), isMarked) {
				return true
			}
		}
	}
	return false
}

// binaryClosure returns l and the first literals that it implies by binary clauses alone.
func (f *forest) binaryClosure(l cnf.Lit) []cnf.Lit {
	const most = 32
	closure := []cnf.Lit{l}
	for next := 0; next < len(closure); next++ {
		for _, implied := range f.Implied.Of(closure[next]) {
			if f.Ticks++; len(closure) == most {
				return closure
			} else if !slices.Contains(closure, implied) {
				closure = append(closure, implied)
			}
		}
	}
	return closure
}

// isSpurious reports whether c is a seed that has turned out to lie inside another counter.
func (f *forest) isSpurious(c *counter) bool {
	return c.size == 2 && f.isImplied[c.parts[0].leaf] && f.isImplied[c.parts[1].leaf]
}
