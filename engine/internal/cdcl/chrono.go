package cdcl

import (
	"unsafe"

	"github.com/lasolve/lasolve/engine/internal/store"
)

// Chronological backtracking (Nadel and Ryvchin, 2018; Möhle and Biere, 2019)
// keeps the trail when a learned clause would undo very many levels. Literals
// then stand out of order, and a conflict may lie below the current level. So may
// one in a clause that was true when it was imported.

// returnToConflictLevel goes back to the highest level in conflict, and reports
// whether there is something to learn. With one literal on that level there is
// not: the clause is a missed implication, and becomes its reason.
func (s *Solver) returnToConflictLevel(conflict *store.Clause) bool {
	lits := conflict.Lits()
	if s.about(lits[0]).level == s.level && s.about(lits[1]).level == s.level {
		return true
	}
	var ref store.Ref
	if conflict.Size > 2 {
		ref = store.Ref((uintptr(unsafe.Pointer(conflict)) - uintptr(unsafe.Pointer(&s.Words[0]))) / 4)
		s.unwatch(ref)
	}
	s.highestTwoFirst(lits)
	if conflict.Size > 2 {
		s.watch(ref, conflict)
	}
	highest, second := s.about(lits[0]).level, s.about(lits[1]).level
	if highest == second {
		s.backtrack(highest)
		return true
	}
	s.backtrack(highest - 1)
	s.imply(conflict, ref, second)
	return false
}
