package cdcl

import (
	"math/bits"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// bump moves the variables of a conflict ahead in the order of decisions.
func (s *Solver) bump() {
	a := &s.analysis
	if s.options.BumpReasons && s.restarts.current().decisionRate.value < 10 && a.reasonBumps.ready() {
		s.seeReasons()
	}
	if s.stable && s.chb.active {
		for _, l := range a.seen {
			raw.At(s.heap.variables, l.Var()).conflictAt = uint32(s.Stats.Conflicts)
		}
		return
	}
	if s.stable {
		for _, l := range a.seen {
			s.heap.bump(l.Var())
		}
		s.heap.decay(s.options.ScoreDecay)
		return
	}
	// Bumped in their old order, the variables keep it among themselves.
	a.keys = a.keys[:0]
	for _, l := range a.seen {
		a.keys = append(a.keys, uint64(raw.At(s.queue.links, l.Var()).stamp)<<32|uint64(l.Var()))
	}
	a.keys, a.spareKeys = sortByHighHalf(a.keys, a.spareKeys)
	for _, key := range a.keys {
		s.queue.moveToFront(cnf.Var(key))
	}
}

// seeReasons adds the variables one step behind the learned clause, unless they
// are so many that they would drown the conflict's own.
func (s *Solver) seeReasons() {
	a := &s.analysis
	own := len(a.seen)
	var spare binaryClause
	for _, l := range a.learned {
		if s.about(l).reason == 0 {
			continue
		}
		s.Stats.Ticks++
		for _, other := range s.reasonOf(l.Not(), &spare).Lits() {
			if about := s.about(other); about.marks&seen == 0 && about.level > 0 {
				about.marks |= seen
				a.seen = append(a.seen, other)
			}
		}
		if len(a.seen) > 10*own {
			a.visited = append(a.visited, a.seen[own:]...)
			a.seen = a.seen[:own]
			a.reasonBumps.failed()
			return
		}
	}
	a.reasonBumps.paid()
}

// backOff skips a technique more often the more it fails.
type backOff struct{ interval, left int }

func (b *backOff) ready() bool {
	if b.left > 0 {
		b.left--
		return false
	}
	return true
}

func (b *backOff) failed() {
	b.interval++
	b.left = b.interval
}

func (b *backOff) paid() {
	b.interval /= 2
	b.left = b.interval
}

// sortByHighHalf sorts keys by their upper 32 bits, with spare as room. It
// returns the sorted slice and the other one.
func sortByHighHalf(keys, spare []uint64) (sorted, other []uint64) {
	if len(keys) <= 32 {
		for i := 1; i < len(keys); i++ {
			key, at := keys[i], i
			for ; at > 0 && keys[at-1]>>32 > key>>32; at-- {
				keys[at] = keys[at-1]
			}
			keys[at] = key
		}
		return keys, spare
	}
	low, high := uint32(keys[0]>>32), uint32(0)
	for _, key := range keys {
		low, high = min(low, uint32(key>>32)), max(high, uint32(key>>32))
	}
	spare = raw.Reserve(spare[:0], len(keys))[:len(keys)]
	for shift := 0; shift < bits.Len32(high-low); shift += 8 {
		var starts [256]uint32
		for _, key := range keys {
			starts[uint8((uint32(key>>32)-low)>>(shift&31))]++
		}
		sum := uint32(0)
		for digit, count := range &starts {
			starts[digit] = sum
			sum += count
		}
		for _, key := range keys {
			start := &starts[uint8((uint32(key>>32)-low)>>(shift&31))]
			*raw.At(spare, *start) = key
			*start++
		}
		keys, spare = spare, keys
	}
	return keys, spare
}
