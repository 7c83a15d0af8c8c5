package structure

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// equation says that the sum of vars, which are in order, is parity modulo 2.
type equation struct {
	vars   []cnf.Var
	parity cnf.Lit
}

// origin tells where an equation comes from. The first origins are the given
// equations, and the others are sums of two earlier origins.
type origin uint32

type row struct {
	equation
	origin origin
	// pivot is 0 while the row is open. No later pivot row has this variable.
	pivot cnf.Var
}

// system is a sparse linear system modulo 2.
type system struct {
	*meter
	rows []row
	sums [][2]origin // by origin, less len(rows)

	order []uint32 // the pivot rows, as they were chosen
	rank  []uint32 // by variable: 1 + its place in order, or 0 if it is free

	// rowsOf lists the open rows of a variable, among others that have lost it.
	rowsOf     [][]uint32
	degree     []uint32  // by variable: its open rows
	singletons []cnf.Var // variables whose degree has been 1
	shortest   heap
	spare      []cnf.Var
}

// newSystem takes equations over the variables 1 to vars.
func newSystem(equations []equation, vars int, m *meter) *system {
	y := &system{
		meter: m, rows: make([]row, len(equations)),
		rank: make([]uint32, vars+1), rowsOf: make([][]uint32, vars+1), degree: make([]uint32, vars+1),
	}
	for i, e := range equations {
		y.rows[i] = row{equation: equation{slices.Clone(e.vars), e.parity}, origin: origin(i)}
		y.shortest.push(uint32(len(e.vars)), uint32(i))
		for _, v := range e.vars {
			y.rowsOf[v] = append(y.rowsOf[v], uint32(i))
			y.degree[v]++
		}
		y.charge(heapTicks + 4*len(e.vars))
	}
	for v, degree := range y.degree {
		if degree == 1 {
			y.singletons = append(y.singletons, cnf.Var(v))
		}
	}
	return y
}

// eliminate brings the system into echelon form, unless the budget runs out or
// it meets 0 = 1, which it returns. To keep rows short, it first takes variables
// that need no addition, and then the rarest variable of the shortest row.
func (y *system) eliminate() (contradiction *row) {
	for len(y.shortest) > 0 && !y.spent() {
		if last := len(y.singletons) - 1; last >= 0 {
			v := y.singletons[last]
			y.singletons = y.singletons[:last]
			if y.degree[v] == 1 {
				at := slices.IndexFunc(y.rowsOf[v], func(r uint32) bool { return y.holds(r, v) })
				y.pivotOn(y.rowsOf[v][at], v)
			}
			continue
		}
		length, r := y.shortest.pop()
		switch next := &y.rows[r]; {
		case next.pivot != 0 || len(next.vars) != int(length):
		case length > 0:
			y.pivotOn(r, slices.MinFunc(next.vars, func(a, b cnf.Var) int { return int(y.degree[a]) - int(y.degree[b]) }))
		case next.parity == 1:
			return next
		}
	}
	return nil
}

func (y *system) holds(r uint32, v cnf.Var) bool {
	y.charge(2)
	if y.rows[r].pivot != 0 {
		return false
	}
	_, found := slices.BinarySearch(y.rows[r].vars, v)
	return found
}

func (y *system) pivotOn(r uint32, v cnf.Var) {
	pivot := &y.rows[r]
	pivot.pivot = v
	y.order = append(y.order, r)
	y.rank[v] = uint32(len(y.order))
	for _, other := range y.rowsOf[v] {
		if y.holds(other, v) {
			y.addTo(other, pivot)
		}
	}
	y.rowsOf[v] = nil
	for _, u := range pivot.vars {
		y.degree[u]--
		if y.degree[u] == 1 {
			y.singletons = append(y.singletons, u)
		}
	}
	y.charge(len(pivot.vars))
}

// addTo adds the pivot row to the open row r.
func (y *system) addTo(r uint32, pivot *row) {
	target := &y.rows[r]
	rest, sum := target.vars, y.spare[:0]
	for _, v := range pivot.vars {
		for len(rest) > 0 && rest[0] < v {
			sum, rest = append(sum, rest[0]), rest[1:]
		}
		if len(rest) > 0 && rest[0] == v {
			rest = rest[1:]
			y.degree[v]--
			continue
		}
		sum = append(sum, v)
		y.degree[v]++
		y.rowsOf[v] = append(y.rowsOf[v], r)
	}
	y.charge(heapTicks + len(pivot.vars) + len(target.vars)/4)
	y.spare = append(sum, rest...)
	target.vars = append(target.vars[:0], y.spare...)
	target.parity ^= pivot.parity
	y.sums = append(y.sums, [2]origin{target.origin, pivot.origin})
	target.origin = origin(len(y.rows) + len(y.sums) - 1)
	y.shortest.push(uint32(len(target.vars)), r)
}

// sample returns 64 scattered solutions of a system in echelon form, as a word
// for each variable.
func (y *system) sample() []uint64 {
	values := make([]uint64, len(y.rank))
	for v := range values {
		values[v] = scramble(scramble(uint64(v)))
	}
	for _, r := range slices.Backward(y.order) {
		pivot := &y.rows[r]
		sum := -uint64(pivot.parity)
		for _, v := range pivot.vars {
			sum ^= values[v]
		}
		values[pivot.pivot] ^= sum
		y.charge(len(pivot.vars))
	}
	return values
}

// explain returns pivot rows that add up to e, if it finds that there are such.
func (y *system) explain(e equation) (terms []origin, implied bool) {
	for len(e.vars) > 0 && !y.spent() {
		// A free variable's rank wraps around, and comes last.
		v := slices.MinFunc(e.vars, func(a, b cnf.Var) int { return cmp.Compare(y.rank[a]-1, y.rank[b]-1) })
		if y.rank[v] == 0 {
			return nil, false
		}
		pivot := &y.rows[y.order[y.rank[v]-1]]
		y.charge(4 + len(e.vars) + len(pivot.vars))
		e, terms = e.plus(pivot.equation), append(terms, pivot.origin)
	}
	return terms, len(e.vars) == 0 && e.parity == 0
}

func (e equation) plus(other equation) equation {
	rest, sum := e.vars, make([]cnf.Var, 0, len(e.vars)+len(other.vars))
	for _, v := range other.vars {
		for len(rest) > 0 && rest[0] < v {
			sum, rest = append(sum, rest[0]), rest[1:]
		}
		if len(rest) > 0 && rest[0] == v {
			rest = rest[1:]
		} else {
			sum = append(sum, v)
		}
	}
	return equation{append(sum, rest...), e.parity ^ other.parity}
}

// unfold returns the given equations that add up to the same as terms.
func (y *system) unfold(terms []origin) (given []origin) {
	var latest heap
	for _, term := range terms {
		latest.push(^uint32(term), uint32(term))
	}
	for len(latest) > 0 {
		y.charge(heapTicks)
		_, term := latest.pop()
		switch {
		case len(latest) > 0 && uint32(latest[0]) == term:
			latest.pop() // Two of a kind cancel.
		case int(term) < len(y.rows):
			given = append(given, origin(term))
		default:
			for _, part := range y.sums[int(term)-len(y.rows)] {
				latest.push(^uint32(part), uint32(part))
			}
		}
	}
	return given
}
