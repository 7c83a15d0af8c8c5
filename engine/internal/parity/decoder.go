package parity

// Equations and a bound on the number of true literals make a decoding problem. In a reduced
// matrix, a solution of low weight is likely to have at most two true columns outside the basis,
// and those are soon tried. The basis then takes a random step (Lee and Brickell, 1988;
// Canteaut and Chabaud, 1998). Like local search, this can only find solutions.

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Decoder keeps its matrix by columns.
type Decoder struct {
	// Expected is the ticks that finding a solution takes on average, if there is just one.
	Expected float64

	// columns has a row for each literal of free, and a last one for the parities.
	columns     *Matrix
	basic, free []cnf.Lit
	// outside has the counted literals that stand in no equation.
	outside []cnf.Lit
	bound   int
	random  *rand.Rand
	sum     Bits
}

// NewDecoder returns nil unless the equations say much about the counted literals.
func NewDecoder(equations []Equation, counted []cnf.Lit, bound int, random *rand.Rand) *Decoder {
	d, lits := &Decoder{bound: bound, random: random}, map[cnf.Var]cnf.Lit{}
	for _, l := range counted {
		lits[l.Var()] = l
	}
	// The other variables come first, so that reducing eliminates them.
	all := variablesOf(equations)
	others := slices.DeleteFunc(slices.Clone(all), func(v cnf.Var) bool { return lits[v] != 0 })
	order := slices.Concat(others, slices.DeleteFunc(all, func(v cnf.Var) bool { return lits[v] == 0 }))
	m, isBasic := matrixOf(equations, order), NewBits(len(order))
	var rows []Bits
	for r, column := range m.Reduce(len(order)) {
		if column >= len(others) {
			isBasic.set(column)
			rows, d.basic = append(rows, m.Row(r)), append(d.basic, lits[order[column]])
		}
	}
	free := len(order) - len(others) - len(rows)
	if 8*len(rows) < len(counted) || 2*bound > len(rows) || free == 0 {
		return nil
	}
	d.columns, d.sum = NewMatrix(free+1, len(rows)), NewBits(len(rows))
	d.columns.Ticks = m.Ticks
	parities := d.columns.Row(free)
	for column := len(others); column <= len(order); column++ {
		// A negated literal is its variable plus 1.
		var targets []Bits
		if column == len(order) || lits[order[column]].Negative() {
			targets = append(targets, parities)
		}
		if column < len(order) && !isBasic.Has(column) {
			targets, d.free = append(targets, d.columns.Row(len(d.free))), append(d.free, lits[order[column]])
		}
		for r, row := range rows {
			for i := 0; i < len(targets) && row.Has(column); i++ {
				targets[i].Flip(r)
			}
		}
	}
	d.outside = slices.DeleteFunc(slices.Clone(counted), func(l cnf.Lit) bool { return slices.Contains(order, l.Var()) })
	d.Expected = float64(d.roundTicks()) / d.chance()
	return d
}

func (d *Decoder) roundTicks() int64 { return int64(8 + len(d.free)*len(d.free)*d.columns.stride/8) }

// chance is the probability that just two true literals, or all if they are fewer, lie outside a random basis.
func (d *Decoder) chance() float64 {
	chance, left := 1.0, len(d.basic)+len(d.free)
	for i := range d.bound {
		if i < 2 {
			chance *= float64(max(1, len(d.free)-i)*(d.bound-i)) / float64((left-i)*(i+1))
		} else {
			chance *= float64(len(d.basic)+2-i) / float64(left-i)
		}
	}
	return chance
}

// Ticks counts the work so far.
func (d *Decoder) Ticks() int64 { return d.columns.Ticks }

// Run works for about budget ticks. It returns values of the counted literals that keep the bound and the equations, or nil.
func (d *Decoder) Run(budget int64) []cnf.Lit {
	for end := d.Ticks() + budget; d.Ticks() < end; d.columns.Ticks += d.roundTicks() {
		// A few steps between two rounds keep them from trying much the same.
		for range 1 + len(d.free)/8 {
			d.step()
		}
		if first, second, found := d.round(); found {
			return d.solution(first, second)
		}
	}
	return nil
}

func (d *Decoder) step() {
	entering, leaving := d.random.IntN(len(d.free)), d.random.IntN(len(d.basic))
	column := d.columns.Row(entering)
	for tries := len(d.basic); !column.Has(leaving); tries-- {
		if leaving = (leaving + 1) % len(d.basic); tries == 0 {
			return
		}
	}
	column.Flip(leaving)
	for other := range d.columns.Rows {
		if row := d.columns.Row(other); row.Has(leaving) {
			row.add(column)
		}
	}
	column.Flip(leaving)
	d.free[entering], d.basic[leaving] = d.basic[leaving], d.free[entering]
	d.columns.Ticks += int64(d.columns.Rows)
}

// round returns free columns whose sum with the parities has few ones. The number of the parities stands for no column.
func (d *Decoder) round() (first, second int, found bool) {
	none, stride, sum := len(d.free), d.columns.stride, d.sum
	for first = none; first >= 0; first-- {
		copy(sum, d.columns.Row(none))
		left := d.bound
		if first < none {
			sum.add(d.columns.Row(first))
			left--
		}
		weight := 0
		for _, word := range sum {
			weight += bits.OnesCount64(word)
		}
		if weight <= left {
			return first, none, true
		}
		for at, words := 0, d.columns.words[:first*stride]; at < len(words) && first < none; at += stride {
			weight := bits.OnesCount64(sum[0] ^ words[at])
			for i := 1; i < stride && weight < left; i++ {
				weight += bits.OnesCount64(sum[i] ^ words[at+i])
			}
			if weight < left {
				return first, at / stride, true
			}
		}
	}
	return 0, 0, false
}

func (d *Decoder) solution(first, second int) (lits []cnf.Lit) {
	copy(d.sum, d.columns.Row(len(d.free)))
	for column, l := range d.free {
		if column == first || column == second {
			d.sum.add(d.columns.Row(column))
			l = l.Not()
		}
		lits = append(lits, l.Not())
	}
	for r, l := range d.basic {
		if d.sum.Has(r) {
			l = l.Not()
		}
		lits = append(lits, l.Not())
	}
	for _, l := range d.outside {
		lits = append(lits, l.Not())
	}
	return lits
}
