// Package linear refutes counts by their linear relaxation, in which each variable lies between 0 and 1.
// If that has no solution, some sum of its rows cannot hold (Farkas's lemma). Floating point only
// suggests that sum, which is then rounded to whole numbers and confirmed exactly.
package linear

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/counts"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// term is a whole multiple of a column.
type term struct{ column, factor int32 }

// row says that the sum of its terms is at most bound. Its place in the relaxation is its number in the proof.
type row struct {
	terms []term
	bound int64
	// count is nil for a cut. The count's bound, less offset, is the row's. outputs are the count's, in outer variables.
	count   *counts.Count
	offset  int64
	outputs []cnf.Lit
	// limit is the bound under the present values, and rests on the output guard being false, unless that is 0.
	limit int64
	guard cnf.Lit
}

// Relaxation speaks in the outer variables of the store that it was made from.
type Relaxation struct {
	// Vars has the variable of each column.
	Vars  []cnf.Var
	Ticks int64
	// Cuts counts the rows that rounding has added.
	Cuts int

	rows  []row
	log   *trace.Log
	scope trace.Scope
	descent
}

// Values gives an outer literal's value, 1, -1 or 0, and its decision level if it has one.
type Values func(cnf.Lit) (value int8, level uint32)

// New returns the relaxation of counts in the store s, or nil if they leave it nothing to refute.
func New(s *store.Store, all []counts.Count) *Relaxation {
	x := &Relaxation{log: s.Log, scope: trace.Scope(s.Depth)}
	columns, needed := map[cnf.Var]int32{}, withoutPure(s, all)
	if !slices.ContainsFunc(needed, func(c *counts.Count) bool { return !c.IsClause() }) {
		return nil
	}
	for _, count := range needed {
		r := row{count: count, outputs: slices.Clone(s.ToOuter(count.Outputs))}
		for _, l := range slices.Sorted(slices.Values(s.ToOuter(count.Lits))) {
			column, known := columns[l.Var()]
			if !known {
				column, columns[l.Var()] = int32(len(x.Vars)), int32(len(x.Vars))
				x.Vars = append(x.Vars, l.Var())
			}
			if last := len(r.terms) - 1; last < 0 || r.terms[last].column != column {
				r.terms = append(r.terms, term{column: column})
			}
			// A negated literal is 1 less its variable.
			r.terms[len(r.terms)-1].factor += 1 - 2*int32(l&1)
			r.offset += int64(l & 1)
		}
		r.bound = int64(count.Bound) - r.offset
		x.rows, x.Ticks = append(x.rows, r), x.Ticks+int64(8*len(count.Lits))
	}
	x.point = slices.Repeat([]float64{0.5}, len(x.Vars))
	return x
}

// withoutPure drops the clauses that a literal can satisfy at no cost to any other count.
func withoutPure(s *store.Store, all []counts.Count) (needed []*counts.Count) {
	const mostPasses = 8
	occurrences := make([]int32, len(s.Values))
	for i := range all {
		needed = append(needed, &all[i])
		for _, l := range all[i].Lits {
			occurrences[l]++
		}
	}
	for range mostPasses {
		needed = slices.DeleteFunc(needed, func(c *counts.Count) bool {
			opposed := 0
			for _, l := range c.Lits {
				if occurrences[l.Not()] > 0 || s.Variables[l.Var()].Frozen {
					opposed++
				}
			}
			if opposed > c.Bound || opposed > 1 && slices.ContainsFunc(c.Outputs, func(l cnf.Lit) bool { return l != 0 }) {
				return false
			}
			for _, l := range c.Lits {
				occurrences[l]--
			}
			return true
		})
	}
	return needed
}

// Size counts the terms of all rows.
func (x *Relaxation) Size() (terms int) {
	for _, r := range x.rows {
		terms += len(r.terms)
	}
	return terms
}

// Prove gives a checker the arguments for the counts, while their clauses stand as they did in s.
func (x *Relaxation) Prove(s *store.Store) {
	for number, r := range x.rows {
		if r.count != nil && x.log.WantsHints() {
			r.count.Log(s, number)
		}
		x.rows[number].count = nil
	}
}

// Verdict is what Solve has found.
type Verdict uint8

// The relaxation is Unsettled if the budget has run out.
const (
	Unsettled Verdict = iota
	Feasible
	Infeasible
)

// Solve works for about budget ticks. If the values make the relaxation Infeasible, Lemma says why.
func (x *Relaxation) Solve(values Values, budget int64) Verdict {
	x.bind(values)
	return x.descend(x.Ticks + budget)
}

// bind fixes the columns that have values, and lowers the bounds that a false output allows.
func (x *Relaxation) bind(values Values) {
	x.fixed, x.levels = x.fixed[:0], x.levels[:0]
	for _, v := range x.Vars {
		value, level := values(v.Pos())
		x.fixed, x.levels = append(x.fixed, value), append(x.levels, level)
	}
	for i := range x.rows {
		r := &x.rows[i]
		r.limit, r.guard = r.bound, 0
		for bound, output := range r.outputs {
			if output == 0 {
				continue
			}
			if value, _ := values(output); value < 0 {
				r.limit, r.guard = int64(bound)-r.offset, output
				break
			}
		}
	}
	x.Ticks += int64(len(x.Vars) + len(x.rows))
}

// Lemma returns a clause that the values of an Infeasible relaxation make false, and logs it.
func (x *Relaxation) Lemma() (lemma []cnf.Lit) {
	s := x.refutation
	var blamed []int
	for column, factor := range s.factors {
		if factor*int64(x.fixed[column]) > 0 {
			blamed = append(blamed, column)
		}
	}
	// The excess allows some values to be left out: first those that rounding has brought in, then the latest.
	size := func(column int) int64 { return max(s.factors[column], -s.factors[column]) }
	leaveOut := func(column int, most int64) bool {
		if x.levels[column] == 0 || size(column) >= s.excess || size(column) > most {
			return false
		}
		s.excess -= size(column)
		return true
	}
	slight := s.excess / int64(2*len(blamed)+1)
	blamed = slices.DeleteFunc(blamed, func(column int) bool { return leaveOut(column, slight) })
	slices.SortStableFunc(blamed, func(a, b int) int { return cmp.Compare(x.levels[b], x.levels[a]) })
	for _, column := range blamed {
		if !leaveOut(column, s.excess) {
			lemma = append(lemma, x.Vars[column].Pos()|cnf.Lit(max(0, x.fixed[column])))
		}
	}
	for number, multiple := range s.multiples {
		if guard := x.rows[number].guard; multiple > 0 && guard != 0 && !slices.Contains(lemma, guard) {
			lemma = append(lemma, guard)
		}
	}
	x.logSum(lemma, s.multiples, 0, 0)
	return lemma
}
