package circuit

// Where constraints are mixed into the gates, or the formula has been simplified, peeling finds no start.
// Narrow works from the other end: it picks inputs, and takes in each variable that the known ones
// define. An XOR gets whichever direction comes first. Local search then shrinks the set of inputs.

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
)

// closure grows a set of known variables. A clause is ready for its one variable that is not known.
type closure struct {
	*clauseIndex
	*definer
	frozen     []bool
	onlyFrozen bool
	counts     []int32
	budget     int64
	// onlyTotal admits no definition that rules out patterns.
	onlyTotal bool

	known  []bool
	order  []cnf.Var
	inputs []cnf.Var
	// unknown counts those variables in each clause, and unready the clauses of each literal that are not ready for it.
	unknown, unready []int32
	// covered sums the shares of each variable's ready clauses.
	covered []float32
	changed []cnf.Var
	listed  []bool
}

// Narrowing steers the search for few inputs.
type Narrowing struct {
	// No Frozen variable is taken for a one-sided gate. With OnlyFrozen, no other is taken for an input.
	Frozen     []cnf.Var
	OnlyFrozen bool
	// Guess has variables to try as inputs first.
	Guess []cnf.Var
	// Most bounds the inputs of a result, and Budget the ticks.
	Most   int
	Budget int64
}

// Narrow returns an order of the variables of f with few inputs, or nil.
func Narrow(f *cnf.Formula, o Narrowing) (order []cnf.Var, ticks int64) {
	x, n := occurrences(f), f.Vars+1
	c := &closure{
		clauseIndex: x, definer: newDefiner(f.Vars), budget: o.Budget, onlyFrozen: o.OnlyFrozen, frozen: make([]bool, n), counts: make([]int32, 2*n),
		known: make([]bool, n), unknown: make([]int32, x.len()), unready: make([]int32, 2*n), covered: make([]float32, n), listed: make([]bool, n),
	}
	for _, l := range f.Lits {
		c.counts[l]++
	}
	for _, v := range o.Frozen {
		c.frozen[v] = true
	}
	likely, guess := c.likelyInputs(), o.Guess
	if o.OnlyFrozen {
		likely, guess = slices.DeleteFunc(likely, func(v cnf.Var) bool { return !c.frozen[v] }), nil
	}
	// A first set has many inputs that later ones make needless.
	const excess = 8
	most := min(excess*o.Most, max(o.Most, 2*f.Vars/3))
	var best []cnf.Var
	found := false
	try := func(first []cnf.Var) {
		if len(likely) > 0 && c.complete(most, first, likely) {
			found, best, most = true, slices.Clone(c.inputs), len(c.inputs)
		}
	}
	// An input may be defined by the gates that it feeds, which are then taken for inputs in its place. Such a definition
	// is seldom total. But neither are many in a formula that has been simplified, so they are admitted later.
	for _, c.onlyTotal = range []bool{true, false} {
		c.budget = o.Budget
		if c.onlyTotal {
			c.budget /= 3
		}
		for _, first := range [][]cnf.Var{best, guess, nil} {
			try(first)
		}
		if found {
			best = c.shrink(best, likely, o.Most)
			most = len(best)
		}
	}
	c.budget = math.MaxInt64
	if !found || len(best) > o.Most || !c.complete(len(best), best) {
		return nil, c.ticks
	}
	return c.order, c.ticks
}

// likelyInputs returns all variables, by rising rank and then by falling number of clauses.
func (c *closure) likelyInputs() []cnf.Var {
	vars := len(c.known) - 1
	ranks, likely := make([]int8, vars+1), make([]cnf.Var, vars)
	for i := range likely {
		likely[i] = cnf.Var(i + 1)
		if c.ticks < c.budget/2 {
			ranks[i+1] = c.rank(c.clauseIndex, likely[i])
		}
	}
	slices.SortStableFunc(likely, func(a, b cnf.Var) int { return cmp.Or(cmp.Compare(ranks[a], ranks[b]), len(c.of(b))-len(c.of(a))) })
	return likely
}

// complete makes all variables known, and reports whether that takes at most most inputs. The lists have those to try, in order.
func (c *closure) complete(most int, lists ...[]cnf.Var) bool {
	clear(c.known)
	clear(c.covered)
	copy(c.unready, c.counts)
	c.order, c.inputs = c.order[:0], c.inputs[:0]
	for number := range c.unknown {
		c.unknown[number] = int32(len(c.clause(uint32(number))))
		if c.unknown[number] == 1 {
			c.makeReady(uint32(number))
		}
	}
	for v := cnf.Var(1); int(v) < len(c.known); v++ {
		c.list(v)
	}
	c.ticks += int64(len(c.unknown)+len(c.known)) / 4
	c.propagate()
	for _, list := range lists {
		for _, v := range list {
			if !c.known[v] {
				if len(c.inputs) == most || c.ticks > c.budget {
					return false
				}
				c.inputs = append(c.inputs, v)
				c.learn(v)
				c.propagate()
			}
		}
	}
	return len(c.order) == len(c.known)-1
}

func (c *closure) list(v cnf.Var) {
	if !c.listed[v] && (c.covered[v] >= 1 || c.isOneSided(v)) {
		c.listed[v], c.changed = true, append(c.changed, v)
	}
}

func (c *closure) isOneSided(v cnf.Var) bool {
	return !c.frozen[v] && (c.unready[v.Pos()] == 0 || c.unready[v.Neg()] == 0)
}

func (c *closure) learn(v cnf.Var) {
	c.known[v], c.order = true, append(c.order, v)
	c.ticks += int64(1 + len(c.of(v))/2)
	for _, number := range c.of(v) {
		c.unknown[number]--
		if c.unknown[number] == 1 {
			c.makeReady(number)
		}
	}
}

func (c *closure) makeReady(number uint32) {
	clause := c.clause(number)
	l := clause[slices.IndexFunc(clause, func(l cnf.Lit) bool { return !c.known[l.Var()] })]
	c.unready[l]--
	c.covered[l.Var()] += share(len(clause))
	c.list(l.Var())
}

func (c *closure) propagate() {
	for next := 0; next < len(c.changed); next++ {
		v := c.changed[next]
		c.listed[v] = false
		if c.isOneSided(v) || c.isDefined(v) {
			c.learn(v)
		}
	}
	c.changed = c.changed[:0]
}

func (c *closure) isDefined(v cnf.Var) bool {
	c.gather(c.clauseIndex, v, func(number uint32) bool { return c.unknown[number] == 1 })
	if c.onlyTotal {
		_, total := c.define(v, c.clauses)
		return total
	} else if t, fits := c.tableOf(v, c.clauses); fits {
		return ^(t.forces[0] | t.forces[1]) == 0
	}
	return c.core(v, c.clauses) > 0
}

// neighbours returns some variables that may take the place of an input: mostly those of one of its clauses.
func (c *closure) neighbours(input cnf.Var, likely []cnf.Var, random *rand.Rand) []cnf.Var {
	clauses := c.of(input)
	if len(clauses) == 0 || random.IntN(4) == 0 {
		return likely[random.IntN(len(likely)):]
	}
	near := literals.Variables(c.clause(clauses[random.IntN(len(clauses))]))
	random.Shuffle(len(near), func(i, j int) { near[i], near[j] = near[j], near[i] })
	return slices.DeleteFunc(near, func(v cnf.Var) bool { return v == input || c.onlyFrozen && !c.frozen[v] })
}

// shrink drops inputs, and swaps them for others in the hope that this lets more go.
func (c *closure) shrink(best, likely []cnf.Var, most int) []cnf.Var {
	// Fewer inputs than this are enumerated in no time.
	const fewEnough, triesPerInput, varsPerInput, hope = 16, 12, 4, 8
	random := rand.New(rand.NewPCG(0, 0))
	var trial []cnf.Var
	// The later inputs lie nearer to the true ones, so they often define the earlier ones.
	for shrunk := true; shrunk && c.ticks < c.budget; {
		trial = append(trial[:0], best...)
		slices.Reverse(trial)
		shrunk = len(best) > 0 && c.complete(len(best)-1, trial)
		if shrunk {
			best = append(best[:0], c.inputs...)
		}
	}
	for tries := 0; len(best) > fewEnough && c.ticks < c.budget && tries < triesPerInput*len(best); tries++ {
		if !c.onlyTotal && varsPerInput*len(best) > len(c.known) || tries >= len(best) && len(best) > most+hope {
			break
		}
		trial = append(trial[:0], best[1:]...)
		if !c.complete(len(best), trial, c.neighbours(best[0], likely, random)) {
			best = append(best[:0], append(trial, best[0])...)
			continue
		}
		if len(c.inputs) < len(best) {
			tries = 0
		}
		best = append(best[:0], c.inputs...)
	}
	return best
}
