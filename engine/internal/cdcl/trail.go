package cdcl

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// assignment says when and why a variable got its value.
type assignment struct {
	level    uint32
	position uint32
	// reason is 0 for a decision, a store.Ref, byRow, or binaryBit with the other literal.
	reason uint32
	// header has a binary reason's flags and tag.
	header uint16
	marks  marks
}

// frame describes a decision level.
type frame struct {
	decision cnf.Lit
	start    uint32 // the trail's size before the decision
	// While a conflict is analysed: the learned clause's literals on this
	// level, and the earliest position among them.
	count, earliest uint32
	stamp           uint64
}

// binaryClause gives a binary clause the shape of one in the arena.
type binaryClause struct {
	store.Clause
	lits [2]cnf.Lit
}

func (s *Solver) value(l cnf.Lit) int8 { return *raw.At(s.Values, l) }

func (s *Solver) about(l cnf.Lit) *assignment { return raw.At(s.assigned, l>>1) }

func (s *Solver) assign(l cnf.Lit, level, reason uint32, header uint16) {
	*raw.At(s.Values, l), *raw.At(s.Values, l^1) = 1, -1
	*s.about(l) = assignment{level: level, position: s.trailSize, reason: reason, header: header}
	*raw.At(s.trail, s.trailSize) = l
	s.trailSize++
}

// openLevel starts a level. Its decision is 0 for an assumption that holds already.
func (s *Solver) openLevel(decision cnf.Lit) {
	s.level++
	s.frames = append(s.frames, frame{decision: decision, start: s.trailSize})
	if decision != 0 {
		s.assign(decision, s.level, 0, 0)
	}
}

// reasonOf returns the clause that implied the true literal l, using spare for a binary one.
func (s *Solver) reasonOf(l cnf.Lit, spare *binaryClause) *store.Clause {
	a := s.about(l)
	if a.reason&binaryBit == 0 {
		return s.longReason(a)
	}
	*spare = binaryClause{binaryHeader(a.header), [2]cnf.Lit{l, cnf.Lit(a.reason &^ binaryBit)}}
	return &spare.Clause
}

// longReason returns a reason that is not kept as a binary clause.
func (s *Solver) longReason(a *assignment) *store.Clause {
	if a.reason == byRow {
		return s.rowReason(a.header)
	}
	return s.At(store.Ref(a.reason))
}

// backtrack undoes the levels above level. After chronological backtracking a
// literal may stand on the trail later than its level; it stays, and is
// propagated again.
func (s *Solver) backtrack(level uint32) {
	if level >= s.level {
		return
	}
	if level < s.imports.unitFrom {
		s.imports.unitFrom = 0
	}
	start := s.frames[level+1].start
	kept, values, assigned := start, s.Values, s.assigned
	saving, stable := !s.phases.held, s.stable
	for _, l := range s.trail[start:s.trailSize] {
		v := l.Var()
		if a := raw.At(assigned, v); a.level <= level {
			a.position = kept
			*raw.At(s.trail, kept) = l
			kept++
			continue
		}
		*raw.At(values, l), *raw.At(values, l^1) = 0, 0
		if saving {
			*raw.At(s.phases.saved, v) = phaseOf(l)
		}
		if !stable {
			s.queue.release(v)
		} else if !s.heap.contains(v) {
			s.heap.push(v)
		}
	}
	s.trailSize, s.propagated = kept, min(s.propagated, start)
	s.chb.rewarded = min(s.chb.rewarded, kept)
	if p := s.parities; p != nil {
		p.propagated = min(p.propagated, start)
	}
	s.level, s.frames = level, s.frames[:level+1]
}

// fix derives a unit, to be propagated at level 0.
func (s *Solver) fix(l cnf.Lit, depth store.Depth) {
	s.backtrack(0)
	if s.value(l) != 0 {
		// Fix compares tags, which literals get only as they leave the trail.
		s.settle()
	}
	known := len(s.Units)
	s.Fix(l, depth)
	if len(s.Units) > known {
		s.assign(l, 0, 0, 0)
	}
}

// settle goes back to level 0 and propagates. It reports whether the node is still open.
func (s *Solver) settle() bool {
	s.backtrack(0)
	if conflict := s.propagate(); conflict != nil {
		s.Refute(s.depthUnder(conflict, 0))
	}
	return !s.Refuted
}

// tagUnits turns what propagation found at level 0 into tagged units, and clears the trail.
func (s *Solver) tagUnits() {
	var spare binaryClause
	for _, l := range s.trail[:s.trailSize] {
		if s.about(l).reason == 0 {
			continue
		}
		reason := s.reasonOf(l, &spare)
		depth := s.depthUnder(reason, l)
		s.Hint(reason)
		s.Variables[l.Var()].Depth = depth
		s.LogAdd([]cnf.Lit{l}, depth)
		s.Units = append(s.Units, l)
	}
	s.trailSize, s.propagated = 0, 0
}

// depthUnder returns the tag of what is left of c when its fixed literals, all but except, are dropped.
func (s *Solver) depthUnder(c *store.Clause, except cnf.Lit) store.Depth {
	depth := c.Depth
	for _, l := range c.Lits() {
		if l != except {
			depth = max(depth, s.Variables[l.Var()].Depth)
		}
	}
	return depth
}
