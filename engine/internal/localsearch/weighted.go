package localsearch

import (
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// Weighted always takes the flip that most lowers the weight of the false clauses.
// Where none does, those clauses get heavier until one does. So it learns which
// clauses are hard, which Walker cannot, and that matters where they differ.
//
// Weights rise by a fixed step as in PAWS (Thornton and others, "Additive versus
// Multiplicative Clause Weighting for SAT", AAAI 2004), and fall back in proportion
// as in SAPS (Hutter, Tompkins and Hoos, "Scaling and Probabilistic Smoothing", CP 2002).
type Weighted struct {
	state
	weights []int32 // by clause
	// heavy lists the clauses that weigh more than baseWeight.
	heavy []uint32
	// gains has, by variable, the weight that flipping it would satisfy, less the
	// weight that it would break. Entry 0 takes the updates that do not apply.
	gains []int64
	// falseClauses lists those, and places has each one's place in the list.
	falseClauses, places []uint32
	// improving lists the variables with a gain, and some that have lost it.
	improving []cnf.Var
	isListed  []bool
	flippedAt []int64

	memory memory
}

const baseWeight, weightStep = 1024, 160

// memory is the number of rises between two falls of the weights. The best one
// differs more than tenfold between formulas, so several take turns, and those that do well get more.
type memory struct {
	turn, rises int
	endsAt      int64
	// fewest is the least number of false clauses in the latest turn of each.
	fewest [len(memories)]int
}

var memories = [...]int{160, 500, 60, 1600}

// NewWeighted starts a search as New does.
func NewWeighted(f *cnf.Formula, phases []int8, seed uint64) *Weighted {
	w := &Weighted{state: newState(f, phases, seed)}
	clauses := len(w.tallies)
	w.weights, w.places, w.gains = zeros[int32](clauses), zeros[uint32](clauses), zeros[int64](f.Vars+1)
	w.isListed, w.flippedAt = make([]bool, f.Vars+1), zeros[int64](f.Vars+1)
	w.isListed[0] = true
	for c, t := range w.tallies {
		w.weights[c] = baseWeight
		w.gains[t.sole()] -= baseWeight
	}
	for c, t := range w.tallies {
		if t == 0 {
			w.falsify(uint32(c))
		}
	}
	w.best = newRecord(w.phases, len(w.falseClauses))
	w.beginTurn()
	return w
}

// Run searches on for about budget ticks, and reports whether it has a model.
func (w *Weighted) Run(budget int64) (solved bool) {
	for end := w.work + budget*workPerTick(len(w.lits)); len(w.falseClauses) > 0 && w.work < end; {
		if v := w.bestFlip(); v != 0 {
			w.flip(v)
			w.best.note(v, w.phases, len(w.falseClauses))
		} else {
			w.reweigh()
		}
	}
	return len(w.falseClauses) == 0
}

// bestFlip returns 0 if no flip gains. Among equals it takes the variable that has stood still the longest.
func (w *Weighted) bestFlip() (best cnf.Var) {
	// The list is long only at the start, when any of it will do.
	const most = 64
	list, greatest := w.improving, int64(0)
	for best == 0 && len(list) > 0 {
		i := max(0, len(list)-most)
		for w.work += int64(len(list) - i); i < len(list); {
			v := list[i]
			gain := *raw.At(w.gains, v)
			if gain <= 0 {
				*raw.At(w.isListed, v) = false
				list[i], list = list[len(list)-1], list[:len(list)-1]
				continue
			}
			i++
			if gain > greatest || gain == greatest && w.flippedAt[v] < w.flippedAt[best] {
				best, greatest = v, gain
			}
		}
	}
	w.improving = list
	return best
}

func (w *Weighted) raise(v uint32, by int64) {
	gain := raw.At(w.gains, v)
	*gain += by
	if *gain > 0 && !*raw.At(w.isListed, v) {
		w.isListed[v], w.improving = true, append(w.improving, cnf.Var(v))
	}
}

func (w *Weighted) raiseAll(c uint32, by int64) {
	clause := w.clause(c)
	w.work += int64(2 + len(clause))
	for _, l := range clause {
		w.raise(uint32(l.Var()), by)
	}
}

func (w *Weighted) falsify(c uint32) {
	w.places[c], w.falseClauses = uint32(len(w.falseClauses)), append(w.falseClauses, c)
	w.raiseAll(c, int64(w.weights[c]))
}

func (w *Weighted) satisfy(c uint32) {
	last := w.falseClauses[len(w.falseClauses)-1]
	w.falseClauses[w.places[c]], w.places[last] = last, w.places[c]
	w.falseClauses = w.falseClauses[:len(w.falseClauses)-1]
	w.raiseAll(c, -int64(w.weights[c]))
}

func (w *Weighted) flip(v cnf.Var) {
	l := v.Pos() | cnf.Lit(uint8(^w.phases[v])>>7)
	gained, lost, own, before := w.clausesOf(l), w.clausesOf(l.Not()), share(v), w.gains[v]
	tallies, weights, gains := w.tallies, w.weights, w.gains
	for _, c := range gained {
		place := raw.At(tallies, c)
		t := *place
		*place = t + own
		if t == 0 {
			w.satisfy(c)
		} else {
			w.raise(t.sole(), int64(*raw.At(weights, c)))
		}
	}
	for _, c := range lost {
		place := raw.At(tallies, c)
		t := *place - own
		*place = t
		if t == 0 {
			w.falsify(c)
		} else {
			*raw.At(gains, t.sole()) -= int64(*raw.At(weights, c))
		}
	}
	// Entry 0 stays far below zero, so that the branch in raise is predicted.
	gains[0], gains[v], w.phases[v] = math.MinInt64/2, -before, -w.phases[v]
	w.work += int64(workPerFlip + len(gained) + len(lost))
	w.flips++
	w.flippedAt[v] = w.flips
}

// reweigh is the step at a local minimum.
func (w *Weighted) reweigh() {
	for _, c := range w.falseClauses {
		if w.weights[c] == baseWeight {
			w.heavy = append(w.heavy, c)
		}
		w.weights[c] += weightStep
		w.raiseAll(c, weightStep)
	}
	m := &w.memory
	at := m.turn % len(memories)
	m.fewest[at] = min(m.fewest[at], len(w.falseClauses))
	m.rises++
	if m.rises < memories[at] {
		return
	}
	m.rises = 0
	w.smooth()
	if w.work >= m.endsAt {
		m.turn++
		w.beginTurn()
	}
}

// smooth takes a quarter off what each clause has gained.
func (w *Weighted) smooth() {
	kept := w.heavy[:0]
	w.work += int64(2 * len(w.heavy))
	for _, c := range w.heavy {
		extra := w.weights[c] - baseWeight
		fall := min(extra, extra/4+weightStep/8)
		w.weights[c] -= fall
		if fall < extra {
			kept = append(kept, c)
		}
		if t := w.tallies[c]; t == 0 {
			w.raiseAll(c, -int64(fall))
		} else {
			w.raise(t.sole(), int64(fall))
		}
	}
	w.heavy = kept
}

// beginTurn makes it short for a memory that stayed far above the others.
func (w *Weighted) beginTurn() {
	m := &w.memory
	at, length := m.turn%len(memories), 200*int64(len(w.lits))
	if m.turn >= len(memories) && m.fewest[at] > 1+3*slices.Min(m.fewest[:])/2 {
		length /= 4
	}
	m.fewest[at], m.endsAt = math.MaxInt32, w.work+length
}
