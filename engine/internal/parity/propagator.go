package parity

// The matrix stays reduced during the search, as a simplex tableau does (Han and Jiang, "When
// Boolean Satisfiability Meets Gaussian Elimination in a Simplex Way", 2012). A row watches its
// basic column and one other. When the basic one gets a value, an open column takes its place.
// So whatever the equations imply shows in a single row, and backtracking undoes no row operation.

import (
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Equation says that the sum of Vars, which are in order, is Parity modulo 2.
type Equation struct {
	Vars   []cnf.Var
	Parity cnf.Lit
}

// Clause returns one of the equation's clauses. It must have a variable.
func (e Equation) Clause() []cnf.Lit {
	clause := make([]cnf.Lit, len(e.Vars))
	for i, v := range e.Vars {
		clause[i] = v.Pos()
	}
	clause[0] ^= e.Parity ^ 1
	return clause
}

// Implication is a literal that a row makes true.
type Implication struct {
	Lit cnf.Lit
	Row int
}

// Propagator has a column for each variable, and a last one for the parities.
type Propagator struct {
	*Matrix
	Vars []cnf.Var
	// Contradictory says that the equations have no solution.
	Contradictory bool

	// columns has each variable's column, plus 1.
	columns []int32
	// open has the columns without a value, and ones those that are true, with the last.
	open, ones Bits
	// basic and watched are indexed by row. watchers has, for each column, the rows that watch it in either way.
	basic, watched []int
	watchers       *Matrix
	// stale has the rows whose watches may have values.
	stale Bits
	// recent has the columns that have got their values since the last propagation that has ended.
	recent  Bits
	changed []int
	implied []Implication
}

// variablesOf lists those of the equations, rising.
func variablesOf(equations []Equation) (vars []cnf.Var) {
	for _, e := range equations {
		vars = append(vars, e.Vars...)
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// matrixOf has the variables in the given order, and then the parities.
func matrixOf(equations []Equation, vars []cnf.Var) *Matrix {
	m, columns := NewMatrix(len(equations), len(vars)+1), map[cnf.Var]int{}
	for column, v := range vars {
		columns[v] = column
	}
	for r, e := range equations {
		for _, v := range e.Vars {
			m.Row(r).Flip(columns[v])
		}
		if m.Ticks += int64(len(e.Vars)); e.Parity != 0 {
			m.Row(r).Flip(len(vars))
		}
	}
	return m
}

// NewPropagator returns one in which no variable has a value. None may exceed mostVar.
func NewPropagator(equations []Equation, mostVar int) *Propagator {
	p := &Propagator{Vars: variablesOf(equations), columns: make([]int32, mostVar+1)}
	p.Matrix, p.open, p.ones = matrixOf(equations, p.Vars), NewBits(len(p.Vars)+1), NewBits(len(p.Vars)+1)
	for column, v := range p.Vars {
		p.columns[v] = int32(column + 1)
		p.open.set(column)
	}
	p.recent = NewBits(len(p.Vars) + 1)
	p.ones.set(len(p.Vars))
	for r, column := range p.Reduce(len(p.Vars)) {
		if column >= 0 {
			copy(p.Row(len(p.basic)), p.Row(r))
			p.basic = append(p.basic, column)
		} else if p.Row(r).Has(len(p.Vars)) {
			p.Contradictory = true
		}
	}
	p.Rows, p.watched = len(p.basic), slices.Clone(p.basic)
	p.watchers, p.stale = NewMatrix(len(p.Vars), p.Rows), NewBits(p.Rows)
	for r, column := range p.basic {
		p.watchers.Row(column).set(r)
		p.stale.set(r)
	}
	return p
}

// Equations returns the rows.
func (p *Propagator) Equations() []Equation {
	equations := make([]Equation, p.Rows)
	for r := range equations {
		for column := range p.Row(r).All() {
			if column == len(p.Vars) {
				equations[r].Parity = 1
			} else {
				equations[r].Vars = append(equations[r].Vars, p.Vars[column])
			}
		}
	}
	return equations
}

// Assign makes l true, and reports whether its variable is an open column.
func (p *Propagator) Assign(l cnf.Lit) bool {
	if int(l.Var()) >= len(p.columns) {
		return false
	}
	column := int(p.columns[l.Var()]) - 1
	if column < 0 || !p.open.Has(column) {
		return false
	}
	p.open.unset(column)
	p.ones[column>>6] |= uint64(l&1^1) << (column & 63)
	for i, word := range p.watchers.Row(column) {
		p.stale[i] |= word
	}
	p.recent.set(column)
	return true
}

// Unassign takes back what Assign has done.
func (p *Propagator) Unassign(v cnf.Var) {
	column := int(p.columns[v]) - 1
	p.open.set(column)
	p.ones.unset(column)
	p.recent.unset(column)
}

// Propagate returns what the rows imply, valid until the next call, or else a row that is violated. Otherwise that is -1.
// A row stays as it is for as long as the literal that it implies is true.
func (p *Propagator) Propagate() (implied []Implication, violated int) {
	p.implied = p.implied[:0]
	for r := p.stale.first(); r >= 0; r = p.stale.first() {
		p.Ticks += int64(1 + p.stride/4)
		other := p.columnIn(p.open, r)
		if basic := p.basic[r]; !p.open.Has(basic) && other >= 0 {
			p.exchange(r, other)
			other = p.columnIn(p.open, r)
		}
		isViolated := false
		if other < 0 {
			// A recent column is the first to lose its value again.
			other, isViolated = p.columnIn(p.recent, r), p.sum(r) != 0
			if p.open.Has(p.basic[r]) {
				p.implied, isViolated = append(p.implied, Implication{p.Vars[p.basic[r]].Neg() ^ p.sum(r), r}), false
			}
		}
		if other >= 0 {
			p.watch(r, other)
		}
		if isViolated {
			return nil, r
		}
		p.stale.unset(r)
	}
	clear(p.recent)
	return p.implied, -1
}

// columnIn returns one of a set that a row has, and that is not basic, or -1.
func (p *Propagator) columnIn(set Bits, r int) int {
	basic, row := p.basic[r], p.Row(r)
	for i, word := range set[:len(row)] {
		if word &= row[i]; i == basic>>6 {
			word &^= 1 << (basic & 63)
		}
		if word != 0 {
			return 64*i + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// sum adds a row's parity and its true columns.
func (p *Propagator) sum(r int) cnf.Lit {
	sum := uint64(0)
	for i, word := range p.Row(r) {
		sum ^= word & p.ones[i]
	}
	return cnf.Lit(bits.OnesCount64(sum) & 1)
}

func (p *Propagator) watch(r, column int) {
	if old := p.watched[r]; old != p.basic[r] {
		p.watchers.Row(old).unset(r)
	}
	p.watched[r] = column
	p.watchers.Row(column).set(r)
}

// exchange makes a column the basic one of row r.
func (p *Propagator) exchange(r, column int) {
	p.watch(r, p.basic[r])
	p.basic[r] = column
	p.watchers.Row(column).set(r)
	p.changed = p.pivot(r, column, p.changed)
	for _, other := range p.changed {
		if watched := p.watched[other]; !p.Row(other).Has(watched) || !p.open.Has(watched) {
			p.stale.set(other)
		}
	}
}

// AppendFalse appends the literals of a row that are false. The variable of implied, unless that is 0, stands as implied.
func (p *Propagator) AppendFalse(lits []cnf.Lit, r int, implied cnf.Lit) []cnf.Lit {
	for i, word := range p.Row(r) {
		for ; word != 0; word &= word - 1 {
			bit := bits.TrailingZeros64(word)
			if column := 64*i + bit; column == len(p.Vars) {
				break
			} else if v := p.Vars[column]; v == implied.Var() {
				lits = append(lits, implied)
			} else {
				lits = append(lits, v.Pos()|cnf.Lit(p.ones[i]>>bit&1))
			}
		}
	}
	return lits
}
