package lookahead

// A lookahead that makes many new binary clauses often leaves an unsatisfiable
// formula, which further lookaheads inside it can show (Li, 1999). They are dear,
// so they are tried only above a trigger. That rises to the difference of a try that
// refutes nothing, and decays from node to node.

func (s *solver) wantsDoubleLook(c *candidate) bool {
	return c.diff > s.trigger && s.options.double && !c.doubled
}

// doubleLook reports whether the candidate under lookahead fails. If not, what
// it was found to imply stays on the trail.
func (s *solver) doubleLook(c *candidate) bool {
	s.stats.DoubleLooks++
	c.doubled = true
	s.looks.doubles = s.looks.doubles[:0]
	if s.refuteInside(c) {
		s.stats.DoubleFailed++
		return true
	}
	s.trigger = c.diff
	for _, l := range s.looks.doubles {
		s.learn(c.lit.Not(), l, inherited)
	}
	return false
}

// refuteInside fixes the failed literals under outer until none is left, or a
// conflict shows. A literal that a harmless lookahead implied is harmless itself.
func (s *solver) refuteInside(outer *candidate) bool {
	lk, candidates := &s.looks, s.forest.candidates[2:]
	lk.marks.Clear()
	for i, unchanged := 0, 0; unchanged < len(candidates) && s.ticks <= lk.deadline; i, unchanged = i+1, unchanged+1 {
		if i == len(candidates) {
			i = 0
		}
		l, start := candidates[i].lit, len(s.trail)
		if !s.isFree(l) || lk.marks.Has(l) {
			continue
		}
		s.stats.Lookaheads++
		if s.propagate(l) {
			for _, implied := range s.trail[start:] {
				lk.marks.Add(implied)
			}
			s.undo(start)
			continue
		}
		s.justifyConflict(outer, outer.lit.Not(), l.Not())
		s.undo(start)
		lk.doubles = append(lk.doubles, l.Not())
		if !s.propagate(l.Not()) {
			return true
		}
		lk.marks.Clear()
		unchanged = 0
	}
	return false
}
