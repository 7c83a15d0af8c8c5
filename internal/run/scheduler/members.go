package scheduler

import (
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Place is where an incarnation runs.
type Place struct {
	// Machine is the same for all incarnations that share Cores cores. Cores is 0 if that is unknown.
	Machine string
	Cores   int
	// MapsBase says that the driver hands it each base that does not grow.
	MapsBase bool
	// Joined says that it is none of the master's own.
	Joined bool
}

// member is a lane of an incarnation. Only Auto uses more than the first.
type member struct {
	id     protocol.ID
	lane   protocol.Lane
	place  Place
	weight int
	// ticks is the lane's work so far.
	ticks int64
	task
}

// task is a member's assignment.
type task struct {
	assignment uint64
	// node is nil while the member is idle. It still holds its last job until it is released.
	node     *Node
	released bool
	protocol.Job
	role    engine.Role
	team    int
	style   shared.Style
	beganAt int64

	owesBranch, owesAll, owesSnapshot bool
	queries                           []int
}

func (m *member) splits() bool { return m.Method == engine.Scatter || m.Method == engine.Split }

func (m *member) searchesRoot() bool {
	return m.node != nil && m.Method == engine.Search && m.Position == ""
}

func (m *member) traverses() bool {
	return m.Method == engine.March || m.Method == engine.Conquer || m.Method == engine.Enumerate
}

// Joined adds an idle incarnation.
func (s *Scheduler) Joined(id protocol.ID, place Place) {
	if most := s.goal.MostLocal; most > 0 && (place.Joined || len(s.lanes) == most) {
		return
	}
	lanes := []*member{{id: id, place: place, weight: protocol.FullWeight, task: task{released: true}}}
	if s.strategy == options.Auto {
		lanes = append(lanes, &member{id: id, lane: treeLane, place: place, task: task{released: true}})
	}
	s.lanes[id], s.stale = lanes, true
	if s.goal.Alone && len(s.members) > 0 {
		s.asleep = append(s.asleep, lanes...)
	} else {
		s.members = append(s.members, lanes...)
	}
}

// Alone reports whether the question is left to the first incarnation.
func (s *Scheduler) Alone() bool { return s.goal.Alone }

func (s *Scheduler) wake() {
	s.goal.Alone, s.members, s.asleep, s.stale = false, append(s.members, s.asleep...), nil, true
}

// Lost takes out an incarnation. Its node stays open, to be given out again.
func (s *Scheduler) Lost(id protocol.ID) {
	for _, m := range s.lanes[id] {
		if n := m.node; n != nil && m.traverses() {
			// The branches that it gave up cover nothing without the rest of its search.
			s.prune(n)
		}
		s.free(m)
	}
	delete(s.lanes, id)
	lost := func(m *member) bool { return m.id == id }
	s.members, s.asleep = slices.DeleteFunc(s.members, lost), slices.DeleteFunc(s.asleep, lost)
	if len(s.members) == 0 && len(s.asleep) > 0 {
		next := len(s.lanes[s.asleep[0].id])
		s.members, s.asleep = slices.Clone(s.asleep[:next]), s.asleep[next:]
	}
	s.freeOrphans()
}

func (s *Scheduler) prune(n *Node) {
	s.plan.Dropped = append(s.plan.Dropped, n.Children()...)
	s.tree.Prune(n)
}

func (s *Scheduler) idle() (idle []*member) {
	for _, m := range s.members {
		if m.node == nil {
			idle = append(idle, m)
		}
	}
	return idle
}

func (s *Scheduler) start(m *member, n *Node, method engine.Method) {
	if m.node != nil {
		s.free(m)
	}
	taken := make([]bool, n.Value.solvers+1)
	for _, other := range s.members {
		if other.node == n && other.Method == method && other.Variant < len(taken) {
			taken[other.Variant] = true
		}
	}
	m.task = task{node: n, Job: jobAt(n, method, slices.Index(taken, false)), role: roleOf(n), beganAt: m.ticks}
	if method == engine.Search {
		m.style = shared.FirstStyle(m.Variant)
	}
	if m.splits() || m.traverses() {
		n.Value.splitting, n.Value.left, n.Value.traversed = true, 1, m.traverses()
	} else {
		n.Value.solvers++
	}
	s.reassign(m)
	s.order(m, protocol.Order{Job: new(m.Job)})
}

func jobAt(n *Node, method engine.Method, variant int) protocol.Job {
	job := protocol.Job{Position: n.Position(), Method: method, Variant: variant}
	for ; n != nil; n = n.Parent() {
		if n.Parent() != nil {
			job.Path = append(job.Path, n.Value.Edge)
		}
		if job.Snapshot == nil && method == engine.Search {
			job.Snapshot = n.Value.Snapshot
		}
	}
	slices.Reverse(job.Path)
	return job
}

func (s *Scheduler) reassign(m *member) {
	s.assignments++
	m.assignment = s.assignments
}

func (s *Scheduler) order(m *member, o protocol.Order) {
	o.Lane, o.Assignment, o.Role, o.Weight, o.Team, o.Style = m.lane, m.assignment, m.role, m.weight, m.team, m.style
	s.plan.Commands = append(s.plan.Commands, Command{m.id, o})
}

// free makes a member idle. The next plan gives it other work, or kills its job.
func (s *Scheduler) free(m *member) {
	switch {
	case m.node == nil:
	case m.splits() || m.traverses():
		m.node.Value.splitting = false
	default:
		m.node.Value.solvers--
	}
	s.queries.putBack(m.queries)
	m.node, m.queries, s.stale = nil, nil, true
}
