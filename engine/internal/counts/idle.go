package counts

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/probe"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// countCauses returns, for each literal, the clauses that could force it. One with none is idle: it may as well be false,
// and then forces nothing either. Such are the padding of a sorting network, and the negations of outputs that nothing reads.
func countCauses(s *store.Store) (causes []int32) {
	causes = raw.Zeros[int32](len(s.Values))
	clauses := probe.NewTable(len(s.Values), func(put func(cnf.Lit, store.Ref)) {
		for ref, c := range s.All() {
			for _, l := range c.Lits() {
				put(l, ref)
			}
		}
	})
	var idle []cnf.Lit
	for l := range cnf.Lit(len(causes)) {
		if causes[l] = int32(len(clauses.Of(l))); s.Variables[l.Var()].Frozen {
			causes[l]++
		} else if causes[l] == 0 {
			idle = append(idle, l)
		}
	}
	for next := 0; next < len(idle); next++ {
		for _, ref := range clauses.Of(idle[next].Not()) {
			c := s.At(ref)
			for i := 0; i < int(c.Size) && !c.Is(store.Marked); i++ {
				// The literal that satisfies the clause keeps its count, so that no variable is idle both ways.
				if l := c.Lits()[i]; causes[l.Not()] > 0 {
					if causes[l]--; causes[l] == 0 {
						idle = append(idle, l)
					}
				}
			}
			c.Flags |= store.Marked
		}
	}
	for _, c := range s.All() {
		c.Flags &^= store.Marked
	}
	return causes
}

func (r *recovery) isIdle(l cnf.Lit) bool { return r.causes != nil && r.causes[l] == 0 }

func (r *recovery) isLive(l cnf.Lit) bool { return !r.isIdle(l) && !r.isIdle(l.Not()) }

// original returns the literal of which l is a copy, or 0.
func (f *forest) original(l cnf.Lit) cnf.Lit {
	if f.causes[l] == 1 {
		for _, other := range f.Implied.Of(l.Not()) {
			if !f.isIdle(other.Not()) {
				return other.Not()
			}
		}
	}
	return 0
}
