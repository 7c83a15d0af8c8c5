package master

import (
	"math"
	"slices"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Place is where an incarnation runs.
type Place = scheduler.Place

// peer is what the master knows of an incarnation.
type peer struct {
	id      protocol.ID
	place   Place
	link    *protocol.Link
	sending bool
	// epoch is the latest that it was told of. With the next, it forgets the input if forgets is set.
	epoch   uint64
	forgets bool
	lanes   [protocol.Lanes]lane
	memory  int64
	pacing  protocol.Pacing
	relay   uint32
	// times are as of timedAt.
	times   shared.Times
	timedAt time.Duration
	// shown is the last event that said what the peer does.
	shown Event
	// held are the reports that wait for the end of a turn, and ended counts the turns among them.
	// granted counts the turns that it was given, and that are not yet heard.
	held           []*protocol.Report
	ended, granted int
	checks
}

type lane struct {
	work       engine.Stats
	assignment uint64
	// job is nil while the lane is idle. ended says that it has its outcome.
	job    *protocol.Job
	ended  bool
	weight int
	// The lane will import no batch up to this serial, so the proof may drop their
	// clauses. Only a report on its latest assignment can raise that.
	seen uint64
	// The search of the input outlives its epoch, so its last imports must still be checked.
	// Until it has reported the end of the epoch owedFor, owed is the seen that it had.
	owed, owedFor uint64
}

func (l *lane) idle() {
	*l = lane{work: l.work, seen: math.MaxUint64, owed: l.owed, owedFor: l.owedFor}
}

func (l *lane) settle(r *protocol.Report) {
	if r.Epoch > l.owedFor || r.Epoch == l.owedFor && r.Assignment == 0 {
		l.owed = math.MaxUint64
	}
}

func (l *lane) heard(r *protocol.Report) {
	if r.Assignment == l.assignment {
		l.seen, l.ended = r.Seen, r.Outcome != engine.Open
		if l.job == nil {
			l.seen = math.MaxUint64
		}
	}
}

// Join takes in an incarnation at the other end of link.
func (m *Master) Join(id protocol.ID, link *protocol.Link, place Place) {
	p := &peer{id: id, place: place, link: link, timedAt: m.now, shown: Event{Kind: Idled, ID: id}}
	for i := range p.lanes {
		p.lanes[i].owed = math.MaxUint64
		p.lanes[i].idle()
	}
	if place.Joined && m.ChecksJoiners() {
		p.searches = new([protocol.Checkers]check.Search)
	}
	m.peers, m.byID[id] = append(m.peers, p), p
	m.events = append(m.events, Event{Kind: Joined, ID: id, Text: place.Machine})
	switch {
	case m.Done():
	case m.options.Deterministic && !m.turnsBegun:
		m.beginTurns()
	default:
		m.enlist(p)
	}
}

// enlist gives peers to the scheduler.
func (m *Master) enlist(peers ...*peer) {
	for _, p := range peers {
		m.scheduler.Joined(p.id, p.place)
	}
	m.carryOut()
	if m.options.Deterministic {
		for _, p := range peers {
			m.grantTurns(p, nil)
		}
	}
}

// Lose dismisses an incarnation, and counts that as a fault.
func (m *Master) Lose(id protocol.ID) {
	m.stats.Lost++
	m.Dismiss(id)
}

// Dismiss takes out an incarnation. Nothing more that it sends is read.
func (m *Master) Dismiss(id protocol.ID) {
	p := m.byID[id]
	if p == nil {
		return
	}
	p.addWork(&m.stats.Work)
	m.lostTimes = append(m.lostTimes, m.timesheet(p))
	delete(m.byID, id)
	delete(m.heard, id)
	m.Input.Rewind(id)
	m.peers = slices.DeleteFunc(m.peers, func(other *peer) bool { return other == p })
	m.events = append(m.events, Event{Kind: Left, ID: id})
	if !m.Done() {
		m.scheduler.Lost(id)
		m.carryOut()
	}
	if m.turnsBegun {
		m.events = append(m.events, Event{Kind: Chose, Text: "an incarnation is lost, so this run will not repeat exactly"})
		m.endTurns()
	}
}

func (p *peer) addWork(sum *engine.Stats) {
	for i := range p.lanes {
		sum.Add(p.lanes[i].work)
	}
}

func (m *Master) maySend(p *peer) {
	if !p.sending {
		p.sending, m.sending = true, append(m.sending, p)
	}
}

func (m *Master) post(p *peer, order *protocol.Order) {
	if p.epoch != m.setup.Epoch {
		p.epoch, order.Setup = m.setup.Epoch, m.setupFor(p)
	}
	p.link.Send(order)
	m.maySend(p)
}

// send completes an order of the scheduler with pooled clauses and proof variables.
func (m *Master) send(p *peer, order *protocol.Order) {
	l, job := &p.lanes[order.Lane], order.Job
	l.weight = order.Weight
	if order.Assignment != l.assignment {
		l.assignment, l.job, l.ended = order.Assignment, job, false
	}
	if job != nil {
		if m.searchesInput(l) {
			job.Pool = []protocol.Batch{{Clauses: m.Unheard(p.id)}}
		} else {
			job.Pool = m.hub.Pooled(job.Position)
		}
		if job.Method != engine.Search {
			m.Define()
		}
		job.Serial = m.hub.NextSerial()
		l.seen = min(l.seen, job.Serial-1)
	}
	if order.Yield {
		order.Fresh = m.proof.Reserve(engine.MostYielded * m.setup.FreshVars(l.job.Method))
	} else if order.GiveUp || job != nil {
		order.Fresh = m.proof.Reserve(m.setup.FreshVars(l.job.Method))
	}
	m.post(p, order)
	if job != nil {
		job.Pool = nil
	}
	m.tellActivity(p)
}

// searchesInput reports whether a lane's job goes on with the search of earlier epochs.
func (m *Master) searchesInput(l *lane) bool {
	return m.setup.Grows && l.job != nil && l.job.Method == engine.Search && l.job.Position == ""
}
