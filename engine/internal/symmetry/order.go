package symmetry

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Lex-leader constraints put interchangeable objects in order, as selection sort
// would: the first must have the greatest key, the second the greatest of the
// rest, and so on. An object's key is a list of the literals that belong to it
// and to no other object that is still unplaced. For a row that is the whole row.
// For a vertex it is its edges to the vertices placed before it, and rows and
// columns that take turns give each other ever longer keys.
//
// This is less than comparing whole assignments, but prunes about as much, and
// it has a short proof: no later swap can upset an earlier choice.

// comparison says that the key of one object is not less than that of another.
type comparison struct {
	// tied[i] is true if the keys agree up to and with their literal i.
	tied []cnf.Lit
	// needed are the clauses that a search needs, and spare those that only the proof does.
	needed, spare [][]cnf.Lit
}

// ordering is the state of placing the objects of several sets.
type ordering struct {
	*breaker
	// movers counts, by variable, the swaps that move it among those that are still to be used.
	movers []uint32
	// fits counts, by variable, the swaps of one set under which it can be in a key.
	fits []uint32
	// compared lists the literals of all keys. Any later symmetry must leave them alone.
	compared []cnf.Lit
	// kept are the clauses for the formula. They join it once no proof step can change them.
	kept [][]cnf.Lit
}

// orderObjects places all objects of the sets that go together.
func (b *breaker) orderObjects(sets []*objects) *ordering {
	n := b.graph.literals() / 2
	o := &ordering{breaker: b, movers: make([]uint32, n), fits: make([]uint32, n)}
	sets = o.compatible(sets)
	for _, set := range sets {
		o.count(set.swaps, 1)
	}
	for len(sets) > 0 {
		for _, set := range sets {
			o.placeFirst(set)
		}
		sets = slices.DeleteFunc(sets, func(set *objects) bool { return len(set.swaps) == 0 })
	}
	return o
}

// compatible picks sets from the most promising down. Sets that share variables take
// turns, and so begin with short keys. That is worth it only for sets of like
// size that can be ordered independently, as rows and columns can.
func (o *ordering) compatible(sets []*objects) (taken []*objects) {
	const leastSharing = 6
	// A set with long swaps is often a simpler one in disguise, with another symmetry mixed in.
	merit := func(set *objects) float64 { return float64(set.size*set.size) / float64(len(set.swaps[0])) }
	slices.SortStableFunc(sets, func(a, b *objects) int { return cmp.Compare(merit(b), merit(a)) })
	owners := make([][]*objects, len(o.movers)) // by variable: the sets taken that move it
	for _, set := range sets {
		moves, sharing := slices.Concat(set.swaps...), map[*objects]bool{}
		for _, m := range moves {
			for _, other := range owners[m.from.Var()] {
				sharing[other] = true
			}
		}
		fits := true
		for other := range sharing {
			fits = fits && set.size >= max(leastSharing, other.size/2) && o.commute(set.swaps[0], other.swaps)
		}
		if !fits {
			continue
		}
		for _, m := range moves {
			if owner := &owners[m.from.Var()]; !slices.Contains(*owner, set) {
				*owner = append(*owner, set)
			}
		}
		taken = append(taken, set)
	}
	return taken
}

func (o *ordering) commute(swap permutation, others []permutation) bool {
	images := o.finder.images
	images.load(swap)
	defer images.unload(swap)
	return !slices.ContainsFunc(others, func(other permutation) bool { return !images.commutes(other, o.finder.spare) })
}

func (o *ordering) count(swaps []permutation, change int) {
	for _, swap := range swaps {
		o.charge(len(swap))
		for _, m := range swap {
			o.movers[m.from.Var()] += uint32(change)
		}
	}
}

// placeFirst gives the first object the greatest key, and takes it out of the set.
func (o *ordering) placeFirst(set *objects) {
	before := o.ticks
	key, cuts := o.keyOf(set), make([]cut, len(set.swaps))
	for i, swap := range set.swaps {
		cuts[i].symmetry = swap
		// The object placed last has been compared with both, and the swap exchanges those comparisons too.
		if len(set.previous) > 1 {
			cuts[i].symmetry = slices.Concat(swap, swapOf(set.previous[0].tied, set.previous[i+1].tied))
		}
	}
	var comparisons []comparison
	going := !o.spent() && o.prover.affords(cuts, len(key))
	if going && len(key) > 0 {
		comparisons = o.compare(key, set.swaps, cuts)
		o.stats.LargestSet = max(o.stats.LargestSet, int64(set.size))
	}
	o.settle(set.previous)
	o.count(set.swaps, -1)
	set.previous = comparisons
	if !going || len(set.swaps) == 1 {
		o.settle(set.previous)
		set.swaps = nil
		return
	}
	// The second object is the first from now on.
	images, second := o.finder.images, set.swaps[0]
	images.load(second)
	set.key, set.swaps = images.apply(nil, key), set.swaps[1:]
	for i, swap := range set.swaps {
		set.swaps[i] = images.conjugate(swap)
	}
	images.unload(second)
	o.count(set.swaps, 1)
	o.earn(o.ticks - before)
}

func swapOf(a, b []cnf.Lit) (p permutation) {
	for i := range a {
		p = append(p, move{a[i], b[i]}, move{b[i], a[i]})
	}
	return p
}

// keyOf returns the literals that every swap of the set moves to a place where
// no other swap has any effect. Those of the last key come first, so that the keys of all objects line up.
func (o *ordering) keyOf(set *objects) []cnf.Lit {
	swaps := uint32(len(set.swaps))
	for _, swap := range set.swaps {
		for _, m := range swap {
			if o.movers[m.from.Var()] == swaps && o.movers[m.to.Var()] == 1 {
				o.fits[m.from.Var()]++
			}
		}
	}
	var others []cnf.Lit
	for _, m := range set.swaps[0] {
		// The rarer literal tends to be the one that makes a choice, and to imply more.
		if l := m.from; o.fits[l.Var()] == swaps && len(o.graph.clausesOf(l)) <= len(o.graph.clausesOf(l.Not())) {
			others = append(others, l)
		} else if o.fits[l.Var()] == swaps {
			others = append(others, l.Not())
		}
	}
	slices.SortFunc(others, func(a, b cnf.Lit) int {
		return cmp.Or(cmp.Compare(o.graph.degree(b.Var()), o.graph.degree(a.Var())), cmp.Compare(a, b))
	})
	var key []cnf.Lit
	longest := o.options.KeyLength
	if set.size == 2 && o.prover.spellsOut() {
		// A lone swap gains a factor of two at most, and each further literal costs DRAT as much as the first.
		longest = min(longest, 8)
	}
	images := o.finder.images
	images.load(set.swaps[0])
	for _, l := range slices.Concat(set.key, others) {
		if o.fits[l.Var()] != swaps || len(key) == longest {
			continue
		}
		key = append(key, l)
		o.fits[l.Var()], o.fits[images.of(l).Var()] = 0, 0
		if images.of(l) == l.Not() {
			break // A literal and its complement never tie.
		}
	}
	images.unload(set.swaps[0])
	for _, swap := range set.swaps {
		for _, m := range swap {
			o.fits[m.from.Var()] = 0
		}
	}
	return key
}

// compare makes key the greatest of its images under the swaps, literal by literal.
// cuts has each swap as the proof needs it. The search needs only the first
// comparison, since the others follow from those of the objects to come.
func (o *ordering) compare(key []cnf.Lit, swaps []permutation, cuts []cut) []comparison {
	if o.Log == nil {
		swaps = swaps[:1]
	}
	comparisons, others := make([]comparison, len(swaps)), make([][]cnf.Lit, len(swaps))
	for i, swap := range swaps {
		o.finder.images.load(swap)
		others[i] = o.finder.images.apply(nil, key)
		o.finder.images.unload(swap)
	}
	o.compared = append(append(o.compared, key...), others[0]...)
	for at, own := range key {
		for i, other := range others {
			c := &comparisons[i]
			cuts[i].clause = c.unlessDecided(slices.Compact([]cnf.Lit{own, other[at].Not()})...)
			o.prover.cut(cuts[i])
			c.needed = append(c.needed, cuts[i].clause)
		}
		for i := 0; i < len(others) && at+1 < len(key); i++ {
			o.defineTie(&comparisons[i], own, others[i][at])
		}
	}
	o.stats.Cuts += int64(len(key))
	return comparisons
}

// unlessDecided returns a clause that asks for one of lits if the keys are tied so far.
func (c *comparison) unlessDecided(lits ...cnf.Lit) []cnf.Lit {
	if len(c.tied) > 0 {
		return append(lits, c.tied[len(c.tied)-1].Not())
	}
	return lits
}

// defineTie adds the variable that says whether the keys still agree at own and other, where own is not the less.
func (o *ordering) defineTie(c *comparison, own, other cnf.Lit) {
	tie := o.NewVar().Pos()
	needed := [][]cnf.Lit{c.unlessDecided(tie, own), c.unlessDecided(tie, other.Not())}
	spare := [][]cnf.Lit{{tie.Not(), own.Not(), other}}
	if len(c.tied) > 0 {
		spare = append(spare, []cnf.Lit{tie.Not(), c.tied[len(c.tied)-1]})
	}
	for _, clause := range slices.Concat(spare, needed) {
		o.prover.define(clause)
	}
	c.tied, c.needed, c.spare = append(c.tied, tie), append(c.needed, needed...), append(c.spare, spare...)
}

// settle keeps what a search needs of the first comparison, and drops all else.
func (o *ordering) settle(comparisons []comparison) {
	for i, c := range comparisons {
		o.prover.drop(c.spare)
		if i == 0 {
			o.kept = append(o.kept, c.needed...)
			continue
		}
		o.prover.drop(c.needed)
		for _, tie := range c.tied {
			o.Variables[tie.Var()].Removed = true
		}
	}
}
