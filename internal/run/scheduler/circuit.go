package scheduler

// The tree's lane serves a circuit too. A miter is swept for as long as that makes progress. A narrow circuit
// is enumerated, at a cost that is known in advance, once the searches have had a share of that cost in vain.

import (
	"fmt"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/transport/protocol"
)

// SearchShare is that share.
const SearchShare = 0.125

// circuitWork is how the work on a circuit stands.
type circuitWork struct {
	// method is Sweep or Enumerate once it has begun.
	method engine.Method
	// sweptTicks counts those of all sweepers, and progressedAt those up to their latest progress.
	sweptTicks, progressedAt, reviewAt int64
}

func (s *Scheduler) enumerationDue() bool {
	cost := s.goal.Circuit.Cost
	return cost > 0 && (cost <= float64(s.options.PairTicks) || float64(s.selector.ticks) >= SearchShare*cost)
}

// weighCircuit takes the report of a search or a sweeper.
func (s *Scheduler) weighCircuit(m *member, ticks int64, signs *engine.Signs) {
	w := &s.circuit
	if m.Method == engine.Sweep {
		w.sweptTicks += ticks
		if signs.Progressed {
			w.progressedAt = w.sweptTicks
		}
	}
	s.stale = s.stale || s.enumerationDue() && w.method != engine.Enumerate || w.method == engine.Sweep && s.selector.ticks >= w.reviewAt
}

// reviewCircuit sets the share of the tree's lane, and reports whether that serves the circuit.
func (s *Scheduler) reviewCircuit() bool {
	w, c := &s.circuit, &s.goal.Circuit
	switch {
	case w.method == engine.Enumerate:
	case s.enumerationDue():
		w.method, s.selector.share = engine.Enumerate, protocol.FullWeight
		s.clearTree()
		s.plan.Notes = append(s.plan.Notes, fmt.Sprintf("auto: enumeration, because the formula is a circuit of %d gates with only %d inputs", c.Gates, len(c.Inputs)))
	case c.IsMiter:
		if w.method != engine.Sweep {
			s.plan.Notes = append(s.plan.Notes, fmt.Sprintf("auto: sweeping, because the formula is a circuit of %d gates, many of which seem equal", c.Gates))
		}
		// A sweeper searches the merged circuit too, so it keeps a share however long it is stuck.
		const leastShare, patience = 250, 4
		earned := float64(patience*(w.progressedAt+s.options.WarmUpTicks)) / float64(w.sweptTicks+1)
		w.method, w.reviewAt = engine.Sweep, s.selector.ticks+s.selector.ticks/8
		if w.sweptTicks < s.options.WarmUpTicks {
			// An unrolled circuit can look like a miter, and the search may be close to its answer.
			earned = 0.5
		}
		s.selector.share = max(leastShare, int(protocol.FullWeight*min(earned, 1)))
	default:
		return false
	}
	return true
}

// clearTree drops what other methods have made of the root, unless the tree is that of an earlier run's enumeration.
func (s *Scheduler) clearTree() {
	if s.resumesEnumeration {
		return
	}
	for _, m := range s.members {
		if m.node != nil && !m.searchesRoot() {
			s.free(m)
		}
	}
	s.prune(s.At(""))
}

func (s *Scheduler) planSweeping(sweepers []*member) {
	for _, m := range sweepers {
		if m.node == nil {
			s.start(m, s.At(""), engine.Sweep)
		}
		if m.team != len(sweepers) {
			m.team = len(sweepers)
			s.order(m, protocol.Order{})
		}
	}
}
