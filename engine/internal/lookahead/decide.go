package lookahead

// The difference of a lookahead measures how much it simplifies the formula. The two
// of a variable are mixed by their product, which favours variables that simplify both branches.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

func mix(left, right float64) float64 { return float64(1024*left*right) + left + right }

// choose returns the literal to branch on first, or 0 if no candidate stays free.
// With outOfTicks it goes by the preselection alone.
func (s *solver) choose(outOfTicks bool) cnf.Lit {
	s.buildForest(s.preselect(s.selectionSize()))
	if !outOfTicks {
		s.lookAhead()
	}
	best, bestScore := 0, -1.0
	candidates := s.forest.candidates
	for i := 2; i < len(candidates); i += 2 {
		if score := mix(candidates[i].diff, candidates[i+1].diff); score > bestScore && s.isFree(candidates[i].lit) {
			best, bestScore = i, score
		}
	}
	if best == 0 || s.conflict {
		return 0
	}
	pos, neg := &candidates[best], &candidates[best+1]
	// The branch with the lower difference leaves more models.
	if pos.diff < neg.diff {
		return pos.lit
	}
	return neg.lit
}

// difference measures the running lookahead, whose propagation had the given gain.
func (s *solver) difference(gain int64) float64 {
	assigned := float64(len(s.trail) - s.looks.base)
	if s.options.searches {
		// The assigned variables decide where no clause is shortened.
		return float64(float64(max(gain, 0))/(unitWeight*unitWeight)) + float64(assigned/64)
	}
	return float64(0.3*assigned) + float64(0.7*float64(s.newBinaries()))
}

// newBinaries counts the clauses that the running lookahead has left with two free literals.
func (s *solver) newBinaries() (count int) {
	seen := &s.looks.clauses
	seen.Grow(len(s.residual.long))
	seen.Clear()
	for _, l := range s.trail[s.looks.base:] {
		rests := s.lists.restsOf(l)
		for _, rest := range rests {
			count += oneIf(s.isFree(rest.b) && s.isFree(rest.a))
		}
		s.ticks += int64(1 + len(rests)/4)
		for _, c := range s.lists.longOf(l) {
			s.ticks++
			if size := uint32(s.lists.tallies[c]); size <= 2 && !seen.Has(c) {
				seen.Add(c)
				clause := s.residual.clause(s.residual.long[c])
				s.ticks += int64(1 + len(clause)/4)
				count += oneIf(size == 2 && !slices.ContainsFunc(clause, s.isTrue))
			}
		}
	}
	return count
}
