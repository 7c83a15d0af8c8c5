package symmetry

import (
	"slices"

	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// promising reports whether a formula is worth the search for symmetries. A small
// one always is. Most large ones have none that matter, and are turned down here
// for a fraction of what it costs to know for sure.
func promising(s *store.Store, o Options) bool {
	// A gate takes 16 to 28 words for its variable. Unrolled circuits look alike all
	// over, so no quick test tells them from symmetric formulas.
	const gateWords, largest = 30, 32
	switch words := len(s.Words); {
	case words <= o.SmallWords:
		return true
	case words < gateWords*s.Vars() || words > largest*o.SmallWords:
		return false
	}
	colours := make([]uint64, len(s.Values))
	for range 2 {
		colours = recoloured(s, colours)
	}
	byVariable := colours[:0]
	for l := 2; l < len(colours); l += 2 {
		if sum := colours[l] + colours[l+1]; sum != 0 {
			byVariable = append(byVariable, sum)
		}
	}
	slices.Sort(byVariable)
	occurring := len(byVariable)
	return 4*len(slices.Compact(byVariable)) < 3*occurring
}

// recoloured is one round of colour refinement: each literal gets a hash of the colours in its clauses.
func recoloured(s *store.Store, colours []uint64) []uint64 {
	next := make([]uint64, len(colours))
	for _, c := range s.All() {
		lits, sum := c.Lits(), uint64(c.Size)
		for _, l := range lits {
			sum += *raw.At(colours, l) + *raw.At(colours, l.Not())>>1
		}
		sum = scramble(sum)
		for _, l := range lits {
			*raw.At(next, l) += sum
		}
	}
	return next
}

// IsLikely reports whether some variables of s look alike however closely they are compared, and adds its work to ticks.
func IsLikely(s *store.Store, o Options, ticks *int64) bool {
	m := newMeter(len(s.Words), o.Ticks, nil)
	defer func() { *ticks += m.ticks }()
	return !s.Refuted && newFinder(newGraph(s, &m), s.Variables) != nil
}
