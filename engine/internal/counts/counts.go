// Package counts recovers constraints of the form "at most k of these literals" from clauses.
// Each is found by unit propagation alone, so it is implied, and a checker can repeat the argument.
//
// Encodings that count in unary or modulo some number are trees of counters. At-most-one
// constraints are cliques, and small ones with a greater bound may have a clause for each subset.
package counts

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/probe"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// Count says that at most Bound of Lits are true. A literal may repeat.
type Count struct {
	Lits  []cnf.Lit
	Bound int
	// Outputs[n], unless it is 0, is true if more than n are. So a bound can be assumed.
	Outputs []cnf.Lit

	// Without a tree, any Bound+1 of Lits propagate to a conflict.
	tree *counter
}

// IsClause reports whether the count says no more than one clause does.
func (c *Count) IsClause() bool { return c.tree == nil && c.Bound+1 == len(c.Lits) }

// Found is what a formula has, in the variables of its store.
type Found struct {
	// Counts has the clauses that bear on the recovered constraints too.
	Counts []Count
	// Encoding lists the variables of the trees, some of them more than once.
	Encoding []cnf.Var
	// Worth is about the ticks that real encodings of the same counts take to recover. What is found by chance has little.
	Ticks, Worth int64
}

// recovery is one call of Recover.
type recovery struct {
	*probe.Prober
	store *store.Store
	// limit grows with each finding, up to most, so that only a formula with counts pays for them.
	limit, most, worth int64
	counts             []Count
	// countsWith has the numbers of the counts of each literal.
	countsWith map[cnf.Lit][]int
	// isInner says that a tree counts by a variable. isOutput says that a seed or a counter implies it, so it is unlikely to be a leaf.
	isInner, isOutput []bool
	encoding          []cnf.Var
	// causes is as countCauses returns it, if there are seeds.
	causes []int32
	marks  raw.Marks[cnf.Lit]
}

// IsWorthTrying reports whether a formula is small, or else could be mostly encodings of counts, and is not huge.
func IsWorthTrying(s *store.Store, largeWords int) bool {
	// A circuit of AND gates has so many words for each variable, and two of its three clauses are binary.
	// A network with one direction has fewer words, and a counter has fewer binary clauses.
	const leastWords, mostWords = 14, 30
	words, binaryLead := len(s.Words), 0
	if words <= largeWords/16 || words > 4*largeWords {
		return words <= largeWords
	}
	for _, c := range s.All() {
		if binaryLead -= 3; c.Size == 2 {
			binaryLead += 5
		}
	}
	return words < leastWords*s.Vars() || words > mostWords*s.Vars() || binaryLead < 0
}

// Recover reads a store whose clauses hold no fixed literal. Each kind of encoding gets patience ticks to show, and a few for its size.
func Recover(s *store.Store, patience int64) (found Found) {
	r := &recovery{Prober: probe.New(s), store: s, countsWith: map[cnf.Lit][]int{}, isInner: make([]bool, len(s.Variables)), isOutput: make([]bool, len(s.Variables))}
	r.marks.Grow(len(s.Values))
	for _, kind := range []struct {
		find func()
		// These bound the ticks, however much is found.
		patiences, perWord int
	}{{r.findTrees, 100, 20}, {r.findSubsets, 20, 5}, {r.findCliques, 30, 2}} {
		r.limit, r.most = r.Ticks+patience+int64(len(s.Words)/4), r.Ticks+int64(kind.patiences)*patience+int64(kind.perWord*len(s.Words))
		kind.find()
	}
	if len(r.countsWith) > 0 {
		r.addClauses()
		found.Counts = r.counts
	}
	found.Encoding = r.encoding
	found.Ticks, found.Worth = r.Ticks, r.worth
	return found
}

func (r *recovery) spent() bool { return r.Ticks >= r.limit }

// earn takes what a finding of its size would cost in a real encoding. Circuits are full of small counts, which cost far more.
func (r *recovery) earn(ticks int) {
	r.limit, r.worth = max(r.limit, min(r.limit+int64(ticks), r.most)), r.worth+int64(ticks)
}

func (r *recovery) add(c Count) {
	if !c.IsClause() {
		for _, l := range c.Lits {
			r.countsWith[l] = append(r.countsWith[l], len(r.counts))
		}
	}
	r.counts = append(r.counts, c)
}

// knows reports whether some count has all of lits, and no greater bound.
func (r *recovery) knows(lits []cnf.Lit, bound int) bool {
	return slices.ContainsFunc(r.countsWith[lits[0]], func(number int) bool {
		r.Ticks++
		return r.counts[number].Bound <= bound && !slices.ContainsFunc(lits[1:], func(l cnf.Lit) bool { return !slices.Contains(r.countsWith[l], number) })
	})
}

func (r *recovery) hasInner(lits []cnf.Lit) bool {
	return slices.ContainsFunc(lits, func(l cnf.Lit) bool {
		return r.isInner[l.Var()] || !r.isLive(l) || r.isOutput[l.Var()] && r.countsWith[l] == nil && r.countsWith[l.Not()] == nil
	})
}

// addClauses takes those over the counted variables. If the other long ones are few, their variables count too.
func (r *recovery) addClauses() {
	const mostLonger = 8
	isCounted, room := make([]bool, len(r.isInner)), 0
	for l, numbers := range r.countsWith {
		isCounted[l.Var()], room = true, room+mostLonger*len(numbers)
	}
	var others []cnf.Lit
	for _, c := range r.store.All() {
		if lits := c.Lits(); len(lits) > 2 && len(others) <= room && !r.hasInner(lits) && !r.knows(literals.Negated(lits), len(lits)-1) {
			others = append(others, lits...)
		}
	}
	for i := 0; i < len(others) && len(others) <= room; i++ {
		isCounted[others[i].Var()] = true
	}
	for _, c := range r.store.All() {
		if lits := c.Lits(); !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return !isCounted[l.Var()] }) {
			if negated := literals.Negated(lits); !r.knows(negated, len(lits)-1) {
				r.add(Count{Lits: negated, Bound: len(lits) - 1})
			}
		}
	}
	r.Ticks += int64(len(r.store.Words) / 4)
}

// Log gives a checker the argument for a count of the store s, which it then knows by a number.
func (c *Count) Log(s *store.Store, number int) {
	lists, numbers, kind := &cnf.Formula{}, []steps.Word{steps.Word(number)}, steps.Tree
	if c.tree != nil {
		numbers = c.tree.describe(s, lists, numbers)
	} else {
		lists.Add(s.ToOuter(c.Lits)...)
		numbers, kind = append(numbers, steps.Word(c.Bound)), steps.Subsets
	}
	s.Log.Argue(kind, lists.Lits, numbers, trace.Scope(s.Depth))
}

// scattered yields the items in an order of which each beginning is spread over all of them.
func scattered[T cnf.Lit | store.Ref](items []T) func(func(T) bool) {
	// Neighbours come together, because they share their clauses.
	const run, prime = 16, 1_000_003
	return func(yield func(T) bool) {
		runs := (len(items) + run - 1) / run
		for i := range runs {
			start := int(int64(i)*prime%int64(runs)) * run
			for _, item := range items[start:min(start+run, len(items))] {
				if !yield(item) {
					return
				}
			}
		}
	}
}
