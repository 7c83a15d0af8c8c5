package lookahead

// Splitter returns the defaults of Irfan's report.
func Splitter() Options {
	return Options{
		Method: Scattering, ChildCount: 8, HardestFirst: true,
		Sequence: true, Dynamic: SquaredCutoff, Threshold: 1, Penalty: 0.7, Increment: 0.05,
		DeepLevel: 20, DeepenBy: 3, Conflicts: 512000,
		Heuristic: Diff4, Direction: Lower, DirectionFactor: 0.1, Rounds: 2, Effort: 400_000, Tree: true, TreeLength: 40,
		Preselection: RWH, Fraction: 0.1, MinSelected: 128, MaxSelected: 2048,
		UpperWeight: 10900, LowerWeight: 0.1, Importance: 5, MaxWeighedSize: 7, Iterations: 9,
		Failed: Passed, Necessary: Passed, Learning: Passed, DoubleLearning: Passed, Equivalence: LocalEquivalences,
		Trigger: DecayTrigger, DoubleDecay: 0.95, DoubleSuccess: 0.9,
		Shrink: true,
	}
}

// PCASSO returns the options of tabu scattering.
func PCASSO() Options {
	o := Splitter()
	o.Tabu, o.Double, o.PerFailure = true, true, 7
	return o
}

// March returns the options of a complete lookahead solver.
func March() Options {
	o := Splitter()
	o.Sequence, o.Dynamic = false, NoCutoff
	o.Heuristic, o.Rounds, o.Effort = RecursiveBinaries, 100, 1_000_000
	o.Fraction, o.MinSelected, o.PerFailure, o.LocalBranching = 0, 10, 5, true
	o.Importance, o.Iterations, o.WarmWeights, o.MaxWeighedSize = 4, 1, true, 16
	o.Smoothing, o.LongImportance = 0.1, 5
	o.Double, o.DoubleDecay, o.Equivalence = true, 0.9, NoEquivalences
	o.RootLook, o.Resolvents, o.Autarkies, o.XOR = true, true, true, true
	return o
}

// Cube returns the options of cube-and-conquer.
func Cube() Options {
	o := March()
	o.Dynamic, o.Share = ProductCutoff, 0.08
	// Where clause sizes and polarities are lopsided, recursion runs away. One
	// iteration from equal weights counts occurrences.
	o.WarmWeights, o.Smoothing, o.UpperWeight = false, 0, 1e9
	o.Importance, o.LongImportance, o.PerFailure = 3, 1.5, 4
	return o
}
