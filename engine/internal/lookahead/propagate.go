package lookahead

// Propagation is the solver's inner loop, and mispredicted branches are its main
// cost. So a literal's state is a number: its weight if it is free, 0 if it is
// true, -1 if it is false. For the two literals left of a ternary clause, the
// product of their states is negative if the clause is unit, and else the weight
// of the new binary clause. One multiplication both scores and queues.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// unitWeight is the state of a free literal of average weight.
const unitWeight = 1 << 8

type assignment struct {
	state    []int32
	weight   []int32 // the state of each literal when it is free
	trail    []cnf.Lit
	indirect []cnf.Lit // by place on the trail: falseLit if a binary clause gave the literal
	gain     int64     // the weight of the clauses that the last propagation shortened
	failed   pair      // of the clause that the last conflict has made false
}

func (a *assignment) allocate(lits int) {
	a.weight = slices.Repeat([]int32{unitWeight}, lits)
	a.state = slices.Clone(a.weight)
	a.state[falseLit], a.state[trueLit] = -1, 0
	a.trail, a.indirect = make([]cnf.Lit, 0, lits/2), make([]cnf.Lit, lits/2)
}

func (a *assignment) isTrue(l cnf.Lit) bool  { return *raw.At(a.state, l) == 0 }
func (a *assignment) isFalse(l cnf.Lit) bool { return *raw.At(a.state, l) < 0 }
func (a *assignment) isFree(l cnf.Lit) bool  { return *raw.At(a.state, l) > 0 }

// assign makes l true without looking at any clause.
func (a *assignment) assign(l cnf.Lit) {
	a.state[l], a.state[l.Not()] = 0, -1
	a.trail = append(a.trail, l)
}

// propagate makes l and its consequences true, and reports whether that is consistent.
func (s *solver) propagate(l cnf.Lit) bool {
	if raw.Checked {
		return s.propagateInGo(l)
	}
	return propagateFast(s, l)
}

// propagateInGo is the twin of the assembly.
// A literal is assigned when it leaves the queue. A clause whose literals all turn
// false was queued when one was left, so the conflict shows there.
func (s *solver) propagateInGo(l cnf.Lit) bool {
	ls, state, queue := &s.lists, s.state, s.lists.queue
	raw.Assert(ls.valid, "propagation has lists")
	queue[0] = pair{l, falseLit}
	var gain int64
	for head, tail := 0, 1; head < tail; head++ {
		rest := *raw.At(queue, head)
		l := rest.a ^ (rest.a^rest.b)&cnf.Lit(*raw.At(state, rest.a)>>31)
		if value := *raw.At(state, l); value == 0 {
			continue
		} else if value < 0 {
			s.failed = rest
			return false
		}
		*raw.At(state, l), *raw.At(state, l.Not()) = 0, -1
		place := len(s.trail)
		s.trail = s.trail[:place+1]
		s.trail[place], *raw.At(s.indirect, place) = l, rest.b

		sp := raw.At(ls.spans, l)
		s.ticks += int64(2 + (sp.end-sp.start)/4)
		for rests, i, end := ls.rests, sp.start, sp.end; i < end; i++ {
			rest := *raw.At(rests, i)
			product := int64(*raw.At(state, rest.a)) * int64(*raw.At(state, rest.b))
			*raw.At(queue, tail) = rest
			tail += int(uint64(product) >> 63)
			gain += product
		}
		if sp.longStart != sp.longEnd {
			tail = s.shortenLong(l, tail)
			gain += int64(sp.longGain)
		}
	}
	s.gain = gain
	return true
}

// shortenLong takes ¬l out of the long clauses and queues their units.
func (s *solver) shortenLong(l cnf.Lit, tail int) int {
	tallies, queue, loss := s.lists.tallies, s.lists.queue, tallyOf(l.Not())
	occurrences := s.lists.longOf(l)
	for _, c := range occurrences {
		tally := raw.At(tallies, c)
		*tally -= loss
		if uint32(*tally) == 1 {
			*raw.At(queue, tail) = pair{falseLit, cnf.Lit(*tally >> 32)}
			tail++
		}
	}
	s.ticks += int64(len(occurrences) / 2)
	return tail
}

// undo shortens the trail to a length.
func (s *solver) undo(length int) {
	undone := s.trail[length:]
	if s.lists.valid && len(s.lists.tallies) > 0 {
		s.restoreLong(undone)
	}
	state, weight := s.state, s.weight
	for _, l := range undone {
		*raw.At(state, l), *raw.At(state, l.Not()) = *raw.At(weight, l), *raw.At(weight, l.Not())
	}
	s.trail = s.trail[:length]
}

func (s *solver) restoreLong(undone []cnf.Lit) {
	for _, l := range undone {
		if s.isReleased(l) {
			continue
		}
		addToTallies(s.lists.tallies, s.lists.longOf(l), tallyOf(l.Not()))
	}
}

func addToTallies(tallies []uint64, clauses []uint32, amount uint64) {
	i := 0
	for ; i+4 <= len(clauses); i += 4 {
		*raw.At(tallies, *raw.At(clauses, i)) += amount
		*raw.At(tallies, *raw.At(clauses, i+1)) += amount
		*raw.At(tallies, *raw.At(clauses, i+2)) += amount
		*raw.At(tallies, *raw.At(clauses, i+3)) += amount
	}
	for _, c := range clauses[i:] {
		*raw.At(tallies, c) += amount
	}
}
