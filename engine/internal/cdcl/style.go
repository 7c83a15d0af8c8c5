package cdcl

// Searches of one node differ in two ways. A style is a choice of modes and heuristics, which
// can change as the search goes on. A variant fixes the lesser settings, and no two are alike.

import (
	"math/rand/v2"

	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
)

// SetStyle changes how the search goes on. Options that name one mode hold in every style.
func (s *Solver) SetStyle(style shared.Style) {
	if style == s.style || s.Refuted {
		return
	}
	o := s.given
	modes := tuning.BothModes
	s.style = style
	switch style {
	case shared.MixedCHB:
		o.ModeInterval *= 3
	case shared.Focused:
		modes = tuning.FocusedOnly
	case shared.FocusedCalm:
		modes, o.BumpReasons, o.RestartMargin = tuning.FocusedOnly, false, 2*o.RestartMargin
	case shared.Stable, shared.StableCHB:
		modes = tuning.StableOnly
	}
	if o.Modes == tuning.BothModes {
		o.Modes = modes
	}
	s.backtrack(0)
	s.options, s.stable = o, o.Modes == tuning.StableOnly
	s.restarts.init(&s.options)
	s.enterMode()
}

// Varied returns the options of a variant. Those of variant 0 are o itself.
func Varied(o tuning.Tuning, variant int) tuning.Tuning {
	if variant&1 != 0 {
		o.InitialPhase = !o.InitialPhase
	}
	if variant%4 != 0 {
		// This acts only on formulas that look random, where CDCL rarely wins.
		o.WalkSolveEffort *= 4
	}
	if variant < 2 {
		return o
	}
	random := rand.New(rand.NewPCG(uint64(variant), 0))
	// With many searches, a shorter clause is worth more than another conflict.
	o.VivifyEffort *= 2
	// Each lies between two thirds and five thirds of its value.
	for _, setting := range []*int{&o.ScoreDecay, &o.ModeInterval, &o.LubyUnit, &o.RestartWindow, &o.RephaseInterval, &o.ReduceInterval, &o.VivifyEffort, &o.ChronoLevels} {
		*setting += *setting * (random.IntN(100) - 33) / 100
	}
	o.TargetPhases = o.TargetPhases && random.IntN(4) > 0
	return o
}
