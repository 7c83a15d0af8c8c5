package optimise

// Linear search bounds the cost below that of the best model. It bounds what the cores so far have left of the
// objective, and drops the low bits of the weights while they make the encoding large (Berg, Demirović and Stuckey, 2019).

import (
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

type linearSearch struct {
	// watchdog is nil if the objective is too large. It has the weights without their lowest bits, and base is what lies outside it.
	*watchdog
	dropped int
	base    uint64
	// In those units, the sums below least are refuted, and found is that of the last model. A question aims stride below that.
	least, found, stride uint64
	// kept is the literal that has last been made a unit, and near the cost of the last model that a question has begun at.
	kept cnf.Lit
	near uint64
}

// encodeObjective drops fewer bits than given, and as few as it can afford.
func (s *side) encodeObjective(cost uint64, droppedBefore int) *linearSearch {
	o := s.objective
	o.harden(cost)
	bound := cost - 1 - o.lower
	parts := o.parts(bound)
	inputs := func(dropped int) (count int) {
		for _, p := range parts {
			count += p.size * bits.OnesCount64(p.weight>>dropped)
		}
		return count
	}
	l := &linearSearch{base: o.lower, found: NoModel}
	for l.dropped+1 < droppedBefore && inputs(l.dropped) > s.limits.fewInputs && inputs(l.dropped+1) > 0 {
		l.dropped++
	}
	if inputs(l.dropped) <= s.limits.mostInputs {
		for i := range parts {
			parts[i].weight >>= l.dropped
		}
		l.watchdog = encoder{Formula: o.Formula, direct: s.limits.direct}.newWatchdog(parts, bound>>l.dropped)
	}
	return l
}

// belowBest returns assumptions that ask for a better model, and the sum that they allow. It fails if the objective is too large.
func (s *side) belowBest(b Bounds) (assumed []cnf.Lit, most uint64, ok bool) {
	if s.linear == nil {
		s.linear = s.encodeObjective(b.Cost, 64)
	}
	for s.linear.watchdog != nil && s.linear.dropped > 0 && s.linear.least >= s.linear.found {
		s.linear = s.encodeObjective(b.Cost, s.linear.dropped)
	}
	l := s.linear
	if l.watchdog == nil {
		return nil, 0, false
	}
	most = (b.Cost - 1 - l.base) >> l.dropped
	if lits := l.atMost(most); len(lits) > 0 && lits[0] != l.kept {
		l.kept = lits[0]
		s.objective.Add(l.kept)
	}
	most = min(most, l.found-1)
	most -= min(l.stride, (most-l.least)/2)
	return l.atMost(most), most, true
}

// searchLinearly asks q for a better model. It has no answer if the objective is too large.
func (s *side) searchLinearly(q run.Question, goesOn func() bool) (answer run.Answer, err error) {
	b := s.now()
	if b.Met() {
		return answer, errMet
	}
	bounding, most, ok := s.belowBest(b)
	if !ok {
		return answer, nil
	}
	l, isFree := s.linear, len(q.Assumed) == 0
	if q.Assumed = slices.Concat(bounding, q.Assumed); l.near != b.Cost || !isFree {
		q.Near, l.near = b.Best, b.Cost
	}
	answer, isBetter, err := s.ask(q, goesOn)
	switch {
	case err != nil:
	case answer.Status == run.Satisfiable:
		l.found, l.stride = most, 2*l.stride+1
		if isBetter {
			s.linearGains(1)
		}
	case answer.Status == run.Unsatisfiable && !slices.ContainsFunc(answer.Needed, func(l cnf.Lit) bool { return !slices.Contains(bounding, l) }):
		l.least, l.stride = most+1, l.stride/4
		err = s.raise(l.base + l.least<<l.dropped)
	default:
		l.stride /= 4
	}
	return answer, err
}
