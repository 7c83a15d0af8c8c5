package master

import (
	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

// EventKind says what has happened.
type EventKind uint8

const (
	// Joined says that the incarnation ID has come, on the machine named by Text.
	Joined EventKind = iota
	// Left says that the incarnation ID is lost.
	Left
	// Started says that the incarnation ID begins on the node at Position, by Method, and ends what it did before.
	Started
	// Idled says that the incarnation ID has nothing to do.
	Idled
	// Made says that there is a new node at Position, with an estimated Share of its parent's work. A position is never used twice in a tree.
	Made
	// Closed says that the node at Position is refuted, with all below it.
	Closed
	// Dropped says that the node at Position has left the tree unrefuted, with all below it.
	Dropped
	// Chose says in Text what the strategy has decided, and why.
	Chose
	// Began says that a search begins, with a new tree.
	Began
)

// Event is a change in a run, for those who watch it.
type Event struct {
	Kind     EventKind
	ID       protocol.ID
	Position tree.Position
	Method   engine.Method
	Share    float64
	Text     string
}

// TakeEvents returns the events since the last call.
func (m *Master) TakeEvents() []Event {
	events := m.events
	m.events = nil
	return events
}

func (m *Master) tellOf(plan scheduler.Plan) {
	for kind, nodes := range [...][]*scheduler.Node{Made: plan.Made, Closed: plan.Closed, Dropped: plan.Dropped} {
		for _, n := range nodes {
			m.events = append(m.events, Event{Kind: EventKind(kind), Position: n.Position(), Share: n.Value.Share})
		}
	}
	for _, note := range plan.Notes {
		m.events = append(m.events, Event{Kind: Chose, Text: note})
	}
}

// tellActivity tells of the job that has most of a peer's ticks, if that has changed.
func (m *Master) tellActivity(p *peer) {
	activity, most := Event{Kind: Idled, ID: p.id}, -1
	for _, l := range p.lanes {
		if l.job != nil && l.weight > most {
			activity, most = Event{Kind: Started, ID: p.id, Position: l.job.Position, Method: l.job.Method}, l.weight
		}
	}
	if activity != p.shown {
		p.shown = activity
		m.events = append(m.events, activity)
	}
}
