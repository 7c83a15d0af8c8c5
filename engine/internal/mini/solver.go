// Package mini is a small CDCL solver for a few hundred clauses, made to be
// filled, asked and emptied thousands of times a second. It remembers what each
// lemma rests on, so that a refutation names the clauses and lemmas it needs.
package mini

import "github.com/lasolve/lasolve/engine/cnf"

// ID numbers the clauses from 0, in the order added. Lemmas come after them.
type ID uint32

// Result is the outcome of Solve.
type Result uint8

// The outcomes of Solve.
const (
	Unknown Result = iota
	Satisfiable
	Unsatisfiable
)

const none = ^ID(0)

type clause struct {
	start, end uint32 // in lits
	// A lemma was resolved from premises[from:to].
	from, to uint32
	inCore   bool
}

type watch struct {
	clause ID
	// start and size repeat the clause's place, to save a load.
	start, size uint32
	// other is the second literal of a binary clause, or else 0. Longer clauses
	// have no blocking literal, for Flip needs a true watch in each.
	other cnf.Lit
}

type variable struct {
	outer  cnf.Var
	level  uint32
	reason ID
	// The variables are linked by the time of their last conflict.
	older, newer cnf.Var
	stamp        uint32
	seen         bool
}

// Solver has its own dense variables; Import and Export translate. All clauses
// are added before the first Solve.
type Solver struct {
	// Ticks counts the work done, for the caller to collect.
	Ticks int64

	inner     []cnf.Var // by outer variable
	variables []variable
	values    []int8    // by literal
	watches   [][]watch // by literal
	clauses   []clause
	lits      []cnf.Lit
	premises  []ID

	trail      []cnf.Lit
	levels     []int // where each decision level begins on the trail
	propagated int
	newest     cnf.Var
	cursor     cnf.Var // no newer variable is open
	stamp      uint32
	random     uint64

	// falsified is a clause that is false without any decision.
	falsified ID
	// failed is the clause or literal that ended the last Solve.
	failed    ID
	failedLit cnf.Lit
	analysed  []cnf.Var
	core      []ID
}

// New returns an empty solver for clauses over the outer variables 1 to vars.
func New(vars int, seed uint64) *Solver {
	s := &Solver{inner: make([]cnf.Var, vars+1), variables: make([]variable, 1), values: make([]int8, 2), random: seed}
	s.Reset()
	return s
}

// Reset forgets all variables and clauses, and keeps the memory.
func (s *Solver) Reset() {
	for _, v := range s.variables {
		s.inner[v.outer] = 0
	}
	s.variables, s.values = s.variables[:1], s.values[:2]
	s.clauses, s.lits, s.premises = s.clauses[:0], s.lits[:0], s.premises[:0]
	s.trail, s.levels, s.propagated = s.trail[:0], s.levels[:0], 0
	s.newest, s.cursor, s.stamp, s.falsified = 0, 0, 0, none
}

// Vars returns the greatest variable. They are numbered in the order of import.
func (s *Solver) Vars() int { return len(s.variables) - 1 }

// Import returns the solver's literal for an outer one.
func (s *Solver) Import(outer cnf.Lit) cnf.Lit {
	v := s.inner[outer.Var()]
	if v == 0 {
		v = s.newVar(outer.Var())
	}
	return outer.On(v)
}

// Export returns the outer literal for one of the solver's.
func (s *Solver) Export(l cnf.Lit) cnf.Lit { return l.On(s.variables[l.Var()].outer) }

func (s *Solver) newVar(outer cnf.Var) cnf.Var {
	v := cnf.Var(len(s.variables))
	s.inner[outer] = v
	s.variables = append(s.variables, variable{outer: outer})
	s.values = append(s.values, 0, 0)
	for len(s.watches) < len(s.values) {
		s.watches = append(s.watches, nil)
	}
	s.watches[v.Pos()], s.watches[v.Neg()] = s.watches[v.Pos()][:0], s.watches[v.Neg()][:0]
	s.enqueue(v)
	s.cursor = v
	return v
}

// Add adds a clause of outer literals, leaving out the literal without. No variable may repeat.
func (s *Solver) Add(outer []cnf.Lit, without cnf.Lit) {
	start := len(s.lits)
	lits := s.lits
	for _, l := range outer {
		if v := s.inner[l.Var()]; v != 0 && l != without {
			lits = append(lits, l.On(v))
		} else if l != without {
			lits = append(lits, s.Import(l))
		}
	}
	s.lits = lits
	s.Ticks += int64(1 + len(outer)/2)
	id := s.attach(start, len(s.premises))
	lits = lits[start:]
	switch {
	case len(lits) > 1:
	case len(lits) == 0 || s.values[lits[0]] < 0:
		s.falsified = id
	case s.values[lits[0]] == 0:
		s.assign(lits[0], id)
	}
}

// attach makes a clause of the last literals and premises.
func (s *Solver) attach(start, from int) ID {
	id := ID(len(s.clauses))
	s.clauses = append(s.clauses, clause{start: uint32(start), end: uint32(len(s.lits)), from: uint32(from), to: uint32(len(s.premises))})
	if lits := s.lits[start:]; len(lits) > 1 {
		for i, l := range lits[:2] {
			w := watch{clause: id, start: uint32(start), size: uint32(len(lits))}
			if len(lits) == 2 {
				w.other = lits[1-i]
			}
			s.watches[l] = append(s.watches[l], w)
		}
	}
	return id
}

// Lits returns the literals of a clause or lemma.
func (s *Solver) Lits(id ID) []cnf.Lit {
	c := &s.clauses[id]
	return s.lits[c.start:c.end]
}

// Holds reports whether l is true in the model that Solve has found.
func (s *Solver) Holds(l cnf.Lit) bool { return s.values[l] > 0 }

// Flip changes v in the model, if it stays a model, and reports whether it did.
func (s *Solver) Flip(v cnf.Var) bool {
	if s.variables[v].level == 0 {
		return false
	}
	l := v.Pos()
	if s.values[l] < 0 {
		l = l.Not()
	}
	s.Ticks++
	for _, w := range s.watches[l] {
		if w.other != 0 && s.values[w.other] < 0 {
			return false
		}
	}
	watches := s.watches[l]
	for i := len(watches) - 1; i >= 0; i-- {
		if w := watches[i]; w.other == 0 {
			if s.values[s.otherWatched(w, l)] > 0 {
				continue
			}
			s.Ticks++
			if !s.rewatch(w, l) {
				return false
			}
			watches[i] = watches[len(watches)-1]
			watches = watches[:len(watches)-1]
			s.watches[l] = watches
		}
	}
	s.values[l], s.values[l.Not()] = -1, 1
	return true
}
