package cdcl

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// A lister finds all models, as far as they differ in the frozen variables,
// without blocking clauses (Gebser, Kaufmann and Schaub, 2009). The decisions
// that led to a model join the assumptions, which form a path in a decision
// tree; then the last one whose other branch is still due is flipped. To conflict
// analysis the path is all decisions, so every learned clause follows from the
// formula alone, and may be shared or dropped as ever.

// Lister walks the models below a path.
type Lister struct {
	solver *Solver
	// forks are the places in the path, rising, whose other branch is still due.
	forks []uint32
	// projected lists the frozen variables, by their outer numbers.
	projected []cnf.Var
	clauses   occurrences
	exhausted bool
	pending   []cnf.Lit
}

// NewLister returns one without a path. The solver was loaded from base,
// and the projected variables are those that are frozen in it.
func NewLister(solver *Solver, base *cnf.Formula, projected []cnf.Var) *Lister {
	return &Lister{solver: solver, projected: projected, clauses: newOccurrences(base, projected), exhausted: true}
}

// Begin sets out on the models under path, and under the other branches of its forks.
func (e *Lister) Begin(path []cnf.Lit, forks []uint32) {
	e.solver.Assume(path)
	e.forks, e.exhausted = append(e.forks[:0], forks...), false
}

// Exhausted reports whether nothing is left.
func (e *Lister) Exhausted() bool { return e.exhausted }

// Rest returns what is left, as Begin takes it.
func (e *Lister) Rest() (path []cnf.Lit, forks []uint32) {
	return slices.Clone(e.solver.assumptions), slices.Clone(e.forks)
}

// Step searches under the path for about budget ticks, and moves on if that
// settles it. With Satisfied it returns a model, and projected variables that
// may take any values in it; all those models are new.
func (e *Lister) Step(budget int64) (status Status, model cnf.Model, free []cnf.Var) {
	s := e.solver
	status = s.Solve(budget)
	switch status {
	case Satisfied:
		model = s.Model()
		s.Stats.Ticks += int64(1 + (s.OuterVars+len(s.Extension))/8)
		free = e.extendPath(model)
		e.leave(uint32(len(s.assumptions)))
	case Failed:
		e.leave(s.level + 1)
	}
	return status, model, free
}

// leave goes on to the next branch, when nothing is left under the first length literals of the path.
func (e *Lister) leave(length uint32) {
	due, _ := slices.BinarySearch(e.forks, length)
	e.exhausted = due == 0
	if e.exhausted {
		return
	}
	s, fork := e.solver, e.forks[due-1]
	s.backtrack(fork)
	e.forks, s.assumptions = e.forks[:due-1], append(s.assumptions[:fork], s.assumptions[fork].Not())
}

// extendPath lengthens the path until it implies the model's value of each
// projected variable, but for those that no clause needs, which it returns.
func (e *Lister) extendPath(model cnf.Model) (free []cnf.Var) {
	s := e.solver
	useful := s.level
	// An implied literal is needed by its reason, so only decisions can be free.
	for level := s.level; int(level) > len(s.assumptions); level-- {
		decision := s.frames[level].decision
		switch variable := &s.Variables[decision.Var()]; {
		case !variable.Frozen:
			useful = level - 1
		case e.clauses.release(decision.On(variable.Outer), model, &s.Stats.Ticks):
			useful, free = level-1, append(free, variable.Outer)
		}
	}
	if useful < s.level {
		e.decideAgain(useful)
	}
	for _, v := range free {
		e.clauses.free[v] = false
	}
	for _, f := range s.frames[len(s.assumptions)+1:] {
		e.fork(f.decision)
	}
	return free
}

// decideAgain rebuilds the levels above level from decisions on the projected
// variables that are not free. They are a model's, so no conflict can come.
func (e *Lister) decideAgain(level uint32) {
	s := e.solver
	e.pending = e.pending[:0]
	for _, l := range s.trail[s.frames[level+1].start:s.trailSize] {
		if variable := &s.Variables[l.Var()]; variable.Frozen && !e.clauses.free[variable.Outer] {
			e.pending = append(e.pending, l)
		}
	}
	s.backtrack(level)
	conflict := s.propagate()
	for _, l := range e.pending {
		if s.value(l) == 0 {
			s.openLevel(l)
			conflict = s.propagate()
		}
		raw.Assert(conflict == nil && s.value(l) > 0, "a part of a model leads to no conflict")
	}
}

func (e *Lister) fork(inner cnf.Lit) {
	s := e.solver
	e.forks = append(e.forks, uint32(len(s.assumptions)))
	s.assumptions = append(s.assumptions, inner.On(s.Variables[inner.Var()].Outer))
}

// GiveUp returns the cube of the shallowest branch that is due, and leaves it out. It is nil if there is none.
func (e *Lister) GiveUp() []cnf.Lit {
	if e.exhausted || len(e.forks) == 0 {
		return nil
	}
	path, fork := e.solver.assumptions, e.forks[0]
	e.forks = slices.Delete(e.forks, 0, 1)
	return append(slices.Clone(path[:fork]), path[fork].Not())
}

// Branch gives a path without forks one, on the most active projected variable
// that it leaves open, so that a long search can be divided. The last Step must
// have said Unknown.
func (e *Lister) Branch() {
	if len(e.forks) > 0 {
		return
	}
	s, best := e.solver, cnf.Var(0)
	length := uint32(len(s.assumptions))
	for _, outer := range e.projected {
		v := s.outers[outer].inner
		if v != 0 && (s.value(v.Pos()) == 0 || s.assigned[v].level > length) && (best == 0 || s.ranksAbove(v, best)) {
			best = v
		}
	}
	if best != 0 {
		s.backtrack(length)
		e.fork(s.inPhase(best))
	}
}
