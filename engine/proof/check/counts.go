package check

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// row says that the sum of factors times true literals is at most bound.
type row struct {
	lits    []cnf.Lit
	factors []int64
	bound   int64
	// Each model has all literals of one of the states true, if there are any, and its number is at least that sum.
	states [][]cnf.Lit
}

func countOf(lits []cnf.Lit, bound int) row {
	return row{lits: lits, factors: slices.Repeat([]int64{1}, len(lits)), bound: int64(bound)}
}

func (c *checker) takeSubsets(lits []cnf.Lit, numbers []steps.Word) bool {
	if len(numbers) != 2 {
		return false
	}
	var conflicts func(others []cnf.Lit, more int) bool
	conflicts = func(others []cnf.Lit, more int) bool {
		for i := 0; more > 0 && i+more <= len(others); i++ {
			if !c.given(others[i], func() bool { return conflicts(others[i+1:], more-1) }) {
				return false
			}
		}
		return more > 0
	}
	c.rows[numbers[0]] = countOf(lits, int(numbers[1]))
	return c.underCondition(func() bool { return conflicts(lits, int(numbers[1])+1) })
}

// node is one of a Tree. A leaf has no parts, and its literal stands in split.
type node struct {
	parts  []*node
	split  []cnf.Lit
	states [][]cnf.Lit
}

// readTree returns the nodes, of which the last is the root, or nil if they make no tree.
func readTree(lists [][]cnf.Lit, numbers []steps.Word) (nodes []*node) {
	var stack []*node
	for len(numbers) > 0 && len(lists) > 0 {
		n, count := &node{split: lists[0]}, int(numbers[0])
		switch {
		case count == 0 && len(lists[0]) > 0:
			n.split, n.states = lists[0][:1], [][]cnf.Lit{nil, lists[0][1:]}
		case count == 0 || count >= min(len(numbers), len(lists)) || len(stack) < 2:
			return nil
		default:
			n.parts, stack = slices.Clone(stack[len(stack)-2:]), stack[:len(stack)-2]
		}
		var last []cnf.Lit
		for i, kept := range numbers[1 : 1+count] {
			if int(kept) < len(last) {
				last = slices.Clone(last[:kept])
			}
			last = append(last, lists[1+i]...)
			n.states = append(n.states, last)
		}
		stack, nodes, numbers, lists = append(stack, n), append(nodes, n), numbers[1+count:], lists[1+count:]
	}
	if len(stack) != 1 {
		return nil
	}
	return nodes
}

func (c *checker) takeTree(lists [][]cnf.Lit, numbers []steps.Word) bool {
	nodes := readTree(lists, numbers[min(1, len(numbers)):])
	if nodes == nil {
		return false
	}
	var leaves []cnf.Lit
	for _, n := range nodes {
		if n.parts == nil {
			leaves = append(leaves, n.split[0])
		}
	}
	root := nodes[len(nodes)-1]
	r := countOf(leaves, len(root.states)-1)
	r.states = root.states
	c.rows[numbers[0]] = r
	return c.underCondition(func() bool { return !slices.ContainsFunc(nodes, func(n *node) bool { return !c.nodeHolds(n) }) })
}

// nodeHolds reports whether each pair of the parts' states leads to a state of at least their sum.
func (c *checker) nodeHolds(n *node) bool {
	if n.parts == nil {
		return c.given(n.split[0], func() bool { return c.allTrue(n.states[1]) })
	}
	return c.inAllStates(n.parts[0], func(i int) bool {
		return c.inAllStates(n.parts[1], func(j int) bool {
			reaches := func() bool { return slices.ContainsFunc(n.states[min(i+j, len(n.states)):], c.allTrue) }
			if len(n.split) == 0 {
				return reaches()
			}
			return c.given(n.split[0], reaches) && c.given(n.split[0].Not(), reaches)
		})
	})
}

func (c *checker) inAllStates(n *node, holds func(number int) bool) bool {
	start, survives := c.assigned, true
	defer c.cutTrail(start)
	var last []cnf.Lit
	for number, state := range n.states {
		if len(state) < len(last) || !slices.Equal(state[:len(last)], last) {
			c.cutTrail(start)
			last, survives = nil, true
		}
		if survives = survives && c.survives(state[len(last):]...); survives && !holds(number) {
			return false
		}
		last = state
	}
	return true
}

// combine adds up rows. Without a divisor, the sum must fail if lits are false. With one, it becomes a row.
func (c *checker) combine(lits []cnf.Lit, guards [][]cnf.Lit, numbers []steps.Word) bool {
	const mostWeight = 1 << 60
	if len(numbers) != 2+3*len(guards) {
		return false
	}
	divisor, isListed := int64(numbers[0]), map[cnf.Lit]bool{}
	for _, l := range lits {
		isListed[l] = true
	}
	// Each variable stands as its listed literal, or else as the positive one.
	factors, bound, weight := map[cnf.Lit]int64{}, int64(0), 0.0
	for i, guard := range guards {
		r, known := c.rows[numbers[2+3*i]]
		multiple, lowered := int64(numbers[3+3*i]), int64(numbers[4+3*i])
		if !known || lowered > 0 && (divisor != 0 || len(guard) != 1 || !isListed[guard[0]] || !r.needs(guard[0], lowered)) {
			return false
		}
		bound, weight = bound+multiple*(r.bound-lowered), weight+float64(multiple)*float64(max(r.bound, -r.bound))
		for k, l := range r.lits {
			factor := multiple * r.factors[k]
			if isListed[l.Not()] && !isListed[l] || l.Negative() && !isListed[l] {
				l, factor, bound = l.Not(), -factor, bound-factor
			}
			factors[l], weight = factors[l]+factor, weight+float64(multiple)*float64(max(r.factors[k], -r.factors[k]))
		}
	}
	if weight > mostWeight {
		return false
	} else if divisor > 0 {
		r := row{bound: floored(bound, divisor)}
		for l, factor := range factors {
			r.lits, r.factors = append(r.lits, l), append(r.factors, floored(factor, divisor))
		}
		c.rows[numbers[1]] = r
		return true
	}
	for l, factor := range factors {
		if !isListed[l] {
			bound -= min(factor, 0)
		}
	}
	return bound < 0
}

// needs reports whether the highest states, so many of them, all have l.
func (r *row) needs(l cnf.Lit, highest int64) bool {
	return highest <= int64(len(r.states)) && !slices.ContainsFunc(r.states[len(r.states)-int(highest):], func(state []cnf.Lit) bool { return !slices.Contains(state, l) })
}

func floored(n, divisor int64) int64 { return (n - (n%divisor+divisor)%divisor) / divisor }
