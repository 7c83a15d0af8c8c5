package simplify

import (
	"runtime"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/shared"
)

// pass is one call of the simplifier on a store.
type pass struct {
	*store.Store
	*Simplifier
	budget int64
	// A technique stops when ticks reaches limit.
	ticks, limit int64
	// earned is what the technique's findings have added to its limit.
	earned      int64
	nextPoll    int64
	interrupted bool
	// cleaned counts the units that no clause has any more.
	cleaned      int
	unitsAtStart int
	// marks is indexed by literal, and all zero between uses.
	marks []int8
	// lits is where a clause is put together.
	lits []cnf.Lit
}

// account paces a technique. Its share of every budget is saved up until it
// covers the set-up, and what it overspends is owed, so that on a huge formula
// it runs seldom and not in vain. Each fruitless run in a row halves the share.
type account struct {
	credit   int64
	failures uint8
}

const (
	maxFailures  = 4
	pollInterval = 1 << 18
)

func (z *Simplifier) begin(s *store.Store, budget int64) *pass {
	const boundless = 1 << 44 // Shares of it do not overflow.
	p := &pass{
		Store: s, Simplifier: z, budget: min(max(budget, z.floor), boundless),
		unitsAtStart: len(s.Units), marks: raw.Zeros[int8](len(s.Values)),
	}
	p.cleanUp()
	return p
}

func (p *pass) end() (ticks int64) {
	p.Stats.Units += int64(len(p.Units) - p.unitsAtStart)
	p.Stats.Ticks += p.ticks
	return p.ticks
}

// run gives a technique its turn, if it can afford so many scans of the
// formula. The technique finds the store clean, and reports whether it
// has achieved anything.
func (p *pass) run(name shared.Activity, enabled bool, effort int, scans int64, technique func() bool) {
	if !enabled {
		return
	}
	defer p.Stopwatch.Switch(p.Stopwatch.Switch(name))
	a := &p.accounts[name]
	share := p.budget * int64(effort) / 1000 >> a.failures
	a.credit += share
	start := p.ticks
	p.limit, p.earned = start+a.credit, 0
	if a.credit < scans*p.scanTicks() || p.spent() {
		return
	}
	if technique() {
		a.failures = 0
	} else {
		a.failures = min(a.failures+1, maxFailures)
	}
	p.cleanUp()
	a.credit = min(a.credit+p.earned-(p.ticks-start), share)
}

// reward lengthens the turn of a technique that has removed a variable: each
// hundredth of them, up to ten, earns rewardPercent hundredths of the budget. With the
// variables divided into parts, that is a hundredth of one part.
func (p *pass) reward(rewardPercent int64, parts int) {
	whole := p.budget * rewardPercent
	ticks := min(whole*int64(parts)/int64(p.Vars()), whole/10-p.earned)
	p.limit, p.earned = p.limit+ticks, p.earned+ticks
}

// spent reports whether the running technique has to stop.
func (p *pass) spent() bool { return p.ticks >= p.limit || p.halted() }

// halted reports whether the whole pass has to stop.
func (p *pass) halted() bool {
	if p.ticks >= p.nextPoll {
		p.nextPoll = p.ticks + pollInterval
		p.interrupted = p.interrupted || p.Interrupted != nil && p.Interrupted()
	}
	return p.Refuted || p.interrupted
}

// scanTicks is the cost of reading every clause once, in order.
func (p *pass) scanTicks() int64 { return scanTicks(len(p.Words), p.Vars()) }

func scanTicks(words, vars int) int64 { return int64(words/8 + vars/4) }

// Reclaim frees the arrays of earlier steps before a large one allocates its
// own. Left to itself, the collector lets them pile up to the size of the store.
func Reclaim(s *store.Store) {
	const largeWords = 1 << 21
	if len(s.Words) > largeWords {
		runtime.GC()
	}
}

// mark sets the marks of lits to 1, and those of their complements to -1.
func (p *pass) mark(lits []cnf.Lit) {
	for _, l := range lits {
		p.marks[l], p.marks[l.Not()] = 1, -1
	}
}

func (p *pass) unmark(lits []cnf.Lit) {
	for _, l := range lits {
		p.marks[l], p.marks[l.Not()] = 0, 0
	}
}

// other returns the literal of a binary clause that is not l.
func other(c *store.Clause, l cnf.Lit) cnf.Lit {
	lits := c.Lits()
	return lits[0] ^ lits[1] ^ l
}
