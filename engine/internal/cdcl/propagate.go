package cdcl

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// stop says why a run of propagation ended: 0 at the fixpoint, else one of the
// kinds below in the high half and its details in the low half.
type stop uint64

const (
	// stopConflict has the ref of the watcher. s.conflict has the literals of a binary clause.
	stopConflict = 1 << 32
	// stopPoolFull has a literal whose list needs a larger pool.
	stopPoolFull = 2 << 32
)

// propagate assigns what the trail implies, and returns a clause that is false, or nil.
func (s *Solver) propagate() *store.Clause {
	before := s.propagated
	why := s.runPropagation()
	for why&stopPoolFull != 0 {
		s.watches.grow(cnf.Lit(why))
		why = s.runPropagation()
	}
	s.Stats.Propagations += int64(s.propagated - before)
	if s.level == 0 {
		s.tagUnits()
	}
	switch {
	case why == 0:
		return nil
	case why&binaryBit != 0:
		s.conflict.Clause = binaryHeader(uint16(why))
		return &s.conflict.Clause
	}
	return s.At(store.Ref(why))
}

// propagateGo is the portable twin of the assembly. The two take the same
// steps and count the same ticks, so a run does not depend on the platform.
func (s *Solver) propagateGo() stop {
	for s.propagated < s.trailSize {
		why := s.visitWatchers(raw.At(s.trail, s.propagated).Not())
		if why&stopPoolFull == 0 {
			s.propagated++
		}
		if why != 0 {
			return why
		}
	}
	return 0
}

func (s *Solver) visitWatchers(falsified cnf.Lit) (why stop) {
	watchers, values, level := s.watches.of(falsified), s.Values, s.about(falsified).level
	ticks := 1 + len(watchers)/16
	read, kept := 0, 0
	for read < len(watchers) && why == 0 {
		w := watchers[read]
		*raw.At(watchers, kept) = w
		read++
		kept++
		blocked := *raw.At(values, w.blocker)
		if blocked > 0 {
			continue
		}
		if w.binary() {
			if blocked < 0 {
				s.conflict.lits = [2]cnf.Lit{falsified, w.blocker}
				why = stopConflict | stop(w.ref)
			} else {
				ticks++
				s.assign(w.blocker, level, binaryBit|uint32(falsified), uint16(w.ref))
			}
			continue
		}
		ticks++
		c := s.At(store.Ref(w.ref))
		lits := c.Lits()
		other := *raw.At(lits, 0) ^ *raw.At(lits, 1) ^ falsified
		if *raw.At(values, other) > 0 {
			raw.At(watchers, kept-1).blocker = other
			continue
		}
		switch at := replacement(c, values); {
		case at != 0 && !s.watches.fits(lits[at]):
			why = stopPoolFull | stop(lits[at])
		case at != 0:
			ticks++
			c.Scratch, lits[0], lits[1], lits[at] = at, other, lits[at], falsified
			s.watches.push(lits[1], watcher{other, w.ref})
			kept--
		case store.Ref(w.ref) == s.ignored:
		case *raw.At(values, other) < 0:
			why = stopConflict | stop(w.ref)
		default:
			ticks++
			s.assign(other, s.impliedLevel(lits, level), w.ref, 0)
		}
	}
	s.watches.lists[falsified].size = uint32(kept + copy(watchers[kept:], watchers[read:]))
	s.Stats.Ticks += int64(ticks)
	return why
}

// replacement finds an unwatched literal that is not false, going round from
// where the last search ended. It returns 0 if there is none.
func replacement(c *store.Clause, values []int8) uint32 {
	lits := c.Lits()
	for at := c.Scratch; at < c.Size; at++ {
		if *raw.At(values, *raw.At(lits, at)) >= 0 {
			return at
		}
	}
	for at := uint32(2); at < c.Scratch; at++ {
		if *raw.At(values, *raw.At(lits, at)) >= 0 {
			return at
		}
	}
	return 0
}

// impliedLevel is the highest level among a reason's false literals, given that of the false watch.
func (s *Solver) impliedLevel(lits []cnf.Lit, level uint32) uint32 {
	if level != s.level {
		for _, l := range lits[2:] {
			level = max(level, s.about(l).level)
		}
	}
	return level
}
