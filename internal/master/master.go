// Package master is the master's side of a run as a state machine: frames and
// the time go in, frames and proof steps come out. It joins the scheduler, the
// sharing hub and a link to each incarnation.
package master

import (
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/scheduler"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/tree"
)

// Config describes a run.
type Config struct {
	// Setup goes to every incarnation.
	Setup      transport.Setup
	Engine     *engine.Options
	Scheduling scheduler.Options
	// ShareBudget is in literals a second, and PoolSize in literals a node.
	ShareBudget, PoolSize int

	Questions

	// Proof, if set, takes binary DRAT. Variables above ProofVars are unused in it.
	Proof     io.Writer
	ProofVars int
}

// Stats describe a run so far.
type Stats struct {
	Work    engine.Stats    `json:"work"`
	Tree    scheduler.Stats `json:"tree"`
	Sharing SharingStats    `json:"sharing"`
	// Lost counts the incarnations that died or froze.
	Lost          int   `json:"lost_incarnations"`
	BytesReceived int64 `json:"bytes_received"`
	BytesSent     int64 `json:"bytes_sent"`
	// Memory is the sum of the bytes that the incarnations last reported.
	Memory int64 `json:"-"`
}

type peer struct {
	id   transport.ID
	link *transport.Link
	work engine.Stats
	// No batch up to seen can reach the peer's part of the proof any more. Only
	// a report on its latest assignment can raise that.
	seen       uint64
	assignment uint64
	busy       bool
}

// Master runs one search.
type Master struct {
	config      Config
	scheduler   *scheduler.Scheduler
	hub         hub
	ledger      ledger
	peers       []*peer
	publishedAt time.Duration
	observers   []func(Event)
	// stats has the work of lost peers only.
	stats Stats
	model cnf.Model
	err   error
}

// New returns a master without incarnations.
func New(config Config) *Master {
	m := &Master{config: config, scheduler: scheduler.New(config.Scheduling)}
	m.ledger = ledger{out: config.Proof, names: config.Setup.Names, lastVar: cnf.Var(config.ProofVars)}
	m.hub = hub{ledger: &m.ledger, poolSize: config.PoolSize, pools: map[tree.Position]*pool{}}
	return m
}

// TakeBase returns the base and forgets its clauses, which every incarnation must then map.
func (m *Master) TakeBase() []cnf.Lit {
	setup := &m.config.Setup
	lits := setup.Base.Lits
	setup.Base.Lits, setup.MappedLits = nil, len(lits)
	return lits
}

// Place is where an incarnation runs.
type Place struct {
	// Machine is the same for all incarnations that share Cores cores. Cores is 0 if that is unknown.
	Machine string
	Cores   int
}

// Join takes in an incarnation of the given run.
func (m *Master) Join(id transport.ID, run string, place Place) {
	p := &peer{id: id, link: transport.NewLink(run), seen: math.MaxUint64}
	p.link.Send(&m.config.Setup)
	m.peers = append(m.peers, p)
	m.scheduler.Joined(id)
	m.tell(Event{Kind: Joined, ID: id, Text: place.Machine})
	m.carryOut(m.scheduler.Plan())
}

// Lose takes out an incarnation. Nothing more that it sends is read.
func (m *Master) Lose(id transport.ID) {
	m.stats.Lost++
	if p := m.peer(id); p != nil {
		m.stats.Work.Add(p.work)
		m.peers = slices.DeleteFunc(m.peers, func(other *peer) bool { return other == p })
		m.tell(Event{Kind: Left, ID: id})
		m.scheduler.Lost(id)
		m.carryOut(m.scheduler.Plan())
	}
}

func (m *Master) peer(id transport.ID) *peer {
	if at := slices.IndexFunc(m.peers, func(p *peer) bool { return p.id == id }); at >= 0 {
		return m.peers[at]
	}
	return nil
}

// Receive takes a frame. With an error it is dropped, and if the link is broken
// for good by that, broken says so: the sender must then be treated as lost.
func (m *Master) Receive(packet transport.Packet, now time.Duration) (broken bool, err error) {
	p := m.peer(packet.Peer)
	if p == nil || m.Done() {
		return false, nil
	}
	m.stats.BytesReceived += int64(len(packet.Frame))
	message, err := p.link.Receive(packet.Frame, now)
	if message == nil {
		return false, err
	}
	var report transport.Report
	if err := transport.Decode(message, &report, m.config.Setup.Base.Vars); err != nil {
		return true, err
	}
	m.hear(p, &report)
	return false, nil
}

func (m *Master) hear(p *peer, r *transport.Report) {
	m.ledger.write(r.Proof)
	p.work = r.Stats
	if r.Assignment == p.assignment {
		if p.seen = r.Seen; !p.busy {
			p.seen = math.MaxUint64
		}
	}
	m.takeExports(p.id, r.Exports)
	m.takeReplies(r.Replies)
	if r.Outcome == engine.Satisfied {
		m.model = append(cnf.Model{}, r.Model...)
		return
	}
	m.scheduler.Heard(p.id, r)
	m.carryOut(m.scheduler.Plan())
	if r.Outcome == engine.Covered {
		m.liftCommon(m.scheduler.At(r.Position))
	}
}

// Outbox returns the packets to send now.
func (m *Master) Outbox(now time.Duration) []transport.Packet {
	if m.Done() {
		return nil
	}
	var packets []transport.Packet
	for _, p := range m.peers {
		for _, frame := range p.link.Frames(now) {
			packets = append(packets, transport.Packet{Peer: p.id, Frame: frame})
		}
	}
	packets = append(packets, m.publish(now)...)
	for _, packet := range packets {
		m.stats.BytesSent += int64(len(packet.Frame))
	}
	return packets
}

func (m *Master) carryOut(plan scheduler.Plan) {
	for _, n := range plan.Closed {
		m.ledger.add(nil, n.Value.Name)
	}
	if m.scheduler.Refuted() {
		return
	}
	for _, gone := range slices.Concat(plan.Closed, plan.Dropped) {
		for n := range gone.Walk() {
			m.hub.forget(n.Position())
		}
	}
	for _, n := range plan.Closed {
		m.liftCommon(n.Parent())
	}
	for _, command := range plan.Commands {
		if p := m.peer(command.To); p != nil {
			m.send(p, command)
		}
	}
}

func (m *Master) send(p *peer, c scheduler.Command) {
	if c.Assignment != p.assignment {
		p.assignment, p.busy = c.Assignment, c.Start != nil
	}
	if c.Start != nil {
		p.seen = min(p.seen, m.hub.serial)
		c.Job = m.jobFor(c)
	}
	if c.GiveUp || c.Start != nil {
		c.Fresh = m.ledger.reserve(m.config.Engine.FreshVars(c.Method))
	}
	c.Queries = m.queriesFor(c.Ask)
	p.link.Send(&c.Order)
}

func (m *Master) jobFor(c scheduler.Command) *transport.Job {
	at := c.Start.Position()
	job := &transport.Job{Position: at, Method: c.Method, Variant: c.Variant, Pool: m.hub.pooled(at), Serial: m.hub.nextSerial()}
	for n := c.Start; n != nil; n = n.Parent() {
		if n.Parent() != nil {
			job.Path = append(job.Path, n.Value.Edge)
		}
		if job.Snapshot == nil && c.Method == engine.Search {
			job.Snapshot = n.Value.Snapshot
		}
	}
	slices.Reverse(job.Path)
	return job
}

// Done reports whether the run has its answer, or has failed.
func (m *Master) Done() bool {
	return m.model != nil || m.scheduler.Refuted() || m.scheduler.AnsweredAll() || m.Err() != nil
}

// Model returns the model of the base that an incarnation claims, or nil.
func (m *Master) Model() cnf.Model { return m.model }

// Refuted reports whether the root is closed.
func (m *Master) Refuted() bool { return m.scheduler.Refuted() }

// Err returns why the run has failed, or nil.
func (m *Master) Err() error {
	if m.ledger.err != nil {
		return fmt.Errorf("writing the proof: %w", m.ledger.err)
	}
	return m.err
}

// Stats returns the counts so far.
func (m *Master) Stats() Stats {
	stats := m.stats
	stats.Tree, stats.Sharing = m.scheduler.Stats, m.hub.Stats
	for _, p := range m.peers {
		stats.Work.Add(p.work)
	}
	return stats
}
