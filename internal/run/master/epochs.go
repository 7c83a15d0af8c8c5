package master

import (
	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/internal/run/sharing"
	"github.com/lasolve/lasolve/transport/protocol"
)

// epoch is one search of one base, with a tree of its own. An incarnation hears
// of it only with its first order, so one that has no work gets no clauses.
type epoch struct {
	setup     protocol.Setup
	scheduler *scheduler.Scheduler
	open      bool
	proof     *prooflog.Log
	// base is kept only for checking joiners.
	base check.Base
	// undefined says that the proof lacks the definition of the setup's Condition.
	undefined bool
	// literals is the size of a base that does not grow.
	literals int
	replies  []engine.Reply
	result   Result
	// growsSince is the first of the latest run of epochs that grow.
	growsSince uint64
}

// Result is what a search has found. With none of its fields set, all its queries have their replies, or its question has proved hard.
type Result struct {
	// Refuted says that the base has no model under the assumptions Failed.
	Refuted bool
	Failed  []cnf.Lit
	// An incarnation claims a Model of the base, or else an InputModel of Setup.Input.
	Model, InputModel cnf.Model
}

// Begin ends the search in hand, and starts another. A base that grows has the InputProof.
// The root's pool begins with the given clauses, of which no proof may need to know.
func (m *Master) Begin(setup protocol.Setup, goal scheduler.Goal, proof *prooflog.Log, pooled ...protocol.Clause) {
	m.End()
	setup.Epoch, setup.Tuning, setup.Lockstep = m.setup.Epoch+1, &m.options.Tuning, m.options.Deterministic
	if setup.Grows {
		setup.Base.Vars = m.Input.Vars
	}
	if !setup.Grows || !m.setup.Grows {
		m.growsSince = setup.Epoch
	}
	setup.WritesDRAT, setup.Checks, setup.Names = proof.Out != nil, proof.Ledger != nil, proof.Names
	m.epoch = epoch{
		proof: proof, undefined: setup.Condition != 0,
		setup: setup, scheduler: scheduler.New(m.options, goal, m.scheduler.Stats), open: true,
		literals: len(setup.Base.Lits), result: Result{Failed: setup.Assumed}, growsSince: m.growsSince,
	}
	if m.ChecksJoiners() && !setup.Grows {
		m.base = check.Base{Formula: new(setup.Base), Names: setup.Names}
	}
	m.hub.Begin(setup.Epoch, setup.Grows, proof)
	m.hub.Restore(pooled, "", 0)
	m.events = append(m.events, Event{Kind: Began}, Event{Kind: Made})
	if !m.options.Deterministic || m.turnsBegun {
		m.enlist(m.peers...)
		m.endTurns()
	} else {
		m.beginTurns()
	}
}

// End stops the jobs of the search in hand.
func (m *Master) End() {
	if !m.open {
		return
	}
	m.open = false
	// What is pending reaches the pools, from where a later search can get it.
	m.hub.Earn(m.budget(), m.budget())
	m.hub.Publish()
	for _, p := range m.peers {
		for number := range p.lanes {
			l := &p.lanes[number]
			if l.job != nil && (!l.ended || !m.setup.Grows) {
				m.post(p, &protocol.Order{Lane: protocol.Lane(number)})
			}
			if l.job != nil && !l.ended && m.setup.Grows {
				l.owed, l.owedFor = min(l.owed, l.seen), m.setup.Epoch
			}
			l.idle()
		}
		m.tellActivity(p)
	}
}

// Forget has all incarnations drop their searches of the input, whose memory the next base needs.
func (m *Master) Forget() {
	clear(m.heard)
	for _, p := range m.peers {
		m.Input.Rewind(p.id)
		p.forgets = true
	}
}

// Define gives the proof the variable that stands for the assumptions, unless it has it or needs none.
func (m *Master) Define() {
	if m.undefined {
		m.undefined = false
		m.proof.Define(m.setup.Condition, m.setup.Assumed)
	}
}

// setupFor returns what tells a peer of the epoch.
func (m *Master) setupFor(p *peer) *protocol.Setup {
	setup := m.setup
	setup.SendsSteps = p.searches != nil
	setup.Forgets, p.forgets = p.forgets, false
	if setup.Grows {
		setup.Base.Lits, setup.Frozen = m.Input.Since(p.id)
	} else if p.place.MapsBase && !setup.IsSent {
		setup.Base.Lits, setup.MappedLits = nil, m.literals
	}
	return &setup
}

// TakeBase returns the clauses of a new base that does not grow and is not sent, and forgets them. Every incarnation must map them.
func (m *Master) TakeBase() []cnf.Lit {
	if m.setup.IsSent {
		return nil
	}
	lits := m.setup.Base.Lits
	m.setup.Base.Lits = nil
	return lits
}

// Done reports whether the search has its result, has failed, or is ended.
func (m *Master) Done() bool {
	return !m.open || m.result.Model != nil || m.result.InputModel != nil || m.scheduler.Refuted() || m.scheduler.Finished() || m.Err() != nil
}

// Result returns what the latest search has found.
func (m *Master) Result() Result {
	result := m.result
	result.Refuted = m.scheduler.Refuted()
	if !result.Refuted {
		result.Failed = nil
	}
	return result
}

// TakeReplies returns the replies since the last call. Each cube, and each model of a progress report, comes once.
func (m *Master) TakeReplies() []engine.Reply {
	replies := m.replies
	m.replies = nil
	return replies
}

// Hub returns where the shared clauses are.
func (m *Master) Hub() *sharing.Hub { return m.hub }

// Unheard returns the lasting clauses that an incarnation's search of the input has not got.
func (m *Master) Unheard(id protocol.ID) []protocol.Clause {
	if m.heard[id] == nil {
		m.heard[id] = &sharing.Mark{}
	}
	return m.hub.Lasting.Since(m.heard[id], id.Source(0))
}

// keepLateExports saves what a search of the input has learned just before it was stopped.
func (m *Master) keepLateExports(from protocol.ID, r *protocol.Report) {
	if m.setup.Grows && r.Epoch >= m.growsSince && len(r.Exports) > 0 && r.Exports[0].Tag == "" && m.Err() == nil {
		m.hub.Remember(r.Exports[0].Clauses, from)
	}
}
