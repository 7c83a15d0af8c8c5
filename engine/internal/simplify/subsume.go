package simplify

// Forward subsumption and strengthening. A clause that contains another is
// dropped, and one that would but for a single sign loses that literal (Eén and
// Biere, 2005). Clauses are taken shortest first, checked against those before
// them, and then listed under their rarest literal alone (Zhang, 2005). Only
// the variables of new or changed clauses take part.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// Longer clauses, and learned ones of higher glue, take no part.
const maxSubsumedSize, maxSubsumedGlue = 1000, 6

// subsumer is a listed clause, with a key that mostly rules it out unread: the
// other literal of a binary clause, or else the signature.
type subsumer struct {
	key uint32
	ref store.Ref
}

// binaryBit marks the ref of a binary subsumer.
const binaryBit store.Ref = store.MaxWords

type subsumption struct {
	*pass
	listed  lists[subsumer]
	changed []bool   // by variable
	count   []uint32 // by literal
}

func (p *pass) subsume() bool {
	before := p.Stats.Subsumed + p.Stats.Strengthened
	Reclaim(p.Store)
	s := subsumption{pass: p, changed: raw.Zeros[bool](len(p.Variables)), count: raw.Zeros[uint32](len(p.Values))}
	candidates := s.candidates()
	s.listed = newLists[subsumer](len(p.Values))
	for _, ref := range candidates {
		if l := s.rarest(p.At(ref)); l != 0 {
			s.listed.expect(l)
		}
	}
	s.listed.allocate(5)
	p.ticks += int64(len(candidates))
	for _, ref := range candidates {
		if p.spent() {
			break
		}
		// Substitution sees to duplicates, so binary clauses are not checked.
		c := p.At(ref)
		for c.Size > 2 && !c.Is(store.Garbage) && s.check(c) {
			p.Stats.Strengthened++
		}
		c.Flags &^= store.Subsuming
		s.list(ref, c)
	}
	return p.Stats.Subsumed+p.Stats.Strengthened > before
}

func (s *subsumption) eligible(c *store.Clause) bool {
	return c.Size <= maxSubsumedSize && (!c.Is(store.Redundant) || c.Glue <= maxSubsumedGlue)
}

// candidates returns the clauses with two changed variables, shortest first.
func (s *subsumption) candidates() []store.Ref {
	for _, c := range s.All() {
		if c.Is(store.Subsuming) && s.eligible(c) {
			for _, l := range c.Lits() {
				s.changed[l.Var()] = true
			}
		}
	}
	var starts [maxSubsumedSize + 2]uint32
	for _, c := range s.All() {
		changed := 0
		for _, l := range c.Lits() {
			if s.changed[l.Var()] {
				changed++
			}
		}
		if changed >= 2 && s.eligible(c) {
			c.Flags |= store.Marked
			starts[c.Size+1]++
			for _, l := range c.Lits() {
				s.count[l]++
			}
		}
	}
	for size := 1; size < len(starts); size++ {
		starts[size] += starts[size-1]
	}
	sorted := make([]store.Ref, starts[len(starts)-1])
	for ref, c := range s.All() {
		if c.Is(store.Marked) {
			c.Flags &^= store.Marked
			sorted[starts[c.Size]] = ref
			starts[c.Size]++
		}
	}
	s.ticks += 3 * s.scanTicks()
	return sorted
}

// rarest returns the literal to list a clause under, or 0 if the clause has an
// unchanged variable: then it has met all that it could subsume.
func (s *subsumption) rarest(c *store.Clause) cnf.Lit {
	best, least := cnf.Lit(0), ^uint32(0)
	for _, l := range c.Lits() {
		if !s.changed[l.Var()] {
			return 0
		}
		if count := s.count[l] + s.count[l.Not()]; count < least {
			best, least = l, count
		}
	}
	return best
}

func (s *subsumption) list(ref store.Ref, c *store.Clause) {
	s.ticks += 2
	switch l := s.rarest(c); {
	case l == 0 || c.Is(store.Garbage):
	case c.Size == 2:
		s.listed.push(l, subsumer{uint32(other(c, l)), ref | binaryBit})
	default:
		s.listed.push(l, subsumer{signature(c.Lits()), ref})
	}
}

// check removes c if it is subsumed, or else reports whether it took out a literal.
func (s *subsumption) check(c *store.Clause) (strengthened bool) {
	s.mark(c.Lits())
	d, clash := s.findSubsumer(c.Lits())
	s.unmark(c.Lits())
	switch {
	case d == nil:
	case clash == 0:
		s.Stats.Subsumed++
		promote(d, c)
		s.Remove(c)
	default:
		s.Hint(d)
		s.drop(c, clash.Not(), d.Depth)
		return true
	}
	return false
}

// findSubsumer returns a listed clause within the marked lits, but for its literal clash.
func (s *subsumption) findSubsumer(lits []cnf.Lit) (d *store.Clause, clash cnf.Lit) {
	absent, marks := ^signature(lits), s.marks
	for _, l := range lits {
		if !s.changed[l.Var()] {
			continue
		}
		for _, side := range [2]cnf.Lit{l, l.Not()} {
			entries := s.listed.of(side)
			s.ticks += int64(1 + len(entries)/8)
			for _, e := range entries {
				if e.ref&binaryBit != 0 {
					if marks[e.key] == 0 || marks[e.key]+marks[side] < 0 {
						continue
					}
				} else if e.key&absent != 0 {
					continue
				}
				s.ticks++
				d = s.At(e.ref &^ binaryBit)
				if clash, within := s.withinMarked(d.Lits()); within {
					return d, clash
				}
			}
		}
	}
	return nil, 0
}

// withinMarked reports whether all of lits are marked, but for at most one, whose complement is.
func (p *pass) withinMarked(lits []cnf.Lit) (clash cnf.Lit, within bool) {
	for _, l := range lits {
		if mark := p.marks[l]; mark == 0 || mark < 0 && clash != 0 {
			return 0, false
		} else if mark < 0 {
			clash = l
		}
	}
	return clash, true
}

// promote lets a clause take the place of one that it subsumes.
func promote(kept, subsumed *store.Clause) {
	if !subsumed.Is(store.Redundant) {
		kept.Flags &^= store.Redundant
	} else if kept.Is(store.Redundant) {
		kept.Glue, kept.Used = min(kept.Glue, subsumed.Glue), max(kept.Used, subsumed.Used&store.UsedMask)
	}
}

// drop takes l out of c, on the strength of something tagged depth.
func (p *pass) drop(c *store.Clause, l cnf.Lit, depth store.Depth) {
	at := slices.Index(c.Lits(), l)
	p.lits = append(append(p.lits[:0], c.Lits()[:at]...), c.Lits()[at+1:]...)
	p.Rewrite(c, p.lits, max(c.Depth, depth))
	if p.Strengthened != nil && !c.Is(store.Garbage) {
		p.Strengthened(c)
	}
}
