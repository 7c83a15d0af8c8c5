package symmetry

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Fixing takes the cuts that end in units. Let l and k stand in one clause, with
// a symmetry from l to k. After the cut l ∨ ¬k, the literal k can be false: it is
// so if l excludes it, and nothing needs it if l is in all its clauses. So a
// pigeon takes the first of the holes that are alike, and a vertex of a graph one
// of the colours in use or the first of the others.

// choice is a literal, with the literals of its cell that it can stand in for.
type choice struct {
	leader cnf.Lit
	rivals []cnf.Lit
	// forced says that a clause has no other literals, so that the leader becomes true.
	forced bool
	// copies is the number of such choices in the cell.
	copies int
}

// fixing is the state of one round of it.
type fixing struct {
	*breaker
	// shared counts, by literal, the clauses that it has in common with the leader at hand.
	shared []uint32
	// moved and inCut say, by variable, whether a symmetry of this round has moved it, and whether a cut has it.
	moved, inCut []bool
	movedCount   int
	// unneeded are the rivals that have been cut.
	unneeded []cnf.Lit
}

// fixChoices returns how many variables its symmetries have moved.
func (b *breaker) fixChoices() int {
	n := b.graph.literals()
	f := &fixing{breaker: b, shared: make([]uint32, n), moved: make([]bool, n/2), inCut: make([]bool, n/2)}
	if b.lastMovers == nil {
		b.lastMovers = make([]permutation, n/2)
	}
	for _, first := range f.choices() {
		f.fixCell(first.leader)
		if b.isWidespread(f.movedCount) {
			break // The next round sees what is left.
		}
	}
	// Units come last, since the cuts' symmetries are those of the formula without them.
	for _, k := range f.unneeded {
		b.stats.Fixed++
		b.Fix(k.Not(), 0)
	}
	b.prover.dropAdded()
	return f.movedCount
}

// choices returns one of each cell, in the order to make them in. A choice tells
// its copies apart, which uses up the symmetry between them, so those with few go first.
func (f *fixing) choices() (choices []choice) {
	cells := f.finder.left
	for id := range uint32(len(cells.cells)) {
		if members := cells.members(id); len(members) > 1 && !f.spent() {
			if c := f.choiceOf(slices.Min(members)); len(c.rivals) > 0 {
				choices = append(choices, c)
			}
		}
	}
	rank := func(c choice) int {
		if c.forced {
			return c.copies
		}
		return c.copies + len(cells.order)
	}
	slices.SortFunc(choices, func(a, b choice) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(len(b.rivals), len(a.rivals)),
			cmp.Compare(f.graph.degree(b.leader.Var()), f.graph.degree(a.leader.Var())), cmp.Compare(a.leader, b.leader))
	})
	return choices
}

func (f *fixing) choiceOf(l cnf.Lit) choice {
	g, cells := f.graph, f.finder.left
	c := choice{leader: l}
	var alike []cnf.Lit
	for _, id := range g.clausesOf(l) {
		f.charge(2 * len(g.clause(id)))
		for _, k := range g.clause(id) {
			if k != l && cells.cellOf(k) == cells.cellOf(l) && !f.moved[k.Var()] {
				f.shared[k]++
				if f.shared[k] == 1 {
					alike = append(alike, k)
				}
			}
		}
	}
	for _, k := range alike {
		if int(f.shared[k]) == len(g.clausesOf(k)) || *g.slot([]cnf.Lit{l.Not(), k.Not()}) != 0 {
			c.rivals = append(c.rivals, k)
		} else {
			f.shared[k] = 0
		}
	}
	c.forced = slices.ContainsFunc(g.clausesOf(l), func(id uint32) bool {
		return !slices.ContainsFunc(g.clause(id), func(k cnf.Lit) bool { return k != l && f.shared[k] == 0 })
	})
	for _, k := range c.rivals {
		f.shared[k] = 0
	}
	c.copies = len(cells.members(cells.cellOf(l))) / (1 + len(c.rivals))
	return c
}

// fixCell makes the choices in the cell of first that the earlier ones have left untouched.
func (f *fixing) fixCell(first cnf.Lit) {
	cells := f.finder.left
	for _, l := range slices.Sorted(slices.Values(cells.members(cells.cellOf(first)))) {
		if !f.moved[l.Var()] && !f.make(f.choiceOf(l)) {
			return
		}
	}
}

// make reports whether it has cut a rival.
func (f *fixing) make(c choice) bool {
	// Of a literal and its complement, only one can be false.
	rivals := slices.DeleteFunc(slices.Clone(c.rivals), func(k cnf.Lit) bool { return k.Negative() && slices.Contains(c.rivals, k.Not()) })
	limit := f.limit
	cuts := f.finder.cutsFor(c.leader, rivals, func(_, k cnf.Lit) permutation { return f.symmetryFor(c, k) })
	if len(cuts) == 0 || !f.prover.affords(cuts, 1) {
		f.limit = min(f.limit, limit) // A symmetry that is of no use earns nothing.
		return false
	}
	f.inCut[c.leader.Var()] = true
	for _, cut := range cuts {
		f.prover.cut(cut)
		f.unneeded = append(f.unneeded, cut.clause[1].Not())
		f.inCut[cut.clause[1].Var()] = true
		for _, m := range cut.symmetry {
			v := m.from.Var()
			f.lastMovers[v] = cut.symmetry
			if !f.moved[v] {
				f.moved[v] = true
				f.movedCount++
			}
		}
	}
	return true
}

// symmetryFor returns one from the leader to k that leaves the other cuts of the round alone, or nil.
func (f *fixing) symmetryFor(c choice, k cnf.Lit) permutation {
	p := f.recalled(c.leader, k)
	if p == nil {
		p = f.finder.mapping(c.leader, k)
	}
	cells, alike := f.finder.left, 0
	for _, m := range p {
		if f.inCut[m.from.Var()] {
			return nil
		}
		if own := cells.cellOf(c.leader); cells.cellOf(m.from) == own || cells.cellOf(m.from.Not()) == own {
			alike++
		}
	}
	// A choice that is not forced gains too little to use up the symmetry between its copies.
	if !c.forced && alike > 1+len(c.rivals) {
		return nil
	}
	return p
}

// recalled tries to make a symmetry from l to k out of two of an earlier round,
// which saves the search. If the first hole was swapped with the second and with
// the third, those two can often be swapped with each other now.
func (f *fixing) recalled(l, k cnf.Lit) permutation {
	images, first, second := f.finder.images, f.lastMovers[l.Var()], f.lastMovers[k.Var()]
	if first == nil || second == nil || f.spent() {
		return nil
	}
	f.charge(4 * (len(first) + len(second)))
	images.load(first)
	p := images.conjugate(second)
	images.unload(first)
	p = slices.DeleteFunc(p, func(m move) bool { return f.graph.degree(m.from.Var()) == 0 })
	if !f.finder.allows(p, l, k) {
		return nil
	}
	if isSymmetry, _ := f.graph.check(p, images); !isSymmetry {
		return nil
	}
	f.earn(2 * f.graph.worth)
	return p
}
