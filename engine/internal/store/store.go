// Package store holds a formula while it is worked on: its clauses, its fixed
// literals, their position tags, and what rebuilds a model. Search and
// simplification take turns on one store, and every change goes through it, so
// that it reaches the proof.
//
// Only code that needs another layout keeps clauses elsewhere: lookahead and local
// search visit all occurrences of a literal, the small solver of sweeping is refilled
// thousands of times a second, and the checker must share no code with the search.
//
// A store numbers its variables densely. Outer maps them to those of the
// formula that it was loaded from, which the proof log and the extension use.
package store

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
)

// Variable is what the store knows of a variable.
type Variable struct {
	Outer cnf.Var
	// Depth is the tag of the unit that fixes the variable.
	Depth Depth
	// Removed variables are eliminated or substituted, and stand in no clause.
	Removed bool
	// Frozen variables must not be removed.
	Frozen bool
	// Settled variables have resisted elimination, and have lost no
	// irredundant clause since.
	Settled bool
	// Swept variables have been tried since the last full round of sweeping.
	Swept bool
	// Preferred is the value that decisions give the variable: 1, -1, or 0 for any.
	Preferred int8
}

// Store is a formula at decision level 0.
type Store struct {
	Arena
	// Variables is indexed by variable; its entry 0 is unused.
	Variables []Variable
	// Values is indexed by literal: 1 is true, -1 false, 0 open.
	Values []int8
	// Units lists the fixed literals in order.
	Units []cnf.Lit
	// Depth is that of the node being solved: a sound tag for anything.
	Depth Depth
	// Refuted says that the empty clause is derived, with the tag RefutedDepth.
	Refuted      bool
	RefutedDepth Depth
	// OuterVars is the greatest outer variable, invented ones included.
	OuterVars int
	Extension Extension
	// Restorable asks whoever removes a variable to save all its clauses, each with the variable as witness.
	Restorable bool
	Log        *trace.Log
	Stopwatch  *shared.Stopwatch
	// Merged, if set, hears that v is substituted by an equal literal, while the two binary clauses stand in the proof.
	Merged func(v cnf.Var, equal cnf.Lit, depth Depth)
	// Strengthened, if set, hears of a clause that has lost a literal by resolution.
	Strengthened func(c *Clause)

	outer []cnf.Lit
	// model lasts if the store is Restorable, and has the fixed literals that Compact has
	// dropped. Those pile up over many questions, and so must cost the next model nothing.
	model cnf.Model
}

// New returns a store without clauses whose variables are their own outer ones.
func New(vars int, log *trace.Log) *Store {
	s := &Store{Log: log, OuterVars: vars, Variables: raw.Zeros[Variable](vars + 1), Values: raw.Zeros[int8](2*vars + 2)}
	for v := range s.Variables {
		s.Variables[v].Outer = cnf.Var(v)
	}
	return s
}

// Vars returns the greatest variable.
func (s *Store) Vars() int { return len(s.Variables) - 1 }

// NewVar adds a variable, with the next outer number.
func (s *Store) NewVar() cnf.Var {
	s.OuterVars++
	s.Variables = append(s.Variables, Variable{Outer: cnf.Var(s.OuterVars)})
	s.Values = append(s.Values, 0, 0)
	return cnf.Var(s.Vars())
}

// Active reports whether v is neither fixed nor removed.
func (s *Store) Active(v cnf.Var) bool { return s.Values[v.Pos()] == 0 && !s.Variables[v].Removed }

// ToOuter returns lits in outer variables, valid until the next call.
func (s *Store) ToOuter(lits []cnf.Lit) []cnf.Lit {
	s.outer = s.outer[:0]
	for _, l := range lits {
		s.outer = append(s.outer, l.On(s.Variables[l.Var()].Outer))
	}
	return s.outer
}

// LogAdd writes a clause to the proof alone.
func (s *Store) LogAdd(lits []cnf.Lit, depth Depth) {
	if s.Log != nil {
		s.Log.Add(s.ToOuter(lits), trace.Scope(depth))
	}
}

func (s *Store) logKept(lits []cnf.Lit, depth Depth, flags Flags) {
	if s.Log != nil && flags&Redundant != 0 && len(lits) > 2 {
		s.Log.Learn(s.ToOuter(lits), trace.Scope(depth))
	} else {
		s.LogAdd(lits, depth)
	}
}

// Hint says that the next clause to be logged rests on c, and on the units that are false in c.
func (s *Store) Hint(c *Clause) {
	if s.Log.WantsHints() {
		s.hint(c)
	}
}

func (s *Store) hint(c *Clause) {
	keys := steps.Word(0)
	for _, l := range c.Lits() {
		variable := &s.Variables[l.Var()]
		keys += s.Log.Key(l.On(variable.Outer))
		if s.Log.IsGuarded(trace.Scope(variable.Depth)) && s.Values[l] < 0 {
			s.Log.Hint(s.Log.Key(l.Not().On(variable.Outer)), trace.Scope(variable.Depth))
		}
	}
	s.Log.Hint(keys, c.Scope())
}

// HintBinary is Hint for a binary clause that stands in the proof alone.
func (s *Store) HintBinary(a, b cnf.Lit, depth Depth) {
	if s.Log.WantsHints() {
		s.Log.Hint(s.Log.Key(a.On(s.Variables[a.Var()].Outer))+s.Log.Key(b.On(s.Variables[b.Var()].Outer)), trace.Scope(depth))
	}
}

// LogDelete withdraws a clause from the proof alone.
func (s *Store) LogDelete(lits []cnf.Lit, depth Depth) {
	if s.Log != nil {
		s.Log.Delete(s.ToOuter(lits), trace.Scope(depth))
	}
}

// Derive logs and keeps a clause without repeated variables. It returns 0 for
// a unit or the empty clause, which do not go into the arena.
func (s *Store) Derive(header Clause, lits []cnf.Lit) Ref {
	switch len(lits) {
	case 0:
		s.Refute(header.Depth)
		return 0
	case 1:
		s.Fix(lits[0], header.Depth)
		return 0
	}
	s.logKept(lits, header.Depth, header.Flags)
	header.Flags |= Subsuming
	return s.Append(header, lits)
}

// Fix logs a unit and assigns it, without propagating.
func (s *Store) Fix(l cnf.Lit, depth Depth) {
	variable := &s.Variables[l.Var()]
	if s.Refuted || s.Values[l] > 0 && variable.Depth <= depth {
		return
	}
	s.LogAdd([]cnf.Lit{l}, depth)
	switch s.Values[l] {
	case -1:
		s.Refute(max(depth, variable.Depth))
		return
	case 0:
		s.Values[l], s.Values[l.Not()] = 1, -1
		s.Units = append(s.Units, l)
	}
	variable.Depth = depth
}

// Refute logs the empty clause.
func (s *Store) Refute(depth Depth) {
	if !s.Refuted {
		s.LogAdd(nil, depth)
		s.Refuted, s.RefutedDepth = true, depth
	}
}

// Remove makes a clause garbage.
func (s *Store) Remove(c *Clause) {
	raw.Assert(!c.Is(Garbage), "a clause is removed once")
	s.release(c)
	c.Flags |= Garbage
}

// Rewrite replaces a clause's literals in place by no more than it has, and
// its tag by depth. lits must not share the clause's memory. With fewer than
// two literals the clause becomes garbage, and a unit or the empty clause.
func (s *Store) Rewrite(c *Clause, lits []cnf.Lit, depth Depth) {
	s.Hint(c)
	if len(lits) < 2 {
		s.Derive(Clause{Depth: depth}, lits)
		s.Remove(c)
		return
	}
	s.logKept(lits, depth, c.Flags)
	s.release(c)
	old := c.Lits()
	clear(old[copy(old, lits):])
	c.Size, c.Depth = uint32(len(lits)), depth
	c.Flags = c.Flags&^Borrowed | Subsuming
}

func (s *Store) release(c *Clause) {
	if !c.Is(Borrowed) && !s.Refuted {
		s.LogDelete(c.Lits(), c.Depth)
	}
	if !c.Is(Redundant) {
		for _, l := range c.Lits() {
			s.Variables[l.Var()].Settled = false
		}
	}
}

// Clean removes a clause that a fixed literal satisfies, or else drops its
// false literals. Values must hold fixed literals only.
func (s *Store) Clean(c *Clause) {
	falsified := 0
	for _, l := range c.Lits() {
		if value := s.Values[l]; value > 0 {
			s.Remove(c)
			return
		} else if value < 0 {
			falsified++
		}
	}
	if falsified == 0 {
		return
	}
	open, depth := make([]cnf.Lit, 0, 32), c.Depth
	for _, l := range c.Lits() {
		if s.Values[l] == 0 {
			open = append(open, l)
		} else {
			depth = max(depth, s.Variables[l.Var()].Depth)
		}
	}
	s.Rewrite(c, open, depth)
}

// Compact renumbers the active variables densely, in order, and returns each
// old variable's new number, or 0. Fixed literals move to the model. No
// clause may have a fixed or removed variable.
func (s *Store) Compact() []cnf.Var {
	for _, l := range s.Units {
		if s.Restorable {
			s.growModel().Set(l.On(s.Variables[l.Var()].Outer))
		} else {
			s.Save(l, nil)
		}
	}
	s.Units = s.Units[:0]
	renamed := make([]cnf.Var, len(s.Variables))
	last := cnf.Var(0)
	for v := cnf.Var(1); int(v) <= s.Vars(); v++ {
		if s.Active(v) {
			last++
			renamed[v], s.Variables[last] = last, s.Variables[v]
		}
	}
	s.Variables = s.Variables[:last+1]
	s.Values = s.Values[:2*last+2]
	clear(s.Values)
	s.Collect(1)
	for _, c := range s.All() {
		lits := c.Lits()
		for i, l := range lits {
			raw.Assert(renamed[l.Var()] != 0, "clauses hold active variables only")
			lits[i] = l.On(renamed[l.Var()])
		}
	}
	return renamed
}
