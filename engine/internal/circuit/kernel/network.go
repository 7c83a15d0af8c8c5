// Package kernel evaluates a network of gates on all patterns of its inputs, with one bit for each
// pattern. Compile maps the gates to vector instructions of up to three operands, and a Machine runs
// those on one Block of patterns at a time. There is assembly for AVX-512, AVX2 and NEON.
package kernel

import (
	"cmp"
	"math/bits"
	"slices"
)

// MaxInputs is the most that a network may have.
const MaxInputs = 64

// Signal is twice the number of a node, plus 1 if it is negated.
type Signal uint32

// The constants are the signals of node 0.
const (
	False Signal = iota
	True
)

// Not returns the complement of s.
func (s Signal) Not() Signal { return s ^ 1 }

func (s Signal) node() uint32 { return uint32(s >> 1) }

// node is the AND of its fanins if the first is the smaller, and else their XOR. An input has none.
type node struct {
	fanins [2]Signal
	// support has a bit for each input that the node depends on.
	support uint64
}

func (n *node) isGate() bool { return n.fanins[0] != n.fanins[1] }

func (n *node) isXOR() bool { return n.fanins[0] > n.fanins[1] }

// Network holds AND and XOR gates in topological order, and no two alike.
type Network struct {
	nodes  []node
	inputs int
	known  map[[2]Signal]Signal
}

// NewNetwork returns one without gates.
func NewNetwork(inputs int) *Network {
	n := &Network{nodes: make([]node, 1+inputs), inputs: inputs, known: map[[2]Signal]Signal{}}
	for i := range inputs {
		n.nodes[1+i].support = 1 << i
	}
	return n
}

// Input returns the signal of an input, counted from 0.
func (n *Network) Input(i int) Signal { return Signal(2 + 2*i) }

func (n *Network) gate(a, b Signal) Signal {
	fanins := [2]Signal{a, b}
	s, known := n.known[fanins]
	if !known {
		s = Signal(2 * len(n.nodes))
		n.known[fanins] = s
		n.nodes = append(n.nodes, node{fanins, n.nodes[a.node()].support | n.nodes[b.node()].support})
	}
	return s
}

// And returns a ∧ b.
func (n *Network) And(a, b Signal) Signal {
	a, b = min(a, b), max(a, b)
	switch a {
	case False, b.Not():
		return False
	case True, b:
		return b
	}
	// An AIG spells an XOR with three ANDs.
	if x, y := &n.nodes[a.node()], &n.nodes[b.node()]; a&b&1 != 0 && x.isGate() && !x.isXOR() && y.fanins == [2]Signal{x.fanins[0].Not(), x.fanins[1].Not()} {
		return n.Xor(x.fanins[0], x.fanins[1])
	}
	return n.gate(a, b)
}

// Or returns a ∨ b.
func (n *Network) Or(a, b Signal) Signal { return n.And(a.Not(), b.Not()).Not() }

// Xor returns a ⊕ b.
func (n *Network) Xor(a, b Signal) Signal {
	sign := (a ^ b) & 1
	a, b = max(a, b)&^1, min(a, b)&^1
	switch b {
	case a:
		return sign
	case False:
		return a ^ sign
	}
	return n.gate(a, b) ^ sign
}

// Difference is Xor, but cancels the terms that the sums under a and b have in common. That can spare whole inputs.
func (n *Network) Difference(a, b Signal) Signal {
	const mostTerms = 256
	sum, terms := (a^b)&1, []uint32{min(a, b).node(), max(a, b).node()}
	var kept []Signal
	cancelled := 0
	for len(terms) > 0 {
		last := terms[len(terms)-1]
		terms = terms[:len(terms)-1]
		switch node := &n.nodes[last]; {
		case len(terms) > 0 && terms[len(terms)-1] == last:
			terms, cancelled = terms[:len(terms)-1], cancelled+1
		case node.isXOR() && len(terms)+len(kept) < mostTerms:
			terms = append(terms, node.fanins[0].node(), node.fanins[1].node())
			slices.Sort(terms)
		default:
			kept = append(kept, Signal(2*last))
		}
	}
	if cancelled == 0 {
		return n.Xor(a, b)
	}
	// The terms with the fewest inputs come first, so that their sums change least often.
	slices.SortFunc(kept, func(x, y Signal) int {
		return cmp.Or(cmp.Compare(bits.OnesCount64(n.nodes[x.node()].support), bits.OnesCount64(n.nodes[y.node()].support)), cmp.Compare(x, y))
	})
	for _, term := range kept {
		sum = n.Xor(sum, term)
	}
	return sum
}
