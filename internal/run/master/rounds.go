package master

import (
	"math"
	"time"

	"github.com/lasolve/lasolve/transport/protocol"
)

// rounds paces publication, which bounds the frames that an incarnation gets
// however many others there are.
type rounds struct{ last, due time.Duration }

// So many rounds with units or binary clauses may come ahead of their time. Later ones make up for that by waiting longer.
const burst = 4

// Pending reports whether clauses wait for the next round.
func (m *Master) Pending() bool {
	waiting, _ := m.hub.Pending()
	return waiting && !m.options.Deterministic && !m.Done() && !m.scheduler.Alone()
}

func (m *Master) publishIfDue(now time.Duration) []protocol.Batch {
	r, round := &m.rounds, protocol.ShortestRound*time.Duration(m.roundFactor())
	_, urgent := m.hub.Pending()
	if early := urgent && now+burst*round >= r.due; !m.Pending() || now < r.due && !early {
		return nil
	}
	since := now - r.last
	r.last, r.due = now, max(r.due, now)+round
	return m.publish(since)
}

// publish returns the batches that the budget for a span of time allows.
func (m *Master) publish(span time.Duration) []protocol.Batch {
	// What a round does not use is left for the next, up to a second's worth.
	perSecond := m.budget()
	m.hub.Earn(perSecond*int(min(span, time.Second).Microseconds())/1e6, perSecond)
	batches := m.hub.Publish()
	for _, p := range m.peers {
		if m.searchesInput(&p.lanes[0]) {
			*m.heard[p.id] = m.hub.Lasting.Now()
		}
	}
	m.Release()
	return batches
}

// Release deletes from the proof the shared clauses that nobody can import any more.
func (m *Master) Release() {
	seen := uint64(math.MaxUint64)
	for _, p := range m.peers {
		seen = min(seen, p.lanes[0].seen, p.lanes[1].seen, p.lanes[0].owed, p.lanes[1].owed)
	}
	m.hub.Release(seen)
}
