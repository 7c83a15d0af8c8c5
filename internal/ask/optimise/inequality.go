package optimise

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Encode appends clauses, with new variables, that can be satisfied just when q holds. f.Vars must cover q.
func Encode(f *cnf.Formula, q cnf.Inequality) { encode(f, q, defaultLimits) }

func encode(f *cnf.Formula, q cnf.Inequality, l limits) {
	terms, bound := upperBound(q)
	if bound < 0 {
		f.Add()
		return
	}
	for ; len(terms) > 0 && terms[0].Weight > bound; terms = terms[1:] {
		f.Add(terms[0].Lit.Not())
	}
	bound, binds := reduce(terms, bound)
	if !binds {
		return
	}
	var lits []cnf.Lit
	var parts []weighted
	for _, t := range terms {
		lits, parts = append(lits, t.Lit), append(parts, weighted{single(t.Lit), uint64(t.Weight)})
	}
	if terms[0].Weight == 1 {
		f.Encode(cnf.AtMost(int(bound), lits))
		return
	}
	before := *f
	d := &diagram{encoder: encoder{Formula: f}, terms: terms, levels: make([][]node, len(terms)), room: l.nodesPerTerm * len(terms)}
	if root := d.node(0, bound, totalOf(terms)); d.room >= 0 {
		f.Add(root.lit)
		return
	}
	*f = before
	for _, l := range (encoder{Formula: f, direct: l.direct}).newWatchdog(parts, uint64(bound)).atMost(uint64(bound)) {
		f.Add(l)
	}
}

// upperBound turns q into a bound on positive weights of different variables, the greatest first.
func upperBound(q cnf.Inequality) (terms []cnf.Term, bound int64) {
	bound = -q.Least
	weights := map[cnf.Var]int64{}
	for _, t := range q.Terms {
		if t.Lit.Negative() {
			bound, t.Weight = bound+t.Weight, -t.Weight
		}
		weights[t.Lit.Var()] -= t.Weight
	}
	for _, v := range slices.Sorted(maps.Keys(weights)) {
		if w := weights[v]; w > 0 {
			terms = append(terms, cnf.Term{Lit: v.Pos(), Weight: w})
		} else if w < 0 {
			terms, bound = append(terms, cnf.Term{Lit: v.Neg(), Weight: -w}), bound-w
		}
	}
	slices.SortStableFunc(terms, func(a, b cnf.Term) int { return cmp.Compare(b.Weight, a.Weight) })
	return terms, bound
}

func totalOf(terms []cnf.Term) (total int64) {
	for _, t := range terms {
		total += t.Weight
	}
	return total
}

// reduce lowers the weights without changing the models, and reports whether the bound can be passed at all.
func reduce(terms []cnf.Term, bound int64) (reduced int64, binds bool) {
	excess, divisor := totalOf(terms)-bound, int64(0)
	if excess <= 0 {
		return 0, false
	}
	for i := range terms {
		terms[i].Weight = min(terms[i].Weight, excess)
		for rest := terms[i].Weight; rest != 0; {
			divisor, rest = rest, divisor%rest
		}
	}
	bound = totalOf(terms) - excess
	for i := range terms {
		terms[i].Weight /= divisor
	}
	return bound / divisor, true
}

// diagram is a decision diagram of a bound, which propagates all that follows from it (Abío, Nieuwenhuis,
// Oliveras, Rodríguez-Carbonell and Mayer-Eichberger, "A New Look at BDDs for Pseudo-Boolean Constraints", 2012).
type diagram struct {
	encoder
	terms []cnf.Term
	// levels has, for each term, the nodes of the terms from there on, by rising bound.
	levels [][]node
	room   int
}

// node stands for all bounds from low to high. Its literal implies them, and is 0 if they always hold, or never.
type node struct {
	low, high int64
	lit       cnf.Lit
}

// node returns that for a bound on the terms from a level on, which weigh total.
func (d *diagram) node(level int, bound, total int64) node {
	if bound < 0 || d.room < 0 {
		return node{low: math.MinInt64, high: -1}
	} else if bound >= total {
		return node{low: total, high: math.MaxInt64}
	}
	at, _ := slices.BinarySearchFunc(d.levels[level], bound, func(n node, bound int64) int { return cmp.Compare(n.high, bound) })
	if nodes := d.levels[level]; at < len(nodes) && nodes[at].low <= bound {
		return nodes[at]
	}
	t := d.terms[level]
	without, with := d.node(level+1, bound, total-t.Weight), d.node(level+1, bound-t.Weight, total-t.Weight)
	n := node{max(without.low, with.low+t.Weight), min(without.high, with.high+t.Weight), without.lit}
	if without != with {
		n.lit, d.room = d.NewLit(), d.room-1
		if without.lit != 0 {
			d.Add(n.lit.Not(), without.lit)
		}
		if with.lit != 0 {
			d.Add(n.lit.Not(), t.Lit.Not(), with.lit)
		} else {
			d.Add(n.lit.Not(), t.Lit.Not())
		}
	}
	d.levels[level] = slices.Insert(d.levels[level], at, n)
	return n
}
