package optimise

import (
	"math/rand/v2"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

// above is the search for better models, on one core. Its methods take turns, and one that succeeds goes on until it has failed for as long as the others.
type above struct {
	*side
	random *rand.Rand
	walker *walker
	// fruitless has each method's ticks since it last found a better model.
	fruitless [methods]int64
	// freed is the share of the satisfied soft clauses that a neighbourhood may give up.
	freed   float64
	boosted bool
}

const (
	walking = iota
	bounding
	nearBest
	methods
)

// effort weighs the methods. Only linear search can prove a model optimal.
var effort = [methods]int64{walking: 1, bounding: 6, nearBest: 1}

func (a *above) ticks() int64 { return a.series.Run.OwnTicks() + a.walker.ticks }

// isInVain reports whether local search has had its try at a first model, which is now left to the main run.
func (a *above) isInVain() bool {
	const turns = 20
	return a.now().Cost == NoModel && a.walker.ticks > turns*a.limits.turnTicks
}

func (a *above) turn() error {
	method, before, ticks := walking, a.now().Cost, a.ticks()
	for other := range methods {
		if before != NoModel && a.fruitless[other]/effort[other] < a.fruitless[method]/effort[method] {
			method = other
		}
	}
	budget := a.limits.turnTicks + a.fruitless[method]/4
	found, err := [...]func(int64) (bool, error){walking: a.walk, bounding: a.bound, nearBest: a.searchNearBest}[method](budget)
	a.fruitless[method] += max(1, a.ticks()-ticks)
	if found {
		a.fruitless[method] /= 2
	} else if method != walking && a.linear != nil && a.linear.watchdog == nil {
		a.fruitless[method] = 1 << 60
	}
	return err
}

func (a *above) walk(ticks int64) (found bool, err error) {
	if model := a.walker.walk(a.now(), min(ticks, 8*a.limits.turnTicks)); model != nil {
		return a.offer(model)
	}
	return false, nil
}

// boost takes the cores that are cheap and apart from each other, which leaves linear search a smaller objective.
func (a *above) boost() error {
	a.boosted = true
	a.takeSymmetry(a.symmetry())
	if err := a.takeExclusions(a.excluded()); err != nil {
		return err
	}
	a.widen()
	for goesOn, terms := a.series.Within(a.limits.boostTicks), a.waiting; goesOn(); a.waiting = terms {
		answer, _, err := a.ask(run.Question{Assumed: a.assumptions(), Here: true}, goesOn)
		if err != nil || answer.Status == run.Satisfiable && a.stratum == 1 {
			return err
		}
		if answer.Status == run.Satisfiable {
			a.stratum = a.stratum/2 + a.stratum%2
		} else if err := a.takeAnswer(answer); err != nil {
			return err
		}
	}
	return nil
}

func (a *above) bound(ticks int64) (found bool, err error) {
	if !a.boosted {
		return false, a.boost()
	}
	answer, err := a.searchLinearly(run.Question{Here: true}, a.series.Within(ticks))
	return answer.Status == run.Satisfiable, err
}

// searchNearBest keeps most of the soft clauses that the best model satisfies. It frees more after a refutation, and fewer after a time-out.
func (a *above) searchNearBest(ticks int64) (found bool, err error) {
	if !a.boosted {
		return false, a.boost()
	}
	soft, best := a.problem.Soft, a.now().Best
	// Soft clauses that stand together in a file tend to be related, so half the time the freed ones do too.
	first, inRow := a.random.IntN(len(soft)), a.random.IntN(2) == 0
	var kept []cnf.Lit
	for i := range soft {
		place := a.random.Float64()
		if inRow {
			place = float64((i+len(soft)-first)%len(soft)) / float64(len(soft))
		}
		if t := &a.objective.terms[i]; place > a.freed && t.number != nil && best.Cost(soft[i:i+1]) == 0 {
			kept = append(kept, t.paid().Not())
		}
	}
	answer, err := a.searchLinearly(run.Question{Assumed: kept, Here: true, MaxConflicts: int64(a.limits.tryConflicts)}, a.series.Within(ticks))
	switch answer.Status {
	case run.Unsatisfiable:
		a.freed += (1 - a.freed) * min(a.freed, 0.1)
	case run.Unknown:
		a.freed = max(0.001, a.freed*0.85)
	}
	return answer.Status == run.Satisfiable, err
}
