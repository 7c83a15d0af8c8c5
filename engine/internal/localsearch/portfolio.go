package localsearch

import (
	"cmp"
	"math/rand/v2"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Portfolio runs both searches on some forms of one formula. Which of them wins
// cannot be told beforehand, but one that is of no use shows it soon: it stays far
// from a model, or comes to the same few false clauses again and again, as it does
// on an unsatisfiable formula.
type Portfolio struct {
	attempts []*Attempt
	random   *rand.Rand
	ticks    int64
	// floor, unless 0, is a number of false clauses that an attempt reaches all the
	// time and never gets below. Coming that near means nothing on this formula.
	floor int
}

// Attempt is one search on one form.
type Attempt struct {
	// Form is the number of the formula, in the order of Add.
	Form     int
	formula  func() *cnf.Formula
	literals int
	weighted bool

	// search is nil before the first turn, and between two searches.
	search interface {
		Run(budget int64) bool
		shared() *state
	}
	ticks, improvedAt int64
	// fewest is the least number of false clauses so far, or 0 before the first turn.
	// returns counts how often the attempt has come back to it.
	fewest, returns int
	// These are the parts of ticks and returns that belong to searches before this one.
	earlierTicks   int64
	earlierReturns int
}

func (w *state) shared() *state { return w }

// NewPortfolio returns one without formulas.
func NewPortfolio(seed uint64) *Portfolio { return &Portfolio{random: rand.New(rand.NewPCG(seed, 1))} }

// Add takes a form of about so many literals, as New does. formula is called once it is needed.
func (p *Portfolio) Add(literals int, formula func() *cnf.Formula) {
	form := len(p.attempts) / 2
	for _, weighted := range []bool{true, false} {
		p.attempts = append(p.attempts, &Attempt{Form: form, formula: formula, literals: literals, weighted: weighted})
	}
}

// Ticks returns the effort so far.
func (p *Portfolio) Ticks() int64 { return p.ticks }

// trial is the work that it takes to see where a search settles.
func (a *Attempt) trial() int64 { return 1_000_000 + 40*int64(a.literals) }

// promising reports whether the attempt is close to a model, or still getting closer.
func (p *Portfolio) promising(a *Attempt) bool {
	const near, approaching, mostReturns, small = 10, 50, 500, 200_000
	switch {
	case a.ticks < a.trial():
		return a.literals < small && p.floor != 1
	case a.returns > mostReturns || p.floor > 0 && a.fewest >= p.floor:
		return false
	}
	return a.fewest <= near || a.fewest <= approaching && a.ticks <= 3*a.improvedAt
}

// Promising reports whether any attempt is worth more than the least share of the time.
func (p *Portfolio) Promising() bool { return p.promising(p.next()) }

// Fewest returns the least number of false clauses that a promising attempt has reached, or 0.
func (p *Portfolio) Fewest() (fewest int) {
	for _, a := range p.attempts {
		if a.ticks >= a.trial() && p.promising(a) && (fewest == 0 || a.fewest < fewest) {
			fewest = a.fewest
		}
	}
	return fewest
}

// next returns the attempt with the fewest ticks, weighted by its false clauses, a promising one first.
func (p *Portfolio) next() *Attempt {
	served := func(a *Attempt) int64 { return a.ticks * int64(2+min(a.fewest, 100)) }
	best := p.attempts[0]
	for _, a := range p.attempts[1:] {
		if p.promising(a) && !p.promising(best) || p.promising(a) == p.promising(best) && served(a) < served(best) {
			best = a
		}
	}
	return best
}

// TurnTicks returns what the next turn needs at least, with the setting up of its search.
func (p *Portfolio) TurnTicks() int64 {
	if a := p.next(); a.search == nil {
		return a.trial() / 4
	}
	return 200_000
}

// Run gives one attempt a turn of about budget ticks. It returns the attempt if
// that has found a model, or an assignment that is its best so far.
func (p *Portfolio) Run(budget int64) (improved *Attempt) {
	a := p.next()
	isFirst := a.ticks == 0
	if a.search == nil {
		a.start(p.random)
	}
	a.search.Run(budget)
	now := a.search.shared()
	spent := a.earlierTicks + now.Ticks() - a.ticks
	a.ticks, p.ticks = a.ticks+spent, p.ticks+spent
	if isFirst || now.Unsatisfied() < a.fewest {
		a.fewest, a.improvedAt, a.returns, a.earlierReturns = now.Unsatisfied(), a.ticks, 0, 0
		return a
	}
	if now.Unsatisfied() == a.fewest {
		a.returns = a.earlierReturns + now.best.returns
		if chances := now.flips / int64(len(now.phases)); now.best.returns > 60 && 3*int64(now.best.returns) > chances {
			p.floor = min(cmp.Or(p.floor, a.fewest), a.fewest)
		}
	}
	// Searches get trapped, so each is followed by a longer one. Meanwhile its memory is free.
	if length := now.Ticks(); length >= a.trial() && !p.promising(a) || length > 12*a.trial()+a.earlierTicks/2 {
		a.search, a.earlierTicks, a.earlierReturns = nil, a.ticks, a.returns
	}
	return nil
}

func (a *Attempt) start(random *rand.Rand) {
	f := a.formula()
	phases := randomPhases(random, f.Vars)
	if a.weighted {
		a.search = NewWeighted(f, phases, random.Uint64())
	} else {
		a.search = New(f, phases, random.Uint64())
	}
}

func randomPhases(random *rand.Rand, vars int) []int8 {
	phases := make([]int8, vars+1)
	for v := range phases {
		phases[v] = int8(1 - 2*random.IntN(2))
	}
	return phases
}

// Best returns the assignment that Run has just told of, and the number of clauses that it leaves false.
func (a *Attempt) Best() (model cnf.Model, unsatisfied int) {
	best := &a.search.shared().best
	model = cnf.NewModel(len(best.phases) - 1)
	for v, phase := range best.phases[1:] {
		if phase > 0 {
			model.Set(cnf.Var(v + 1).Pos())
		}
	}
	return model, best.unsatisfied
}
