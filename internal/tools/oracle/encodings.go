package oracle

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Encoding adds clauses, with new variables above Vars, that allow at most so many of lits to be true.
type Encoding func(f *cnf.Formula, lits []cnf.Lit, most int)

// Encodings take any bound from 1 to one less than the number of literals, and AtMostOnes only 1.
var (
	Encodings = map[string]Encoding{
		"sequential": sequential, "totalizer": totalizer, "two-way totalizer": twoWayTotalizer, "modulo totalizer": moduloTotalizer,
		"network": func(f *cnf.Formula, lits []cnf.Lit, most int) { f.Encode(cnf.AtMost(most, lits)) },
	}
	AtMostOnes = map[string]Encoding{"subsets": Subsets, "ladder": ladder, "commander": commander, "product": product, "bimander": bimander}
)

// Names returns those of some encodings, in order.
func Names(encodings map[string]Encoding) []string { return slices.Sorted(maps.Keys(encodings)) }

func fresh(f *cnf.Formula, count int) (lits []cnf.Lit) {
	for range count {
		f.Vars++
		lits = append(lits, cnf.Var(f.Vars).Pos())
	}
	return lits
}

// implies adds a clause, without the literals that are 0.
func implies(f *cnf.Formula, premises []cnf.Lit, conclusions ...cnf.Lit) {
	for _, l := range premises {
		if l != 0 {
			conclusions = append(conclusions, l.Not())
		}
	}
	f.Add(slices.DeleteFunc(conclusions, func(l cnf.Lit) bool { return l == 0 })...)
}

// digit returns the literal that says that a unary number is at least n, or 0 if there is none.
func digit(unary []cnf.Lit, n int) cnf.Lit {
	if n < 1 || n > len(unary) {
		return 0
	}
	return unary[n-1]
}

// Subsets has a clause for each subset that is too large.
func Subsets(f *cnf.Formula, lits []cnf.Lit, most int) {
	var choose func(chosen, others []cnf.Lit)
	choose = func(chosen, others []cnf.Lit) {
		if len(chosen) > most {
			implies(f, chosen)
			return
		}
		for i, l := range others {
			choose(append(chosen, l), others[i+1:])
		}
	}
	choose(nil, lits)
}

// add returns the unary sum of a and b, up to most. A greater one is forbidden.
func add(f *cnf.Formula, a, b []cnf.Lit, most int) []cnf.Lit {
	sum := fresh(f, min(len(a)+len(b), most))
	for i := range len(a) + 1 {
		for j := max(0, 1-i); j <= len(b) && i+j <= most+1; j++ {
			implies(f, []cnf.Lit{digit(a, i), digit(b, j)}, digit(sum, i+j))
		}
	}
	return sum
}

func sequential(f *cnf.Formula, lits []cnf.Lit, most int) {
	var sum []cnf.Lit
	for i := range lits {
		sum = add(f, sum, lits[i:i+1], most)
	}
}

// Totalizer returns the outputs of one without a bound.
func Totalizer(f *cnf.Formula, lits []cnf.Lit) []cnf.Lit {
	if len(lits) == 1 {
		return lits
	}
	return add(f, Totalizer(f, lits[:len(lits)/2]), Totalizer(f, lits[len(lits)/2:]), len(lits))
}

func totalizer(f *cnf.Formula, lits []cnf.Lit, most int) { f.Add(Totalizer(f, lits)[most].Not()) }

func twoWayTotalizer(f *cnf.Formula, lits []cnf.Lit, most int) {
	var count func(lits []cnf.Lit) []cnf.Lit
	count = func(lits []cnf.Lit) []cnf.Lit {
		if len(lits) == 1 {
			return lits
		}
		a, b := count(lits[:len(lits)/2]), count(lits[len(lits)/2:])
		sum := add(f, a, b, len(lits))
		for i := range len(a) + 1 {
			for j := 0; j <= len(b) && i+j < len(sum); j++ {
				implies(f, sum[i+j:i+j+1], digit(a, i+1), digit(b, j+1))
			}
		}
		return sum
	}
	for _, l := range count(lits)[most:] {
		f.Add(l.Not())
	}
}

// moduloTotalizer writes each sum as two unary digits (Ogawa and others, 2013).
func moduloTotalizer(f *cnf.Formula, lits []cnf.Lit, most int) {
	base := max(2, int(math.Sqrt(float64(len(lits)))))
	var count func(lits []cnf.Lit) (high, low []cnf.Lit)
	count = func(lits []cnf.Lit) (high, low []cnf.Lit) {
		if len(lits) < base {
			return nil, Totalizer(f, lits)
		}
		highA, lowA := count(lits[:len(lits)/2])
		highB, lowB := count(lits[len(lits)/2:])
		high, low, carry := fresh(f, len(lits)/base), fresh(f, base-1), fresh(f, 1)[0]
		for i := range len(lowA) + 1 {
			for j := max(0, 1-i); j <= len(lowB); j++ {
				if both := []cnf.Lit{digit(lowA, i), digit(lowB, j)}; i+j > base {
					implies(f, both, digit(low, i+j-base))
				} else {
					implies(f, both, digit(low, i+j), carry)
				}
			}
		}
		for i := range len(highA) + 1 {
			for j := range len(highB) + 1 {
				both := []cnf.Lit{digit(highA, i), digit(highB, j)}
				if implies(f, append(both, carry), digit(high, i+j+1)); i+j > 0 {
					implies(f, both, digit(high, i+j))
				}
			}
		}
		return high, low
	}
	high, low := count(lits)
	for _, l := range high[min(most/base, len(high)):] {
		f.Add(l.Not())
	}
	for _, l := range low[min(most%base, len(low)):] {
		implies(f, []cnf.Lit{digit(high, most/base), l})
	}
}

func ladder(f *cnf.Formula, lits []cnf.Lit, _ int) {
	rungs := fresh(f, len(lits)+1)
	for i, l := range lits {
		f.Add(rungs[i+1].Not(), rungs[i])
		f.Add(l.Not(), rungs[i])
		f.Add(l.Not(), rungs[i+1].Not())
		f.Add(l, rungs[i].Not(), rungs[i+1])
	}
}

// fewest is the size up to which the encodings that nest take pairs.
const fewest = 4

func commander(f *cnf.Formula, lits []cnf.Lit, _ int) {
	if len(lits) <= fewest {
		Subsets(f, lits, 1)
		return
	}
	var commanders []cnf.Lit
	for group := range slices.Chunk(lits, 3) {
		c := fresh(f, 1)
		Subsets(f, group, 1)
		implies(f, c, slices.Clone(group)...)
		for _, l := range group {
			f.Add(l.Not(), c[0])
		}
		commanders = append(commanders, c...)
	}
	commander(f, commanders, 1)
}

func product(f *cnf.Formula, lits []cnf.Lit, _ int) {
	if len(lits) <= fewest {
		Subsets(f, lits, 1)
		return
	}
	columns := fresh(f, int(math.Ceil(math.Sqrt(float64(len(lits))))))
	rows := fresh(f, (len(lits)+len(columns)-1)/len(columns))
	for i, l := range lits {
		f.Add(l.Not(), rows[i/len(columns)])
		f.Add(l.Not(), columns[i%len(columns)])
	}
	product(f, rows, 1)
	product(f, columns, 1)
}

func bimander(f *cnf.Formula, lits []cnf.Lit, _ int) {
	digits := fresh(f, bits.Len(uint(len(lits)/2)))
	for i, l := range lits {
		if i%2 == 1 {
			f.Add(l.Not(), lits[i-1].Not())
		}
		for place, d := range digits {
			f.Add(l.Not(), d^cnf.Lit(i/2>>place&1))
		}
	}
}
