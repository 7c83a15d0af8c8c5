package master

import (
	"math/bits"
	"time"

	"github.com/lasolve/lasolve/transport/protocol"
)

// Pacing keeps the master's load level as incarnations grow in number: each then
// reports less often and exports less, and rounds are fewer. They are smaller only
// when a batch has to go to many receivers, and a machine with a relay is one receiver.

const (
	// Up to these numbers, reports and rounds keep their shortest intervals.
	fullReportsUpTo, fullRoundsUpTo = 32, 128
	// fullBudgetUpTo bounds the literals that leave the master, at this many times the budget, or half of a gigabit link.
	fullBudgetUpTo = 32
	// tickTime stands in for the clock where a rate is needed in ticks.
	tickTime = 10 * time.Nanosecond
)

// paced has the numbers that the pacing is set for, rounded up to powers of two.
type paced struct{ busy, receivers int }

// roundUp sets paced to count, rounded up to a power of two. It lowers paced only by a factor
// of four or more, since incarnations are idle for moments between two nodes.
func roundUp(paced *int, count int) {
	if rounded := 1 << bits.Len(uint(max(count, 1)-1)); rounded > *paced || 2*rounded < *paced {
		*paced = rounded
	}
}

// budget returns the literals a second that may be published. With more incarnations
// than fullBudgetUpTo it is half, and stays so until there are twice as many receivers.
func (m *Master) budget() int {
	return int(m.options.ShareBudget) / max(1, min(2, m.paced.busy/fullBudgetUpTo), m.paced.receivers/fullBudgetUpTo)
}

func (m *Master) roundFactor() int { return max(1, m.paced.busy/fullRoundsUpTo) }

// adaptPacing tells the incarnations of a pacing that is new to them.
func (m *Master) adaptPacing() {
	busy, direct, relays := 0, 0, map[uint32]bool{}
	for _, p := range m.peers {
		if p.shown.Kind != Started {
			continue
		}
		// Under a check the ledger reads each incarnation's imports, however they have travelled.
		busy++
		if p.relay != 0 && !m.setup.Checks {
			relays[p.relay] = true
		} else {
			direct++
		}
	}
	roundUp(&m.paced.busy, busy)
	roundUp(&m.paced.receivers, direct+len(relays))
	// Together they export twice the budget, which leaves room for duplicates and for choice.
	exported := 2 * int64(m.budget()) / int64(m.paced.busy)
	pacing := protocol.Pacing{
		ReportFactor: max(1, m.paced.busy/fullReportsUpTo),
		RoundFactor:  m.roundFactor(),
		ExportRate:   1 + int(min(exported*int64(1e6*tickTime/time.Millisecond)/1000, protocol.MostExportRate-1)),
	}
	for _, p := range m.peers {
		pacing := pacing
		if p.relay != 0 && !m.proof.Active() {
			// Its clauses do not wait for its reports.
			pacing.ReportFactor = max(1, 2*m.paced.busy/fullReportsUpTo)
		}
		if p.pacing != pacing && p.epoch == m.setup.Epoch {
			p.pacing = pacing
			m.post(p, &protocol.Order{Pacing: &pacing})
		}
	}
}
