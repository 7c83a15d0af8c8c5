package counts

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// collect turns the largest counters into counts.
func (f *forest) collect() {
	const leastSize, leastUnbounded = 4, 8
	// Adders and other gates make small counters without a bound.
	trees := slices.DeleteFunc(slices.Concat(f.bySize...), func(c *counter) bool {
		isSubsumed := c.whole != nil && (c.cut == 0 || c.whole.bound() <= c.bound())
		return isSubsumed || c.size < leastSize || c.bound()+1 >= c.size && c.size < leastUnbounded
	})
	slices.Reverse(trees)
	f.stepBack(trees)
	for _, c := range trees {
		lits := c.leaves()
		// A sequential counter can be read from its other end too.
		outer := slices.DeleteFunc(slices.Clone(lits), func(l cnf.Lit) bool { return f.isInner[l.Var()] })
		if !f.knows(lits, c.bound()) && (len(outer) == len(lits) || len(outer) > 0 && !f.knows(outer, len(f.isInner))) {
			f.add(Count{Lits: lits, Bound: c.bound(), Outputs: f.outputsOf(c), tree: c})
			f.markInner(c.nodes())
		}
	}
}

// stepBack replaces each leaf that is a copy by its original, until it meets its negation in another count.
func (f *forest) stepBack(trees []*counter) {
	var leaves []*counter
	isLeaf := map[cnf.Lit]bool{}
	for _, c := range trees {
		for _, node := range c.nodes() {
			if node.isLeaf() && f.original(node.leaf) != 0 {
				leaves = append(leaves, node)
			}
			isLeaf[node.leaf] = true
		}
	}
	for range mostCopies {
		leaves = slices.DeleteFunc(leaves, func(c *counter) bool {
			original := f.original(c.leaf)
			if original == 0 || isLeaf[c.leaf.Not()] {
				return true
			}
			f.isInner[c.leaf.Var()], isLeaf[original], c.leaf = true, true, original
			return false
		})
	}
}

func (f *forest) markInner(nodes []*counter) {
	for _, node := range nodes {
		if node.isLeaf() {
			f.encoding = append(f.encoding, node.leaf.Var())
			continue
		}
		f.encoding = append(f.encoding, node.carry.Var())
		f.isInner[node.carry.Var()] = node.carry != 0
		for _, s := range node.states {
			for _, l := range s.added() {
				f.encoding = append(f.encoding, l.Var())
			}
			if added := s.added(); len(added) > 0 {
				f.isInner[added[0].Var()] = f.countsWith[added[0]] == nil && f.countsWith[added[0].Not()] == nil
			}
		}
	}
	for _, node := range nodes {
		f.isInner[node.leaf.Var()] = false
	}
}

// outputsOf returns, for each state but the first, a literal that it and all higher ones have.
func (f *forest) outputsOf(c *counter) []cnf.Lit {
	outputs, lasting := make([]cnf.Lit, c.bound()), len(c.states[c.bound()].lits)
	for number := c.bound(); number > 0; number-- {
		s := c.states[number]
		if s.kept < min(lasting, len(s.lits)) {
			outputs[number-1] = s.lits[s.kept]
		}
		lasting = min(lasting, s.kept)
	}
	return outputs
}
