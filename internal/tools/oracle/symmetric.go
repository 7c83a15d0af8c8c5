package oracle

import (
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Symmetric returns a formula of up to about maxVars variables that has a random
// group of symmetries, or had it before one clause was added or dropped. Both
// answers are common.
func Symmetric(random *rand.Rand, maxVars int) *cnf.Formula {
	g := group{random: random}
	for first := true; first || g.vars < maxVars/2 && random.IntN(2) == 0; first = false {
		shapes := []func(int){g.matrix, g.matrix, g.graph, g.arbitrary}
		shapes[random.IntN(len(shapes))](max(4, maxVars-g.vars))
	}
	clauses := g.seeds
	for range 1 + random.IntN(4) {
		clauses = append(clauses, Clause(random, g.vars, 2+random.IntN(3)))
	}
	clauses = g.closed(clauses)
	switch random.IntN(6) {
	case 0:
		clauses = append(clauses, Clause(random, g.vars, 1+random.IntN(3)))
	case 1:
		at := random.IntN(len(clauses))
		clauses[at] = clauses[random.IntN(len(clauses))]
	case 2:
		clauses = append(clauses, clauses[random.IntN(len(clauses))])
	}
	f := &cnf.Formula{Vars: g.vars}
	for _, clause := range clauses {
		f.Add(clause...)
	}
	return f
}

// group permutes the variables 1 to vars. Each generator has the images of the positive literals that it moves.
type group struct {
	random     *rand.Rand
	vars       int
	generators []map[cnf.Lit]cnf.Lit
	// seeds are clauses of the kind that encodings have.
	seeds [][]cnf.Lit
}

// exchanging returns i, with a and the number after it exchanged.
func exchanging(a, i int) int {
	switch i {
	case a:
		return a + 1
	case a + 1:
		return a
	}
	return i
}

// permuteIndices adds the generators that reorder n things, which stand in the indices of a table of literals.
func (g *group) permuteIndices(n int, table map[[2]int]cnf.Lit, inFirst, inSecond bool) {
	for a := range n - 1 {
		generator := map[cnf.Lit]cnf.Lit{}
		for at, l := range table {
			if inFirst {
				at[0] = exchanging(a, at[0])
			}
			if inSecond {
				at[1] = exchanging(a, at[1])
			}
			generator[l] = table[at]
		}
		g.generators = append(g.generators, generator)
	}
}

func (g *group) newLit() cnf.Lit {
	g.vars++
	return cnf.Var(g.vars).Pos()
}

// matrix has interchangeable rows, and often columns too.
func (g *group) matrix(room int) {
	rows := 2 + g.random.IntN(min(room/2-1, 6))
	columns, table := max(1, min(room/rows, 1+g.random.IntN(7))), map[[2]int]cnf.Lit{}
	for column := range columns {
		var choice []cnf.Lit
		for row := range rows {
			table[[2]int{row, column}] = g.newLit()
			choice = append(choice, table[[2]int{row, column}])
		}
		if g.random.IntN(4) == 0 {
			g.seeds = append(g.seeds, choice)
		}
	}
	if g.random.IntN(2) == 0 {
		g.seeds = append(g.seeds, []cnf.Lit{table[[2]int{0, 0}].Not(), table[[2]int{0, columns - 1}].Not()})
	}
	if g.permuteIndices(rows, table, true, false); g.random.IntN(2) == 0 {
		g.permuteIndices(columns, table, false, true)
	}
}

// graph has a variable for each edge, directed or not, and interchangeable vertices.
func (g *group) graph(room int) {
	directed, table, n := g.random.IntN(3) == 0, map[[2]int]cnf.Lit{}, 1
	for ; n < 3 || n < 6 && g.random.IntN(8) > 0 && n*(n+1)/2 <= room && (!directed || n*(n+1) <= room); n++ {
		for other := range n {
			table[[2]int{other, n}] = g.newLit()
			if table[[2]int{n, other}] = table[[2]int{other, n}]; directed {
				table[[2]int{n, other}] = g.newLit()
			}
		}
	}
	g.permuteIndices(n, table, true, true)
}

// arbitrary has one or two permutations of any shape, which may also negate.
func (g *group) arbitrary(room int) {
	lits := make([]cnf.Lit, 2+g.random.IntN(min(room, 9)-1))
	for i := range lits {
		lits[i] = g.newLit()
	}
	for range 1 + g.random.IntN(3)/2 {
		generator, negating := map[cnf.Lit]cnf.Lit{}, g.random.IntN(2)
		for i, to := range g.random.Perm(len(lits)) {
			generator[lits[i]] = lits[to] ^ cnf.Lit(negating&g.random.Int())
		}
		g.generators = append(g.generators, generator)
	}
}

// closed returns the clauses with all their images, less those that have very many.
func (g *group) closed(seeds [][]cnf.Lit) (clauses [][]cnf.Lit) {
	const mostImages = 200
	for _, seed := range seeds {
		orbit := [][]cnf.Lit{asSet(seed)}
		for i := 0; i < len(orbit) && len(orbit) <= mostImages; i++ {
			for _, generator := range g.generators {
				image := slices.Clone(orbit[i])
				for at, l := range image {
					if to, moved := generator[l&^1]; moved {
						image[at] = to ^ l&1
					}
				}
				image = asSet(image)
				if !slices.ContainsFunc(orbit, func(known []cnf.Lit) bool { return slices.Equal(known, image) }) {
					orbit = append(orbit, image)
				}
			}
		}
		if len(orbit) <= mostImages {
			clauses = append(clauses, orbit...)
		}
	}
	if len(clauses) == 0 {
		return seeds
	}
	return clauses
}
