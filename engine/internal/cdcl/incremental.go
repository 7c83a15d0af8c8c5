package cdcl

// An incremental solver takes clauses and assumptions over any variables between
// its searches, and still eliminates and substitutes. When a removed variable is
// mentioned again, its clauses come back from the extension, and so do the removed
// variables in them (Fazekas, Biere and Scholl, "Incremental Inprocessing in SAT
// Solving", 2019). Learned clauses stay, for each step has kept the formula's
// projection on the variables that remained.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/tuning"
)

// Incremental is a solver at the root whose formula grows.
type Incremental struct {
	*Solver
	// Restored counts the removed variables that came back.
	Restored int64

	witnesses store.Witnesses
	restoring []cnf.Lit
	preferred []cnf.Lit
	// passedOver adds up, over the calls since the last renumbering, the fixed variables that their decisions had to skip.
	passedOver int
	// calls counts those since the last reduction, and reducedAt is the work up to it.
	calls     int
	reducedAt Stats
	// model is made when a removed variable's value is first asked for.
	model cnf.Model
}

// NewIncremental returns a solver without variables. Long steps of inprocessing end early once interrupted says so.
func NewIncremental(options tuning.Tuning, seed uint64, interrupted func() bool) *Incremental {
	s := &Incremental{Solver: New(&cnf.Formula{}, 0, options, seed, nil)}
	s.Restorable, s.simplifier.Interrupted = true, interrupted
	return s
}

// Expect makes room for more variables, and for clauses of so many literals and closing zeros.
func (s *Incremental) Expect(vars, literals int) {
	w, p := &s.watches, &s.phases
	s.Words, w.pool = raw.Double(s.Words, literals), raw.Double(w.pool, literals)
	s.Values, w.lists = raw.Double(s.Values, 2*vars), raw.Double(w.lists, 2*vars)
	s.Variables, s.outers, s.assigned = raw.Double(s.Variables, vars), raw.Double(s.outers, vars), raw.Double(s.assigned, vars)
	s.trail, s.queue.links, s.heap.variables = raw.Double(s.trail, vars), raw.Double(s.queue.links, vars), raw.Double(s.heap.variables, vars)
	s.heap.entries = raw.Double(s.heap.entries, len(s.heap.variables)+vars-len(s.heap.entries))
	p.saved, p.target, p.best = raw.Double(p.saved, vars), raw.Double(p.target, vars), raw.Double(p.best, vars)
}

// Declare returns a new outer variable.
func (s *Incremental) Declare() cnf.Var {
	s.OuterVars++
	s.activate(cnf.Var(s.OuterVars))
	return cnf.Var(s.OuterVars)
}

// DeclareAbsent declares the first outer variables, each of which takes no time until it is mentioned.
func (s *Incremental) DeclareAbsent(vars int) {
	s.OuterVars, s.outers = vars, grown(s.outers, vars+1-len(s.outers))
}

// AddKnown adds a clause that stands in the proof already.
func (s *Incremental) AddKnown(clause []cnf.Lit) {
	s.restore(clause)
	s.Add(clause, 0)
}

// Constrain adds a clause over declared variables.
func (s *Incremental) Constrain(clause []cnf.Lit) {
	// Local search would go on with the clauses that it began with.
	s.walker, s.looks.grown = nil, true
	s.exportUnits()
	s.restore(clause)
	end := s.End()
	s.Log.Import(clause, 0)
	s.Add(clause, 0)
	if s.End() > end && s.At(end).Is(store.Garbage) {
		// A binary clause lives in its watchers.
		s.Words = s.Words[:end]
	}
	s.Log.Release(clause, 0)
	// All searches get the clauses, so the units among them need no export.
	s.exchange.exportedUnits = len(s.Units)
}

// Prefer has decisions make lits true, and begin with them, in place of the earlier preferences.
func (s *Incremental) Prefer(lits []cnf.Lit) {
	s.Keep(lits)
	if s.Refuted {
		return
	}
	for _, l := range s.preferred {
		s.Variables[s.outers[l.Var()].inner].Preferred = 0
	}
	s.preferred, s.phases.prefers = lits, len(lits) > 0
	for _, l := range lits {
		s.Variables[s.outers[l.Var()].inner].Preferred = phaseOf(l)
	}
	s.AdoptActivity(lits)
}

// Suggest has the search begin near an assignment.
func (s *Incremental) Suggest(lits []cnf.Lit) {
	// A refuted solver takes no new variables.
	if s.Refuted {
		return
	}
	s.backtrack(0)
	s.AdoptPhases(lits)
	s.retarget()
}

// Keep restores the variables of lits, and freezes them for good.
func (s *Incremental) Keep(lits []cnf.Lit) {
	s.restore(lits)
	if s.Refuted {
		return
	}
	for _, l := range lits {
		if v := s.outers[l.Var()].inner; v != 0 {
			s.Freeze(v)
		}
	}
}

// Begin prepares the calls of Solve that search under assumptions.
func (s *Incremental) Begin(assumptions []cnf.Lit) {
	s.model = nil
	if len(assumptions) > 0 {
		s.walker = nil
	}
	s.Keep(assumptions)
	if s.Refuted {
		return
	}
	s.Assume(assumptions)
	s.reduceAfterEasyCalls()
	s.passedOver += len(s.Units)
	if s.hasManyFixed() {
		s.lend(s.simplifier.Propagate)
	}
}

// reduceAfterEasyCalls cleans ahead of the schedule while calls take few conflicts
// each. Their time goes into propagation, which learned clauses only slow down.
func (s *Incremental) reduceAfterEasyCalls() {
	const calls, conflicts = 20, 200
	now, last := &s.Stats, &s.reducedAt
	s.calls++
	if now.Reductions == last.Reductions {
		if s.calls < calls || now.Conflicts-last.Conflicts < conflicts || now.Ticks-last.Ticks < int64(len(s.watches.pool)) {
			return
		}
		s.outsideSearch(s.reduce)
		// The schedule's intervals grow with this count, and a hard call may follow.
		now.Reductions = last.Reductions
	}
	s.calls, s.reducedAt = 0, s.Stats
}

// lend runs a step on the store that keeps its own budget.
func (s *Incremental) lend(step func(*store.Store) (ticks int64)) {
	s.passedOver = 0
	s.outsideSearch(func() {
		if s.options.Inprocess {
			s.lendStore(step)
		}
	})
}

// hasManyFixed reports whether fixed variables, such as spent selectors, are worth a
// renumbering. The schedule counts conflicts, of which easy calls have too few.
func (s *Incremental) hasManyFixed() bool {
	return 8*len(s.Units) > s.Vars() && s.passedOver > 4*(len(s.Words)+len(s.watches.pool))
}

// Preprocess drops the learned clauses and lends the store to shrink, which may
// invent variables and must leave it clean. The search then treats it as a new base.
func (s *Incremental) Preprocess(shrink func(*store.Store) (ticks int64)) {
	s.lend(func(st *store.Store) int64 {
		for _, c := range st.All() {
			if c.Is(store.Redundant) {
				st.Remove(c)
			}
		}
		st.Collect(1)
		s.retryAllVariables()
		ticks := shrink(st)
		s.retryAllVariables()
		s.adoptVariables()
		return ticks
	})
	s.due.luckTried, s.due.next = !s.options.Lucky, 0
}

// WalkIfRandom gives local search a share of the time, if the formula looks random and nothing is assumed.
func (s *Incremental) WalkIfRandom() {
	if len(s.assumptions) == 0 && s.options.WalkSolveEffort > 0 && s.walker == nil && !s.phases.prefers && s.settle() && looksRandom(s.irredundant()) {
		s.walker = &walker{ranAt: s.searchTicks()}
	}
}

// retryAllVariables lets a simplifier with other limits try every variable.
func (s *Incremental) retryAllVariables() {
	for v := range s.Variables {
		s.Variables[v].Settled, s.Variables[v].Swept = false, false
	}
}

// Holds reports whether an outer literal is true, after Solve said Satisfied.
func (s *Incremental) Holds(l cnf.Lit) bool {
	switch known := s.outers[l.Var()]; {
	case known.inner != 0:
		return s.value(l.On(known.inner)) > 0
	case known.value != 0:
		return known.value == phaseOf(l)
	case s.model == nil:
		s.model = s.Model()
	}
	return s.model.Holds(l)
}

// restore brings back the removed variables of lits.
func (s *Incremental) restore(lits []cnf.Lit) {
	if s.Refuted {
		return
	}
	s.restoring = s.restoring[:0]
	for _, l := range lits {
		s.recall(l.Var())
	}
	for next := 0; next < len(s.restoring); next++ {
		if l := s.restoring[next]; l != 0 {
			s.recall(l.Var())
		}
	}
	for clause := range (&cnf.Formula{Lits: s.restoring}).Clauses() {
		s.Add(clause, 0)
		s.Log.Delete(clause, 0)
	}
}

// recall activates outer if it is removed, and lists its clauses for restoring.
func (s *Incremental) recall(outer cnf.Var) {
	if known := s.outers[outer]; known.inner == 0 && known.value == 0 {
		s.Restored++
		s.dropAlias(outer)
		s.activate(outer)
		s.restoring = s.witnesses.Take(&s.Store, outer, s.restoring)
	}
}

// activate gives an outer variable an inner one, at any level.
func (s *Incremental) activate(outer cnf.Var) {
	if !s.Refuted {
		s.Revive(outer)
		s.adoptVariables()
		s.watches.lists = grown(s.watches.lists, 2)
	}
}

// adoptVariables makes the store's new variables known to the search, as the next to decide.
func (s *Incremental) adoptVariables() {
	s.outers = grown(s.outers, s.OuterVars+1-len(s.outers))
	for v := cnf.Var(len(s.assigned)); int(v) <= s.Vars(); v++ {
		s.outers[s.Variables[v].Outer].inner = v
		s.assigned, s.trail = grown(s.assigned, 1), grown(s.trail, 1)
		p := &s.phases
		p.saved, p.target, p.best = grown(p.saved, 1), grown(p.target, 1), grown(p.best, 1)
		s.queue.add(v)
		s.heap.add(v)
		if s.chb.active {
			s.chb.parked = append(s.chb.parked, s.heap.score(v))
		}
	}
}

func (q *queue) add(v cnf.Var) {
	if q.clock+1 == 0 {
		q.arrange(q.order())
	}
	q.links = grown(q.links, 1)
	q.append(v)
	q.rewind()
}

func (h *heap) add(v cnf.Var) {
	h.variables = append(raw.Reserve(h.variables, 1), ranked{score: h.increment * (1 - 1/float64(v))})
	h.entries = raw.Reserve(h.entries, len(h.variables)-len(h.entries))
	h.push(v)
}

// grown returns s with n zero elements more.
func grown[T bool | int8 | alias | cnf.Lit | assignment | link | list | outerVariable](s []T, n int) []T {
	s = raw.Reserve(s, n)[:len(s)+n]
	clear(s[len(s)-n:])
	return s
}
