package engine

// Counts are recovered before elimination blurs their encodings. Their linear relaxation may refute the
// formula at once. If it does not, the encodings stay, and each search recovers them for its own node.

import (
	"cmp"
	"maps"
	"math/big"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/counts"
	"github.com/lasolve/lasolve/engine/internal/linear"
	"github.com/lasolve/lasolve/engine/internal/simplify"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/symmetry"
)

// recoverCounts refutes the store if their relaxation does.
func (r *shrinking) recoverCounts() (found counts.Found) {
	const steps, mostTicks = 2000, 400_000_000
	s := r.store
	if !r.Tuning.Counts || s.Refuted || !counts.IsWorthTrying(s, r.Tuning.LargeWords) || r.simplifier.Interrupted() {
		return found
	}
	found = counts.Recover(s, int64(r.Tuning.ConstraintTicks))
	r.ticks += found.Ticks
	if !r.Tuning.Arguments || s.Log.WritesDRAT() {
		return found
	}
	// An incremental search may still argue with rows of the same numbers, so its checker gets these only if they refute.
	log := s.Log
	s.Log = log.Holding()
	defer func() { s.Log = log }()
	x := linear.New(s, found.Counts)
	if x == nil {
		return found
	}
	x.Prove(s)
	open := func(cnf.Lit) (int8, uint32) { return 0, 0 }
	if x.Tighten(open, min(steps*int64(x.Size()), 4*(int64(r.Tuning.ConstraintTicks)+found.Worth), mostTicks)) == linear.Infeasible {
		x.Lemma()
		s.Refute(0)
		log.Append(s.Log)
	}
	r.ticks += x.Ticks
	return found
}

// freeze returns what undoes it.
func freeze(s *store.Store, variables []cnf.Var) (thaw func()) {
	variables = slices.DeleteFunc(variables, func(v cnf.Var) bool { return s.Variables[v].Frozen })
	set := func(frozen bool) {
		for _, v := range variables {
			s.Variables[v].Frozen = frozen
		}
	}
	set(true)
	return func() { set(false) }
}

// exposeSymmetry eliminates the variables of encodings, whose order hides that a count treats its literals alike.
// What is left is a clause for each subset, so it is done only for small counts, and only if a copy then looks symmetric.
// The movable variables are frozen against elimination only, so a symmetry may move them.
func (r *shrinking) exposeSymmetry(found counts.Found, movable []cnf.Var) {
	const ticksPerWord = 400
	s := r.store
	if !r.BreakSymmetry || !r.Tuning.Symmetry || s.Refuted {
		return
	}
	o := symmetry.DefaultOptions()
	kept, words, ticks := outsideEncodings(s, found.Counts, o.SmallWords)
	if r.ticks += ticks; kept == nil {
		return
	}
	trial := &store.Store{Variables: slices.Clone(s.Variables), Values: slices.Clone(s.Values), Arena: store.Arena{Words: slices.Clone(s.Words)}}
	eliminate := func(target *store.Store) {
		defer freeze(target, slices.Clone(kept))()
		r.ticks += simplify.Project(target, r.Tuning, min(structureTicks, ticksPerWord*int64(words)+ticks))
	}
	eliminate(trial)
	for _, v := range movable {
		trial.Variables[v].Frozen = false
	}
	if len(trial.Words) <= 2*o.SmallWords && symmetry.IsLikely(trial, o, &r.ticks) {
		eliminate(s)
	}
}

// outsideEncodings returns the variables that belong to no encoding of a small count, or nil if that is all of them,
// and the words that the subsets of those counts take.
// An encoding is a connected set of variables that are not counted, and that meets the literals of one count alone.
func outsideEncodings(s *store.Store, all []counts.Count, mostWords int) (kept []cnf.Var, words int, ticks int64) {
	countsOf := map[cnf.Var][]int{}
	for number, c := range all {
		if c.IsClause() {
			continue
		}
		for _, l := range c.Lits {
			countsOf[l.Var()] = append(countsOf[l.Var()], number)
		}
	}
	if len(countsOf) == 0 || len(s.Words) > mostWords {
		return nil, 0, 0
	}
	encodings := store.NewPartition(len(s.Variables))
	inner := func(c *store.Clause) (first cnf.Var) {
		for _, l := range c.Lits() {
			if countsOf[l.Var()] == nil {
				first = cmp.Or(first, l.Var())
				encodings.Join(first, l.Var())
			}
		}
		return first
	}
	for _, c := range s.All() {
		inner(c)
	}
	// candidates has, for each connected set, the counts that have all the variables that it meets.
	candidates := map[cnf.Var][]int{}
	for _, c := range s.All() {
		set := encodings.Find(inner(c))
		for _, l := range c.Lits() {
			if numbers := countsOf[l.Var()]; set != 0 && numbers != nil && candidates[set] == nil {
				candidates[set] = slices.Clone(numbers)
			} else if set != 0 && numbers != nil {
				candidates[set] = slices.DeleteFunc(candidates[set], func(number int) bool { return !slices.Contains(numbers, number) })
			}
		}
	}
	// A set with far more variables than a counter needs is the rest of the formula.
	sizes := map[cnf.Var]int{}
	for v := range cnf.Var(len(s.Variables)) {
		set := encodings.Find(v)
		if sizes[set]++; len(candidates[set]) > 0 {
			if c := all[candidates[set][0]]; sizes[set] > 2*len(c.Lits)*(c.Bound+1) {
				delete(candidates, set)
			}
		}
	}
	isSmall, words := smallest(all, candidates, mostWords)
	for v := cnf.Var(1); int(v) <= s.Vars() && words > 0; v++ {
		if numbers := candidates[encodings.Find(v)]; len(numbers) == 0 || !isSmall[numbers[0]] {
			kept = append(kept, v)
		}
	}
	return kept, words, int64(2 * len(s.Words))
}

// smallest chooses the encoded counts whose subsets fit into mostWords together. Of those of one size, it takes all or none.
func smallest(all []counts.Count, candidates map[cnf.Var][]int, mostWords int) (chosen map[int]bool, words int) {
	bySize := map[int][]int{}
	for _, numbers := range candidates {
		if len(numbers) == 0 {
			continue
		}
		c := all[numbers[0]]
		if clauses := new(big.Int).Binomial(int64(len(c.Lits)), int64(c.Bound+1)); clauses.Cmp(big.NewInt(int64(mostWords/16))) < 0 {
			size := int(clauses.Int64()) * (store.HeaderWords + c.Bound + 1)
			bySize[size] = append(bySize[size], numbers[0])
		}
	}
	chosen = map[int]bool{}
	for _, size := range slices.Sorted(maps.Keys(bySize)) {
		numbers := slices.Compact(slices.Sorted(slices.Values(bySize[size])))
		if words+size*len(numbers) > mostWords {
			break
		}
		words += size * len(numbers)
		for _, number := range numbers {
			chosen[number] = true
		}
	}
	return chosen, words
}
