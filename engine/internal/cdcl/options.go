package cdcl

import (
	"github.com/lasolve/lasolve/engine/internal/option"
	"github.com/lasolve/lasolve/engine/internal/simplify"
)

// Modes says which of the two search modes run.
type Modes uint8

// The values of -modes.
const (
	BothModes Modes = iota
	FocusedOnly
	StableOnly
)

// ShareFilter picks the learned clauses to export.
type ShareFilter uint8

// The values of -share-filter.
const (
	DynamicFilter ShareFilter = iota
	StaticFilter
)

// Options tune the search. Intervals count conflicts, and efforts are
// thousandths of the search's ticks.
type Options struct {
	Modes        Modes
	ModeInterval int
	InitialPhase bool
	ScoreDecay   int
	BumpReasons  bool
	TargetPhases bool
	Lucky        bool
	CHB          bool

	Minimize, Shrink            bool
	MinimizeDepth, ChronoLevels int

	RestartMargin, RestartWindow, ReluctantPeriod int
	ReuseTrail                                    bool

	ReduceInterval  int
	RephaseInterval int
	WalkEffort      int
	WalkSolveEffort int

	ProbeInterval, EliminateInterval int
	VivifyEffort                     int
	Inprocess                        bool
	Simplify                         simplify.Options

	ShareFilter ShareFilter
	ShareFactor float64
	ShareGlue   int
}

// DefaultOptions returns the tuned options.
func DefaultOptions() Options {
	return Options{
		ModeInterval: 1000, InitialPhase: true, ScoreDecay: 50, BumpReasons: true, TargetPhases: true, Lucky: true, CHB: true,
		Minimize: true, Shrink: true, MinimizeDepth: 1000, ChronoLevels: 100,
		RestartMargin: 10, RestartWindow: 33, ReluctantPeriod: 1024, ReuseTrail: true,
		ReduceInterval: 1000, RephaseInterval: 1000, WalkEffort: 50, WalkSolveEffort: 2500,
		ProbeInterval: 2500, EliminateInterval: 10000, VivifyEffort: 200, Inprocess: true,
		Simplify:    simplify.DefaultOptions(),
		ShareFactor: 0.8, ShareGlue: 6,
	}
}

// Table lists the options of the search; Simplify has its own.
func (o *Options) Table() option.Table {
	const million = 1_000_000
	return option.Table{
		option.Choice(&o.Modes, "modes", []string{"both", "focused", "stable"}, "search modes"),
		option.Int(&o.ModeInterval, "mode-interval", 1, million, "conflicts before the first change of mode"),
		option.Bool(&o.InitialPhase, "initial-phase", "value that a variable is first tried with"),
		option.Int(&o.ScoreDecay, "score-decay", 1, 500, "decay of VSIDS scores per conflict, in thousandths"),
		option.Bool(&o.BumpReasons, "bump-reasons", "also bump the reasons of a learned clause's literals"),
		option.Bool(&o.TargetPhases, "target-phases", "in stable mode, steer toward the longest trail without conflict"),
		option.Bool(&o.CHB, "chb", "let some searches decide by CHB in stable mode"),
		option.Bool(&o.Lucky, "lucky", "try a few trivial assignments first"),
		option.Bool(&o.Minimize, "minimize-learned", "drop implied literals from learned clauses"),
		option.Int(&o.MinimizeDepth, "minimize-depth", 0, 10000, "reasons in a row that -minimize-learned follows; --lrat with -shrink=false makes it 2"),
		option.Bool(&o.Shrink, "shrink", "replace a level's literals in a learned clause by one"),
		option.Int(&o.ChronoLevels, "chrono-levels", 0, million, "go back one level in place of a jump over more than this many"),
		option.Int(&o.RestartMargin, "restart-margin", 0, 100, "percent by which recent glue must exceed its average for a restart"),
		option.Int(&o.RestartWindow, "restart-window", 2, 10000, "conflicts that count as recent for a restart"),
		option.Int(&o.ReluctantPeriod, "reluctant-period", 1, million, "unit of the restart intervals in stable mode"),
		option.Bool(&o.ReuseTrail, "reuse-trail", "keep the decisions that a restart would repeat"),
		option.Int(&o.ReduceInterval, "reduce-interval", 1, million, "base interval between cleanings of learned clauses"),
		option.Int(&o.RephaseInterval, "rephase-interval", 1, million, "base interval between resets of the phases"),
		option.Int(&o.WalkEffort, "walk-effort", 0, 10000, "effort of local search for phases"),
		option.Int(&o.WalkSolveEffort, "walk-solve-effort", 0, 100000, "effort of local search as a solver, on formulas that look random"),
		option.Int(&o.ProbeInterval, "probe-interval", 1, million, "base interval between rounds of probing and vivification"),
		option.Int(&o.EliminateInterval, "eliminate-interval", 1, million, "base interval between rounds of elimination"),
		option.Int(&o.VivifyEffort, "vivify-effort", 0, 10000, "effort of vivification"),
		option.Bool(&o.Inprocess, "inprocess", "go on simplifying during the search"),
		option.Choice(&o.ShareFilter, "share-filter", []string{"dynamic", "static"}, "which learned clauses are exported"),
		option.Float(&o.ShareFactor, "share-factor", 0, 10, "dynamic filter: greatest glue, as a multiple of the average"),
		option.Int(&o.ShareGlue, "share-glue", 0, 255, "static filter: greatest glue"),
	}
}
