package kernel

// The inputs that vary within a block are the lanes. The others are the levels of a binary tree whose
// leaves are the blocks. A gate's depth is that of its deepest input, and the code is sorted by depth.
// So the step to the next block runs only the code from the depth that has changed, and a constraint
// that fails on all lanes drops the whole subtree at its depth.

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Compile returns a machine that finds the patterns on which all constraints are true.
func (n *Network) Compile(constraints []Signal) *Machine {
	order := n.orderInputs(constraints)
	levels := max(0, n.inputs-Lanes)
	// Inputs that reach many gates make the best lanes, since they never change.
	m := n.compile(constraints, order[n.inputs-levels:], order[:n.inputs-levels])
	// If constraints drop many subtrees, those inputs are better at the top of the tree.
	if m.Cost < m.bound()/4 {
		if other := n.compile(constraints, order[:levels], order[levels:]); other.Cost < m.Cost {
			other.Ticks += m.Ticks
			return other
		}
	}
	return m
}

// orderInputs puts last the input that reaches the fewest gates, before it the one that adds the fewest to those, and so on.
func (n *Network) orderInputs(constraints []Signal) []int {
	needed, gates := make([]bool, len(n.nodes)), map[uint64]int{}
	for _, s := range constraints {
		needed[s.node()] = true
	}
	for i, node := range slices.Backward(n.nodes) {
		if needed[i] && node.isGate() {
			needed[node.fanins[0].node()], needed[node.fanins[1].node()] = true, true
			gates[node.support]++
		}
	}
	var reach [MaxInputs]int
	count := func(support uint64, change int) {
		for ; support != 0; support &= support - 1 {
			reach[bits.TrailingZeros64(support)] += change
		}
	}
	for support, number := range gates {
		count(support, number)
	}
	order := make([]int, n.inputs)
	for i := range order {
		order[i] = i
	}
	for left := order; len(left) > 0; left = left[:len(left)-1] {
		slices.SortStableFunc(left, func(i, j int) int { return reach[j] - reach[i] })
		for support, number := range gates {
			if support>>left[len(left)-1]&1 != 0 {
				count(support, -number)
				delete(gates, support)
			}
		}
	}
	return order
}

// operation computes a node, or with opCheck tests one.
type operation struct {
	opcode, node uint32
	operands     [3]uint32
}

type compiler struct {
	*mapping
	// negated says that a node's slot holds its complement.
	negated, placed []bool
	// byDepth has the operations in an order that can be run.
	byDepth [][]operation
	// times has the place of each node in the final order, of which time is the last so far.
	times []int32
	time  int32
}

func (n *Network) compile(constraints []Signal, levels, lanes []int) *Machine {
	depths := make([]uint8, 1+n.inputs, len(n.nodes))
	for depth, input := range levels {
		depths[1+input] = uint8(depth + 1)
	}
	depthOf := func(s Signal) uint8 {
		for _, node := range n.nodes[len(depths):] {
			depths = append(depths, max(depths[node.fanins[0].node()], depths[node.fanins[1].node()]))
		}
		return depths[s.node()]
	}
	constraints = slices.Clone(constraints)
	slices.SortFunc(constraints, func(x, y Signal) int { return cmp.Or(cmp.Compare(depthOf(x), depthOf(y)), cmp.Compare(x, y)) })
	// A check costs as much as a few instructions, so one comes only after many gates, or at the end of a depth.
	const nodesPerCheck = 200
	var checks []Signal
	all, checked := True, uint32(0)
	for i, s := range constraints {
		all = n.And(all, s)
		if i+1 < len(constraints) && (depthOf(constraints[i+1]) > depthOf(s) || constraints[i+1].node() > checked+nodesPerCheck) {
			checks, checked = append(checks, all), constraints[i+1].node()
		}
	}
	checks = append(checks, all)
	depthOf(all)

	k := compiler{mapping: n.mapTo(checks, depths), negated: make([]bool, len(n.nodes)), placed: make([]bool, len(n.nodes)), byDepth: make([][]operation, len(levels)+1)}
	for _, s := range checks {
		k.place(s.node())
		depth := depths[s.node()]
		k.byDepth[depth] = append(k.byDepth[depth], operation{opcode: opCheck, node: uint32(s), operands: [3]uint32{s.node()}})
	}
	k.times, k.time = make([]int32, len(n.nodes)), latency
	for _, operations := range k.byDepth {
		k.formRuns(operations)
	}
	m := &Machine{Levels: levels, LaneInputs: lanes, Ticks: compileTicks * int64(len(n.nodes))}
	k.emit(m)
	m.prepare()
	return m
}

// latency is the least distance, in instructions, between a result and its use.
const latency = 2

// compileTicks is the work for one node.
const compileTicks = 120

// place appends what a node needs, depth first, which keeps few values live at a time.
func (k *compiler) place(node uint32) {
	if int(node) <= k.inputs || k.placed[node] {
		return
	}
	best := k.best[node]
	tables := leafTables
	for i, leaf := range best.leaves {
		k.place(leaf)
		if k.negated[leaf] {
			tables[i] = ^tables[i]
		}
	}
	m := matches()[apply(best.table, tables[0], tables[1], tables[2])]
	o := operation{opcode: uint32(m.opcode), node: node}
	for i, leaf := range m.operands {
		o.operands[i] = best.leaves[leaf]
	}
	if o.opcode < binaryOpcodes {
		o.operands[2] = 0
	}
	k.negated[node], k.placed[node] = m.negates, true
	k.byDepth[k.depths[node]] = append(k.byDepth[k.depths[node]], o)
}

// formRuns moves operations forward to earlier ones with the same opcode, but not far, and not past a check.
// It leaves some room between a result and its use, since a load waits long for a store.
func (k *compiler) formRuns(operations []operation) {
	const reach = 256
	isReady := func(o operation, distance int32) bool {
		return max(k.times[o.operands[0]], k.times[o.operands[1]], k.times[o.operands[2]]) <= k.time-distance
	}
	for _, o := range operations {
		if o.opcode != opCheck {
			k.times[o.node] = math.MaxInt32
		}
	}
	for at := 0; at < len(operations); {
		end := at
		var ready [opCheck]int
		for ; end < min(len(operations), at+reach) && operations[end].opcode != opCheck; end++ {
			if isReady(operations[end], latency) {
				ready[operations[end].opcode]++
			}
		}
		if end == at {
			at++
			continue
		}
		// The first operation is always possible, and must not wait for ever.
		opcode, distance := operations[at].opcode, int32(latency)
		if most := slices.Index(ready[:], slices.Max(ready[:])); ready[most] > 2*ready[opcode] {
			opcode = uint32(most)
		} else if ready[opcode] == 0 {
			distance = 0
		}
		for next := at; next < end; next++ {
			if o := operations[next]; o.opcode == opcode && isReady(o, distance) {
				copy(operations[at+1:next+1], operations[at:next])
				k.time++
				operations[at], k.times[o.node] = o, k.time
				at++
			}
		}
	}
}

// emit writes the code. A slot is free again after its last use, unless deeper code reads it, for that runs many times.
func (k *compiler) emit(m *Machine) {
	const forEver = 1 << 30
	uses, offsets := make([]int32, len(k.nodes)), make([]uint32, len(k.nodes))
	for depth, operations := range k.byDepth {
		for _, o := range operations {
			for _, operand := range o.operands {
				uses[operand]++
				if int(operand) <= k.inputs || int(k.depths[operand]) < depth {
					uses[operand] |= forEver
				}
			}
		}
	}
	slots := uint32(1 + k.inputs)
	for node := range slots {
		offsets[node] = node * blockBytes
	}
	var free []uint32
	for depth, operations := range k.byDepth {
		m.starts = append(m.starts, len(m.code))
		header := -1
		for _, o := range operations {
			i := instruction{0, offsets[o.operands[0]], offsets[o.operands[1]], offsets[o.operands[2]]}
			for _, operand := range o.operands {
				uses[operand]--
				if uses[operand] == 0 {
					free = append(free, offsets[operand])
				}
			}
			if o.opcode == opCheck {
				dead := o.node & 1
				if k.negated[o.operands[0]] {
					dead ^= 1
				}
				m.result = instruction{opCheck, i[1], -dead, uint32(depth)}
				m.code, header = append(m.code, m.result), -1
				continue
			}
			if header < 0 || m.code[header][0] != o.opcode {
				header, m.code = len(m.code), append(m.code, instruction{o.opcode})
			}
			if len(free) == 0 {
				free, slots = append(free, slots*blockBytes), slots+1
			}
			i[0], free = free[len(free)-1], free[:len(free)-1]
			offsets[o.node], m.code = i[0], append(m.code, i)
			m.code[header][1]++
		}
	}
	m.code, m.slots = append(m.code, instruction{opEnd}), alignedBlocks(int(slots))
}
