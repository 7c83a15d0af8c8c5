package oracle

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// CircuitShape says what Circuit makes.
type CircuitShape struct {
	Inputs, Gates int
	// Miter compares two encodings of the circuit. Otherwise a few clauses constrain its outputs.
	Miter bool
	// Bug makes the two sides of a miter differ on a single pattern of the inputs.
	Bug bool
	// OneSided leaves out the direction of a gate that satisfiability does not need.
	OneSided bool
	// Noise is the number of clauses that are dropped or added, and of wires that are led back in a cycle.
	Noise int
}

// RandomShape returns one with about that many inputs at most.
func RandomShape(random *rand.Rand, inputs int) CircuitShape {
	return CircuitShape{
		Inputs: max(3, inputs-random.IntN(inputs)*random.IntN(2)), Gates: 4 + random.IntN(4*inputs), Miter: random.IntN(3) > 0,
		Bug: random.IntN(3) == 0, OneSided: random.IntN(4) == 0, Noise: max(0, random.IntN(8)-4),
	}
}

// Circuit returns a random one, with its variables, signs and clauses shuffled, and its inputs. No clause repeats a variable.
func Circuit(random *rand.Rand, shape CircuitShape) (_ *cnf.Formula, inputs []cnf.Var) {
	c := &circuit{random: random, vars: shape.Inputs}
	var sides [2][]cnf.Lit
	for v := cnf.Var(1); int(v) <= shape.Inputs; v++ {
		sides[0], sides[1] = append(sides[0], v.Pos()), append(sides[1], v.Pos())
	}
	for range shape.Gates {
		function, picks := c.randomGate(len(sides[0]))
		for side := range map[bool]int{false: 1, true: 2}[shape.Miter] {
			var in []cnf.Lit
			for _, pick := range picks {
				in = append(in, sides[side][pick.Var()-1]^pick&1)
			}
			sides[side] = append(sides[side], c.encode(function, in, side == 1))
		}
	}
	first := len(sides[0]) - 1 - random.IntN(min(shape.Gates, 5))
	if shape.Miter {
		c.compare(sides[0][first:], sides[1][first:], shape)
	} else {
		for _, output := range sides[0][first:] {
			c.constraints = append(c.constraints, []cnf.Lit{output ^ cnf.Lit(random.IntN(2))})
		}
	}
	return c.shuffled(c.clauses(shape), shape.Inputs)
}

type circuit struct {
	random *rand.Rand
	vars   int
	// gates has the clauses of each, which begin with its literal.
	gates       [][][]cnf.Lit
	constraints [][]cnf.Lit
}

// randomGate returns a function of a pattern, and the numbers of different wires with signs.
func (c *circuit) randomGate(wires int) (function func(uint) bool, picks []cnf.Lit) {
	// No table is constant.
	tables := [2]uint64{c.random.Uint64()&^3 | 1, c.random.Uint64()}
	kinds := []struct {
		size     int
		function func(uint) bool
	}{
		{2, func(p uint) bool { return p == 0 }},
		{2 + c.random.IntN(7), func(p uint) bool { return p != 0 }},
		{2, func(p uint) bool { return bits.OnesCount(p)%2 == 1 }},
		{3, func(p uint) bool { return bits.OnesCount(p)%2 == 1 }},
		{3, func(p uint) bool { return bits.OnesCount(p) > 1 }},
		{3, func(p uint) bool { return p>>(1+p&1)&1 != 0 }},
		{1 + c.random.IntN(4) + c.random.IntN(4)*c.random.IntN(2), func(p uint) bool { return tables[p/64]>>(p%64)&1 != 0 }},
	}
	kind := kinds[c.random.IntN(len(kinds))]
	for len(picks) < min(kind.size, wires) {
		v := cnf.Var(wires - c.random.IntN(min(wires, 4+c.random.IntN(2)*wires)))
		if !slices.Contains(picks, v.Pos()) && !slices.Contains(picks, v.Neg()) {
			picks = append(picks, v.Pos()^cnf.Lit(c.random.IntN(2)))
		}
	}
	return kind.function, picks
}

// encode writes a gate as its prime implicates, as far as a greedy search finds them. With expand, it may make a choice between two cofactors.
func (c *circuit) encode(function func(uint) bool, in []cnf.Lit, expand bool) cnf.Lit {
	if expand && len(in) > 1 && c.random.IntN(2) == 0 {
		low := c.encode(func(p uint) bool { return function(p << 1) }, in[1:], false)
		high := c.encode(func(p uint) bool { return function(p<<1 | 1) }, in[1:], false)
		function, in = func(p uint) bool { return p>>(1+p&1)&1 != 0 }, []cnf.Lit{in[0], low, high}
	}
	c.vars++
	var clauses [][]cnf.Lit
	covered := make([]bool, 1<<len(in))
	for pattern := range uint(len(covered)) {
		if covered[pattern] {
			continue
		}
		cube, clause := []uint{pattern}, []cnf.Lit{cnf.Var(c.vars).Neg()}
		if function(pattern) {
			clause[0] = clause[0].Not()
		}
		for _, i := range c.random.Perm(len(in)) {
			if slices.ContainsFunc(cube, func(p uint) bool { return function(p^1<<i) != function(pattern) }) {
				clause = append(clause, in[i]^cnf.Lit(pattern>>i&1))
				continue
			}
			for _, p := range cube {
				cube = append(cube, p^1<<i)
			}
		}
		for _, p := range cube {
			covered[p] = true
		}
		clauses = append(clauses, clause)
	}
	c.gates = append(c.gates, clauses)
	return cnf.Var(c.vars).Pos()
}

func (c *circuit) compare(left, right []cnf.Lit, shape CircuitShape) {
	differ := func(p uint) bool { return p == 1 || p == 2 }
	if shape.Bug {
		rare := cnf.Var(1).Pos()
		for v := cnf.Var(2); int(v) <= shape.Inputs; v++ {
			rare = c.encode(func(p uint) bool { return p == 3 }, []cnf.Lit{rare, v.Pos() ^ cnf.Lit(c.random.IntN(2))}, false)
		}
		right[0] = c.encode(differ, []cnf.Lit{right[0], rare}, false)
	}
	var some []cnf.Lit
	for i := range left {
		some = append(some, c.encode(differ, []cnf.Lit{left[i], right[i]}, false))
	}
	c.constraints = append(c.constraints, some)
}

func (c *circuit) clauses(shape CircuitShape) [][]cnf.Lit {
	all, used := c.constraints, map[cnf.Lit]bool{}
	for _, l := range slices.Concat(all...) {
		used[l] = true
	}
	for _, gate := range slices.Backward(c.gates) {
		for _, clause := range gate {
			if !shape.OneSided || used[clause[0].Not()] {
				all = append(all, clause)
				for _, l := range clause[1:] {
					used[l] = true
				}
			}
		}
	}
	for range shape.Noise {
		switch at := c.random.IntN(len(all)); c.random.IntN(3) {
		case 0:
			all[at] = all[0]
		case 1:
			all = append(all, Clause(c.random, c.vars, 2+c.random.IntN(3)))
		default:
			// An input becomes a late wire.
			input, wire := cnf.Var(1+c.random.IntN(shape.Inputs)), cnf.Var(c.vars-c.random.IntN(shape.Gates))
			all = append(all, []cnf.Lit{input.Pos(), wire.Neg()}, []cnf.Lit{input.Neg(), wire.Pos()})
		}
	}
	return all
}

func (c *circuit) shuffled(clauses [][]cnf.Lit, inputCount int) (_ *cnf.Formula, inputs []cnf.Var) {
	f, names := &cnf.Formula{Vars: c.vars}, []cnf.Lit{0}
	for _, i := range c.random.Perm(c.vars) {
		names = append(names, cnf.Var(i+1).Pos()^cnf.Lit(c.random.IntN(2)))
	}
	for _, at := range c.random.Perm(len(clauses)) {
		var clause []cnf.Lit
		for _, i := range c.random.Perm(len(clauses[at])) {
			l := clauses[at][i]
			clause = append(clause, names[l.Var()]^l&1)
		}
		f.Add(clause...)
	}
	for _, l := range names[1 : 1+inputCount] {
		inputs = append(inputs, l.Var())
	}
	return WithoutRepeats(f), inputs
}

// Renumbered returns f with order[i] as variable i+1, and each variable's new number.
func Renumbered(f *cnf.Formula, order []cnf.Var) (_ *cnf.Formula, numbers []cnf.Var) {
	numbers = make([]cnf.Var, f.Vars+1)
	for i, v := range order {
		numbers[v] = cnf.Var(i + 1)
	}
	renumbered := &cnf.Formula{Vars: f.Vars}
	for _, l := range f.Lits {
		renumbered.Lits = append(renumbered.Lits, l.On(numbers[l.Var()]))
	}
	return renumbered, numbers
}

// Count returns the number of the assignments to some variables that are part of a model of f. It branches on those in their order.
func Count(f *cnf.Formula, variables []cnf.Var) int64 {
	return count(slices.Collect(f.Clauses()), assignment{}, variables)
}

func count(clauses [][]cnf.Lit, values assignment, variables []cnf.Var) (total int64) {
	if !values.propagate(clauses) {
		return 0
	}
	clauses = slices.DeleteFunc(slices.Clone(clauses), func(clause []cnf.Lit) bool { return slices.ContainsFunc(clause, values.holds) })
	if len(variables) == 0 {
		return map[bool]int64{true: 1}[satisfiable(clauses, values)]
	}
	for _, l := range []cnf.Lit{variables[0].Pos(), variables[0].Neg()} {
		if branch := slices.Clone(values); branch.assume(l) {
			total += count(clauses, branch, variables[1:])
		}
	}
	return total
}
