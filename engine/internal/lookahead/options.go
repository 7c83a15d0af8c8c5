package lookahead

import "github.com/lasolve/lasolve/engine/tuning"

// Options are one strategy's way to look ahead. They come from the functions below.
type Options struct {
	// searches tells the solver of a Search from that of a Partition. The first measures a lookahead by
	// recursive weights, branches locally, and uses autarkies, XORs and ternary resolvents. The
	// second counts assigned variables and new binary clauses, and uses equivalent literals.
	searches bool
	// rootLook looks ahead on all variables before the first decision.
	rootLook bool
	// effort bounds the ticks, and rounds the passes over the candidates, at a node.
	effort int64
	rounds int
	// treeLength is how many literals the average lookahead must assign before one starts from another.
	treeLength int64

	childCount int
	// tabu lets scattering use a variable in one cube only.
	tabu bool
	// depth, if positive, is the number of decisions in a cube. Otherwise threshold, if positive, starts the dynamic cut-off.
	depth     int
	threshold float64

	// Preselection takes a fraction of the free variables, but no fewer than minSelected,
	// and perFailure more for each failed literal of the average node, up to maxSelected.
	fraction, perFailure     float64
	minSelected, maxSelected int

	// A clause weighs importance times as much as one that is a literal longer; from four literals on, longImportance times if that is set.
	importance, longImportance float64
	// smoothing is the share of the mean that is added to each weight, and upperWeight bounds the sum.
	smoothing, upperWeight     float64
	maxWeighedSize, iterations int
	// warmWeights starts the iterations from the weights of the last node.
	warmWeights bool

	double bool
	// doubleDecay is the factor by which the trigger of double lookahead falls at each node.
	doubleDecay float64
}

// Splitter returns the defaults of Irfan's report.
func Splitter(t *tuning.Tuning) Options {
	return Options{
		effort: min(400_000, int64(t.LookTicks)), rounds: 2, treeLength: 40, childCount: t.ChildCount, depth: t.SplitDepth,
		fraction: 0.1, minSelected: 128, maxSelected: t.MostPreselected,
		importance: 5, upperWeight: 10900, maxWeighedSize: 7, iterations: 9,
		double: t.DoubleLook == "true", doubleDecay: 0.95,
	}
}

// PCASSO returns the options of tabu scattering.
func PCASSO(t *tuning.Tuning) Options {
	o := Splitter(t)
	o.tabu, o.double, o.perFailure = true, t.DoubleLook != "false", 7
	return o
}

// March returns the options of a complete lookahead solver.
func March(t *tuning.Tuning) Options {
	return Options{
		searches: true, rootLook: true, effort: int64(t.LookTicks), rounds: 100, treeLength: 40, depth: t.SplitDepth,
		perFailure: 5, minSelected: 10, maxSelected: t.MostPreselected,
		importance: 4, longImportance: 5, smoothing: 0.1, upperWeight: 10900, maxWeighedSize: longestWeighed, iterations: 1, warmWeights: true,
		double: t.DoubleLook != "false", doubleDecay: 0.9,
	}
}

// Cube returns the options of cube-and-conquer.
func Cube(t *tuning.Tuning) Options {
	o := March(t)
	o.threshold = t.CutoffThreshold
	// Where clause sizes and polarities are lopsided, recursion runs away. One
	// iteration from equal weights counts occurrences.
	o.warmWeights, o.smoothing, o.upperWeight = false, 0, 1e9
	o.importance, o.longImportance, o.perFailure = 3, 1.5, 4
	return o
}
