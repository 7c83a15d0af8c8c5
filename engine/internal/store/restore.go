package store

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Revive adds a variable that stands for outer, which has none.
func (s *Store) Revive(outer cnf.Var) cnf.Var {
	s.Variables = append(s.Variables, Variable{Outer: outer})
	s.Values = append(s.Values, 0, 0)
	return cnf.Var(s.Vars())
}

// Witnesses indexes an extension by the variables of its witnesses, so that
// taking clauses back costs time in proportion to them alone.
type Witnesses struct {
	// latest has, by outer variable, the number of its last entry, counted from 1.
	latest  []uint32
	entries []savedClause
	// indexed counts the extension's words that have been read, and blank those that were taken.
	indexed, blank int
}

type savedClause struct {
	start    int
	previous uint32
}

// Take moves the clauses of the removed variable outer from the extension of a
// Restorable store to the end of taken. A saved unit only gives the variable a
// first value, and is dropped.
func (w *Witnesses) Take(s *Store, outer cnf.Var, taken []cnf.Lit) []cnf.Lit {
	w.update(s)
	for entry := w.latest[outer]; entry != 0; entry = w.entries[entry-1].previous {
		clause := s.Extension.at(w.entries[entry-1].start)
		if len(clause) > 1 {
			taken = append(append(taken, clause...), 0)
		}
		w.blank += len(clause) + 1
		clear(clause)
	}
	w.latest[outer] = 0
	return taken
}

func (w *Witnesses) update(s *Store) {
	if 2*w.blank > len(s.Extension) {
		s.Extension = slices.CompactFunc(s.Extension, func(a, b cnf.Lit) bool { return a|b == 0 })
		*w = Witnesses{}
	}
	w.latest = append(w.latest, make([]uint32, s.OuterVars+1-len(w.latest))...)
	for w.indexed < len(s.Extension) {
		clause := s.Extension.at(w.indexed)
		if len(clause) > 0 {
			latest := &w.latest[clause[0].Var()]
			w.entries = append(w.entries, savedClause{w.indexed, *latest})
			*latest = uint32(len(w.entries))
		}
		w.indexed += len(clause) + 1
	}
}

func (e Extension) at(start int) []cnf.Lit { return e[start : start+slices.Index(e[start:], 0)] }
