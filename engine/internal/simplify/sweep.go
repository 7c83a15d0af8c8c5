package simplify

// SAT sweeping finds units and equivalent literals that no pattern shows. The
// clauses around a variable go to a small solver, whose models rule out most
// candidates, and which proves the rest. Each equivalence is substituted at
// once, so that the next part sees the merged circuit (Biere, Fazekas, Fleury
// and Froleyks, 2024). Parts grow each time that every variable has been swept.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/mini"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// maxSweepDoublings bounds the growth of the parts. sweepReward is as the rewardPercent of elimination.
const maxSweepDoublings, sweepReward = 5, 2

type sweeper struct {
	*occurrences
	solver                      *mini.Solver
	schedule                    heap
	radius, maxVars, maxClauses int
	// part has the solver's clauses, by their ID.
	part []store.Ref
	candidates
	proven []merger
}

// merger says that gone equals kept.
type merger struct {
	gone cnf.Lit
	kept alias
}

func (p *pass) sweep() bool {
	before := p.Stats.SweptUnits + p.Stats.SweptEquivalences
	doublings := min(p.sweeps, maxSweepDoublings)
	s := sweeper{
		occurrences: p.connect(store.Redundant), solver: mini.New(p.Vars(), p.random), schedule: newHeap(p.Vars()),
		radius: p.sweepRadius + min(p.sweeps, 1), maxVars: p.options.SweepVars << doublings, maxClauses: p.options.SweepClauses << doublings,
	}
	for v := cnf.Var(1); int(v) <= p.Vars(); v++ {
		if !p.Variables[v].Swept && s.worthSweeping(v) {
			s.schedule.set(v, s.count[v.Pos()]+s.count[v.Neg()])
		}
	}
	for !s.schedule.empty() && !p.spent() {
		v := s.schedule.pop()
		p.Variables[v].Swept = true
		if s.worthSweeping(v) {
			s.sweepAround(v)
		}
	}
	if s.schedule.empty() {
		p.sweeps++
		for v := range p.Variables {
			p.Variables[v].Swept = false
		}
	}
	// Nearly every turn finds something, which need not be worth its time.
	const varsPerFinding = 300
	return varsPerFinding*(p.Stats.SweptUnits+p.Stats.SweptEquivalences-before)*int64(max(1, p.Sweepers)) > int64(p.Vars())
}

func (s *sweeper) worthSweeping(v cnf.Var) bool {
	pos, neg := int(s.count[v.Pos()]), int(s.count[v.Neg()])
	return min(pos, neg) > 0 && max(pos, neg) <= s.maxClauses
}

func (s *sweeper) sweepAround(centre cnf.Var) {
	s.gather(centre)
	switch s.solve() {
	case mini.Unsatisfiable:
		s.derive()
	case mini.Satisfiable:
		s.start(s.solver)
		s.findUnits()
		s.findEquivalences()
	case mini.Unknown:
	}
	// Only now may clauses change: the proof of each finding needs the part as it was.
	for _, m := range s.proven {
		s.merge(m)
		s.schedule.set(m.kept.lit.Var(), 0)
	}
	s.proven = s.proven[:0]
	s.propagate()
}

// gather fills the solver breadth first. It numbers its variables in the order
// met, so they are the queue.
func (s *sweeper) gather(centre cnf.Var) {
	s.solver.Reset()
	s.solver.Import(centre.Pos())
	s.part = s.part[:0]
	for next, distance, last := 1, 0, 1; next <= s.solver.Vars(); next++ {
		if next > last {
			distance, last = distance+1, s.solver.Vars()
		}
		l := s.solver.Export(cnf.Var(next).Pos())
		if distance == s.radius || !s.gatherClauses(l) || !s.gatherClauses(l.Not()) {
			break
		}
	}
	for _, ref := range s.part {
		s.At(ref).Flags &^= store.Marked
	}
}

// gatherClauses reports whether there is room for more.
func (s *sweeper) gatherClauses(l cnf.Lit) bool {
	for _, ref := range s.live(l) {
		s.ticks++
		if c := s.At(ref); !c.Is(store.Marked) {
			c.Flags |= store.Marked
			s.part = append(s.part, ref)
			s.solver.Add(c.Lits(), 0)
			if len(s.part) >= s.maxClauses || s.solver.Vars() >= s.maxVars {
				return false
			}
		}
	}
	return true
}

func (s *sweeper) solve(assumed ...cnf.Lit) mini.Result {
	// One hard question must not take the whole turn.
	const ticksPerClause = 200
	result := s.solver.Solve(min(s.limit-s.ticks, ticksPerClause*int64(s.maxClauses)), assumed...)
	s.collect(s.solver)
	return result
}

func (s *sweeper) findUnits() {
	for len(s.units) > 0 && !s.spent() {
		l := s.units[len(s.units)-1]
		s.units = s.units[:len(s.units)-1]
		switch s.solve(l.Not()) {
		case mini.Satisfiable:
			s.units = append(s.units, l)
			s.refine(s.solver)
		case mini.Unsatisfiable:
			s.Stats.SweptUnits++
			s.reward(sweepReward, max(1, s.Sweepers))
			s.derive(l)
		case mini.Unknown:
		}
	}
}

func (s *sweeper) findEquivalences() {
	for len(s.classes) > 0 && !s.spent() {
		kept, gone := s.pair()
		result := s.solve(kept, gone.Not())
		if result == mini.Unsatisfiable {
			result = s.solve(kept.Not(), gone)
		}
		if result == mini.Satisfiable {
			s.refine(s.solver)
			continue
		}
		if result == mini.Unsatisfiable {
			s.deriveEquivalence(kept, gone)
		}
		s.dropPair()
	}
}

// deriveEquivalence follows the refutation of gone without kept. The converse
// is refuted anew, which its lemmas make quick: most halves of an equivalence
// stay alone, and are not worth a proof.
func (s *sweeper) deriveEquivalence(kept, gone cnf.Lit) {
	depth := s.derive(kept, gone.Not())
	if s.solve(kept, gone.Not()) == mini.Unsatisfiable {
		depth = max(depth, s.derive(kept.Not(), gone))
		s.proven = append(s.proven, merger{s.solver.Export(gone), alias{s.solver.Export(kept), depth}})
		s.Stats.SweptEquivalences++
		s.reward(sweepReward, max(1, s.Sweepers))
	}
}

// derive adds the clause whose negation the solver has just refuted, and returns
// its tag. It is not listed, so that a merged variable drops out of all later parts.
func (s *sweeper) derive(clause ...cnf.Lit) store.Depth {
	core := s.solver.Core()
	firstLemma, _ := slices.BinarySearch(core, mini.ID(len(s.part)))
	var depth store.Depth
	for _, id := range core[:firstLemma] {
		depth = max(depth, s.At(s.part[id]).Depth)
	}
	lemmas := core[firstLemma:]
	if s.Log == nil {
		lemmas = nil
	}
	for _, id := range lemmas {
		s.LogAdd(s.export(s.solver.Lits(id)), depth)
	}
	s.Derive(store.Clause{Depth: depth}, s.export(clause))
	for _, id := range lemmas {
		// Checkers differ on what deleting a unit means.
		if lits := s.solver.Lits(id); len(lits) > 1 && !s.Refuted {
			s.LogDelete(s.export(lits), depth)
		}
	}
	return depth
}

func (s *sweeper) export(lits []cnf.Lit) []cnf.Lit {
	s.lits = s.lits[:0]
	for _, l := range lits {
		s.lits = append(s.lits, s.solver.Export(l))
	}
	return s.lits
}

// merge writes the kept literal for the other one in all listed clauses.
func (s *sweeper) merge(m merger) {
	for sign := range cnf.Lit(2) {
		gone, kept := m.gone^sign, m.kept.lit^sign
		for _, ref := range s.live(gone) {
			c := s.At(ref)
			switch {
			case slices.Contains(c.Lits(), kept.Not()):
				s.remove(c)
				continue
			case slices.Contains(c.Lits(), kept):
				s.untally(c.Lits())
				s.HintBinary(gone.Not(), kept, m.kept.depth)
				s.drop(c, gone, m.kept.depth)
			default:
				s.untally(c.Lits())
				s.HintBinary(gone.Not(), kept, m.kept.depth)
				s.lits = append(s.lits[:0], c.Lits()...)
				s.lits[slices.Index(s.lits, gone)] = kept
				s.Rewrite(c, s.lits, max(c.Depth, m.kept.depth))
				s.push(kept, ref)
			}
			s.retally(c)
		}
		s.truncate(gone, 0)
	}
}
