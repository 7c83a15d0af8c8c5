package cdcl

// Gauss-Jordan elimination runs where unit propagation has ended, so all that it finds is news.
// A literal that it implies gets its reason only when an analysis asks for that.

import (
	"math"
	"slices"
	"unsafe"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/parity"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/structure"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// byRow is the reason of such a literal, whose header has the row. It lies within the arena's first header, so no clause has it.
const byRow = 2

type parities struct {
	*parity.Propagator
	// The propagator has read so much of the units and of the trail. read lists what it has taken from the trail.
	units      int
	propagated uint32
	read       []placed
	reasons    []rowReason
	// helped counts the conflicts that it has had a part in since the last review, the latest of which was helpedAt.
	helped, helpedAt int64
	// These are the solver's conflicts and search ticks, and its own ticks, at the last review.
	conflicts, searched, spent int64
}

type placed struct {
	v        cnf.Var
	position uint32
}

// rowReason has a clause as the arena would. Unless isMade, that is an earlier one.
type rowReason struct {
	implied cnf.Lit
	isMade  bool
	words   []cnf.Lit
}

func (s *Solver) scope() trace.Scope { return trace.Scope(s.Depth) }

func (s *Solver) argue(kind steps.Kind, clause []cnf.Lit) {
	if s.Log.WantsHints() {
		s.Log.Argue(kind, append(s.ToOuter(clause), 0), nil, s.scope())
	}
}

func (s *Solver) beginSystem(system structure.System) {
	s.endParities()
	for _, e := range system.Given {
		s.argue(steps.Equation, e.Clause())
	}
	s.beginParities(system.Sums)
	if s.pieces.links = nil; len(system.Given) > 2*len(system.Sums) && !s.Refuted {
		for _, v := range system.Links {
			s.pieces.links = append(s.pieces.links, s.Variables[v].Outer)
		}
		slices.Sort(s.pieces.links)
		s.setPiecesAside()
		// Local search cannot follow long XORs.
		s.walker = nil
	}
}

// beginParities takes equations that are sums of those that the checker has.
func (s *Solver) beginParities(equations []parity.Equation) {
	if len(equations) == 0 {
		return
	}
	p := &parities{Propagator: parity.NewPropagator(equations, s.Vars()), conflicts: s.Stats.Conflicts, searched: s.searchTicks()}
	s.Stats.Ticks += p.Ticks
	p.reasons, p.Ticks, s.parities = make([]rowReason, p.Rows), 0, p
	if p.Contradictory {
		s.argue(steps.Sum, nil)
		s.Refute(s.Depth)
	}
}

func (s *Solver) endParities() {
	if s.parities != nil {
		for r := range s.parities.reasons {
			s.dropReason(r)
		}
		s.parities = nil
	}
}

// takeEquations ends the parities before a renumbering, and returns the rows without their fixed variables.
func (s *Solver) takeEquations() []parity.Equation {
	equations := s.parities.Equations()
	for _, v := range s.parities.Vars {
		if value := s.Values[v.Pos()]; value != 0 {
			s.argue(steps.Equation, []cnf.Lit{v.Neg() ^ cnf.Lit(max(value, 0))})
		}
	}
	for i := range equations {
		e := &equations[i]
		e.Vars = slices.DeleteFunc(e.Vars, func(v cnf.Var) bool {
			e.Parity ^= cnf.Lit(max(s.Values[v.Pos()], 0))
			return s.Values[v.Pos()] != 0
		})
	}
	s.endParities()
	return equations
}

// propagateParities reports whether it has assigned a literal or learned from a conflict.
func (s *Solver) propagateParities() (progress bool) {
	p := s.parities
	for last := len(p.read) - 1; last >= 0 && p.read[last].position >= p.propagated; last-- {
		p.Unassign(p.read[last].v)
		p.read = p.read[:last]
	}
	for ; p.units < len(s.Units); p.units++ {
		p.Assign(s.Units[p.units])
	}
	before := p.Ticks
	p.Ticks += int64(s.trailSize-p.propagated) / 4
	for ; p.propagated < s.trailSize; p.propagated++ {
		if l := s.trail[p.propagated]; p.Assign(l) {
			p.read = append(p.read, placed{l.Var(), p.propagated})
		}
	}
	implied, violated := p.Propagate()
	s.Stats.Ticks += p.Ticks - before
	if violated >= 0 {
		s.creditParities()
		clause := p.AppendFalse(nil, violated, 0)
		s.argue(steps.Sum, clause)
		s.learnFromLemma(slices.Clone(s.ToOuter(clause)), math.MaxUint8)
		return true
	}
	for _, i := range implied {
		p.reasons[i.Row].implied, p.reasons[i.Row].isMade = i.Lit, false
		s.assign(i.Lit, s.level, byRow, uint16(i.Row))
	}
	return len(implied) > 0
}

func (s *Solver) rowReason(row uint16) *store.Clause {
	r := &s.parities.reasons[row]
	if !r.isMade {
		s.dropReason(int(row))
		s.creditParities()
		r.words, r.isMade = s.parities.AppendFalse(append(r.words, make([]cnf.Lit, store.HeaderWords)...), int(row), r.implied), true
		*r.clause() = store.Clause{Size: uint32(len(r.words) - store.HeaderWords), Depth: s.Depth}
		s.argue(steps.Sum, r.clause().Lits())
		s.Stats.Ticks += int64(1 + len(r.words)/4)
	}
	return r.clause()
}

func (r *rowReason) clause() *store.Clause { return (*store.Clause)(unsafe.Pointer(&r.words[0])) }

func (s *Solver) dropReason(row int) {
	if r := &s.parities.reasons[row]; len(r.words) > 0 {
		s.LogDelete(r.clause().Lits(), s.Depth)
		r.words = r.words[:0]
	}
}

func (s *Solver) creditParities() {
	if p := s.parities; p.helpedAt != s.Stats.Conflicts {
		p.helped, p.helpedAt = p.helped+1, s.Stats.Conflicts
		s.Stats.ParityConflicts++
	}
}

// reviewParities ends them if their share of the conflicts is less than their share of the time.
func (s *Solver) reviewParities() {
	p := s.parities
	conflicts, ticks := s.Stats.Conflicts-p.conflicts, s.searchTicks()-p.searched
	if conflicts < 4*int64(s.options.ConstraintInterval) {
		return
	}
	if float64(p.helped)/float64(conflicts) < min(0.5, 0.05+float64(p.Ticks-p.spent)/float64(ticks+1)) {
		s.outsideSearch(s.endParities)
		s.takePiecesBack()
	} else if len(s.pieces.links) > 0 && len(s.pieces.depths) == 0 && s.pieces.neededAt < p.conflicts {
		s.outsideSearch(s.setPiecesAside)
	}
	p.helped, p.conflicts, p.searched, p.spent = 0, s.Stats.Conflicts, s.searchTicks(), p.Ticks
}
