package sharing

import (
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Merger is the work of a machine's relay. It collects the offers of the incarnations
// there for a round, drops duplicates, and passes on the best as far as their credit goes.
type Merger struct {
	hub        Hub
	round, due time.Duration
}

// Take reads an offer. Those of an earlier epoch than the latest count for nothing.
func (m *Merger) Take(frame []byte) error {
	var offer protocol.Offer
	if err := protocol.Decode(frame, &offer, cnf.MaxVars); err != nil {
		return err
	}
	if offer.Batch.Epoch > m.hub.epoch {
		m.hub = Hub{proof: &prooflog.Log{}, epoch: offer.Batch.Epoch}
	}
	if offer.Batch.Epoch == m.hub.epoch && m.hub.epoch > 0 {
		m.round = protocol.ShortestRound * time.Duration(max(1, offer.RoundFactor))
		m.hub.Earn(offer.Credit, protocol.MostExportRate)
		for _, c := range offer.Batch.Clauses {
			m.hub.Offer(c, offer.Batch.Tag, 0)
		}
	}
	return nil
}

// Due returns when Merged will have something, and whether it will at all.
func (m *Merger) Due() (at time.Duration, pending bool) { return m.due, len(m.hub.pending) > 0 }

// Merged returns the offers to send to the master now.
func (m *Merger) Merged(now time.Duration) (frames [][]byte) {
	if at, pending := m.Due(); !pending || now < at {
		return nil
	}
	for _, batch := range m.hub.Publish() {
		frames = append(frames, protocol.Encode(&protocol.Offer{Batch: batch}))
	}
	m.due, m.hub.credit = now+m.round, m.hub.credit/2
	return frames
}
