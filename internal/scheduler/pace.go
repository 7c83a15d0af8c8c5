package scheduler

import (
	"math"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/transport"
)

// pace predicts when the walks of lookahead's tree will end, from the share of it
// that they have refuted lately. Early successes say little in a lopsided tree.
type pace struct {
	ticks int64
	// spans hold about the later half of those ticks; the last is still growing.
	spans [4]span
	// promised is the earliest end that was ever predicted, in ticks.
	promised float64
	// remaining is the latest prediction, in ticks.
	remaining float64
}

type span struct {
	ticks   int64
	refuted float64
}

// weigh takes the evidence of a report on a member's current assignment.
func (s *Scheduler) weigh(m *member, ticks int64, r *transport.Report) {
	if !m.walks() {
		s.stale = s.selector.searched(ticks, r.Signs) || s.stale
		return
	}
	n, refuted := m.node, r.Signs.Refuted
	if n.Value.left = r.Signs.Left; r.Outcome == engine.Refuted {
		refuted += openIn(n)
	}
	for ; n.Parent() != nil; n = n.Parent() {
		refuted *= n.Value.Share
	}
	p := &s.pace
	latest := &p.spans[len(p.spans)-1]
	p.ticks, latest.ticks, latest.refuted = p.ticks+ticks, latest.ticks+ticks, latest.refuted+float64(refuted)
	if 5*latest.ticks >= p.ticks && r.Outcome == engine.Open && len(r.Children) == 0 {
		p.predict(openIn(n))
		s.stale = true
	}
}

func (p *pace) predict(open float64) {
	var recent span
	for _, s := range p.spans {
		recent.ticks, recent.refuted = recent.ticks+s.ticks, recent.refuted+s.refuted
	}
	copy(p.spans[:], p.spans[1:])
	p.spans[len(p.spans)-1] = span{}
	p.remaining = math.Inf(1)
	if recent.refuted > 0 {
		p.remaining = float64(open / recent.refuted * float64(recent.ticks))
	}
	now := float64(p.ticks)
	if end := float64(2 * (now + p.remaining)); p.promised == 0 || end < p.promised {
		p.promised = end
	}
}

// overdue reports whether the walks have taken more than twice as long as once predicted.
func (p *pace) overdue() bool { return float64(p.ticks) > p.promised }

// openIn returns the share of n that is not refuted.
func openIn(n *Node) (open float64) {
	switch {
	case n.Covered():
	case n.Value.splitting:
		open = n.Value.left
	default:
		return 1
	}
	for _, child := range n.Children() {
		open += float64(child.Value.Share * openIn(child))
	}
	return min(open, 1)
}

// Progress returns the estimated share of the space that is refuted, and whether its pace foretells the end.
func (s *Scheduler) Progress() (refuted float64, honest bool) {
	if s.Refuted() {
		return 1, true
	}
	walksMostly := s.options.Strategy != Auto || 2*s.selector.share >= transport.FullWeight
	return 1 - openIn(s.At("")), walksMostly && !s.pace.overdue() && !math.IsInf(s.pace.remaining, 1) && s.pace.ticks > 0
}
