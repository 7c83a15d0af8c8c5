// Package tuning has every option that steers a search, in one struct and one table.
// The table gives the defaults, the command's flags and the ranges that the wire checks.
package tuning

import "slices"

// Tuning has a field for each row of Table, which describes it. Start from Default.
type Tuning struct {
	WarmUpTicks, RootSearches, AloneTicks, EasyConflicts int64
	TurnTicks, TraversalTicks, OverlapSize               int64
	Goals, MoveStyles                                    bool

	Modes                            Modes
	CHB, Minimize, Shrink, Inprocess bool
	MinimizeDepth                    int
	LocalSearch                      bool
	LocalSearchWarmUp                int64

	Sharing, ShareFilter               string
	ShareFactor                        float64
	ShareGlue                          int
	ShareBudget, PoolSize, ReportTicks int64

	Simplify, Substitute, Subsume, Eliminate         bool
	Backbone, Transitive, Congruence, Sweep          bool
	Symmetry, Gauss, Pigeonholes, Factor, FactorHops bool
	SimplifyEffort, SimplifySize, ProofSteps         int

	SweepCircuits, Enumerate, Counts bool

	ChildCount, SplitDepth, CubeWindow     int
	DoubleLook, CubeDescription, CubeOrder string
	CubeConflicts                          int64

	OnlyChild                     OnlyChild
	Snapshots, NodeCleaning       string
	NodeKilling, NodeRestarts     bool
	AvoidConflicts, NodeConflicts int64

	// The rest have no flag.
	InitialPhase, BumpReasons, TargetPhases, Lucky                   bool
	ModeInterval, ReduceInterval, RephaseInterval                    int
	ProbeInterval, EliminateInterval                                 int
	ScoreDecay, ChronoLevels, RestartMargin, RestartWindow, LubyUnit int
	VivifyEffort, WalkEffort, WalkSolveEffort                        int
	SimplifyFloor, SweepVars, SweepClauses, LargeWords               int
	EliminateOccurrences, EliminateSize, EliminateRoom               int
	SplitTicks, LookTicks, MostPreselected, PairTicks, CircuitTicks  int
	ConstraintInterval, ConstraintTicks                              int
	SeriesTicks                                                      int64
	Arguments                                                        bool
	CutoffThreshold                                                  float64
}

// Modes says which of CDCL's two modes run.
type Modes string

// The values of -modes.
const (
	BothModes   Modes = "both"
	FocusedOnly Modes = "focused"
	StableOnly  Modes = "stable"
)

// OnlyChild says what is done about a node with one open child, whose search repeats the child's.
type OnlyChild string

// Avoid stops the node's search after a while. Exploit passes the child's clauses up to it.
const (
	Ignore  OnlyChild = "ignore"
	Avoid   OnlyChild = "avoid"
	Exploit OnlyChild = "exploit"
)

// Topic is a heading in the list of flags.
type Topic string

// Options of the topic Internal have no flag. The variants of a search differ in
// them, or tests shrink them so that small formulas reach every technique.
const (
	Strategies     Topic = "Strategies"
	CDCL           Topic = "CDCL and local search"
	Sharing        Topic = "Sharing"
	Simplification Topic = "Simplification"
	Lookahead      Topic = "Lookahead and cubes"
	Tree           Topic = "The tree of pcasso and splitter"
	Internal       Topic = ""
)

// Topics lists those whose options have flags.
var Topics = []Topic{Strategies, CDCL, Sharing, Simplification, Lookahead, Tree}

// Default returns the tuned options.
func Default() (t Tuning) {
	for _, o := range t.Table() {
		o.set(o.initial)
	}
	return t
}

// Table returns the options by topic, bound to the fields of t. A number's
// row has its default and then its range, and a choice's default is its first word.
func (t *Tuning) Table() []*Option {
	return slices.Concat(
		under(Strategies,
			whole(&t.WarmUpTicks, "auto-warmup", 60e6, 0, 1e12, "ticks of search before auto tries lookahead"),
			whole(&t.RootSearches, "auto-root-searches", 4, 0, 1e9, "least searches that auto keeps at the root while as many or more search its parts, or 0 to keep all"),
			whole(&t.AloneTicks, "alone-ticks", 200e3, 0, 1e12, "ticks that one incarnation spends on an incremental question before the others wake"),
			whole(&t.EasyConflicts, "easy-conflicts", 1000, 0, 1e6, "conflicts after which an incremental question counts as hard, and the formula is preprocessed"),
			whole(&t.TurnTicks, "turn-ticks", 1.5e6, 1, 1e12, "ticks of work between two barriers of -deterministic"),
			whole(&t.TraversalTicks, "walk-limit", 30e9, 0, 1e12, "ticks after which march or cube hands a node's open branches to the tree, or 0 for never"),
			whole(&t.OverlapSize, "overlap-size", 50e3, 0, 1e12, "least literals and clauses, together, of a formula that is searched while it is simplified, or 0 for none"),
			toggle(&t.Goals, "goals", "have some searches take a long clause of goals literal by literal"),
			toggle(&t.SweepCircuits, "sweep-circuits", "merge the equal gates of a formula that compares two circuits"),
			toggle(&t.Enumerate, "enumerate", "try all inputs of a circuit that has few"),
			toggle(&t.MoveStyles, "move-styles", "move searches of the root to the styles whose clauses the others use most"),
		),
		under(CDCL,
			choice(&t.Modes, "modes", "search modes", BothModes, FocusedOnly, StableOnly),
			toggle(&t.CHB, "chb", "let some searches decide by CHB in stable mode"),
			toggle(&t.Minimize, "minimize-learned", "drop implied literals from learned clauses"),
			whole(&t.MinimizeDepth, "minimize-depth", 1000, 0, 10e3, "reasons in a row that -minimize-learned follows; --lrat with -shrink=false makes it 2"),
			toggle(&t.Shrink, "shrink", "replace a level's literals in a learned clause by one"),
			toggle(&t.Inprocess, "inprocess", "go on simplifying during the search"),
			toggle(&t.LocalSearch, "local-search", "try local search with and without clause weights beside the search of the root"),
			whole(&t.LocalSearchWarmUp, "local-search-warmup", 100e6, 0, 1e9, "ticks of search before -local-search may get a large share"),
		),
		under(Sharing,
			choice(&t.Sharing, "share", "which clauses are shared: by position tag, only those that hold at the root, or none", "position", "flag", "none"),
			choice(&t.ShareFilter, "share-filter", "which learned clauses are exported", "dynamic", "static"),
			fractional(&t.ShareFactor, "share-factor", 0.8, 0, 10, "dynamic filter: greatest glue, as a multiple of the average"),
			whole(&t.ShareGlue, "share-glue", 6, 0, 255, "static filter: greatest glue"),
			whole(&t.ShareBudget, "share-budget", 600e3, 0, 1e12, "literals a second that the master relays"),
			whole(&t.PoolSize, "share-pool", 100e3, 0, 1e12, "words of clauses that the master keeps per node for newcomers"),
			whole(&t.ReportTicks, "share-ticks", 2e6, 0, 1e12, "ticks of work between an incarnation's exports"),
		),
		under(Simplification,
			toggle(&t.Simplify, "simplify", "simplify the formula before the search"),
			whole(&t.SimplifyEffort, "simplify-effort", 200, 1, 1e6, "budget for simplifying the base, in ticks for each word of its clauses"),
			whole(&t.SimplifySize, "simplify-size", 1<<25, 1, 1<<30, "most literals and clauses, together, of a formula that is simplified before the search"),
			toggle(&t.Substitute, "substitute", "substitute equivalent literals"),
			toggle(&t.Subsume, "subsume", "remove subsumed clauses and strengthen others"),
			toggle(&t.Eliminate, "eliminate", "eliminate variables by resolution"),
			toggle(&t.Backbone, "probe-binaries", "find failed literals in the binary clauses"),
			toggle(&t.Transitive, "transitive", "remove binary clauses that follow from other ones"),
			toggle(&t.Congruence, "congruence", "merge gates that have the same inputs"),
			toggle(&t.Sweep, "sweep", "find units and equivalences by solving small parts of the formula"),
			toggle(&t.Symmetry, "symmetry", "find the symmetries of the formula and break them"),
			toggle(&t.Gauss, "gauss", "recover XOR constraints and run Gaussian elimination, before and during the search"),
			toggle(&t.Counts, "counts", "recover cardinality constraints and reason with them, before and during the search"),
			toggle(&t.Pigeonholes, "pigeonholes", "recover at-most-one constraints and refute pigeonholes by counting"),
			toggle(&t.Factor, "factor", "add variables that save clauses"),
			toggle(&t.FactorHops, "factor-hops", "break ties in factoring by nearness in the formula"),
			whole(&t.ProofSteps, "structure-proof-steps", 20e6, 0, 1<<30, "most proof clauses for one round of -gauss or -pigeonholes"),
		),
		under(Lookahead,
			whole(&t.ChildCount, "child-count", 8, 2, 256, "children that pcasso and splitter give a node"),
			whole(&t.SplitDepth, "split-depth", 0, 0, 1000, "decisions in a cube, or 0 to leave that to the strategy"),
			toggleOrAuto(&t.DoubleLook, "double-la", "look ahead inside promising lookaheads; auto does so in all strategies but splitter"),
			choice(&t.CubeDescription, "cube-description", "what CDCL is told of a cube", "decisions", "assignment", "formula"),
			choice(&t.CubeOrder, "cube-order", "order of conquering cubes, by their search space", "depth-first", "increasing", "decreasing"),
			whole(&t.CubeWindow, "cube-window", 1000, 1, 1e6, "cubes that are sorted at a time, unless the order is depth-first"),
			whole(&t.CubeConflicts, "cube-conflicts", 10e3, 0, 1e9, "conflicts after which a cube is split again, or 0 for never"),
		),
		under(Tree,
			whole(&t.NodeConflicts, "node-conflicts", -1, -1, 1e12, "conflicts after which a node is left to its children: 0 is no limit, -1 none for pcasso and 512000 for splitter"),
			toggle(&t.NodeKilling, "node-killing", "close the node that the empty clause is tagged with"),
			toggle(&t.NodeRestarts, "node-restarts", "restart more readily in middle nodes and leaves than at the root"),
			choice(&t.NodeCleaning, "node-cleaning", "interval between clause cleanings, from the root to the leaves", "decrease", "same", "increase"),
			choice(&t.Snapshots, "snapshot", "what a child takes over from its parent's search", "both", "activity", "phase", "none"),
			choice(&t.OnlyChild, "only-child", "what to do about a node with one open child", Ignore, Avoid, Exploit),
			whole(&t.AvoidConflicts, "avoid-conflicts", 4096, 0, 1e12, "conflicts per level that -only-child avoid allows a node"),
		),
		under(Internal,
			toggle(&t.InitialPhase, "initial-phase", "value that a variable is first tried with"),
			toggle(&t.BumpReasons, "bump-reasons", "also bump the reasons of a learned clause's literals"),
			toggle(&t.TargetPhases, "target-phases", "in stable mode, steer toward the longest trail without conflict"),
			toggle(&t.Lucky, "lucky", "try a few trivial assignments first"),
			whole(&t.ModeInterval, "mode-interval", 1000, 1, 1e6, "conflicts before the first change of mode"),
			whole(&t.ReduceInterval, "reduce-interval", 1000, 1, 1e6, "conflicts before the first cleaning of learned clauses"),
			whole(&t.RephaseInterval, "rephase-interval", 1000, 1, 1e6, "conflicts before the first reset of the phases"),
			whole(&t.ProbeInterval, "probe-interval", 2500, 1, 1e6, "conflicts before the first round of probing and vivification"),
			whole(&t.EliminateInterval, "eliminate-interval", 10e3, 1, 1e6, "conflicts before the first round of elimination"),
			whole(&t.ScoreDecay, "score-decay", 50, 1, 500, "decay of VSIDS scores per conflict, in thousandths"),
			whole(&t.ChronoLevels, "chrono-levels", 100, 0, 1e6, "go back one level in place of a jump over more than this many"),
			whole(&t.RestartMargin, "restart-margin", 10, 0, 100, "percent by which recent glue must exceed its average for a restart"),
			whole(&t.RestartWindow, "restart-window", 33, 2, 10e3, "conflicts that count as recent for a restart"),
			whole(&t.LubyUnit, "luby-unit", 1024, 1, 1e6, "unit of the restart intervals in stable mode, in conflicts"),
			whole(&t.VivifyEffort, "vivify-effort", 200, 0, 10e3, "ticks of vivification for a thousand of search"),
			whole(&t.WalkEffort, "walk-effort", 20, 0, 10e3, "ticks of local search for phases, for a thousand of search"),
			whole(&t.WalkSolveEffort, "walk-solve-effort", 2500, 0, 100e3, "ticks of local search on a formula that looks random, for a thousand of search"),
			whole(&t.SimplifyFloor, "simplify-floor", 4e6, 0, 1e9, "least budget of a round of inprocessing, in ticks"),
			whole(&t.SweepVars, "sweep-vars", 256, 2, 8192, "first limit on the variables of a swept part"),
			whole(&t.SweepClauses, "sweep-clauses", 1024, 2, 32768, "first limit on the clauses of a swept part"),
			whole(&t.EliminateOccurrences, "eliminate-occurrences", 2000, 1, 1e6, "most clauses of an eliminated variable"),
			whole(&t.EliminateSize, "eliminate-size", 100, 2, 100e3, "most literals in a resolvent"),
			whole(&t.EliminateRoom, "eliminate-room", 1<<20, 1, 1<<30, "words of resolvents between collections, or a fifth of the formula if that is more"),
			whole(&t.LargeWords, "large-words", 1<<22, 0, 1<<30, "size from which -gauss and -factor first look whether their structure is frequent"),
			whole(&t.SplitTicks, "split-ticks", 10e6, 0, 1e9, "budget for splitting a node"),
			whole(&t.LookTicks, "look-ticks", 1e6, 1, 1e6, "most ticks of lookahead at a node"),
			whole(&t.MostPreselected, "most-preselected", 2048, 1, 1<<20, "most variables to look ahead on"),
			whole(&t.CircuitTicks, "circuit-ticks", 250, 0, 10e3, "ticks of search for each literal before the first look for a circuit, or 0 to look before the search"),
			whole(&t.PairTicks, "pair-ticks", 500e3, 0, 1e8, "first budget for a pair of gates that seem equal"),
			whole(&t.SeriesTicks, "series-ticks", 5e6, 0, 1e12, "ticks after which a question of a client that optimises or explains counts as hard"),
			toggle(&t.Arguments, "arguments", "derive lemmas from counts and parities, which no proof file can hold"),
			whole(&t.ConstraintInterval, "constraint-interval", 500, 1, 1e6, "conflicts between two turns of looking after counts and parities"),
			whole(&t.ConstraintTicks, "constraint-ticks", 200e3, 0, 1e9, "ticks that a kind of encoding gets to show in a small formula"),
			fractional(&t.CutoffThreshold, "cutoff-threshold", 1, 0.001, 1000, "first threshold of the dynamic cut-off"),
		),
	)
}
