package counts

// Trees grow from their seeds, the smallest first. Each counter is merged only once, so the
// evident cases go first, and a counter waits while its other half may still be growing.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/probe"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

type forest struct {
	*recovery
	// owners has the counter that has last named a literal as one of its outputs.
	owners map[cnf.Lit]*counter
	// seeds has the counters of two leaves, by those in order.
	seeds map[[2]cnf.Lit]*counter
	// isHead says that a seed implies a literal, and isImplied that a counter does so below its bound.
	isHead, isImplied []bool
	// isLeaf says that some counter has a literal as one.
	isLeaf []bool
	// bySize has all counters.
	bySize [][]*counter
	tried  map[attempt]bool
	// reached has the literals that the latest merge has made true, and samples all those of one pair for each sum.
	reached raw.Marks[cnf.Lit]
	samples [][]cnf.Lit
	// alone has, while states are set, the least sum at which one part implies a literal by itself, plus 1, or else 0.
	alone []int32
}

// attempt is a merge that is not tried twice.
type attempt struct {
	*counter
	other   half
	allowed leniency
}

// leniency says how doubtful a merge may be. An evident one loses nothing, and joins the nearest half. A doubtful
// one may lose a little. A desperate one may take a variable for a leaf that looks like an output.
type leniency int

const (
	evident leniency = iota
	doubtful
	desperate
)

func (r *recovery) findTrees() {
	patience, seeds := r.limit-r.Ticks, r.findSeeds()
	if len(seeds) == 0 {
		return
	}
	f := &forest{recovery: r, owners: map[cnf.Lit]*counter{}, seeds: map[[2]cnf.Lit]*counter{}, tried: map[attempt]bool{}}
	size := len(r.store.Values)
	f.reached.Grow(size)
	f.isLeaf = make([]bool, size)
	f.isHead, f.isImplied, f.alone = make([]bool, size), make([]bool, size), make([]int32, size)
	f.causes, f.Ticks = countCauses(r.store), f.Ticks+int64(len(r.store.Words))
	f.limit = f.Ticks + patience
	f.plantAll(seeds)
	f.limit = max(f.limit, f.Ticks+patience)
	for allowed := evident; allowed <= desperate && !f.spent(); allowed++ {
		if f.grow(allowed) {
			allowed = evident - 1
		}
	}
	f.collect()
}

// grow gives each counter a turn, and reports whether any has merged.
func (f *forest) grow(allowed leniency) (grown bool) {
	for size := 0; size < len(f.bySize); size++ {
		for i := 0; i < len(f.bySize[size]) && !f.spent(); i++ {
			if c := f.bySize[size][i]; c.whole == nil && !f.isSpurious(c) {
				grown = f.extend(c, evident) || allowed > evident && f.extend(c, allowed) || grown
			}
		}
	}
	return grown
}

// extend merges c with the other half that loses least, of the likeliest.
func (f *forest) extend(c *counter, allowed leniency) bool {
	var best *counter
	for _, h := range f.candidates(c, allowed) {
		if f.tried[attempt{c, h, allowed}] {
			continue
		}
		f.tried[attempt{c, h, allowed}] = true
		if h.counter == nil {
			if merged := f.appendLeaf(c, h.lit); merged != nil {
				f.findOutputs(merged)
				return f.adopt(merged)
			}
		}
		if best = f.join(c, h, allowed, best); best != nil && best.loss() <= 0 {
			break
		}
	}
	return best != nil && f.adopt(best)
}

// join returns the counter of c and h, unless that loses too much or no less than best.
func (f *forest) join(c *counter, h half, allowed leniency, best *counter) *counter {
	other := h.counter
	if other == nil {
		other = f.newLeaf(h.lit, probe.Unlimited)
	}
	if other == nil || f.overlap(c, other) {
		return best
	}
	for _, carry := range carries(c, h) {
		// The last digit of a root looks like a leaf, and the true other half may still be growing.
		if other.isLeaf() && (f.isBeside(other.leaf, carry) || carry != 0 && c.size > 2 && allowed == evident) {
			continue
		}
		merged := f.merge(c, other, [2][]state{c.states, other.states}, carry, probe.Unlimited)
		if merged != nil && merged.isWorthKeeping(allowed) && (best == nil || merged.loss() < best.loss()) {
			f.findOutputs(merged)
			if best = merged; best.loss() <= 0 {
				break
			}
		}
	}
	return best
}

func (c *counter) isWorthKeeping(allowed leniency) bool {
	a, b := c.parts[0], c.parts[1]
	switch {
	case c.loss() <= 0 || allowed == evident:
		return c.loss() <= 0
	case c.carry == 0 && (c.loss() == 1 && c.distinct+2*c.cut > 1 || !b.isLeaf() && c.distinct+c.cut >= max(a.distinct, b.distinct, 2)):
		// Encoders leave out the states from which the bound cannot be reached.
		return true
	case !b.isLeaf() && c.cut >= max(1, min(2, a.distinct, b.distinct)):
		// A root needs no outputs.
		return true
	}
	return allowed == desperate && c.bound() == a.bound() && a.bound() < a.size
}

// appendLeaf is a merge that looks only at the clauses of the leaf, or nil if that is not enough.
// In a sequential counter, a full one would pass through all later rows.
func (f *forest) appendLeaf(c *counter, l cnf.Lit) *counter {
	const leastSize = 8
	if c.size < leastSize {
		return nil
	}
	f.marks.Clear()
	for _, implied := range f.Implied.Of(l) {
		f.marks.Add(implied.Not())
	}
	for _, ref := range f.With.Of(l.Not()) {
		for _, other := range f.store.At(ref).Lits() {
			f.marks.Add(other.Not())
		}
	}
	near, last := make([]state, len(c.states)), state{}
	for number, s := range c.states {
		if number > 0 && s.kept < len(c.states[number-1].lits) {
			return nil
		}
		last.kept = len(last.lits)
		for _, added := range s.added() {
			if f.marks.Has(added) {
				last.lits = append(last.lits, added)
			}
		}
		near[number] = last
	}
	if leaf := f.newLeaf(l, 1); leaf != nil && !f.overlap(c, leaf) {
		if m := f.merge(c, leaf, [2][]state{near, leaf.states}, 0, 1); m != nil && m.loss() <= min(1, c.distinct-1) {
			return m
		}
	}
	return nil
}

func (f *forest) overlap(a, b *counter) bool {
	f.marks.Clear()
	for _, l := range a.leaves() {
		f.marks.Add(l &^ 1)
	}
	f.Ticks += int64(a.size + b.size)
	return slices.ContainsFunc(b.leaves(), func(l cnf.Lit) bool { return f.marks.Has(l &^ 1) })
}

// adopt takes a counter in place of its parts, and reports true.
func (f *forest) adopt(c *counter) bool {
	c.parts[0].whole, c.parts[1].whole = c, c
	for _, part := range c.parts {
		part.open, part.nearest, f.isLeaf[part.leaf] = nil, 0, true
	}
	if c.carry != 0 {
		for _, l := range f.binaryClosure(c.carry) {
			f.isOutput[l.Var()], f.isImplied[l] = true, true
		}
	}
	// Below the bound, nothing follows for the leaves of other constraints.
	for _, s := range c.states[:c.bound()] {
		if c.isAmbiguous {
			break
		}
		for _, l := range s.added() {
			f.isOutput[l.Var()], f.isImplied[l] = true, true
		}
	}
	for _, l := range c.outputs {
		f.owners[l], f.isOutput[l.Var()] = c, true
	}
	for len(f.bySize) <= c.size {
		f.bySize = append(f.bySize, nil)
	}
	f.bySize[c.size] = append(f.bySize[c.size], c)
	const ticksPerSeed, ticksPerPair = 400, 1000
	if a, b := c.parts[0], c.parts[1]; c.size == 2 {
		f.limit += ticksPerSeed * int64(1+3*min(c.carry, 1))
	} else if c.loss() <= 0 || c.cut > 0 {
		// Gates hardly ever make so large a counter by chance, and its leaves may have many other clauses to propagate.
		const sureSize, sureFactor = 7, 10
		f.earn(ticksPerPair * len(a.states) * len(b.states) * (1 + sureFactor*min(1, min(c.size/sureSize, c.distinct/3))))
	}
	return true
}
