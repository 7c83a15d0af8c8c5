package linear

// The relaxation is solved by minimising the squares by which its rows are exceeded, with an
// accelerated gradient method (Beck and Teboulle, 2009, with restarts after O'Donoghue and Candès,
// 2015). A step costs one pass over the terms, and needs no factorisation. If the minimum is
// not 0, the excesses there are the multiples of a refutation. Products are converted before they
// are added, so that no platform fuses the two and takes other steps.

import (
	"math"
	"slices"
)

// descent keeps its point from call to call.
type descent struct {
	point []float64
	// fixed has the value of each column, and levels its decision level.
	fixed      []int8
	levels     []uint32
	refutation sum
}

// tolerance bounds the excess of all rows together, at a point that counts as a solution.
const tolerance = 0.01

func (x *Relaxation) descend(end int64) Verdict {
	// With these weights of rows and steps of columns, the gradient never overshoots (Pock and Chambolle, 2011).
	weights, steps := make([]float64, len(x.rows)), make([]float64, len(x.Vars))
	var active []int
	terms := 0
	for number, r := range x.rows {
		open, greatest := int64(0), int64(0)
		for _, t := range r.terms {
			if factor := int64(t.factor); x.fixed[t.column] == 0 {
				open, greatest = open+max(factor, -factor), greatest+max(factor, 0)
			} else if x.fixed[t.column] > 0 {
				greatest += factor
			}
		}
		if x.Ticks += int64(1 + len(r.terms)/4); greatest > r.limit {
			active, terms, weights[number] = append(active, number), terms+2+len(r.terms), 1/float64(max(open, 1))
			for _, t := range r.terms {
				steps[t.column] += math.Abs(float64(t.factor))
			}
		}
	}
	for column, value := range x.fixed {
		if value != 0 {
			x.point[column], steps[column] = float64(1+value)/2, 0
		} else if steps[column] > 0 {
			steps[column] = 1 / steps[column]
		}
	}
	ahead, gradient, multiples := slices.Clone(x.point), make([]float64, len(x.Vars)), make([]float64, len(x.rows))
	for age := 0.0; x.Ticks < end; age++ {
		x.Ticks += int64(1 + terms/4 + len(x.Vars)/2)
		clear(gradient)
		exceeded, gap := 0.0, 0.0
		for _, number := range active {
			r := &x.rows[number]
			excess := r.at(ahead) - float64(r.limit)
			if multiples[number] = max(excess, 0) * weights[number]; excess > 0 {
				multiple := multiples[number]
				exceeded, gap = exceeded+excess, gap-float64(multiple*float64(r.limit))
				for _, t := range r.terms {
					gradient[t.column] += float64(multiple * float64(t.factor))
				}
			}
		}
		uphill, momentum := 0.0, age/(age+3)
		for column, slope := range gradient {
			if value := x.fixed[column]; value > 0 || value == 0 && slope < 0 {
				gap += slope
			}
			next := min(max(ahead[column]-float64(steps[column]*slope), 0), 1)
			moved := next - x.point[column]
			if uphill += float64((ahead[column] - next) * moved); exceeded < tolerance {
				exceeded += math.Abs(ahead[column] - min(max(ahead[column], 0), 1))
			}
			x.point[column], ahead[column] = next, next+float64(momentum*moved)
		}
		switch {
		case exceeded < tolerance:
			return Feasible
		case gap > 0 && x.confirm(multiples):
			return Infeasible
		case uphill > 0:
			age = -1
		}
	}
	return Unsettled
}

func (r *row) at(point []float64) (sum float64) {
	for _, t := range r.terms {
		sum += float64(float64(t.factor) * point[t.column])
	}
	return sum
}
