package scheduler

import (
	"iter"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

// Saved is what outlives a scheduler and its incarnations.
type Saved struct {
	// Root is nil once it is refuted.
	Root *SavedNode
	// SearchTicks and LooksRandom are what Auto has learned of the root's search.
	SearchTicks int64
	LooksRandom bool
	// Parts are what is left of a search for all models.
	Parts []engine.Part
}

// Nodes yields the open nodes with their positions, parents first.
func (s *Saved) Nodes() iter.Seq2[tree.Position, *SavedNode] {
	return func(yield func(tree.Position, *SavedNode) bool) {
		positions := []tree.Position{""}
		for queue := []*SavedNode{s.Root}; len(queue) > 0 && queue[0] != nil && yield(positions[0], queue[0]); queue, positions = queue[1:], positions[1:] {
			for _, child := range queue[0].Children {
				queue, positions = append(queue, child), append(positions, positions[0].Child(child.Number))
			}
		}
	}
}

// SavedNode is an open node.
type SavedNode struct {
	// Number is the last step of its position, and Made counts the children that it ever had.
	Number, Made uint32
	engine.Edge
	Exhausted bool
	Snapshot  []cnf.Lit
	Pool      []protocol.Clause
	// Children cover the node, if there are any.
	Children []*SavedNode
}

// Settle asks for all progress that only incarnations hold: the open branches of traversals, and snapshots.
func (s *Scheduler) Settle() {
	asked := map[*Node]bool{}
	for _, m := range s.members {
		switch n := m.node; {
		case n == nil:
		case m.Method == engine.Search && !asked[n]:
			asked[n] = true
			s.askForSnapshot(n)
		case n.Value.left < 1 || len(n.Children()) > 0:
			// A traversal that has got nowhere yet is left alone, or it might never get anywhere.
			s.askToYield(m)
		}
	}
}

// Settled reports whether all that was asked for has come.
func (s *Scheduler) Settled() bool {
	return !slices.ContainsFunc(s.members, func(m *member) bool { return m.node != nil && (m.owesAll || m.owesSnapshot) })
}

// Save returns what would be left if all incarnations were lost now, without the pools. It shares memory with the scheduler.
func (s *Scheduler) Save() Saved {
	saved := Saved{SearchTicks: s.selector.ticks, LooksRandom: s.selector.signs.Walking}
	if !s.Refuted() {
		saved.Root = saveNode(s.At(""))
	}
	for _, p := range s.parts.open {
		saved.Parts = append(saved.Parts, p.Part)
	}
	return saved
}

func saveNode(n *Node) *SavedNode {
	saved := &SavedNode{Made: uint32(n.Made()), Edge: n.Value.Edge, Exhausted: n.Value.exhausted, Snapshot: n.Value.Snapshot}
	if steps := n.Position().Steps(); len(steps) > 0 {
		saved.Number = steps[len(steps)-1]
	}
	// The branches that a traversal has given up cover nothing without the rest of it.
	if n.Covered() {
		for _, child := range n.Children() {
			saved.Children = append(saved.Children, saveNode(child))
		}
	}
	return saved
}

// Restore gives a new scheduler what another has saved.
func (s *Scheduler) Restore(saved *Saved) {
	s.selector.ticks, s.selector.signs.Walking = saved.SearchTicks, saved.LooksRandom
	s.resumesEnumeration, s.parts.open = s.enumerationDue(), nil
	for _, p := range saved.Parts {
		s.parts.open = append(s.parts.open, &part{Part: p})
	}
	if saved.Root == nil {
		s.tree.Close(s.At(""))
		return
	}
	s.restoreNode(s.At(""), saved.Root)
}

func (s *Scheduler) restoreNode(n *Node, saved *SavedNode) {
	n.Value = State{Edge: saved.Edge, Snapshot: saved.Snapshot, exhausted: saved.Exhausted}
	s.Stats.MaxDepth = max(s.Stats.MaxDepth, n.Position().Depth())
	for _, child := range saved.Children {
		s.Stats.Nodes++
		n.SkipTo(child.Number)
		s.restoreNode(s.tree.Branch(n, State{}), child)
	}
	n.SkipTo(saved.Made)
	if len(saved.Children) > 0 {
		s.tree.Cover(n)
	}
}
