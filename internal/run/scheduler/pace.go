package scheduler

import (
	"cmp"
	"math"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

// pace predicts when the traversals of lookahead's tree will end, from the share of it
// that they have refuted lately. Early successes say little in a lopsided tree.
type pace struct {
	ticks int64
	// spans hold about the later half of those ticks; the last is still growing.
	spans [4]span
	// ends are the latest predictions of the traversals' whole work, or 0 before there were so many.
	ends [6]float64
}

type span struct {
	ticks   int64
	refuted float64
}

// weigh takes the evidence of a report on a member's current assignment.
func (s *Scheduler) weigh(m *member, ticks int64, r *protocol.Report) {
	if !m.traverses() {
		s.stale = s.selector.searched(ticks, r.Signs) || s.stale
		s.weighStyles(m, ticks, &r.Signs)
		s.weighCircuit(m, ticks, &r.Signs)
		return
	}
	n, refuted := m.node, r.Signs.Refuted
	n.Value.left = r.Signs.Left
	if r.Outcome == engine.Refuted {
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
	end := math.Inf(1)
	if recent.refuted > 0 {
		end = float64(p.ticks) + float64(open/recent.refuted*float64(recent.ticks))
	}
	copy(p.ends[:], p.ends[1:])
	p.ends[len(p.ends)-1] = end
}

// end returns the ticks that the traversals are predicted to need in all.
func (p *pace) end() float64 { return cmp.Or(p.ends[len(p.ends)-1], math.Inf(1)) }

func (p *pace) remaining() float64 { return max(0, p.end()-float64(p.ticks)) }

// steady reports whether the end has stayed about where it was while the work doubled and doubled again.
func (p *pace) steady() bool {
	earliest := math.Inf(1)
	for i, end := range p.ends {
		if end > 0 {
			earliest = min(earliest, end)
		}
		if known := end > 0 && !math.IsInf(end, 1); !known && i >= len(p.ends)/2 {
			return false
		}
	}
	return p.end() <= 1.8*earliest
}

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

// Progress returns the estimated share of the space that is refuted, and whether its pace is steady enough to predict the end.
func (s *Scheduler) Progress() (refuted float64, reliable bool) {
	if s.Refuted() {
		return 1, true
	}
	traversesMostly := s.strategy != options.Auto || 2*s.selector.share >= protocol.FullWeight
	return 1 - openIn(s.At("")), s.circuit.method == engine.Enumerate || traversesMostly && s.pace.steady()
}
