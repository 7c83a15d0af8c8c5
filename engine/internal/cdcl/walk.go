package cdcl

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/localsearch"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/shared"
)

// walkForPhases improves the saved phases by local search on the irredundant clauses.
func (s *Solver) walkForPhases() {
	defer s.Stopwatch.Switch(s.Stopwatch.Switch(shared.LocalSearch))
	budget := s.effortSince(&s.due.walkedAt, s.options.WalkEffort)
	if setUp := int64(s.firstLearned); budget < setUp/4 {
		return
	}
	s.Stats.Walks++
	s.completePhases()
	w := localsearch.New(s.irredundant(), s.phases.saved, s.random.Uint64())
	s.runWalker(w, budget)
	w.Best(s.phases.saved)
	s.Stats.Ticks += w.Ticks()
}

// completePhases decides every variable in its phase and ignores conflicts, so
// that local search starts from an assignment that respects the implications.
func (s *Solver) completePhases() {
	for !s.complete() {
		s.openLevel(s.inPhase(s.bestVariable()))
		for s.propagate() != nil {
			continue
		}
	}
	s.backtrack(0)
	copyPhases(s.phases.saved, s.Units)
}

// irredundant copies the irredundant clauses, as the fixed literals leave them.
func (s *Solver) irredundant() *cnf.Formula {
	f := &cnf.Formula{Vars: s.Vars(), Lits: make([]cnf.Lit, 0, s.firstLearned)}
	add := func(lits []cnf.Lit) {
		start := len(f.Lits)
		for _, l := range lits {
			if value := s.value(l); value > 0 {
				f.Lits = f.Lits[:start]
				return
			} else if value == 0 {
				f.Lits = append(f.Lits, l)
			}
		}
		f.Lits = append(f.Lits, 0)
	}
	for l, w := range s.binaries {
		if header := binaryHeader(uint16(w.ref)); !header.Is(store.Redundant) {
			add([]cnf.Lit{l, w.blocker})
		}
	}
	for _, c := range s.All() {
		if !c.Is(store.Redundant) {
			add(c.Lits())
		}
	}
	return f
}

// walker is local search as a solver of its own. It goes on from where it
// stopped, on the clauses as they were when it began.
type walker struct {
	*localsearch.Walker
	outers []cnf.Var // by variable of that time
	ranAt  int64
}

// looksRandom reports whether nearly all clauses have one length above two,
// and their signs and variables are mixed as by chance. There local search beats CDCL by
// orders of magnitude if there is a model.
func looksRandom(f *cnf.Formula) bool {
	var byLength [16]int
	clauses, oneSigned := 0, 0
	for clause := range f.Clauses() {
		clauses++
		byLength[min(len(clause), len(byLength)-1)]++
		if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return l.Negative() != clause[0].Negative() }) {
			oneSigned++
		}
	}
	return 10*slices.Max(byLength[3:len(byLength)-1]) > 7*clauses && 20*byLength[2] < clauses && 2*oneSigned < clauses && !repeatsPairs(f)
}

// repeatsPairs reports whether two variables share clauses far more often than by chance, as those of a gate do.
func repeatsPairs(f *cnf.Formula) bool {
	const mostPairs = 1 << 16
	seen, pairs, repeats := map[[2]cnf.Var]int{}, 0, 0
	for clause := range f.Clauses() {
		for i := 0; i < len(clause) && pairs < mostPairs; i++ {
			for _, other := range clause[:i] {
				pair := [2]cnf.Var{min(clause[i].Var(), other.Var()), max(clause[i].Var(), other.Var())}
				pairs, repeats = pairs+1, repeats+seen[pair]
				seen[pair]++
			}
		}
	}
	return repeats > pairs/2+2*pairs*pairs/(f.Vars*f.Vars)
}

// walkToSolve gives the walker its share of the time. A model goes into the
// phases, from where the search takes it up without a conflict.
func (s *Solver) walkToSolve() {
	defer s.Stopwatch.Switch(s.Stopwatch.Switch(shared.LocalSearch))
	w := s.walker
	if w.Walker == nil {
		s.completePhases()
		w.Walker = localsearch.New(s.irredundant(), s.phases.saved, s.random.Uint64())
		for _, variable := range s.Variables {
			w.outers = append(w.outers, variable.Outer)
		}
	}
	before := w.Ticks()
	solved := s.runWalker(w.Walker, s.effortSince(&w.ranAt, s.options.WalkSolveEffort))
	s.Stats.Ticks += w.Ticks() - before
	if !solved {
		return
	}
	found := make([]int8, len(w.outers))
	w.Best(found)
	for v, outer := range w.outers {
		s.phases.saved[s.outers[outer].inner] = found[v]
	}
	s.retarget()
	s.walker = nil
}
