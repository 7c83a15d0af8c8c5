package tree

import (
	"iter"
	"slices"
)

// Tree holds the open nodes, each with a value of the caller's. A closed node
// leaves the tree, so memory follows the open ones.
type Tree[T any] struct {
	nodes map[Position]*Node[T]
}

// Node is an open node.
type Node[T any] struct {
	Value T

	position Position
	parent   *Node[T]
	children []*Node[T]
	made     uint32
	covered  bool
}

// New returns a tree with only its root.
func New[T any]() *Tree[T] {
	return &Tree[T]{nodes: map[Position]*Node[T]{"": {}}}
}

// At returns the open node at p, or nil. The root is at "".
func (t *Tree[T]) At(p Position) *Node[T] { return t.nodes[p] }

// Position returns where n is.
func (n *Node[T]) Position() Position { return n.position }

// Parent returns the node above n, or nil for the root.
func (n *Node[T]) Parent() *Node[T] { return n.parent }

// Children returns the open children of n, eldest first.
func (n *Node[T]) Children() []*Node[T] { return n.children }

// Made returns how many children n has had, closed ones included.
func (n *Node[T]) Made() int { return int(n.made) }

// Covered reports whether every model of n is known to lie in its open children.
func (n *Node[T]) Covered() bool { return n.covered }

// Branch gives a node that is not covered one more child.
func (t *Tree[T]) Branch(n *Node[T], value T) *Node[T] {
	child := &Node[T]{Value: value, position: n.position.Child(n.made), parent: n}
	n.made++
	n.children = append(n.children, child)
	t.nodes[child.position] = child
	return child
}

// SkipTo has n count as having had made children, so that the next one gets that number.
func (n *Node[T]) SkipTo(made uint32) { n.made = max(n.made, made) }

// Cover notes that the children made so far cover n. If none is open, that
// closes n, and the result is that of Close.
func (t *Tree[T]) Cover(n *Node[T]) (closed []*Node[T]) {
	n.covered = true
	if len(n.children) > 0 {
		return nil
	}
	return t.Close(n)
}

// Close takes out a refuted node with all below it, and then each ancestor that
// is covered and has no child left. It returns n and those ancestors, upwards.
func (t *Tree[T]) Close(n *Node[T]) (closed []*Node[T]) {
	for {
		t.remove(n)
		closed = append(closed, n)
		n = n.parent
		if n == nil || !n.covered || len(n.children) > 0 {
			return closed
		}
	}
}

// Prune forgets the children of n, and that they covered it. It closes nothing.
func (t *Tree[T]) Prune(n *Node[T]) {
	for len(n.children) > 0 {
		t.remove(n.children[0])
	}
	n.covered = false
}

func (t *Tree[T]) remove(n *Node[T]) {
	for below := range n.Walk() {
		delete(t.nodes, below.position)
	}
	if parent := n.parent; parent != nil {
		at := slices.Index(parent.children, n)
		parent.children = slices.Delete(parent.children, at, at+1)
	}
}

// Walk yields n and the nodes below it, breadth first. For a closed node, these
// are the ones that were open until it closed.
func (n *Node[T]) Walk() iter.Seq[*Node[T]] {
	return func(yield func(*Node[T]) bool) {
		for queue := []*Node[T]{n}; len(queue) > 0 && yield(queue[0]); {
			queue = append(queue[1:], queue[0].children...)
		}
	}
}
