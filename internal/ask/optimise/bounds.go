package optimise

import (
	"errors"
	"math"
	"sync"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

// NoModel is the cost while there is none.
const NoModel = math.MaxUint64

// Bounds say that Best, unless it is nil, has this Cost, and that no model costs less than Lower.
type Bounds struct {
	Best        cnf.Model
	Cost, Lower uint64
}

// Met reports whether Best is optimal, or else, if it is nil, whether there is no model.
func (b Bounds) Met() bool { return b.Lower == b.Cost }

// Saved is what outlives a search. The steps rest on the cost of Best.
type Saved struct {
	Best  cnf.Model `json:"best"`
	Lower uint64    `json:"lower"`
	Steps []Step    `json:"steps"`
	// Symmetry has the clauses that break symmetries, on which the steps rest too.
	Symmetry []cnf.Lit `json:"symmetry,omitempty"`
}

// shared is what the two sides of a search tell each other.
type shared struct {
	problem *Problem
	// moved hears of each change of the bounds, in their order.
	moved func(Bounds) error
	// hasModel is closed at the first.
	hasModel chan struct{}

	mutex  sync.Mutex
	bounds Bounds
	steps  []Step
	broken []cnf.Lit
	// byLinearSearch counts the better models that bounding the cost has found.
	byLinearSearch int
}

func (s *shared) now() Bounds {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.bounds
}

// offer takes an assignment if it is a better model. Its cost comes from the problem as it was given.
func (s *shared) offer(assignment cnf.Model) (isBetter bool, err error) {
	p := s.problem
	cost := assignment.Cost(p.Soft)
	if cost >= s.now().Cost {
		return false, nil
	}
	model := cnf.NewModel(p.Hard.Vars)
	copy(model, assignment)
	if err := run.Verify(model, p.Hard, nil); err != nil {
		return false, err
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if cost < s.bounds.Lower {
		return false, errors.New("internal error: a model costs less than the lower bound; please report this")
	} else if cost >= s.bounds.Cost {
		return false, nil
	}
	if s.bounds.Best == nil {
		close(s.hasModel)
	}
	s.bounds.Best, s.bounds.Cost = model, cost
	return true, s.moved(s.bounds)
}

// raise says that no model that is better than the best costs less than lower.
func (s *shared) raise(lower uint64) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if lower = min(lower, s.bounds.Cost); lower <= s.bounds.Lower {
		return nil
	}
	s.bounds.Lower = lower
	return s.moved(s.bounds)
}

func (s *shared) keep(step Step) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.steps = append(s.steps, step)
}

// linearGains adds to the count of better models that bounding the cost has found, and returns it.
func (s *shared) linearGains(more int) int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.byLinearSearch += more
	return s.byLinearSearch
}
