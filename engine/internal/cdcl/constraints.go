package cdcl

// Now and then the search looks for the counts and parities in its own clauses, which hold at its node. It
// keeps the clauses, so reasoning with the constraints only adds lemmas, and may stop at any time.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/counts"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/structure"
	"github.com/lasolve/lasolve/engine/shared"
)

// looks paces the search for constraints.
type looks struct {
	// The latest took cost ticks, when the search had taken madeAt.
	cost, madeAt int64
	count        int
	// grown says that clauses have come since.
	grown bool
}

func (s *Solver) maintainConstraints() {
	if s.parities != nil {
		s.reviewParities()
	}
	if s.lookIsDue() {
		s.outsideSearch(s.lookForConstraints)
	}
	if s.decoding != nil {
		s.outsideSearch(s.decode)
	}
}

// lookIsDue lets each look cost a small part of the search before it. Later ones are for new clauses, or what new units uncover.
func (s *Solver) lookIsDue() bool {
	const searchPerCost, growth = 16, 8
	o, l := &s.options, &s.looks
	// A small formula gets its first look soon, which costs it milliseconds.
	searchPerWord := min(4+int64(s.firstLearned)/2000, 200)
	if !o.Inprocess || !o.Gauss && !o.Counts || s.searchTicks() < searchPerWord*int64(s.firstLearned) {
		return false
	}
	since := s.searchTicks() - l.madeAt
	return l.count == 0 || l.grown && since > 2*l.cost || s.parities == nil && s.relaxation == nil && s.decoding == nil && since > growth*(l.madeAt+searchPerCost*l.cost)
}

func (s *Solver) lookForConstraints() {
	defer s.Stopwatch.Switch(s.Stopwatch.Switch(shared.Constraints))
	if s.takePiecesBack(); !s.settle() {
		return
	}
	start, clauses := s.Stats.Ticks, s.irredundantStore()
	patience := int64(s.options.ConstraintTicks)
	var (
		system structure.System
		found  counts.Found
	)
	if s.options.Gauss {
		system = structure.FindSystem(clauses, patience+int64(len(clauses.Words)/4))
		s.Stats.Ticks += system.Ticks
	}
	argues := s.options.Arguments && !s.Log.WritesDRAT()
	if s.options.Counts && (argues || len(system.Sums) > 0) {
		found = counts.Recover(clauses, patience)
		s.Stats.Ticks += found.Ticks
	}
	s.beginDecoding(system.Sums, found.Counts)
	if argues {
		s.beginRelaxation(clauses, found)
		s.beginSystem(system)
	}
	s.looks = looks{cost: s.Stats.Ticks - start, madeAt: s.searchTicks(), count: s.looks.count + 1}
}

// irredundantStore has the solver's variables and log, and nothing else of it.
func (s *Solver) irredundantStore() *store.Store {
	clauses := store.New(s.Vars(), s.Log)
	clauses.Depth = s.Depth
	copy(clauses.Variables, s.Variables)
	for clause := range s.irredundant().Clauses() {
		clauses.Append(store.Clause{}, clause)
	}
	s.Stats.Ticks += int64(len(s.Words)+len(s.watches.pool)) / 4
	return clauses
}

// keepConstrained freezes the variables that constraints are reasoned with, and returns what undoes that.
func (s *Solver) keepConstrained() (thaw func()) {
	var kept []cnf.Var
	keep := func(v cnf.Var) {
		if v != 0 && !s.Variables[v].Frozen {
			s.Variables[v].Frozen, kept = true, append(kept, v)
		}
	}
	if s.parities != nil {
		for _, v := range s.parities.Vars {
			keep(v)
		}
	}
	for i := 0; i < len(s.pieces.links) && s.parities != nil; i++ {
		keep(s.outers[s.pieces.links[i]].inner)
	}
	for _, l := range s.pieces.aside.Lits {
		keep(s.outers[l.Var()].inner)
	}
	if s.relaxation != nil && s.relaxation.hasPaid {
		for _, outer := range s.relaxation.Vars {
			keep(s.outers[outer].inner)
		}
	}
	return func() {
		for _, v := range kept {
			s.Variables[v].Frozen = false
		}
	}
}

// learnFromLemma takes a false clause in outer variables, which stands in the proof until then.
func (s *Solver) learnFromLemma(outer []cnf.Lit, glue uint8) {
	lits := s.imports.lits[:0]
	for _, l := range outer {
		if inner, fixed, _ := s.inward(l); fixed == 0 {
			lits = append(lits, inner)
		}
	}
	s.imports.lits = lits
	if s.Log.WantsHints() && len(lits) < len(outer) {
		s.Log.Hint(s.Log.Keys(outer), s.scope())
	}
	if len(lits) == 1 {
		s.fix(lits[0], s.Depth)
	} else if ref := s.Derive(store.Clause{Flags: store.Redundant, Depth: s.Depth, Glue: glue, Used: justUsed - 1}, lits); ref != 0 {
		conflict := s.At(ref)
		s.highestTwoFirst(conflict.Lits())
		s.watch(ref, conflict)
		s.Log.Delete(outer, s.scope())
		s.learnFrom(conflict)
		return
	}
	s.Stats.Conflicts++
}
