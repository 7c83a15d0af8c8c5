package cdcl

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
)

// average is an exponential moving average that is a plain mean until its window has filled.
type average struct {
	value   float64
	samples int
}

func (a *average) add(sample float64, window int) {
	a.samples = min(a.samples+1, window)
	a.value += (sample - a.value) / float64(a.samples)
}

type averages struct{ recentGlue, glue, decisionRate, level average }

// restarts decides when to restart: in focused mode when recent clauses are
// worse than usual, and in stable mode after Luby intervals, which Knuth's
// reluctant doubling generates.
type restarts struct {
	window int
	margin float64
	// Each mode has its own averages.
	byMode    [2]averages
	mode      int
	decisions int64
	// earliest is the number of conflicts before which no restart is due.
	earliest         int64
	reluctantU, luby int64
}

const (
	longWindow = 100_000
	maxLuby    = 1024
)

func (r *restarts) init(o *tuning.Tuning) {
	r.window, r.margin = o.RestartWindow, 1+float64(o.RestartMargin)/100
}

func (r *restarts) current() *averages { return &r.byMode[r.mode] }

func (r *restarts) observe(glue int, decisions int64) {
	a := r.current()
	a.recentGlue.add(float64(glue), r.window)
	a.glue.add(float64(glue), longWindow)
	a.decisionRate.add(float64(decisions-r.decisions), longWindow)
	r.decisions = decisions
}

func (r *restarts) nextLuby() int64 {
	switch {
	case r.luby == 0 || r.luby >= maxLuby:
		r.reluctantU, r.luby = 1, 1
	case r.reluctantU&-r.reluctantU == r.luby:
		r.reluctantU, r.luby = r.reluctantU+1, 1
	default:
		r.luby *= 2
	}
	return r.luby
}

func (s *Solver) restartDue() bool {
	if s.Stats.Conflicts < s.restarts.earliest || int(s.level) <= len(s.assumptions) {
		return false
	}
	a := s.restarts.current()
	return s.stable || a.recentGlue.value >= s.restarts.margin*a.glue.value
}

func (s *Solver) restart() {
	s.Stats.Restarts++
	s.restarts.current().level.add(float64(s.level), longWindow/10)
	level := uint32(len(s.assumptions))
	if level == 0 && s.frames[1].decision == s.nextGoal() {
		level = 1
	}
	// The decisions that the search would repeat stay.
	next := s.bestVariable()
	for level < s.level && s.ranksAbove(s.frames[level+1].decision.Var(), next) {
		level++
		s.Stats.Reused++
	}
	s.backtrack(level)
	s.planRestart()
}

func (s *Solver) planRestart() {
	interval := int64(decimalLog(s.Stats.Restarts))
	if s.stable {
		interval = s.restarts.nextLuby() * int64(s.options.LubyUnit)
	}
	s.restarts.earliest = s.Stats.Conflicts + interval
}

func (s *Solver) ranksAbove(v, other cnf.Var) bool {
	if s.stable {
		return s.heap.score(v) > s.heap.score(other)
	}
	return s.queue.links[v].stamp > s.queue.links[other].stamp
}
