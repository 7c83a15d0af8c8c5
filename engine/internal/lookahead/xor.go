package lookahead

// Parity constraints defeat resolution, and with it lookahead. They are found
// among the clauses at the root, and Gaussian elimination on what a node leaves of
// them yields conflicts, units and equivalences. Its steps have no short DRAT
// form. Elimination that finds nothing is tried ever more rarely.

import (
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/xor"
)

const longestXOR = 16

type xorSystem struct {
	vars  []cnf.Var // by column, from 1; column 0 is the right-hand side
	xors  []equation
	words int
	cells []uint64

	pause, wait int
	doneAt      int64 // the node of the last elimination
}

// equation says that the number of true variables in its columns has a parity.
type equation struct {
	columns []int
	odd     bool
}

// findXORs collects the sets of variables whose clauses forbid every assignment of one parity.
func (s *solver) findXORs() {
	const ticksPerLiteral = 4
	if ticksPerLiteral*s.residual.size() > s.effort {
		return
	}
	s.ticks += ticksPerLiteral * s.residual.size()
	x, columns := &s.xors, make([]int, s.vars+1)
	x.vars = []cnf.Var{0}
	for _, whole := range s.residual.xors() {
		x.add(whole, columns)
	}
	x.words = (len(x.vars) + 63) / 64
	if rows := int64(len(x.xors)); rows*rows*int64(x.words) > 64*s.effort {
		*x = xorSystem{}
	}
}

// xors returns the XORs in the order of their variables, which keeps neighbours together in the matrix.
func (r *residual) xors() []xor.Whole[int] {
	var parts []xor.Part[int]
	var clauses [][]cnf.Lit
	lits := make([]cnf.Lit, 0, r.size())
	note := func(clause ...cnf.Lit) {
		parts = append(parts, xor.Part[int]{Key: xor.Key(clause), Ref: len(clauses)})
		lits = append(lits, clause...)
		clauses = append(clauses, lits[len(lits)-len(clause):])
	}
	for _, c := range r.binaries {
		note(c.a, c.b)
	}
	for _, c := range r.ternaries {
		note(c.a, c.b, c.c)
	}
	for _, c := range r.long {
		if c.size() <= longestXOR {
			note(r.clause(c)...)
		}
	}
	xors, _, _ := xor.Assemble(parts, func(i int) []cnf.Lit { return clauses[i] })
	slices.SortStableFunc(xors, func(a, b xor.Whole[int]) int { return slices.Compare(a.Vars, b.Vars) })
	return xors
}

// add appends a constraint. columns has each variable's column, or 0.
func (x *xorSystem) add(whole xor.Whole[int], columns []int) {
	constraint := equation{odd: whole.Parity == 1}
	for _, v := range whole.Vars {
		if columns[v] == 0 {
			columns[v], x.vars = len(x.vars), append(x.vars, v)
		}
		constraint.columns = append(constraint.columns, columns[v])
	}
	x.xors = append(x.xors, constraint)
}

func (x *xorSystem) row(i int) []uint64 { return x.cells[i*x.words : (i+1)*x.words] }

// eliminateXORs runs at most once at a node, and reports whether it assigned anything.
func (s *solver) eliminateXORs() bool {
	x := &s.xors
	if len(x.xors) == 0 || x.doneAt == s.stats.LookaheadNodes {
		return false
	}
	x.doneAt = s.stats.LookaheadNodes
	if x.wait > 0 {
		x.wait--
		return false
	}
	rows, assigned := s.fillMatrix(), len(s.trail)
	s.ticks += x.reduce(rows)
	for i := 0; i < rows && !s.conflict; i++ {
		s.applyRow(x.row(i))
	}
	if s.conflict || len(s.trail) > assigned {
		s.stats.XORFindings++
		x.pause = 0
		return true
	}
	x.pause++
	x.wait = x.pause / 8
	return false
}

// fillMatrix writes the constraints under the assignment, and counts the rows.
func (s *solver) fillMatrix() int {
	x := &s.xors
	x.cells = sized(x.cells, len(x.xors)*x.words)
	rows := 0
	for _, constraint := range x.xors {
		row, released := x.row(rows), false
		clear(row)
		row[0] = uint64(oneIf(constraint.odd))
		for _, column := range constraint.columns {
			l := x.vars[column].Pos()
			released = released || s.isReleased(l)
			row[0] ^= uint64(oneIf(s.isTrue(l)))
			row[column/64] |= uint64(oneIf(s.isFree(l))) << (column % 64)
		}
		rows += oneIf(!released)
	}
	return rows
}

// reduce is Gauss-Jordan elimination. It returns its ticks.
func (x *xorSystem) reduce(rows int) int64 {
	ticks := len(x.cells) / 4
	for i := range rows {
		row := x.row(i)
		pivot := nextColumn(row, 0)
		if pivot == 0 {
			continue
		}
		ticks += rows / 4
		for j := range rows {
			if j == i || x.cells[j*x.words+pivot/64]>>(pivot%64)&1 == 0 {
				continue
			}
			other := x.row(j)
			for w := range other {
				other[w] ^= row[w]
			}
			ticks += 1 + x.words/8
		}
	}
	return int64(ticks)
}

// nextColumn returns the first column of a row after the given one, or 0.
func nextColumn(row []uint64, after int) int {
	for from := after + 1; from/64 < len(row); from = from&^63 + 64 {
		if rest := row[from/64] >> (from % 64); rest != 0 {
			return from + bits.TrailingZeros64(rest)
		}
	}
	return 0
}

// applyRow uses a row of at most two variables.
func (s *solver) applyRow(row []uint64) {
	even := cnf.Lit(^row[0] & 1)
	first := nextColumn(row, 0)
	if first == 0 {
		s.conflict = even == 0
		return
	}
	a, second := s.xors.vars[first].Pos()^even, nextColumn(row, first)
	if second == 0 {
		if !s.isTrue(a) {
			s.fix(a, local)
		}
		return
	}
	b := s.xors.vars[second].Pos()
	if nextColumn(row, second) != 0 || !s.isFree(a) || !s.isFree(b) {
		return
	}
	for _, c := range [2]pair{{a, b}, {a.Not(), b.Not()}} {
		if !s.hasBinary(c) {
			s.learn(c.a, c.b, local)
		}
	}
}
