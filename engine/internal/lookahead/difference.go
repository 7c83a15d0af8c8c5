package lookahead

// A difference heuristic measures how much a lookahead simplifies the formula.
// The two differences of a variable are mixed by their product, which favours
// variables that simplify both branches.

import (
	"math"

	"github.com/lasolve/lasolve/engine/cnf"
)

func mix(left, right float64) float64 { return float64(1024*left*right) + left + right }

// difference measures the running lookahead on l, whose propagation had the given gain.
func (s *solver) difference(l cnf.Lit, gain int64) float64 {
	assigned := float64(len(s.trail) - s.looks.base)
	switch s.options.Heuristic {
	case RecursiveBinaries:
		// The assigned variables decide where no clause is shortened.
		return float64(float64(max(gain, 0))/(unitWeight*unitWeight)) + float64(assigned/64)
	case Diff1:
		return assigned
	case Diff4:
		return float64(0.3*assigned) + float64(0.7*s.weighShortened())
	case RecursiveWeight:
		return s.weights.recursive[l].now * s.weights.mean
	}
	return s.weighShortened()
}

// weighShortened sums over the clauses that the running lookahead shortens and
// does not satisfy.
func (s *solver) weighShortened() float64 {
	var sum float64
	for _, l := range s.trail[s.looks.base:] {
		rests := s.lists.restsOf(l)
		for _, rest := range rests {
			if s.isFree(rest.b) && s.isFree(rest.a) {
				sum += s.weighBinary(rest.a, rest.b)
			}
		}
		s.ticks += int64(1 + len(rests)/4)
	}
	if len(s.residual.long) > 0 {
		sum += s.weighShortenedLong()
	}
	return sum
}

func (s *solver) weighShortenedLong() float64 {
	var sum float64
	seen := &s.looks.clauses
	seen.grow(len(s.residual.long))
	seen.reset()
	for _, l := range s.trail[s.looks.base:] {
		for _, c := range s.lists.longOf(l) {
			s.ticks++
			size := int(uint32(s.lists.tallies[c]))
			if size > 2 && s.options.Heuristic != ClauseReduction || seen.has(c) {
				continue
			}
			seen.add(c)
			sum += s.weighClause(s.residual.clause(s.residual.long[c]), size)
		}
	}
	return sum
}

// weighClause weighs a long clause that has size literals left.
func (s *solver) weighClause(clause []cnf.Lit, size int) float64 {
	s.ticks += int64(1 + len(clause)/4)
	var last pair
	for _, l := range clause {
		if s.isTrue(l) {
			return 0
		}
		if s.isFree(l) {
			last = pair{last.b, l}
		}
	}
	if size == 2 {
		return s.weighBinary(last.a, last.b)
	}
	return reductionWeight(size)
}

func (s *solver) weighBinary(a, b cnf.Lit) float64 {
	switch frequency := s.weights.frequency; s.options.Heuristic {
	case WeightedBinaries:
		return frequency[a.Not()] + frequency[b.Not()]
	case BackboneSearch:
		return frequency[a.Not()] * frequency[b.Not()]
	}
	return 1
}

// reductionWeight is OKsolver's weight of a new clause. Beyond its
// table it falls by a factor of 4 for each literal.
func reductionWeight(size int) float64 {
	table := [...]float64{2: 1, 0.2, 0.05, 0.01, 0.003}
	if size < len(table) {
		return table[size]
	}
	return math.Ldexp(table[len(table)-1], -2*(size-len(table)+1))
}
