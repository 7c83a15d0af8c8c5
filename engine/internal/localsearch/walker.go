package localsearch

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// Walker picks a false clause, and flips one of its variables with a probability
// that falls steeply with the number of clauses that the flip would break. This
// solves large satisfiable random formulas that clause learning cannot.
//
// The method is probSAT (Balint and Schöning, "Choosing Probability
// Distributions for Stochastic Local Search and the Role of Make versus Break",
// SAT 2012).
type Walker struct {
	state
	// breaks counts, by variable, the clauses that it alone satisfies. Entry 0
	// takes the updates that do not apply, which saves a branch.
	breaks []uint32
	// pending holds each false clause once, and some that are true again.
	pending     []uint32
	unsatisfied int

	weights    weights
	cumulative []float64
	// large says that the formula outgrows the processor's near caches.
	large   bool
	touched uint32
}

// New starts a walk from phases, which holds +1 or -1 by variable. No clause of
// f may be empty or repeat a variable, and f must not change during the walk.
func New(f *cnf.Formula, phases []int8, seed uint64) *Walker {
	w := &Walker{state: newState(f, phases, seed), breaks: zeros[uint32](f.Vars + 1), large: len(f.Lits) > largeLiterals}
	clauses := len(w.tallies)
	w.pending = make([]uint32, 0, clauses+1)
	longest := 0
	for c := range clauses {
		longest = max(longest, int(w.starts[c+1]-w.starts[c]))
		w.breaks[w.tallies[c].sole()]++
		if w.tallies[c].none() == 1 {
			w.tallies[c] |= listed
			w.pending = append(w.pending, uint32(c))
		}
	}
	w.unsatisfied = len(w.pending)
	w.best = newRecord(w.phases, w.unsatisfied)
	w.cumulative = make([]float64, longest)
	w.weights.fit(float64(len(w.occurrences)) / float64(max(clauses, 1)))
	return w
}

// Run walks on for about budget ticks, and reports whether it has a model.
func (w *Walker) Run(budget int64) (solved bool) {
	for start := w.Ticks(); w.unsatisfied > 0 && w.Ticks()-start < budget; {
		if w.large && w.unsatisfied >= falsePerBatched*batchSize {
			w.stepBatch()
		} else {
			w.step(w.pickClause(), w.draw())
		}
	}
	return w.unsatisfied == 0
}

// step satisfies the false clause c by the literal that chance picks.
func (w *Walker) step(c uint32, chance uint64) {
	l := w.pickLiteral(c, chance)
	w.flip(l)
	w.best.note(l.Var(), w.phases, w.unsatisfied)
}

// pickClause takes a false clause off the pending list.
func (w *Walker) pickClause() uint32 {
	for {
		if c := w.takePending(); w.unlist(c) {
			return c
		}
	}
}

func (w *Walker) takePending() uint32 {
	last := len(w.pending) - 1
	place := raw.At(w.pending, w.below(last+1))
	c := *place
	*place, w.pending = w.pending[last], w.pending[:last]
	return c
}

// unlist notes that c is no longer pending, and reports whether it is false.
func (w *Walker) unlist(c uint32) bool {
	t := raw.At(w.tallies, c)
	*t &^= listed
	return *t == 0
}

func (w *Walker) pickLiteral(c uint32, chance uint64) cnf.Lit {
	clause := w.clause(c)
	cumulative, total := w.cumulative[:len(clause)], 0.0
	for i, l := range clause {
		total += w.weights.of(*raw.At(w.breaks, l.Var()))
		cumulative[i] = total
	}
	threshold, chosen := total*(float64(int64(chance>>11))/(1<<53)), 0
	for _, sum := range cumulative[:len(clause)-1] {
		passed := 0
		if threshold >= sum {
			passed = 1
		}
		chosen += passed
	}
	w.work += int64(len(clause))
	return *raw.At(clause, chosen)
}

// flip makes the false literal l true. Its loops have no branch that depends on
// the assignment, for none could be predicted.
func (w *Walker) flip(l cnf.Lit) {
	v := l.Var()
	gained, lost := w.clausesOf(l), w.clausesOf(l.Not())
	broken := int(*raw.At(w.breaks, v))
	made := gain(gained, w.tallies, w.breaks, share(v))
	w.pending = lose(lost, w.tallies, w.breaks, share(v), w.pending)
	*raw.At(w.breaks, v) = uint32(made)
	*raw.At(w.phases, v) = 1 - 2*int8(l&1)
	w.unsatisfied += broken - made
	w.work += int64(workPerFlip + len(gained) + len(lost))
	w.flips++
}

// gain adds a true literal to clauses, and counts those that were false.
//
//go:noinline
func gain(clauses []uint32, tallies []tally, breaks []uint32, literal tally) (made int) {
	for _, c := range clauses {
		place := raw.At(tallies, c)
		t := *place
		*place = t + literal
		made += t.none()
		*raw.At(breaks, t.sole())--
	}
	return made
}

// lose takes a true literal from clauses, and lists those that become false.
//
//go:noinline
func lose(clauses []uint32, tallies []tally, breaks []uint32, literal tally, pending []uint32) []uint32 {
	room, end := pending[:cap(pending)], len(pending)
	for _, c := range clauses {
		place := raw.At(tallies, c)
		t := *place - literal
		isNew := (t&(2*listed-1) - 1) >> 63
		*place = t | isNew*listed
		*raw.At(room, end) = c
		end += int(isNew)
		*raw.At(breaks, t.sole())++
	}
	return room[:end]
}
