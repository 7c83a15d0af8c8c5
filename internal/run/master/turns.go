package master

import (
	"cmp"
	"slices"
	"time"

	"github.com/lasolve/lasolve/transport/protocol"
)

// In lockstep a run repeats exactly. The master hears the reports of a turn only
// when all incarnations have ended it, in the order of their IDs, and what it
// answers takes effect turnsAhead turns later. That distance lets an incarnation
// work on while a slower one catches up. Between two searches the turns stand still.

const turnsAhead = 3

// beginTurns lets the run begin once all are there. One that joins later replaces one that was lost.
func (m *Master) beginTurns() {
	if len(m.peers) >= m.options.Incarnations {
		slices.SortFunc(m.peers, func(a, b *peer) int { return cmp.Compare(a.id, b.id) })
		m.turnsBegun = true
		m.enlist(m.peers...)
	}
}

func (m *Master) holdForTurn(p *peer, r *protocol.Report) {
	p.held = append(p.held, r)
	if r.EndsTurn {
		p.ended++
		m.endTurns()
	}
}

// endTurns hears the turns that all have ended, and grants the next ones.
func (m *Master) endTurns() {
	for !m.Done() && len(m.peers) > 0 && !slices.ContainsFunc(m.peers, func(p *peer) bool { return p.ended == 0 }) {
		for _, p := range m.peers {
			end := slices.IndexFunc(p.held, func(r *protocol.Report) bool { return r.EndsTurn })
			for _, r := range p.held[:end] {
				m.hear(p, r)
			}
			p.held, p.ended, p.granted = slices.Delete(p.held, 0, end+1), p.ended-1, p.granted-1
		}
		if m.Done() {
			return
		}
		m.adaptPacing()
		batches := m.publish(time.Duration(m.options.TurnTicks) * tickTime)
		for _, p := range m.peers {
			m.grantTurns(p, batches)
		}
	}
}

// grantTurns lets a peer work turnsAhead turns beyond the last that was heard.
func (m *Master) grantTurns(p *peer, batches []protocol.Batch) {
	wanted := slices.DeleteFunc(slices.Clone(batches), func(b protocol.Batch) bool {
		return !slices.ContainsFunc(p.lanes[:], func(l lane) bool { return l.job != nil && b.Tag.Covers(l.job.Position) })
	})
	for ; p.granted < turnsAhead; p.granted, wanted = p.granted+1, nil {
		m.post(p, &protocol.Order{BeginsTurn: true, Batches: wanted})
	}
}
