package scheduler

import (
	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Iterative partitioning (Hyvärinen, Junttila and Niemelä, 2010) searches the
// tree breadth first, and splits a node when there is nothing left to search. A
// parent keeps running beside its children, so a bad split costs little.

// planPartitioning gives work to members that are idle, or that search the root beside others.
func (s *Scheduler) planPartitioning(split engine.Method, members []*member) {
	for _, m := range members {
		if n := s.first(needsSearch); n != nil {
			s.start(m, n, engine.Search)
			// The siblings that are still to come get a fresher one.
			s.askForSnapshot(n.Parent())
		} else if n := s.first(canSplit); n != nil {
			s.start(m, n, split)
			s.askForSnapshot(n)
		} else if m.node == nil && s.first(func(n *Node) bool { return n.Value.splitting }) == nil {
			// No leaf can be split, so a second search of one is all that helps.
			s.start(m, s.first(func(n *Node) bool { return !n.Covered() }), engine.Search)
		}
	}
	for _, m := range s.members {
		if m.node != nil && m.Method == engine.Search && m.role != roleOf(m.node) {
			m.role = roleOf(m.node)
			s.order(m, protocol.Order{})
		}
	}
}

// first returns the first node, breadth first, that matches.
func (s *Scheduler) first(matches func(*Node) bool) *Node {
	for n := range s.At("").Walk() {
		if matches(n) {
			return n
		}
	}
	return nil
}

func needsSearch(n *Node) bool {
	return n.Value.solvers == 0 && (!n.Value.exhausted || isFinal(n))
}

func canSplit(n *Node) bool { return !n.Covered() && !n.Value.splitting && !isFinal(n) }

// isFinal reports whether only its own search can close n.
func isFinal(n *Node) bool { return n.Value.unsplittable || n.Position().Depth() >= engine.MaxDepth }

func roleOf(n *Node) engine.Role {
	switch {
	case n.Parent() == nil:
		return engine.Root
	case n.Covered():
		return engine.Middle
	}
	return engine.Leaf
}

func (s *Scheduler) askForSnapshot(n *Node) {
	for _, m := range s.members {
		if s.options.Snapshots != "none" && n != nil && m.node == n && m.Method == engine.Search && !m.owesSnapshot {
			m.owesSnapshot = true
			s.order(m, protocol.Order{WantSnapshot: true})
			return
		}
	}
}

// enforceLimits stops a search that has had its conflicts.
func (s *Scheduler) enforceLimits(m *member, conflicts int64) {
	n, o := m.node, s.options
	if s.strategy != options.PCASSO && s.strategy != options.Splitter || m.Method != engine.Search || isFinal(n) {
		return
	}
	depth := int64(n.Position().Depth())
	overLimit := o.ConflictLimit() > 0 && conflicts >= o.ConflictLimit()
	repeatsChild := o.OnlyChild == tuning.Avoid && depth > 0 && n.Covered() && len(n.Children()) == 1 && conflicts >= depth*o.AvoidConflicts
	if overLimit || repeatsChild {
		s.Stats.Stopped++
		s.askForSnapshot(n)
		n.Value.exhausted = true
		s.free(m)
	}
}
