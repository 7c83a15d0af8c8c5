// Package structure finds constraints that an encoding has spread over many
// clauses, and reasons with them in ways that resolution cannot do briefly.
//
// Each technique takes a store whose tags are all 0 and whose clauses hold no
// fixed literal. It works for about budget ticks at most, returns the ticks that
// it used, and may leave units unpropagated.
package structure

import (
	"github.com/lasolve/lasolve/engine/internal/option"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// Options switch and bound the techniques.
type Options struct {
	Gauss, Count, Factor bool
	// GaussSize is the most variables in a recovered XOR.
	GaussSize int
	// FactorSize is the most literals in a factored clause.
	FactorSize int
	// FactorGain is the fewest clauses that a new variable must save.
	FactorGain int
	// FactorHops breaks ties by nearness in the formula.
	FactorHops bool
	// ProofSteps bounds the clauses that one call of Gauss or Count adds to a proof.
	ProofSteps int
	// LargeWords is the size from which Gauss and Factor first look whether their structure is frequent.
	LargeWords int
}

// DefaultOptions returns the options that suit most formulas.
func DefaultOptions() Options {
	return Options{
		Gauss: true, GaussSize: 8,
		Count:  true,
		Factor: true, FactorSize: 20, FactorGain: 1, FactorHops: true,
		ProofSteps: 20_000_000, LargeWords: 1 << 22,
	}
}

// Table binds the options to flags.
func (o *Options) Table() option.Table {
	return option.Table{
		option.Bool(&o.Gauss, "gauss", "recover XOR constraints and run Gaussian elimination"),
		option.Int(&o.GaussSize, "gauss-size", 3, maxXORSize, "most variables in a recovered XOR"),
		option.Bool(&o.Count, "pigeonholes", "recover at-most-one constraints and refute pigeonholes by counting"),
		option.Bool(&o.Factor, "factor", "add variables that save clauses"),
		option.Int(&o.FactorSize, "factor-size", 2, 10_000, "most literals in a factored clause"),
		option.Int(&o.FactorGain, "factor-gain", 1, 1000, "fewest clauses that an added variable must save"),
		option.Bool(&o.FactorHops, "factor-hops", "break ties in factoring by nearness in the formula"),
		option.Int(&o.ProofSteps, "structure-proof-steps", 0, 1<<30, "most proof clauses for one round of -gauss or -pigeonholes"),
	}
}

// meter counts effort against a budget.
type meter struct{ ticks, budget int64 }

// wordsPerTick is how many array elements, read in order, make a tick.
const wordsPerTick = 8

func (m *meter) charge(ticks int) { m.ticks += int64(ticks) }

// scan charges for reading words in order.
func (m *meter) scan(words int) { m.ticks += int64(1 + words/wordsPerTick) }

func (m *meter) spent() bool { return m.ticks >= m.budget }

// affords reports whether the budget covers some passes over all clauses. A
// technique that cannot finish its recovery does not begin it.
func (m *meter) affords(passes int, s *store.Store) bool {
	return m.ticks+int64(passes*len(s.Words)/wordsPerTick) < m.budget
}
