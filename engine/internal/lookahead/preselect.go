package lookahead

// Preselection ranks the variables by a cheap estimate, so that lookahead is
// spent on the few that may win or fail. march_dl (Heule and van Maaren, 2006)
// takes more of them where failed literals are frequent, and with local branching
// only those of shortened clauses, which keeps the search in one part of a
// structured formula.

import (
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

type selector struct {
	barred []bool   // by variable: not allowed, or tabu
	ranked []ranked // falling at the front, unordered behind
	chosen []cnf.Var
}

// ranked packs a score above a variable, so that smaller is better.
type ranked uint64

func rankedAs(v cnf.Var, score float64) ranked {
	return ranked(^math.Float32bits(float32(score)))<<32 | ranked(v)
}

func (r ranked) variable() cnf.Var { return cnf.Var(r) }

func (s *solver) isEligible(v cnf.Var) bool {
	return s.isFree(v.Pos()) && !s.selector.barred[v] && s.lists.shortens(v.Pos())+s.lists.shortens(v.Neg()) > 0
}

// selectionSize is the number of variables to look ahead on.
func (s *solver) selectionSize() int {
	o := &s.options
	size := max(o.minSelected, int(o.fraction*float64(s.store.active.vars)))
	size += int(o.perFailure * float64(s.stats.FailedLiterals) / float64(max(1, s.stats.LookaheadNodes)))
	return min(size, o.maxSelected)
}

// rank orders the eligible variables of a new residual.
func (s *solver) rank() {
	sel := &s.selector
	sel.ranked = sel.ranked[:0]
	if s.options.searches && s.depth() > 0 {
		s.collectRanks(true)
	}
	if len(sel.ranked) == 0 {
		s.collectRanks(false)
	}
	front := s.selectionSize()
	if s.residual.size() > s.effort/2 {
		front *= 4 // The ranks must last for the nodes below.
	}
	sortFront(sel.ranked, front)
	s.ticks += int64(s.store.active.vars)
}

func (s *solver) collectRanks(onlyShortened bool) {
	w := s.weights.recursive
	for _, v := range s.freeVars() {
		if (!onlyShortened || s.residual.shortenedAt[v] == s.residual.generation) && s.isEligible(v) {
			s.selector.ranked = append(s.selector.ranked, rankedAs(v, w[v.Pos()].now*w[v.Neg()].now))
		}
	}
}

// sortFront moves the n best to the front, in order.
func sortFront(all []ranked, n int) {
	n = min(n, len(all))
	for low, high := 0, len(all); low < n && n < high; {
		middle := low + (high-low)/2
		pivot := all[middle]
		all[middle] = all[high-1]
		split := low
		for i := low; i < high-1; i++ {
			r := all[i]
			all[i], all[split] = all[split], r
			split += oneIf(r < pivot)
		}
		all[high-1], all[split] = all[split], pivot
		if split < n {
			low = split + 1
		} else {
			high = split
		}
	}
	slices.Sort(all[:n])
}

// preselect returns the best variables that are still eligible.
func (s *solver) preselect(size int) []cnf.Var {
	sel := &s.selector
	sel.chosen = sel.chosen[:0]
	for _, r := range sel.ranked {
		if len(sel.chosen) == size {
			break
		}
		s.ticks++
		if s.isEligible(r.variable()) {
			sel.chosen = append(sel.chosen, r.variable())
		}
	}
	return sel.chosen
}
