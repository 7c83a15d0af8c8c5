package counts

// Without a tree, a count is grown literal by literal: one may join if every k of the
// members make it false (Biere, Le Berre, Lonca and Manthey, "Detecting Cardinality
// Constraints in CNF", 2014). For k = 1 that is a clique, and the encoding may be any.

import (
	"cmp"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/probe"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/literals"
)

// findSubsets looks for counts that have a clause for each subset.
func (r *recovery) findSubsets() {
	var seeds []store.Ref
	for ref, c := range r.store.All() {
		if c.Size > 2 && c.Size <= probe.Longest && !r.hasInner(c.Lits()) {
			seeds = append(seeds, ref)
		}
	}
	for ref := range scattered(seeds) {
		if r.spent() {
			return
		}
		members := literals.Negated(r.store.At(ref).Lits())
		if bound := len(members) - 1; !r.knows(members, bound) {
			if members = r.addMembers(members[:bound], members[bound]); len(members) > bound+1 {
				r.add(Count{Lits: members, Bound: bound})
			}
		}
	}
}

// addMembers lets next join first, and then whatever else can.
func (r *recovery) addMembers(members []cnf.Lit, next cnf.Lit) []cnf.Lit {
	bound, subsets := len(members), 0
	var candidates []cnf.Lit
	if r.Assume(1, members...) {
		candidates = slices.DeleteFunc(literals.Negated(r.Trail[bound:]), func(l cnf.Lit) bool { return l == next })
	}
	r.Undo(0)
	var narrow func(others []cnf.Lit, more int)
	narrow = func(others []cnf.Lit, more int) {
		if more == 0 {
			subsets++
			candidates = slices.DeleteFunc(candidates, func(l cnf.Lit) bool { return r.Value(l) >= 0 })
		}
		for i := 0; more > 0 && i+more <= len(others) && len(candidates) > 0; i++ {
			start := len(r.Trail)
			if r.Assume(1, others[i]) {
				narrow(others[i+1:], more-1)
			}
			r.Undo(start)
		}
	}
	for {
		if len(candidates) > 0 && r.Assume(1, next) {
			narrow(members, bound-1)
		}
		r.Undo(0)
		if members = append(members, next); len(members) > bound+2 {
			const ticksPerClause = 60
			r.earn(ticksPerClause * subsets)
		}
		if subsets = 0; len(candidates) == 0 || r.spent() {
			return members
		}
		next, candidates = candidates[0], candidates[1:]
	}
}

// cliques knows which of the wanted literals exclude each other.
type cliques struct {
	*recovery
	// wanted has the size of the longest clause or count that may need a literal to be true. One that only binary clauses need adds nothing to an argument.
	wanted []int32
	rivals map[cnf.Lit][]cnf.Lit
}

func (r *recovery) findCliques() {
	q, patience := cliques{r, make([]int32, len(r.store.Values)), map[cnf.Lit][]cnf.Lit{}}, r.limit-r.Ticks
	for _, c := range r.store.All() {
		for i := 0; i < int(c.Size) && (c.Size > 3 || c.Size == 3 && !r.hasInner(c.Lits())); i++ {
			if l := c.Lits()[i]; !r.isInner[l.Var()] {
				q.wanted[l] = max(q.wanted[l], int32(c.Size))
			}
		}
	}
	for l := range r.countsWith {
		q.wanted[l.Not()] = math.MaxInt32
	}
	// Gates and encodings have many ternary clauses, which must not use up the time.
	for _, isTernary := range []bool{false, true} {
		var wanted []cnf.Lit
		for l, size := range q.wanted {
			if size > 0 && isTernary == (size == 3) && len(r.Implied.Of(cnf.Lit(l))) > 0 {
				wanted = append(wanted, cnf.Lit(l))
			}
		}
		for l := range scattered(wanted) {
			if r.spent() {
				break
			}
			q.cover(l)
		}
		r.limit = min(r.limit, r.Ticks+patience)
	}
}

func (q *cliques) rivalsOf(l cnf.Lit) []cnf.Lit {
	rivals, known := q.rivals[l]
	if !known {
		if q.Assume(probe.Unlimited, l) {
			rivals = slices.DeleteFunc(literals.Negated(q.Trail[1:]), func(rival cnf.Lit) bool { return q.wanted[rival] == 0 })
		}
		q.Undo(0)
		q.rivals[l] = rivals
	}
	return rivals
}

// cover puts l into cliques, until they have all its rivals.
func (q *cliques) cover(l cnf.Lit) {
	const leastEarning, mostInVain, ticksPerPair = 5, 8, 300
	uncovered := q.withoutKnown(l, slices.Clone(q.rivalsOf(l)))
	q.sortByRivals(uncovered)
	// The rivals through an encoding go first, or else many binary clauses would use up the tries.
	q.mark(literals.Negated(q.Implied.Of(l)))
	isIndirect := func(rival cnf.Lit) bool { return !q.marks.Has(rival) }
	uncovered = append(slices.DeleteFunc(slices.Clone(uncovered), q.marks.Has), slices.DeleteFunc(uncovered, isIndirect)...)
	for inVain := 0; len(uncovered) > 0 && inVain < mostInVain && !q.spent(); {
		clique := q.grow(l, uncovered[0])
		q.mark(clique)
		uncovered = slices.DeleteFunc(uncovered, q.marks.Has)
		// If l stands for inputs, the clique is no smaller without it.
		if len(clique) > 2 {
			if other := q.grow(clique[1], clique[2]); len(other) > len(clique) || len(other) == len(clique) && q.standsFor(l, other) {
				clique = other
			}
		}
		// An inner variable of an encoding excludes many of its inputs, which have their clique already.
		last := clique[len(clique)-1]
		isLargest := !slices.ContainsFunc(q.countsWith[last], func(number int) bool { return len(q.counts[number].Lits) >= len(clique) })
		if !isLargest && len(q.withoutKnown(last, slices.Clone(clique))) <= len(clique)/2 {
			inVain++
		} else if q.add(Count{Lits: clique, Bound: 1}); len(clique) >= leastEarning {
			q.earn(ticksPerPair * len(clique) * len(clique))
		}
	}
}

// standsFor reports whether a member of the clique that is wanted more implies l.
func (q *cliques) standsFor(l cnf.Lit, clique []cnf.Lit) bool {
	defer q.Undo(0)
	return q.Assume(probe.Unlimited, l.Not()) && slices.ContainsFunc(clique, func(member cnf.Lit) bool { return q.Value(member) < 0 && q.wanted[member] > q.wanted[l] })
}

// withoutKnown drops from lits those that stand in a clique with l.
func (q *cliques) withoutKnown(l cnf.Lit, lits []cnf.Lit) []cnf.Lit {
	q.marks.Clear()
	for _, number := range q.countsWith[l] {
		if known := &q.counts[number]; known.Bound <= 1 {
			q.Ticks += int64(1 + len(known.Lits)/4)
			for _, member := range known.Lits {
				q.marks.Add(member)
			}
		}
	}
	return slices.DeleteFunc(lits, q.marks.Has)
}

func (q *cliques) mark(lits []cnf.Lit) {
	q.Ticks += int64(1 + len(lits)/4)
	q.marks.Clear()
	for _, l := range lits {
		q.marks.Add(l)
	}
}

// sortByRivals puts first the literals with many, since the inputs of an encoding have more than its inner variables.
func (q *cliques) sortByRivals(lits []cnf.Lit) {
	q.Ticks += int64(8 * len(lits))
	slices.SortStableFunc(lits, func(a, b cnf.Lit) int {
		return cmp.Or(cmp.Compare(len(q.rivalsOf(b)), len(q.rivalsOf(a))), cmp.Compare(q.wanted[b], q.wanted[a]))
	})
}

// grow returns a clique of first and second.
func (q *cliques) grow(first, second cnf.Lit) []cnf.Lit {
	clique, candidates := []cnf.Lit{first, second}, slices.Clone(q.rivalsOf(first))
	for {
		q.mark(q.rivalsOf(clique[len(clique)-1]))
		candidates = slices.DeleteFunc(candidates, func(l cnf.Lit) bool { return !q.marks.Has(l) })
		if len(candidates) == 0 {
			return clique
		}
		if len(clique) == 2 {
			q.sortByRivals(candidates)
		}
		clique, candidates = append(clique, candidates[0]), candidates[1:]
	}
}
