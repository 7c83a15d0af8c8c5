package lookahead

// Recursive weights (Mijnders, de Wilde and Heule, 2010; for longer clauses
// Athanasiou and Fernandez, 2010) estimate how much the truth of a literal
// constrains the formula. A shortened clause counts by the product of the weights
// of its other literals, for it will force one of them. The papers' h(l) is the
// weight of ¬l here.

import (
	"math"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

const longestWeighed, lowerWeight = 16, 0.1

type weights struct {
	recursive []weight // by literal
	mean      float64  // what the weights were divided by
}

type weight struct{ now, inverse, next float64 }

// weigh computes the weights, by which preselection ranks and a search scores.
func (s *solver) weigh() {
	o, w := &s.options, &s.weights
	if !o.warmWeights {
		for _, v := range s.freeVars() {
			w.recursive[v.Pos()], w.recursive[v.Neg()] = weight{now: 1, inverse: 1}, weight{now: 1, inverse: 1}
		}
	}
	longest := min(s.residual.longest, o.maxWeighedSize)
	var bySize [longestWeighed + 1]float64
	for size, factor := longest, 1.0; size >= 2; size, factor = size-1, factor*o.importance {
		bySize[size] = factor
	}
	for size := 5; size <= longest && o.longImportance >= 1; size++ {
		bySize[size] = bySize[size-1] / o.longImportance
	}
	cost := 1 + s.residual.size()/4 + int64(s.store.active.vars)
	for range min(int64(o.iterations), max(2, 2*s.effort/cost)) {
		s.addLongWeights(&bySize, longest)
		s.addShortWeights(bySize[2], bySize[3])
		s.normalizeWeights()
		s.ticks += cost
	}
	if o.searches {
		s.weighStates()
	}
}

func (s *solver) addLongWeights(bySize *[longestWeighed + 1]float64, longest int) {
	r, w := &s.residual, s.weights.recursive
	if len(r.long) == 0 {
		return
	}
	for _, c := range r.long {
		if clause := r.clause(c); len(clause) <= longest {
			addClauseWeights(w, clause, bySize[len(clause)])
		}
	}
	toGain := unitWeight * unitWeight / bySize[3]
	for _, v := range s.freeVars() {
		for l := v.Pos(); l <= v.Neg(); l++ {
			s.lists.spans[l].longGain = uint32(clamp(w[l].next*toGain, 0, math.MaxInt32))
		}
	}
}

// addClauseWeights weighs a clause of four or more literals. The first four are
// unrolled, for few clauses have many more.
func addClauseWeights(w []weight, clause []cnf.Lit, factor float64) {
	a, b, c, d, others := clause[0], clause[1], clause[2], clause[3], clause[4:]
	for _, l := range others {
		factor *= raw.At(w, l).now
	}
	first, second, third, fourth := raw.At(w, a).now, raw.At(w, b).now, raw.At(w, c).now, raw.At(w, d).now
	withFront, withBack := factor*first*second, factor*third*fourth
	raw.At(w, a.Not()).next += float64(withBack * second)
	raw.At(w, b.Not()).next += float64(withBack * first)
	raw.At(w, c.Not()).next += float64(withFront * fourth)
	raw.At(w, d.Not()).next += float64(withFront * third)
	product := withFront * third * fourth
	for _, l := range others {
		raw.At(w, l.Not()).next += float64(product * raw.At(w, l).inverse)
	}
}

func (s *solver) addShortWeights(binary, ternary float64) {
	w := s.weights.recursive
	for _, c := range s.residual.binaries[:s.residual.unlearned] {
		raw.At(w, c.a.Not()).next += float64(binary * raw.At(w, c.b).now)
		raw.At(w, c.b.Not()).next += float64(binary * raw.At(w, c.a).now)
	}
	for _, c := range s.residual.ternaries {
		first, second, third := raw.At(w, c.a).now, raw.At(w, c.b).now, ternary*raw.At(w, c.c).now
		raw.At(w, c.a.Not()).next += float64(second * third)
		raw.At(w, c.b.Not()).next += float64(first * third)
		raw.At(w, c.c.Not()).next += float64(first * second * ternary)
	}
}

// normalizeWeights bounds the next weights and makes them the current ones, with a mean of 1.
func (s *solver) normalizeWeights() {
	w, vars := s.weights.recursive, s.freeVars()
	lower, upper := lowerWeight, s.options.upperWeight
	base := float64(s.options.smoothing * s.weights.mean)
	var sum float64
	for _, v := range vars {
		pos, neg := raw.At(w, v.Pos()), raw.At(w, v.Neg())
		pos.next, neg.next = clamp(pos.next+base, lower, upper), clamp(neg.next+base, lower, upper)
		sum += pos.next + neg.next
	}
	mean := sum / float64(2*len(vars))
	scale := 1 / mean
	for _, v := range vars {
		pos, neg := raw.At(w, v.Pos()), raw.At(w, v.Neg())
		both := mean / (pos.next * neg.next)
		*pos, *neg = weight{now: pos.next * scale, inverse: neg.next * both}, weight{now: neg.next * scale, inverse: pos.next * both}
	}
	s.weights.mean = mean
}

// clamp is faster than min and max, which also order NaNs and signed zeros.
func clamp(x, lower, upper float64) float64 {
	if x < lower {
		return lower
	}
	if x > upper {
		return upper
	}
	return x
}

// weighStates lets propagation score new binary clauses by recursive weights.
func (s *solver) weighStates() {
	const heaviest = 1 << 18
	for _, v := range s.freeVars() {
		for l := v.Pos(); l <= v.Neg(); l++ {
			scaled := 1 + int32(clamp(raw.At(s.weights.recursive, l).now*unitWeight, 0, heaviest))
			*raw.At(s.weight, l) = scaled
			if s.isFree(l) {
				*raw.At(s.state, l) = scaled
			}
		}
	}
}
