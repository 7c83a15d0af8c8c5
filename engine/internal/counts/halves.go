package counts

// The states of a counter leave some clauses open, and its other half is the counter or literal that stands
// in most of those. This only guides the merging, so a wrong guess can lose a count, but not make a false one.

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
)

// half is a counter, or else a literal as a leaf.
type half struct {
	*counter
	lit cnf.Lit
}

// candidates returns the halves that are worth a try, the likeliest first.
func (f *forest) candidates(c *counter, allowed leniency) (candidates []half) {
	const mostOfList = 4
	lists := [][][]cnf.Lit{c.open[:c.nearest]}
	if allowed > evident {
		lists[0] = c.open
	}
	if allowed == desperate || allowed == doubtful && len(c.open) == 0 {
		lists = append(lists, f.ruledOut(c))
	}
	opposed, _ := f.otherHalves(c, [][]cnf.Lit{literals.Negated(c.outputs)})
	for _, clauses := range lists {
		halves, shares := f.otherHalves(c, clauses)
		before := len(candidates)
		// Near the root, the open clauses may lie inside the other half.
		isWithin := func(l cnf.Lit) bool {
			return slices.ContainsFunc(slices.Concat(halves, opposed), func(h half) bool {
				return h.counter != nil && slices.Contains(h.leaves(), l) && !f.overlap(c, h.counter)
			})
		}
		for _, h := range halves {
			switch {
			case len(candidates) == before+mostOfList:
			case allowed == evident && h.counter != nil && !f.names(h.counter, c):
			case h.counter == nil && (f.isOutput[h.lit.Var()] && (allowed < desperate || shares[h] < shares[halves[0]]) || f.isBeside(h.lit, c.carry) || isWithin(h.lit)):
			default:
				candidates = append(candidates, h)
			}
		}
	}
	return candidates
}

// names reports whether other is among the halves that c may have.
func (f *forest) names(c, other *counter) bool {
	_, shares := f.otherHalves(c, c.open[:c.nearest])
	return shares[half{counter: other}] > 0
}

// ruledOut returns the first literals that the highest state makes false, and that may be leaves or outputs.
func (f *forest) ruledOut(c *counter) (lists [][]cnf.Lit) {
	const mostLeaves = 4
	var leaves [][]cnf.Lit
	for i, l := range c.states[c.bound()].added() {
		if f.Ticks++; f.owners[l.Not()] != nil {
			lists = append(lists, []cnf.Lit{l.Not()})
		} else if isAssumed := i == 0 && c.distinct > 1 && f.store.Variables[l.Var()].Frozen; !isAssumed && !f.isOutput[l.Var()] && len(leaves) < mostLeaves {
			leaves = append(leaves, []cnf.Lit{l.Not()})
		}
	}
	if halves, _ := f.otherHalves(c, lists); slices.ContainsFunc(halves, func(h half) bool { return h.counter != nil && !f.overlap(c, h.counter) }) && c.distinct > 1 {
		return lists
	}
	return leaves
}

// mostCopies bounds the steps from a copy back to its original, which may go round in a circle.
const mostCopies = 100

// otherHalves counts the lists that each stands in, and has the greatest shares first.
func (f *forest) otherHalves(c *counter, lists [][]cnf.Lit) (halves []half, shares map[half]int) {
	shares = map[half]int{}
	for _, lits := range lists {
		var last *counter
		for _, l := range lits {
			// Comparing a signal with padding copies it.
			for steps := 0; steps < mostCopies && f.owners[l] == nil && f.isOutput[l.Var()] && f.original(l) != 0; steps++ {
				l = f.original(l)
			}
			h := half{counter: f.owners[l]}
			if pair := f.seeds[[2]cnf.Lit{slices.Min(lits), slices.Max(lits)}]; pair != nil && h.counter == nil && !f.overlap(c, pair.outermost()) {
				h.counter = pair
			}
			if h.counter != nil {
				h.counter = h.outermost()
			}
			if !f.isLive(l) || h.counter != nil && (h.counter == last || h.counter == c) {
				continue
			} else if h.counter == nil || f.isSpurious(h.counter) {
				h = half{lit: l}
			}
			if last = h.counter; shares[h] == 0 {
				halves = append(halves, h)
			}
			shares[h]++
		}
		f.Ticks += int64(4 * len(lits))
	}
	slices.SortStableFunc(halves, func(a, b half) int {
		return cmp.Or(cmp.Compare(shares[b], shares[a]), cmp.Compare(min(b.lit, 1), min(a.lit, 1)))
	})
	return halves, shares
}

// carries returns 0, and then any literal that would satisfy all the nearest clauses of c.
func carries(c *counter, h half) []cnf.Lit {
	carries := []cnf.Lit{0}
	for i := 0; c.nearest > 1 && i < len(c.open[0]); i++ {
		l := c.open[0][i]
		if l != h.lit && !slices.ContainsFunc(c.open[:c.nearest], func(lits []cnf.Lit) bool { return !slices.Contains(lits, l) }) {
			carries = append(carries, l.Not())
		}
	}
	return carries
}

// findOutputs takes the counter that has just been merged. The output of a state is its first literal with an open clause.
func (f *forest) findOutputs(c *counter) {
	for sum, s := range c.states {
		f.marks.Clear()
		for _, l := range f.samples[sum] {
			f.marks.Add(l)
		}
		f.Ticks += int64(4 + len(f.samples[sum])/8)
		for _, l := range s.added() {
			// At the bound, leaves become false, and their clauses lead into other constraints.
			isPastBound := f.isLeaf[l.Not()] || sum == c.bound() && (c.distinct == 1 || !f.isOutput[l.Var()] && l != s.added()[0])
			if isPastBound || c.isAmbiguous && sum == 1 {
				break
			} else if f.findOpen(c, l) {
				c.outputs, c.nearest = append(c.outputs, l), cmp.Or(c.nearest, len(c.open))
				break
			}
		}
	}
}

// findOpen adds the clauses of ¬l that have no marked literal, and reports whether any of them waits for one from outside.
func (f *forest) findOpen(c *counter, l cnf.Lit) (waits bool) {
	isAwaited := func(l cnf.Lit) bool { return f.isLive(l) && !f.reached.Has(l) && (f.isHead[l] || !f.isHead[l.Not()]) }
	before := len(c.open)
	for _, ref := range f.With.Of(l.Not()) {
		lits := f.store.At(ref).Lits()
		if f.Ticks += 2; !slices.ContainsFunc(lits, f.marks.Has) {
			falsifying := slices.DeleteFunc(literals.Negated(lits), f.marks.Has)
			slices.SortStableFunc(falsifying, func(a, b cnf.Lit) int { return cmp.Compare(f.rank(a), f.rank(b)) })
			c.open, waits = append(c.open, falsifying), waits || slices.ContainsFunc(falsifying, isAwaited)
		}
	}
	if !waits {
		c.open = c.open[:before]
	}
	return waits
}

// rank is lowest for a literal that looks like a leaf.
func (f *forest) rank(l cnf.Lit) int {
	if f.isOutput[l.Var()] {
		return 1
	}
	return 0
}
