package cdcl

import (
	"math"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// marks are set on variables during one analysis.
type marks uint16

const (
	seen marks = 1 << iota
	// removable literals are implied by those in the learned clause, and poisoned ones are not.
	removable
	poisoned
	shrinkable
)

// analysis is the state of learning one clause.
type analysis struct {
	// learned has the asserting literal first, and one of the next highest level second.
	learned []cnf.Lit
	// depth is the greatest tag of everything used so far.
	depth store.Depth
	// seen, visited and block list the false literals that bear marks.
	seen, visited, block []cnf.Lit
	levels               []uint32
	keys, spareKeys      []uint64
	stamp                uint64
	reasonBumps          backOff
	// toShrink has a bit for each place on the trail that shrinking has yet to visit. A level can be very long.
	toShrink []uint64
}

// learnFrom learns the first-UIP clause of a conflict, jumps back and asserts it.
func (s *Solver) learnFrom(conflict *store.Clause) {
	s.Stats.Conflicts++
	if s.level == 0 {
		s.Refute(s.depthUnder(conflict, 0))
		return
	}
	if !s.returnToConflictLevel(conflict) {
		return
	}
	s.rememberTrail()
	s.deduce(conflict)
	glue := len(s.analysis.levels)
	s.shorten()
	s.checkLearned(conflict)
	s.restarts.observe(glue, s.Stats.Decisions)
	s.bump()
	s.clearMarks()
	if s.Log.WantsHints() {
		s.hint(s.analysis.learned, conflict)
	}
	s.assertLearned(glue)
}

// deduce resolves the conflict with reasons of this level until one literal of it is left.
func (s *Solver) deduce(conflict *store.Clause) {
	a := &s.analysis
	a.learned, a.depth = append(a.learned[:0], 0), 0
	s.use(conflict)
	open := s.resolve(conflict.Lits())
	for position := s.trailSize; ; {
		position--
		l := *raw.At(s.trail, position)
		about := s.about(l)
		if about.marks == 0 || about.level != s.level {
			continue
		}
		open--
		if open == 0 {
			a.learned[0] = l.Not()
			return
		}
		if about.reason&binaryBit != 0 {
			a.depth = max(a.depth, store.Depth(about.header))
			open += s.resolve([]cnf.Lit{cnf.Lit(about.reason &^ binaryBit)})
		} else {
			reason := s.longReason(about)
			s.use(reason)
			open += s.resolve(reason.Lits())
		}
	}
}

// resolve takes in the literals that are new, and counts those of the conflict's level.
func (s *Solver) resolve(lits []cnf.Lit) (open int) {
	a := &s.analysis
	for _, l := range lits {
		about := s.about(l)
		if about.marks != 0 {
			continue
		}
		if about.level == 0 {
			s.dropFixed(l)
			continue
		}
		about.marks = seen
		a.seen = append(a.seen, l)
		if about.level == s.level {
			open++
			continue
		}
		a.learned = append(a.learned, l)
		f := raw.At(s.frames, about.level)
		if f.count == 0 {
			a.levels = append(a.levels, about.level)
			f.earliest = math.MaxUint32
		}
		f.count++
		f.earliest = min(f.earliest, about.position)
	}
	return open
}

// dropFixed leaves a fixed literal out of the learned clause, which then holds
// only where that literal is fixed.
func (s *Solver) dropFixed(l cnf.Lit) {
	s.analysis.depth = max(s.analysis.depth, raw.At(s.Variables, l.Var()).Depth)
}

// use notes that a clause takes part in the analysis, and lowers its glue if it can.
func (s *Solver) use(c *store.Clause) {
	s.analysis.depth = max(s.analysis.depth, c.Depth)
	if !c.Is(store.Redundant) || c.Size == 2 {
		return
	}
	if c.Used > justUsed {
		s.creditImport(c)
	}
	c.Used = justUsed
	if c.Glue > 1 {
		c.Glue = s.glueBelow(c)
	}
	s.tiers.observe(c.Glue, s.stable)
}

// glueBelow counts a clause's levels but one, up to the glue that it has.
func (s *Solver) glueBelow(c *store.Clause) uint8 {
	s.analysis.stamp++
	stamp, levels := s.analysis.stamp, 0
	for _, l := range c.Lits() {
		if f := raw.At(s.frames, s.about(l).level); f.stamp != stamp {
			f.stamp = stamp
			levels++
			if levels > int(c.Glue) {
				break
			}
		}
	}
	return uint8(max(levels-1, 1))
}

func (s *Solver) clearMarks() {
	a := &s.analysis
	for _, l := range a.seen {
		s.about(l).marks = 0
	}
	for _, l := range a.visited {
		s.about(l).marks = 0
	}
	for _, level := range a.levels {
		raw.At(s.frames, level).count = 0
	}
	a.seen, a.visited, a.levels = a.seen[:0], a.visited[:0], a.levels[:0]
}

func (s *Solver) assertLearned(glue int) {
	learned, depth := s.analysis.learned, s.analysis.depth
	if len(learned) == 1 {
		s.fix(learned[0], depth)
		return
	}
	jump := s.about(learned[1]).level
	if s.level-1-jump > uint32(s.options.ChronoLevels) {
		s.Stats.Chronological++
		s.backtrack(s.level - 1)
	} else {
		s.backtrack(jump)
	}
	header := store.Clause{Flags: store.Redundant, Depth: depth, Glue: uint8(min(glue, math.MaxUint8)), Used: justUsed}
	ref := s.Derive(header, learned)
	c := s.At(ref)
	s.exportIfGood(c)
	s.watch(ref, c)
	s.imply(c, ref, jump)
}

// imply assigns the first literal of a clause whose others are false.
func (s *Solver) imply(c *store.Clause, ref store.Ref, level uint32) {
	if lits := c.Lits(); c.Size == 2 {
		s.assign(lits[0], level, binaryBit|uint32(lits[1]), uint16(binaryRef(*c)))
	} else {
		s.assign(lits[0], level, uint32(ref), 0)
	}
}
