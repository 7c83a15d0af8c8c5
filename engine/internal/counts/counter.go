package counts

// A counter is a set of literals, its leaves, with what follows from each number of true ones.
// Two counters are merged by propagating each pair of their states, and keeping what all pairs
// of one sum agree on. That is sound for any two. If they are the halves of a node in the
// encoding, nothing is lost, and at the root the sums above the bound all end in conflicts.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// counter says that each model makes all literals of some state true, whose number is at least that of the true leaves.
type counter struct {
	// A counter has two parts, or is one leaf.
	parts [2]*counter
	leaf  cnf.Lit
	// carry, unless 0, is a literal that propagation leaves open. Where it is true, the state is a higher one.
	carry  cnf.Lit
	size   int
	states []state
	// distinct counts the states that add a literal, and cut the sums that have turned out impossible.
	distinct, cut int
	// open has, for each clause that leads out of the counter, the literals that would make it false.
	open [][]cnf.Lit
	// nearest counts those of the lowest state. Higher ones may pass the other half unseen.
	nearest int
	// outputs are the literals of the states that stand in those.
	outputs []cnf.Lit
	// isAmbiguous is that of a seed.
	isAmbiguous bool
	// whole is the counter of which this one is a part, if any.
	whole *counter
}

// state has the first kept literals of the state before it, and then those that it adds.
type state struct {
	lits []cnf.Lit
	kept int
}

func (s state) added() []cnf.Lit { return s.lits[s.kept:] }

func (c *counter) isLeaf() bool { return c.parts[0] == nil }

func (c *counter) outermost() *counter {
	for c.whole != nil {
		c = c.whole
	}
	return c
}

func (c *counter) bound() int { return len(c.states) - 1 }

// loss counts the states of the parts that the counter neither tells apart nor rules out.
func (c *counter) loss() int { return c.parts[0].distinct + c.parts[1].distinct - c.distinct - c.cut }

// nodes lists the counter's tree, parts first.
func (c *counter) nodes() []*counter {
	var nodes []*counter
	for stack := []*counter{c}; len(stack) > 0; {
		node := stack[len(stack)-1]
		stack, nodes = stack[:len(stack)-1], append(nodes, node)
		if !node.isLeaf() {
			stack = append(stack, node.parts[:]...)
		}
	}
	slices.Reverse(nodes)
	return nodes
}

func (c *counter) leaves() (lits []cnf.Lit) {
	for _, node := range c.nodes() {
		if node.isLeaf() {
			lits = append(lits, node.leaf)
		}
	}
	return lits
}

// describe appends the lists and numbers of a step of the kind Tree.
func (c *counter) describe(s *store.Store, lists *cnf.Formula, numbers []steps.Word) []steps.Word {
	for _, node := range c.nodes() {
		if node.isLeaf() {
			lists.Add(s.ToOuter(append([]cnf.Lit{node.leaf}, node.states[1].lits...))...)
			numbers = append(numbers, 0)
			continue
		}
		lists.Add(s.ToOuter([]cnf.Lit{node.carry}[:min(node.carry, 1)])...)
		numbers = append(numbers, steps.Word(len(node.states)))
		for _, state := range node.states {
			lists.Add(s.ToOuter(state.added())...)
			numbers = append(numbers, steps.Word(state.kept))
		}
	}
	return numbers
}

// newLeaf returns nil for a literal that fails.
func (f *forest) newLeaf(l cnf.Lit, depth int) *counter {
	defer f.Undo(0)
	if !f.Assume(depth, l) {
		return nil
	}
	return &counter{leaf: l, size: 1, distinct: 1, states: []state{{}, {lits: slices.Clone(f.Trail)}}}
}

// eachState calls visit with each state assumed that does not end in a conflict.
func (f *forest) eachState(states []state, depth int, visit func(number int)) {
	start, holds := len(f.Trail), true
	for number, s := range states {
		lits := s.added()
		if number > 0 && s.kept < len(states[number-1].lits) {
			f.Undo(start)
			lits, holds = s.lits, true
		}
		before := len(f.Trail)
		f.Ticks += int64(1 + len(lits)/8)
		if holds = holds && f.Assume(depth, lits...); holds {
			for _, l := range f.Trail[before:] {
				f.reached.Add(l)
			}
			visit(number)
		}
	}
	f.Undo(start)
}

// eachPair calls visit with the states of each sum assumed, and with a carry if that is set and can hold.
func (f *forest) eachPair(parts [2][]state, carry cnf.Lit, depth int, visit func(sum int)) {
	f.eachState(parts[0], depth, func(i int) {
		f.eachState(parts[1], depth, func(j int) {
			start := len(f.Trail)
			if carry == 0 || f.Value(carry) != 0 || f.Assume(depth, carry) {
				for _, l := range f.Trail[start:] {
					f.reached.Add(l)
				}
				visit(i + j)
			}
			f.Undo(start)
		})
	})
}

func (f *forest) keepTrue(lits []cnf.Lit) []cnf.Lit {
	f.Ticks += int64(len(lits) / 8)
	return slices.DeleteFunc(lits, func(l cnf.Lit) bool { return f.Value(l) <= 0 })
}

// merge returns the counter of a and b, or nil. It assumes the given states, which may have fewer literals than theirs.
func (f *forest) merge(a, b *counter, parts [2][]state, carry cnf.Lit, depth int) *counter {
	f.reached.Clear()
	sums, noCarry := make([][]cnf.Lit, a.bound()+b.bound()+1), cnf.Lit(0)
	if carry != 0 {
		noCarry = carry.Not()
	}
	f.samples = make([][]cnf.Lit, len(sums))
	f.eachPair(parts, noCarry, depth, func(sum int) {
		if sums[sum] == nil {
			sums[sum], f.samples[sum] = append(make([]cnf.Lit, 0, len(f.Trail)), f.Trail...), slices.Clone(f.Trail)
		}
		sums[sum] = f.keepTrue(sums[sum])
	})
	for len(sums) > 0 && sums[len(sums)-1] == nil {
		sums = sums[:len(sums)-1]
	}
	if len(sums) == 0 || slices.ContainsFunc(sums, func(lits []cnf.Lit) bool { return lits == nil }) {
		return nil
	}
	c := &counter{parts: [2]*counter{a, b}, carry: carry, size: a.size + b.size, cut: a.bound() + b.bound() + 1 - len(sums)}
	defer f.noteAlone(parts, depth)()
	f.setStates(c, sums)
	if carry != 0 {
		if !f.allowForCarry(c, sums, parts, depth) {
			return nil
		}
		f.setStates(c, sums)
	}
	return c
}

// noteAlone sets alone, and returns what clears it.
func (f *forest) noteAlone(parts [2][]state, depth int) (forget func()) {
	var noted []cnf.Lit
	for i, states := range parts {
		seen := 0
		f.eachState(states, depth, func(number int) {
			if number > 0 && states[number].kept < len(states[number-1].lits) {
				seen = 0
			}
			// From this sum on, the part has at least this state.
			sum := int32(number + len(parts[1-i]))
			for _, l := range f.Trail[seen:] {
				if f.alone[l] == 0 || sum < f.alone[l] {
					f.alone[l], noted = sum, append(noted, l)
				}
			}
			seen = len(f.Trail)
		})
	}
	return func() {
		for _, l := range noted {
			f.alone[l] = 0
		}
	}
}

// setStates takes from each sum's literals those that tell more than one part does alone.
func (f *forest) setStates(c *counter, sums [][]cnf.Lit) {
	c.states, c.distinct = make([]state, len(sums)), 0
	var last []cnf.Lit
	for sum, lits := range sums {
		f.Ticks += int64(1 + len(lits)/2)
		f.marks.Clear()
		for _, l := range lits {
			f.marks.Add(l)
		}
		s := state{lits: last, kept: len(last)}
		if lost := slices.IndexFunc(last, func(l cnf.Lit) bool { return !f.marks.Has(l) }); lost >= 0 {
			s = state{slices.DeleteFunc(slices.Clone(last), func(l cnf.Lit) bool { return !f.marks.Has(l) }), lost}
		}
		old := len(s.lits)
		f.marks.Clear()
		for _, l := range s.lits {
			f.marks.Add(l)
		}
		for _, l := range lits {
			if !f.marks.Has(l) && (f.alone[l] == 0 || sum+1 < int(f.alone[l])) && l.Var() != c.carry.Var() {
				s.lits = append(s.lits, l)
			}
		}
		if len(s.lits) > old {
			c.distinct++
			// What is new comes first among the added literals, to stand for the state.
			s.lits[s.kept], s.lits[old] = s.lits[old], s.lits[s.kept]
		}
		c.states[sum], last = s, s.lits
	}
}

// allowForCarry finds a higher state for each pair with the carry true, and drops from that sum what does not hold then.
func (f *forest) allowForCarry(c *counter, sums [][]cnf.Lit, parts [2][]state, depth int) (fits bool) {
	fits = true
	f.eachPair(parts, 0, depth, func(sum int) {
		start := len(f.Trail)
		if !fits || f.Value(c.carry) != 0 || !f.Assume(depth, c.carry) {
			return
		}
		// Of the states whose first literal the carry has made true, the one that lacks least is taken.
		best, fewest := -1, 0
		for number := sum; number < len(sums) && (best < 0 || fewest > 0); number++ {
			s := c.states[number]
			if f.Ticks++; len(s.added()) > 0 && f.Value(s.added()[0]) > 0 && slices.Contains(f.Trail[start:], s.added()[0]) || number == sum && f.lacking(s.lits) == 0 {
				if lacking := f.lacking(s.lits); best < 0 || lacking < fewest {
					best, fewest = number, lacking
				}
			}
		}
		if fits = best >= 0; fits {
			sums[best] = f.keepTrue(sums[best])
		}
	})
	return fits
}

func (f *forest) lacking(lits []cnf.Lit) (count int) {
	f.Ticks += int64(len(lits) / 8)
	for _, l := range lits {
		if f.Value(l) <= 0 {
			count++
		}
	}
	return count
}
