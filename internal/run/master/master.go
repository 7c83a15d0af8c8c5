// Package master is the master's side of a run as a state machine: frames and
// the time go in, frames and proof steps come out. It joins the scheduler, the
// sharing hub and a link to each incarnation.
package master

import (
	"cmp"
	"slices"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/internal/run/growing"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/internal/run/sharing"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Stats describe a run so far.
type Stats struct {
	Work    engine.Stats    `json:"work"`
	Tree    scheduler.Stats `json:"tree"`
	Sharing sharing.Stats   `json:"sharing"`
	// Lost counts the incarnations that died or froze.
	Lost          int   `json:"lost_incarnations"`
	BytesReceived int64 `json:"bytes_received"`
	BytesSent     int64 `json:"bytes_sent"`
	// Memory is the sum of the bytes that the incarnations last reported.
	Memory int64 `json:"-"`
}

// Master runs one search after another, with whichever incarnations there are.
type Master struct {
	// Input is the base of the epochs that grow.
	Input growing.Input
	// InputProof is the proof about it.
	InputProof *prooflog.Log
	// OwnWork is that of the run's own search, for Stats.
	OwnWork engine.Stats

	options *options.Options
	hub     *sharing.Hub
	own     own
	epoch

	peers []*peer
	byID  map[protocol.ID]*peer
	// heard has, for each incarnation, how much of the hub's lasting pool its search of the input has got.
	heard map[protocol.ID]*sharing.Mark
	// sending lists the peers whose links may have frames to send. All are looked at when sweepAt comes.
	sending []*peer
	sweepAt time.Duration
	// unchecked lists those whose reports wait for their check.
	unchecked  []*peer
	rounds     rounds
	turnsBegun bool
	paced      paced
	events     []Event
	// now is the time of the last Outbox.
	now time.Duration
	// stats has the work of lost peers only, and lostTimes their times.
	stats     Stats
	lostTimes []Timesheet
}

// New returns a master without incarnations or a search.
func New(o *options.Options) *Master {
	m := &Master{options: o, InputProof: &prooflog.Log{LastVar: cnf.MaxVars}, byID: map[protocol.ID]*peer{}, heard: map[protocol.ID]*sharing.Mark{}}
	m.proof, m.hub, m.scheduler = m.InputProof, sharing.New(m.InputProof, int(o.PoolSize)), scheduler.New(o, scheduler.Goal{}, scheduler.Stats{Nodes: -1})
	return m
}

// Receive takes a frame. With an error it is dropped, and if the link is broken
// for good by that, broken says so: the sender must then be treated as lost.
func (m *Master) Receive(packet protocol.Packet, now time.Duration) (broken bool, err error) {
	p := m.byID[packet.Peer]
	if p == nil && packet.Peer != 0 {
		return false, nil
	}
	m.stats.BytesReceived += int64(len(packet.Frame))
	if p == nil {
		return false, m.receiveOffer(packet.Frame)
	}
	m.maySend(p)
	message, err := p.link.Receive(packet.Frame, now)
	if message == nil {
		return false, err
	}
	report := protocol.Report{Epoch: m.setup.Epoch}
	err = protocol.Decode(message, &report, m.setup.Base.Vars)
	if err != nil && report.Epoch < m.setup.Epoch {
		// An earlier base may have had more variables.
		report = protocol.Report{}
		err = protocol.Decode(message, &report, cnf.MaxVars)
	}
	switch {
	case err != nil:
		return true, err
	case p.searches != nil:
		p.unchecked = append(p.unchecked, &report)
		if len(p.unchecked) == 1 {
			m.unchecked = append(m.unchecked, p)
		}
	case m.options.Deterministic:
		m.holdForTurn(p, &report)
	default:
		m.hear(p, &report)
	}
	return false, nil
}

func (m *Master) hear(p *peer, r *protocol.Report) {
	l := &p.lanes[r.Lane]
	m.readSummary(p, r)
	l.settle(r)
	ticks := max(0, r.Stats.Ticks-l.work.Ticks)
	p.memory, p.relay, p.times, p.timedAt = r.Memory, r.Relay, r.Times, m.now
	l.work = r.Stats
	if proof := m.proofOf(r); proof != nil {
		proof.Write(r.Proof)
	}
	if r.Epoch != m.setup.Epoch || m.Done() {
		m.keepLateExports(p.id.Source(r.Lane), r)
		return
	}
	l.heard(r)
	m.takeExports(p.id.Source(r.Lane), r.Exports)
	for _, reply := range r.Replies {
		if m.scheduler.Replied(p.id, reply) {
			m.replies = append(m.replies, reply)
		}
	}
	switch {
	case r.Outcome == engine.Satisfied && len(r.InputModel) > 0:
		m.result.InputModel = slices.Clone(r.InputModel)
	case r.Outcome == engine.Satisfied:
		m.result.Model = append(cnf.Model{}, r.Model...)
	default:
		m.scheduler.Heard(p.id, r, ticks)
		if m.scheduler.Refuted() && r.Outcome == engine.Refuted {
			m.result.Failed = r.Failed
		}
		m.carryOut()
		if r.Outcome == engine.Covered {
			m.liftCommon(m.scheduler.At(r.Position))
		}
	}
}

// Outbox returns the packets to send now.
func (m *Master) Outbox(now time.Duration) []protocol.Packet {
	var packets []protocol.Packet
	m.now = now
	if now >= m.sweepAt {
		const sweepEvery = 100 * time.Millisecond
		m.sweepAt = now + sweepEvery
		if !m.options.Deterministic && !m.Done() {
			m.adaptPacing()
		}
		for _, p := range m.peers {
			m.maySend(p)
		}
	}
	for _, p := range m.sending {
		p.sending = false
		if m.byID[p.id] == p {
			for _, frame := range p.link.Frames(now) {
				packets = append(packets, protocol.Packet{Peer: p.id, Frame: frame})
			}
		}
	}
	m.sending = m.sending[:0]
	for _, batch := range m.publishIfDue(now) {
		packets = append(packets, protocol.Packet{Tag: batch.Tag, Frame: protocol.Encode(&batch)})
	}
	for _, packet := range packets {
		m.stats.BytesSent += int64(len(packet.Frame))
	}
	return packets
}

// carryOut does what follows from the scheduler's latest events.
func (m *Master) carryOut() {
	plan := m.scheduler.Plan()
	for _, n := range plan.Closed {
		// Under assumptions the root is closed by the clause of those that have failed.
		if n.Position() != "" || len(m.setup.Assumed) == 0 {
			m.proof.Add(nil, n.Value.Name)
		}
	}
	m.tellOf(plan)
	if m.Done() {
		return
	}
	for _, gone := range slices.Concat(plan.Closed, plan.Dropped) {
		for n := range gone.Walk() {
			m.hub.Forget(n.Position())
		}
	}
	for _, n := range plan.Closed {
		m.liftCommon(n.Parent())
	}
	for _, command := range plan.Commands {
		if p := m.byID[command.To]; p != nil {
			m.send(p, &command.Order)
		}
	}
}

// Progress returns the estimated share of the space that is refuted, and whether its pace is steady enough to predict the end.
func (m *Master) Progress() (refuted float64, reliable bool) { return m.scheduler.Progress() }

// Err returns why the run has failed, or nil.
func (m *Master) Err() error { return cmp.Or(m.proof.Err(), m.InputProof.Err()) }

// Stats returns the counts so far.
func (m *Master) Stats() Stats {
	stats := m.stats
	stats.Tree, stats.Sharing = m.scheduler.Stats, m.hub.Stats
	stats.Work.Add(m.OwnWork)
	for _, p := range m.peers {
		p.addWork(&stats.Work)
		stats.Memory += p.memory
	}
	return stats
}
