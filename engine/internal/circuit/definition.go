package circuit

// Some clauses define a variable if each pattern of their other variables makes one of them force it. The
// definition is total if none makes them force both values. A truth table tells for a small gate of any
// kind, and for a wider one the clauses without the variable must be refuted.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit/kernel"
	"github.com/lasolve/lasolve/engine/internal/mini"
)

type definer struct {
	vars   int
	solver *mini.Solver
	marked []bool
	// clauses are those that gather has found.
	clauses [][]cnf.Lit
	ticks   int64
}

func newDefiner(vars int) *definer { return &definer{vars: vars, marked: make([]bool, 2*vars+2)} }

func (d *definer) gather(x *clauseIndex, v cnf.Var, wanted func(number uint32) bool) {
	d.clauses = d.clauses[:0]
	for _, number := range x.of(v) {
		if wanted(number) {
			d.clauses = append(d.clauses, x.clause(number))
		}
	}
	d.ticks += int64(1 + len(x.of(v))/4)
}

// rank is 2 for a variable that looks like the output of a gate, 1 if its clauses define it otherwise, and 0 if they do not, or are very many.
func (d *definer) rank(x *clauseIndex, v cnf.Var) int8 {
	const mostClauses = 100
	if len(x.of(v)) > mostClauses {
		return 0
	}
	d.gather(x, v, func(uint32) bool { return true })
	switch size, total := d.define(v, d.clauses); {
	case total || len(d.clauses) == 0:
		return 2
	case size > 0:
		return 1
	}
	return 0
}

// table holds truth tables over up to six variables.
type table struct {
	inputs [kernel.TableInputs]cnf.Var
	// forces has the patterns that force the positive literal, and those that force the negative one.
	forces [2]uint64
}

// add takes in a clause of v, and reports whether its other variables fit.
func (t *table) add(v cnf.Var, clause []cnf.Lit) bool {
	falsified, sign := ^uint64(0), cnf.Lit(0)
	for _, l := range clause {
		if l.Var() == v {
			sign = l & 1
			continue
		}
		i := 0
		for t.inputs[i] != l.Var() && t.inputs[i] != 0 {
			if i++; i == len(t.inputs) {
				return false
			}
		}
		t.inputs[i] = l.Var()
		falsified &^= kernel.Columns[i] ^ -uint64(l&1)
	}
	t.forces[sign] |= falsified
	return true
}

func (d *definer) tableOf(v cnf.Var, clauses [][]cnf.Lit) (t table, fits bool) {
	for _, clause := range clauses {
		d.ticks++
		if !t.add(v, clause) {
			return t, false
		}
	}
	return t, true
}

// isGate reports whether the clauses, all together, are a total definition.
func (d *definer) isGate(v cnf.Var, clauses [][]cnf.Lit) bool {
	if t, fits := d.tableOf(v, clauses); fits {
		return t.forces[0] == ^t.forces[1]
	}
	return d.neverClash(v, clauses) && d.core(v, clauses) > 0
}

// define moves a definition to the front of the clauses, and returns its size, or 0 if there is none.
func (d *definer) define(v cnf.Var, clauses [][]cnf.Lit) (size int, total bool) {
	switch t, fits := d.tableOf(v, clauses); {
	case fits && t.forces[0] == ^t.forces[1]:
		return len(clauses), true
	case fits && ^(t.forces[0]|t.forces[1]) != 0:
		return 0, false
	}
	// An equivalence is a definition too, but more likely a constraint on a gate.
	if others := d.equivalencesLast(v, clauses); others < len(clauses) {
		if size, total = d.define(v, clauses[:others]); size > 0 {
			return size, total
		}
	}
	size = d.core(v, clauses)
	return size, size > 0 && d.neverClash(v, clauses[:size])
}

// equivalencesLast moves them to the end, and returns the number of the other clauses.
func (d *definer) equivalencesLast(v cnf.Var, clauses [][]cnf.Lit) (others int) {
	// partner returns the literal that a binary clause makes equal to v, if its mirror image is there too.
	partner := func(clause []cnf.Lit) cnf.Lit { return clause[0] ^ clause[1] ^ v.Neg() }
	hasSign := func(clause []cnf.Lit, l cnf.Lit) bool { return len(clause) == 2 && slices.Contains(clause, l) }
	var equal []cnf.Lit
	for _, clause := range clauses {
		if hasSign(clause, v.Pos()) {
			d.marked[partner(clause)] = true
		}
	}
	for _, clause := range clauses {
		if hasSign(clause, v.Neg()) && d.marked[partner(clause)] {
			equal = append(equal, partner(clause))
		}
	}
	for i, clause := range clauses {
		if len(clause) == 2 {
			d.marked[partner(clause)] = false
		}
		if len(clause) != 2 || !slices.Contains(equal, partner(clause)) {
			clauses[others], clauses[i] = clause, clauses[others]
			others++
		}
	}
	return others
}

// share is the part of all patterns on which a clause of that size forces a variable, rounded up.
func share(size int) float32 { return 2 / float32(uint32(1)<<min(size, 20)) }

// core moves clauses that contradict each other without v to the front, and returns their number.
func (d *definer) core(v cnf.Var, clauses [][]cnf.Lit) (size int) {
	const ticksPerClause = 100
	var covered float32
	for _, clause := range clauses {
		covered += share(len(clause))
	}
	if covered < 1 {
		return 0
	}
	if d.solver == nil {
		d.solver = mini.New(d.vars, 0)
	}
	s := d.solver
	s.Reset()
	for _, clause := range clauses {
		s.Add(clause, clause[slices.IndexFunc(clause, func(l cnf.Lit) bool { return l.Var() == v })])
	}
	if s.Solve(ticksPerClause*int64(len(clauses))) == mini.Unsatisfiable {
		for _, id := range s.Core() {
			if int(id) < len(clauses) {
				clauses[size], clauses[id] = clauses[id], clauses[size]
				size++
			}
		}
	}
	d.ticks, s.Ticks = d.ticks+s.Ticks, 0
	return size
}

// neverClash reports whether each resolvent on v is a tautology.
func (d *definer) neverClash(v cnf.Var, clauses [][]cnf.Lit) bool {
	side := shorterSide(v, clauses)
	for _, clause := range clauses {
		if !slices.Contains(clause, side) {
			continue
		}
		for _, l := range clause {
			d.marked[l.Not()] = l != side
		}
		clashes := slices.ContainsFunc(clauses, func(other []cnf.Lit) bool {
			d.ticks++
			return slices.Contains(other, side.Not()) && !slices.ContainsFunc(other, func(l cnf.Lit) bool { return d.marked[l] })
		})
		for _, l := range clause {
			d.marked[l.Not()] = false
		}
		if clashes {
			return false
		}
	}
	return true
}
