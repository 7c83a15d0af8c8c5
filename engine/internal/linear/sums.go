package linear

// Sums of rows, in whole numbers. One that no values can satisfy is a refutation.
// One whose factors are all even can be halved, and its bound rounded down. Such a cut sees that
// an odd number of things cannot be paired (Caprara and Fischetti, 1996).

import (
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/parity"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

type sum struct {
	// multiples is indexed by row, and factors by column.
	multiples, factors []int64
	bound              int64
	// excess is by how much the least value of the sum exceeds its bound.
	excess int64
}

func (x *Relaxation) sumOf(multiples []int64) sum {
	s := sum{multiples: multiples, factors: make([]int64, len(x.Vars))}
	for number, multiple := range multiples {
		if r := &x.rows[number]; multiple > 0 {
			s.bound, x.Ticks = s.bound+multiple*r.limit, x.Ticks+int64(1+len(r.terms)/4)
			for _, t := range r.terms {
				s.factors[t.column] += multiple * int64(t.factor)
			}
		}
	}
	s.excess = -s.bound
	for column, factor := range s.factors {
		if value := x.fixed[column]; value > 0 || value == 0 && factor < 0 {
			s.excess += factor
		}
	}
	return s
}

// confirm keeps a rounding of the multiples, if that is a refutation. A coarse one needs fewer rows.
func (x *Relaxation) confirm(multiples []float64) bool {
	greatest := slices.Max(multiples)
	for _, scale := range []float64{1, 12, steps.MostMultiple} {
		whole := make([]int64, len(multiples))
		for number, multiple := range multiples {
			whole[number] = int64(math.Round(multiple / greatest * scale))
		}
		if x.refutation = x.sumOf(whole); x.refutation.excess > 0 {
			return true
		}
	}
	return false
}

// Cut adds rows that rule out the point of a Feasible relaxation, and reports whether it has found any.
func (x *Relaxation) Cut() bool {
	const near, mostBits, mostCuts = 2 * tolerance, 1 << 24, 32
	var tight []int
	for number := range x.rows {
		if r := &x.rows[number]; r.guard == 0 && r.at(x.point) > float64(r.limit)-near {
			tight = append(tight, number)
		}
	}
	// A column at 0 or 1 may have an odd factor, which is then rounded at no loss.
	places, open := make([]int, len(x.Vars)), 0
	for column, value := range x.point {
		if places[column] = -1; value > near && value < 1-near {
			places[column], open = open, open+1
		}
	}
	if open == 0 || len(tight)*(open+len(tight)) > mostBits {
		return false
	}
	// After the open columns comes the parity of the bound, and then one for each tight row.
	m := parity.NewMatrix(len(tight), open+1+len(tight))
	for i, number := range tight {
		r, bits := &x.rows[number], m.Row(i)
		for _, t := range r.terms {
			if place := places[t.column]; t.factor%2 != 0 && place >= 0 {
				bits.Flip(place)
			} else if t.factor%2 != 0 && x.point[t.column] > 0.5 {
				bits.Flip(open)
			}
		}
		if bits.Flip(open + 1 + i); r.limit%2 != 0 {
			bits.Flip(open)
		}
	}
	before := x.Cuts
	for i, basic := range m.Reduce(open) {
		if basic < 0 && m.Row(i).Has(open) && x.Cuts < before+mostCuts {
			multiples := make([]int64, len(x.rows))
			for place := range m.Row(i).All() {
				if place > open {
					multiples[tight[place-open-1]] = 1
				}
			}
			x.halve(x.sumOf(multiples))
		}
	}
	x.Ticks += m.Ticks + int64(x.Size())
	return x.Cuts > before
}

// halve adds half of a sum as a row, unless the point satisfies that.
func (x *Relaxation) halve(s sum) {
	var (
		cut     row
		negated []cnf.Lit
	)
	for column, factor := range s.factors {
		if factor%2 != 0 && x.point[column] > 0.5 {
			factor, s.bound, negated = factor+1, s.bound+1, append(negated, x.Vars[column].Neg())
		}
		if max(factor, -factor) > steps.MostFactor {
			return
		} else if factor>>1 != 0 {
			cut.terms = append(cut.terms, term{int32(column), int32(factor >> 1)})
		}
	}
	cut.bound, cut.limit = s.bound>>1, s.bound>>1
	if x.Ticks += int64(len(s.factors)); cut.at(x.point) > float64(cut.bound)+0.25 {
		x.logSum(negated, s.multiples, 2, len(x.rows))
		x.rows, x.Cuts = append(x.rows, cut), x.Cuts+1
	}
}

// logSum writes a step of the kind Combine.
func (x *Relaxation) logSum(lits []cnf.Lit, multiples []int64, divisor, number int) {
	if !x.log.WantsHints() {
		return
	}
	lists, numbers := &cnf.Formula{}, []steps.Word{steps.Word(divisor), steps.Word(number)}
	lists.Add(lits...)
	for number, multiple := range multiples {
		if r := &x.rows[number]; multiple > 0 {
			lists.Add([]cnf.Lit{r.guard}[:min(r.guard, 1)]...)
			numbers = append(numbers, steps.Word(number), steps.Word(multiple), steps.Word(r.bound-r.limit))
		}
	}
	x.log.Argue(steps.Combine, lists.Lits, numbers, x.scope)
}

// Tighten is Solve with rounds of cuts.
func (x *Relaxation) Tighten(values Values, budget int64) Verdict {
	const mostRounds = 16
	end := x.Ticks + budget
	verdict := x.Solve(values, budget)
	for round := 0; round < mostRounds && verdict == Feasible && x.Cut(); round++ {
		verdict = x.Solve(values, end-x.Ticks)
	}
	return verdict
}
