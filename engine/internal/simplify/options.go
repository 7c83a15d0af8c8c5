package simplify

import "github.com/lasolve/lasolve/engine/internal/option"

// Options switch and limit the techniques. An effort is the technique's share
// of the budget, in thousandths.
type Options struct {
	Floor  int
	Reward int

	Substitute       bool
	SubstituteEffort int

	Subsume       bool
	SubsumeEffort int
	SubsumeGlue   int
	Backward      bool

	Eliminate            bool
	EliminateEffort      int
	EliminateRounds      int
	EliminateBound       int
	EliminateOccurrences int
	EliminateSize        int
	EliminateGrowth      int
	EliminateRoom        int
	Gates                bool
	Definitions          bool
	DefinitionTicks      int

	Backbone       bool
	BackboneEffort int

	Transitive       bool
	TransitiveEffort int

	Congruence       bool
	CongruenceEffort int
	XORSize          int

	Sweep        bool
	SweepEffort  int
	SweepRadius  int
	SweepVars    int
	SweepClauses int
}

// DefaultOptions returns the options for inprocessing.
func DefaultOptions() Options {
	return Options{
		Floor: 4_000_000, Reward: 10,
		Substitute: true, SubstituteEffort: 20,
		Subsume: true, SubsumeEffort: 40, SubsumeGlue: 6, Backward: true,
		Eliminate: true, EliminateEffort: 150, EliminateRounds: 3, EliminateBound: 16,
		EliminateOccurrences: 2000, EliminateSize: 100, EliminateGrowth: 3, EliminateRoom: 1 << 20,
		Gates: true, Definitions: true, DefinitionTicks: 20_000,
		Backbone: true, BackboneEffort: 20,
		Transitive: true, TransitiveEffort: 15,
		Congruence: true, CongruenceEffort: 50, XORSize: 5,
		Sweep: true, SweepEffort: 100, SweepRadius: 3, SweepVars: 256, SweepClauses: 1024,
	}
}

// Table describes the options.
func (o *Options) Table() option.Table {
	effort := func(field *int, technique string) *option.Option {
		return option.Int(field, technique+"-effort", 1, 10_000, "ticks for -"+technique+", per thousand of the budget")
	}
	return option.Table{
		option.Int(&o.Floor, "simplify-floor", 0, 1_000_000_000, "least budget of a round of simplification, in ticks"),
		option.Int(&o.Reward, "simplify-reward", 0, 1000, "percent of the budget that sweeping or elimination earns by removing one percent of the variables"),
		option.Bool(&o.Substitute, "substitute", "substitute equivalent literals"),
		effort(&o.SubstituteEffort, "substitute"),
		option.Bool(&o.Subsume, "subsume", "remove subsumed clauses and strengthen others"),
		effort(&o.SubsumeEffort, "subsume"),
		option.Int(&o.SubsumeGlue, "subsume-glue", 0, 255, "greatest glue of a learned clause in subsumption"),
		option.Bool(&o.Backward, "subsume-backward", "subsume and strengthen with each new resolvent at once"),
		option.Bool(&o.Eliminate, "eliminate", "eliminate variables by resolution"),
		effort(&o.EliminateEffort, "eliminate"),
		option.Int(&o.EliminateRounds, "eliminate-rounds", 1, 100, "rounds of subsumption and elimination at a time"),
		option.Int(&o.EliminateBound, "eliminate-bound", 0, 1024, "most clauses that eliminating a variable may add in the end"),
		option.Int(&o.EliminateOccurrences, "eliminate-occurrences", 1, 1_000_000, "most clauses of an eliminated variable"),
		option.Int(&o.EliminateSize, "eliminate-size", 2, 100_000, "most literals in a resolvent"),
		option.Int(&o.EliminateGrowth, "eliminate-growth", 1, 1000, "factor by which eliminating a variable may lengthen its clauses at first"),
		option.Int(&o.EliminateRoom, "eliminate-room", 1, 1<<30, "words of resolvents between collections, or a fifth of the formula if that is more"),
		option.Bool(&o.Gates, "eliminate-gates", "save resolvents by finding AND, XOR and if-then-else gates"),
		option.Bool(&o.Definitions, "eliminate-definitions", "save resolvents by finding definitions of any shape"),
		option.Int(&o.DefinitionTicks, "eliminate-definition-ticks", 1, 100_000_000, "ticks for finding one definition"),
		option.Bool(&o.Backbone, "probe-binaries", "find failed literals in the binary clauses"),
		effort(&o.BackboneEffort, "probe-binaries"),
		option.Bool(&o.Transitive, "transitive", "remove binary clauses that follow from other ones"),
		effort(&o.TransitiveEffort, "transitive"),
		option.Bool(&o.Congruence, "congruence", "merge gates that have the same inputs"),
		effort(&o.CongruenceEffort, "congruence"),
		option.Int(&o.XORSize, "gate-xor-size", 3, maxXORSize, "most variables of an XOR gate, with its output"),
		option.Bool(&o.Sweep, "sweep", "find units and equivalences by solving small parts of the formula"),
		effort(&o.SweepEffort, "sweep"),
		option.Int(&o.SweepRadius, "sweep-radius", 1, 16, "first reach of a swept part, in clauses from its centre"),
		option.Int(&o.SweepVars, "sweep-vars", 2, 8192, "first limit on the variables of a swept part"),
		option.Int(&o.SweepClauses, "sweep-clauses", 2, 32768, "first limit on the clauses of a swept part"),
	}
}
