package sweep

// Sweepers tell each other what they have proved, as clauses. One that is lost costs only
// time, since each sweeper in the end does all that it has not heard of.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/shared"
)

type exchange struct {
	// known has the implications of pairs that stand in the proof for good, some of them under a cube.
	known   map[string]bool
	exports []shared.Clause
}

// findingGlue tells such an implication from a learned clause, whose glue is at least 1.
const findingGlue = 0

// knows reports whether all clauses are known, each with some more literals.
func (s *Sweeper) knows(clauses [][]cnf.Lit, more []cnf.Lit) bool {
	return !slices.ContainsFunc(clauses, func(clause []cnf.Lit) bool { return !s.exchange.known[literals.Key(slices.Concat(clause, more))] })
}

// derive logs an implication that follows by unit propagation, and passes it on.
func (s *Sweeper) derive(clause []cnf.Lit) {
	s.Log.Add(clause, 0)
	s.publish(clause)
}

func (s *Sweeper) publish(clause []cnf.Lit) {
	s.exchange.known[literals.Key(clause)] = true
	if s.Exporting {
		s.Stats.Exported++
		s.Log.Export(clause, 0)
		s.exchange.exports = append(s.exchange.exports, shared.Clause{Lits: slices.Clone(clause), Glue: findingGlue})
	}
}

// Exports hands over the clauses since the last call. Each has a copy of its own in the proof.
func (s *Sweeper) Exports() []shared.Clause {
	exports := s.exchange.exports
	s.exchange.exports = nil
	for _, r := range []*search{s.region, s.whole} {
		if r != nil {
			exports = append(exports, r.Exports()...)
		}
	}
	return exports
}

// Import takes a clause that holds at the root, and stands in the proof during the call.
func (s *Sweeper) Import(c shared.Clause) {
	switch {
	case c.Glue == findingGlue || len(c.Lits) == 1:
		if key := literals.Key(c.Lits); !s.exchange.known[key] {
			s.exchange.known[key] = true
			s.Log.Import(c.Lits, 0)
			s.Log.Add(c.Lits, 0)
		}
	// The lemmas of a search, which has a style, rest on the constraints, and say little about a pair.
	case s.region != nil && len(s.pass.gates) > 0 && c.Style == 0:
		s.region.Import(c)
	case s.whole != nil && s.pass.modelTicks > 0 && len(s.pass.gates) == 0:
		s.whole.Import(c)
	}
}
