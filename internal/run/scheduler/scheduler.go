// Package scheduler decides what each incarnation does. It takes events and
// returns commands, and touches neither a socket nor a clock.
package scheduler

import (
	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

// Node is an open node of the partition tree.
type Node = tree.Node[State]

// State is what is known of a node.
type State struct {
	engine.Edge
	// Snapshot is the latest from the node's search.
	Snapshot []cnf.Lit

	solvers int
	// splitting says that a job makes the node's children, at once or as it traverses lookahead's tree.
	splitting bool
	// left is the share of the node that such a job still has.
	left float64
	// traversed says that this run has traversed lookahead's tree from the node.
	traversed bool
	// An exhausted node has had its conflicts, and is left to its children.
	exhausted    bool
	unsplittable bool
}

// Goal is what a search is to find out. Without Cubes or a wish for all models, it is whether the root has a model.
type Goal struct {
	// Strategy serves that last question.
	Strategy options.Strategy
	// Cubes are to be answered one by one, but for those that are Answered already.
	Cubes    [][]cnf.Lit
	Answered []bool
	Wanted   engine.Wanted
	// Literals is the size of the base.
	Literals int
	Circuit  engine.Circuit
	// Searched is the ticks that the question has had on another base.
	Searched int64
	// Alone leaves the question to the first incarnation until it needs help, and EasyOnly until its job gives up.
	Alone, EasyOnly bool
	// Grows says that the searches of the root outlive the question.
	Grows bool
	// MostLocal, if positive, leaves it to so many of the master's own incarnations.
	MostLocal int
}

// These stand in the place of a strategy.
const byQueries, byParts options.Strategy = "queries", "parts"

// Command is an order for an incarnation. It lacks pooled clauses and proof variables.
type Command struct {
	To protocol.ID
	protocol.Order
}

// Plan is what follows from the events since the last one.
type Plan struct {
	Commands []Command
	// Closed lists the nodes that closed, each after those that its closing rests on.
	Closed []*Node
	// Dropped lists the nodes that left the tree, with all below them, without being closed.
	Dropped []*Node
	// Made lists the new nodes.
	Made []*Node
	// Notes say what the strategy has chosen, and why.
	Notes []string
}

// Stats count what happened to the tree.
type Stats struct {
	Nodes    int64 `json:"nodes"`
	Splits   int64 `json:"splits"`
	Closed   int64 `json:"closed"`
	MaxDepth int   `json:"max_depth"`
	// Killed counts the refutations that closed a node above the one solved.
	Killed int64 `json:"killed_by_conflict"`
	// Stopped counts the searches that met a conflict limit.
	Stopped int64 `json:"stopped"`
	// StyleChanges counts the times that a search was moved to a more useful style.
	StyleChanges int64 `json:"style_changes"`
}

// Scheduler holds the tree and the incarnations.
type Scheduler struct {
	Stats Stats

	options  *options.Options
	goal     Goal
	strategy options.Strategy
	// asleep are the members that wait until the first needs help, and gaveUp says that it has found the question hard.
	asleep      []*member
	gaveUp      bool
	tree        *tree.Tree[State]
	members     []*member
	lanes       map[protocol.ID][]*member
	assignments uint64
	queries     queries
	parts       parts
	pace        pace
	selector    selector
	styles      styles
	circuit     circuitWork
	// resumesEnumeration says that the tree comes from an earlier run that had begun to enumerate.
	resumesEnumeration bool
	// stale says that something has happened that may call for new commands.
	stale bool
	plan  Plan
}

// New returns a scheduler with the root open and no incarnations. It counts on from earlier.
func New(o *options.Options, goal Goal, earlier Stats) *Scheduler {
	s := &Scheduler{
		options: o, goal: goal, strategy: goal.Strategy, tree: tree.New[State](), Stats: earlier,
		lanes: map[protocol.ID][]*member{}, queries: newQueries(len(goal.Cubes), goal.Answered),
	}
	s.Stats.Nodes++
	s.selector.ticks = goal.Searched
	if len(goal.Cubes) > 0 {
		s.strategy = byQueries
	} else if goal.Wanted != engine.OneModel {
		s.strategy, s.parts.open = byParts, []*part{{}}
	}
	return s
}

// Finished reports whether all cubes have their answer, all models are found, or a question that had to be easy is not.
func (s *Scheduler) Finished() bool {
	return s.strategy == byQueries && s.queries.left == 0 || s.strategy == byParts && len(s.parts.open) == 0 || s.gaveUp
}

// Replied takes a reply, and reports whether it counts.
func (s *Scheduler) Replied(id protocol.ID, reply engine.Reply) bool {
	if reply.Progress != nil {
		return s.progressed(id, reply.Number, reply.Progress)
	}
	return s.queries.answer(reply.Number)
}

// At returns the open node at p, or nil.
func (s *Scheduler) At(p tree.Position) *Node { return s.tree.At(p) }

// Refuted reports whether the root is closed.
func (s *Scheduler) Refuted() bool { return s.At("") == nil }

// Heard takes an incarnation's report on so many more ticks. The outcome of a withdrawn assignment counts for nothing.
func (s *Scheduler) Heard(id protocol.ID, r *protocol.Report, ticks int64) {
	if int(r.Lane) >= len(s.lanes[id]) {
		return
	}
	m := s.lanes[id][r.Lane]
	m.ticks += ticks
	if n := s.At(r.Position); n != nil && r.Snapshot != nil {
		n.Value.Snapshot, m.owesSnapshot = r.Snapshot, false
	}
	n := m.node
	if n == nil || r.Assignment != m.assignment || r.Position != n.Position() {
		return
	}
	s.stale = s.stale || r.Outcome != engine.Open || len(r.Children) > 0
	s.weigh(m, ticks, r)
	for _, edge := range r.Children {
		child := s.tree.Branch(n, State{Edge: edge})
		s.plan.Made = append(s.plan.Made, child)
		s.Stats.Nodes++
		s.Stats.MaxDepth = max(s.Stats.MaxDepth, child.Position().Depth())
		m.owesBranch = false
	}
	switch r.Outcome {
	case engine.Refuted:
		if s.options.NodeKilling && r.RefutedDepth < n.Position().Depth() {
			s.Stats.Killed++
			n = s.At(n.Position().Ancestor(r.RefutedDepth))
		}
		s.closed(s.tree.Close(n))
	case engine.Covered:
		if m.splits() {
			s.Stats.Splits++
		}
		s.free(m)
		s.closed(s.tree.Cover(n))
	case engine.Unsplittable:
		n.Value.unsplittable = true
		s.free(m)
	case engine.Waiting:
		s.gaveUp = s.goal.EasyOnly
	case engine.Open:
		if s.goal.Alone && !s.goal.EasyOnly && s.options.NeedsHelp(r.Conflicts, m.ticks, s.goal.Literals) {
			s.wake()
		}
		s.enforceLimits(m, r.Conflicts)
		s.enforceTraversalLimit(m)
	}
}

// Plan gives work to the idle incarnations, and returns all that is to be done.
func (s *Scheduler) Plan() Plan {
	if s.stale || s.strategy == byQueries {
		s.replan()
		s.stale = false
	}
	plan := s.plan
	s.plan = Plan{}
	return plan
}

func (s *Scheduler) replan() {
	if !s.Refuted() && !s.Finished() {
		switch s.strategy {
		case options.Auto:
			s.planAuto()
		case options.PCASSO:
			s.planPartitioning(engine.Scatter, s.idle())
		case options.Splitter:
			s.planPartitioning(engine.Split, s.idle())
		case options.Portfolio:
			s.planPortfolio(engine.Search)
		case options.March:
			s.planStealing(engine.March, s.members)
		case options.Cube:
			s.planStealing(engine.Conquer, s.members)
		case byQueries:
			s.planPortfolio(engine.Answer)
			s.planQueries()
		case byParts:
			s.planPortfolio(engine.Answer)
			s.planParts()
		}
	}
	for _, m := range s.idle() {
		if !m.released {
			m.released = true
			s.reassign(m)
			s.order(m, protocol.Order{})
		}
	}
}

func (s *Scheduler) planPortfolio(method engine.Method) {
	for _, m := range s.idle() {
		s.start(m, s.At(""), method)
	}
	s.formTeam(s.members)
}

// formTeam tells the searches of the root how many they are, and in which styles to search.
func (s *Scheduler) formTeam(searchers []*member) {
	// Beyond this, a part would be too small to be worth its set-up.
	const largestTeam = 8
	for _, m := range searchers {
		if size := min(len(searchers), largestTeam); m.Method == engine.Search && max(m.team, 1) != size {
			m.team = size
			if m.Variant < shared.Styles {
				m.style = styleInTeam(m.Variant, size)
			}
			s.order(m, protocol.Order{})
		}
	}
	s.chooseStyles(searchers)
}

func (s *Scheduler) closed(nodes []*Node) {
	s.Stats.Closed += int64(len(nodes))
	s.plan.Closed = append(s.plan.Closed, nodes...)
	s.freeOrphans()
}

// freeOrphans frees the members whose nodes have left the tree.
func (s *Scheduler) freeOrphans() {
	for _, m := range s.members {
		if m.node != nil && s.At(m.node.Position()) == nil {
			s.free(m)
		}
	}
}
