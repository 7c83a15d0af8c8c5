package cdcl

// The pieces of a long XOR take most of the time of propagation, and say nothing that its row does not. So they
// are set aside while the search has conflicts. They return before any model is given, which therefore satisfies them.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// pieces is in outer variables.
type pieces struct {
	// links has the variables that join them.
	links []cnf.Var
	// aside has the clauses that the search lacks, and depths their tags.
	aside  cnf.Formula
	depths []store.Depth
	// neededAt is the count of conflicts when they last returned.
	neededAt int64
}

// setPiecesAside runs at level 0.
func (s *Solver) setPiecesAside() {
	p, isLink := &s.pieces, make([]bool, len(s.Variables))
	for _, outer := range p.links {
		isLink[s.outers[outer].inner] = true
	}
	s.unwatchAll()
	s.cleanArena()
	for _, c := range s.All() {
		switch {
		case !slices.ContainsFunc(c.Lits(), func(l cnf.Lit) bool { return isLink[l.Var()] }):
		case c.Is(store.Redundant):
			s.Remove(c)
		default:
			// It stays in the proof.
			p.aside.Add(s.ToOuter(c.Lits())...)
			p.depths, c.Flags = append(p.depths, c.Depth), c.Flags|store.Garbage
		}
	}
	s.watchArena()
	s.AdoptActivity(s.withoutLinks(s.Snapshot()))
}

func (s *Solver) withoutLinks(outer []cnf.Lit) []cnf.Lit {
	return slices.DeleteFunc(outer, func(l cnf.Lit) bool {
		_, isLink := slices.BinarySearch(s.pieces.links, l.Var())
		return isLink
	})
}

func (s *Solver) takePiecesBack() {
	p := &s.pieces
	if len(p.depths) == 0 {
		return
	}
	s.backtrack(0)
	number := 0
	for clause := range p.aside.Clauses() {
		s.Add(clause, p.depths[number])
		number++
	}
	p.aside, p.depths, p.neededAt = cnf.Formula{}, nil, s.Stats.Conflicts
}

// checkPieces has the search go through its assignment again, with the pieces.
func (s *Solver) checkPieces() {
	s.follow(s.withoutLinks(slices.Clone(s.ToOuter(s.trail[:s.trailSize]))))
	s.takePiecesBack()
}
