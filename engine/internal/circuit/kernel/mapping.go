package kernel

// Mapping covers the network with few instructions. Each gate takes the cut of up to three leaves
// with the least area flow, and then the least exact area (Mishchenko, Chatterjee and Brayton, 2007).
// An instruction's area is how often it runs.

import (
	"cmp"
	"math"
	"slices"
)

// cut gives a node as a function of earlier ones. Its leaves fall, and a missing one is node 0.
type cut struct {
	leaves [3]uint32
	table  uint8
	flow   float32
}

type mapping struct {
	*Network
	// depths has, for each node, that of its deepest input.
	depths []uint8
	cuts   [][]cut
	best   []cut
	// users counts the chosen cuts and roots that need each node.
	users []int32
}

func (n *Network) mapTo(roots []Signal, depths []uint8) *mapping {
	m := &mapping{Network: n, depths: depths, cuts: make([][]cut, len(n.nodes)), best: make([]cut, len(n.nodes)), users: make([]int32, len(n.nodes))}
	m.countUsers(roots, func(i int) []uint32 { return []uint32{n.nodes[i].fanins[0].node(), n.nodes[i].fanins[1].node()} })
	for i := range n.nodes {
		m.findCuts(uint32(i))
	}
	m.countUsers(roots, func(i int) []uint32 { return m.best[i].leaves[:] })
	for range 2 {
		for i := range n.nodes {
			m.recoverArea(i)
		}
	}
	return m
}

func (m *mapping) countUsers(roots []Signal, leaves func(node int) []uint32) {
	clear(m.users)
	for _, root := range roots {
		m.users[root.node()]++
	}
	for i := len(m.nodes) - 1; i > m.inputs; i-- {
		if m.users[i] > 0 {
			for _, leaf := range leaves(i) {
				m.users[leaf]++
			}
		}
	}
}

func (m *mapping) area(node uint32) float32 { return float32(uint64(1) << m.depths[node]) }

func (m *mapping) findCuts(i uint32) {
	const mostCuts = 8
	var room [(mostCuts + 1) * (mostCuts + 1)]cut
	found, n := room[:0], &m.nodes[i]
	if n.isGate() && m.users[i] > 0 {
		for _, x := range m.cuts[n.fanins[0].node()] {
			for _, y := range m.cuts[n.fanins[1].node()] {
				if k, fits := join(n, x, y); fits && !slices.ContainsFunc(found, func(other cut) bool { return other.leaves == k.leaves }) {
					k.flow = m.area(i)
					for _, leaf := range k.leaves {
						k.flow += m.best[leaf].flow / float32(max(m.users[leaf], 1))
					}
					found = append(found, k)
				}
			}
		}
		// The fanins alone are the last cut, and have an instruction.
		m.best[i] = found[len(found)-1]
		slices.SortStableFunc(found, func(x, y cut) int { return cmp.Compare(x.flow, y.flow) })
		found = found[:min(len(found), mostCuts)]
		if at := slices.IndexFunc(found, cut.hasInstruction); at >= 0 {
			m.best[i] = found[at]
		}
	}
	m.cuts[i] = slices.Clone(append(found, cut{leaves: [3]uint32{i}, table: leafTables[0]}))
}

func (k cut) hasInstruction() bool { return matches()[k.table].exists }

// join makes a cut of n from cuts of its fanins.
func join(n *node, x, y cut) (joined cut, fits bool) {
	var xs, ys [3]uint8
	i, j := 0, 0
	for at := range joined.leaves {
		joined.leaves[at] = max(x.leaves[i], y.leaves[j])
		if x.leaves[i] == joined.leaves[at] {
			xs[i], i = leafTables[at], i+1
		}
		if y.leaves[j] == joined.leaves[at] {
			ys[j], j = leafTables[at], j+1
		}
	}
	if i < 3 && x.leaves[i] != 0 || j < 3 && y.leaves[j] != 0 {
		return cut{}, false
	}
	left, right := apply(x.table, xs[0], xs[1], xs[2])^-uint8(n.fanins[0]&1), apply(y.table, ys[0], ys[1], ys[2])^-uint8(n.fanins[1]&1)
	joined.table = left & right
	if n.isXOR() {
		joined.table = left ^ right
	}
	return joined, true
}

// recoverArea gives a node that is in use the cut that adds the least to what the others need.
func (m *mapping) recoverArea(i int) {
	if m.users[i] == 0 || len(m.cuts[i]) < 3 {
		return
	}
	// Along a chain of gates that have one user each, every node would walk the whole chain.
	const longestWalk = 200
	steps := 0
	if m.use(m.best[i], -1, &steps); steps < longestWalk {
		least := float32(math.MaxFloat32)
		for _, k := range m.cuts[i][:len(m.cuts[i])-1] {
			if k.hasInstruction() {
				if area := m.use(k, 1, &steps); area < least {
					least, m.best[i] = area, k
				}
				m.use(k, -1, &steps)
			}
		}
		m.use(m.best[i], 1, &steps)
		return
	}
	m.use(m.best[i], 1, &steps)
	// One more user keeps the node, and ends later walks here.
	m.users[i]++
}

// use adds or takes away a user of each leaf, and returns the area that comes or goes with that.
func (m *mapping) use(k cut, change int32, steps *int) (area float32) {
	*steps++
	for _, leaf := range k.leaves {
		before := m.users[leaf]
		m.users[leaf] += change
		if int(leaf) > m.inputs && min(before, m.users[leaf]) == 0 {
			area += m.area(leaf) + m.use(m.best[leaf], change, steps)
		}
	}
	return area
}
