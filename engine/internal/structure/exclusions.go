package structure

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/probe"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// exclusions holds the clauses that could be pigeons, and which of their
// literals cannot be true together.
type exclusions struct {
	candidates     []store.Ref
	candidatesWith probe.Table[uint32]
	rivals         probe.Table[cnf.Lit]
}

// findExclusions returns nil if no clause could be a pigeon.
func findExclusions(s *store.Store, m *meter) *exclusions {
	candidates := contestedClauses(s, m)
	if !slices.ContainsFunc(candidates, func(ref store.Ref) bool { return s.At(ref).Size > 2 }) || m.spent() {
		return nil
	}
	e := &exclusions{rivals: rivalsAmong(candidates, s, m)}
	// A literal with no rival outside its clause is a hole of its own, and
	// a pigeon with such a hole is of no use.
	var inside raw.Marks[cnf.Lit]
	inside.Grow(len(s.Values))
	e.candidates = slices.DeleteFunc(candidates, func(ref store.Ref) bool {
		lits := s.At(ref).Lits()
		inside.Clear()
		for _, l := range lits {
			inside.Add(l)
		}
		m.charge(2 * len(lits))
		return slices.ContainsFunc(lits, func(l cnf.Lit) bool {
			return !slices.ContainsFunc(e.rivals.Of(l), func(rival cnf.Lit) bool { return !inside.Has(rival) })
		})
	})
	// Short clauses that happen to lie across a pigeonhole must not displace its pigeons.
	slices.SortStableFunc(e.candidates, func(a, b store.Ref) int { return int(s.At(b).Size) - int(s.At(a).Size) })
	m.charge(heapTicks * len(e.candidates))
	e.candidatesWith = probe.NewTable(len(s.Values), func(put func(cnf.Lit, uint32)) {
		for i, ref := range e.candidates {
			for _, l := range s.At(ref).Lits() {
				put(l, uint32(i))
			}
		}
	})
	return e
}

// maxCandidates keeps the search for pigeons short on large formulas.
const maxCandidates = 1 << 14

// contestedClauses returns clauses in which every literal has a rival. Of too
// many, it takes those whose least contested literal has the most rivals. It
// only reads the formula in order.
func contestedClauses(s *store.Store, m *meter) (clauses []store.Ref) {
	rivals := raw.Zeros[uint8](len(s.Values))
	binaries := 0
	for _, c := range s.All() {
		if lits := c.Lits(); len(lits) == 2 {
			binaries++
			for _, l := range lits {
				count := raw.At(rivals, l.Not())
				*count += uint8((uint32(*count) - 255) >> 31)
			}
		}
	}
	m.scan(len(s.Words))
	if binaries == 0 {
		return nil
	}
	var byRivals [256][]store.Ref
	for ref, c := range s.All() {
		fewest := uint32(255)
		for _, l := range c.Lits() {
			fewest = min(fewest, uint32(*raw.At(rivals, l)))
		}
		if fewest > 0 && len(byRivals[fewest]) <= maxCandidates {
			byRivals[fewest] = append(byRivals[fewest], ref)
		}
	}
	m.scan(len(s.Words))
	for _, refs := range slices.Backward(byRivals[:]) {
		clauses = append(clauses, refs[:min(len(refs), maxCandidates-len(clauses))]...)
	}
	slices.Sort(clauses)
	return clauses
}

// rivalsAmong lists which literals of the clauses exclude each other.
func rivalsAmong(clauses []store.Ref, s *store.Store, m *meter) probe.Table[cnf.Lit] {
	inClause := raw.Zeros[bool](len(s.Values))
	for _, ref := range clauses {
		for _, l := range s.At(ref).Lits() {
			inClause[l] = true
		}
	}
	rivals := probe.NewTable(len(s.Values), func(put func(cnf.Lit, cnf.Lit)) {
		for _, c := range s.All() {
			if lits := c.Lits(); len(lits) == 2 && inClause[lits[0].Not()] && inClause[lits[1].Not()] {
				put(lits[0].Not(), lits[1].Not())
				put(lits[1].Not(), lits[0].Not())
			}
		}
	})
	m.scan(2 * len(s.Words))
	m.charge(rivals.Len() + len(s.Values)/2)
	return rivals
}
