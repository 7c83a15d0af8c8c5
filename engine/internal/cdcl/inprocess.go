package cdcl

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/parity"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/simplify"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/shared"
)

func (s *Solver) probe() {
	s.Stats.Probes++
	s.vivify()
	if s.settle() {
		s.simplify(s.simplifier.Probe, &s.due.probedAt)
	}
}

func (s *Solver) eliminate() {
	s.Stats.Eliminations++
	s.simplify(s.simplifier.Eliminate, &s.due.eliminatedAt)
}

// simplify runs a step on the ticks of search since *last, or saves them up if they are too few for the formula.
func (s *Solver) simplify(step func(*store.Store, int64) int64, last *int64) {
	if !s.options.Inprocess {
		return
	}
	budget := max(s.effortSince(last, 1000), int64(s.options.SimplifyFloor))
	if words := len(s.Words) + (store.HeaderWords+2)*s.watches.binaries; !s.simplifier.Affords(budget, words, s.Vars()) {
		*last -= budget
		return
	}
	s.lendStore(func(st *store.Store) int64 { return step(st, budget) })
}

// lendStore gives the store to step, and rebuilds the search around what comes back.
func (s *Solver) lendStore(step func(*store.Store) (ticks int64)) {
	defer s.Stopwatch.Switch(s.Stopwatch.Switch(shared.Rebuilding))
	s.unwatchAll()
	// The simplifier's lists can have the watches' memory meanwhile.
	const largePool = 1 << 20
	if w := &s.watches; len(w.pool) > largePool {
		raw.Release(w.pool)
		raw.Release(w.lists)
		w.pool, w.lists = nil, nil
	}
	thaw := s.keepConstrained()
	s.Stats.Ticks += step(&s.Store)
	thaw()
	if s.Refuted {
		return
	}
	simplify.Reclaim(&s.Store)
	s.renumber()
	s.watchArena()
}

// renumber drops the fixed and removed variables, which makes every array denser.
func (s *Solver) renumber() {
	s.exportUnits()
	for _, l := range s.Units {
		variable := s.Variables[l.Var()]
		s.outers[variable.Outer] = outerVariable{value: phaseOf(l), depth: variable.Depth}
	}
	old := s.Vars()
	for v := cnf.Var(1); int(v) <= old; v++ {
		if !s.Active(v) {
			s.outers[s.Variables[v].Outer].inner = 0
		}
	}
	var equations []parity.Equation
	if s.parities != nil {
		equations = s.takeEquations()
	}
	renamed := s.Compact()
	for _, e := range equations {
		for i, v := range e.Vars {
			e.Vars[i] = renamed[v]
		}
	}
	defer s.beginParities(equations)
	s.cleanedUnits, s.exchange.exportedUnits = 0, 0
	if s.Vars() == old {
		return
	}
	s.Stats.Compactions++
	for v, variable := range s.Variables {
		s.outers[variable.Outer].inner = cnf.Var(v)
	}
	before := s.queue.order()
	order := before[:0]
	for _, v := range before {
		if renamed[v] != 0 {
			order = append(order, renamed[v])
		}
	}
	s.queue.arrange(order)
	s.heap.variables = moveDown(s.heap.variables, renamed)
	s.heap.refill()
	if s.chb.active {
		s.chb.parked = moveDown(s.chb.parked, renamed)
	}
	p := &s.phases
	p.saved, p.target, p.best = moveDown(p.saved, renamed), moveDown(p.target, renamed), moveDown(p.best, renamed)
	p.targetSize, p.bestSize = 0, 0
	s.allocate()
}

func moveDown[T int8 | float64 | ranked](byVariable []T, renamed []cnf.Var) []T {
	last := cnf.Var(0)
	for old, v := range renamed {
		if v != 0 {
			byVariable[v], last = byVariable[old], v
		}
	}
	return byVariable[:last+1]
}
