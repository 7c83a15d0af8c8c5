package cdcl

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/counts"
	"github.com/lasolve/lasolve/engine/internal/parity"
	"github.com/lasolve/lasolve/engine/shared"
)

// decoding looks for solutions of the parities that keep a count, and has the search try each.
type decoding struct {
	*parity.Decoder
	// outers is indexed by the variables of the time when it began.
	outers   []cnf.Var
	ranAt    int64
	failures int
}

func (s *Solver) beginDecoding(equations []parity.Equation, found []counts.Count) {
	const mostTicks = 1e14
	s.decoding = nil
	if len(equations) == 0 || len(found) == 0 || !s.options.LocalSearch {
		return
	}
	widest := slices.MaxFunc(found, func(a, b counts.Count) int { return len(a.Lits) - a.Bound - len(b.Lits) + b.Bound })
	if d := parity.NewDecoder(equations, widest.Lits, widest.Bound, s.random); d != nil && d.Expected < mostTicks && widest.Bound > 1 {
		s.decoding = &decoding{Decoder: d, ranAt: s.searchTicks() / 2}
		for _, variable := range s.Variables {
			s.decoding.outers = append(s.decoding.outers, variable.Outer)
		}
	}
}

// decode gives up once it should long have found a solution, or has found many that the other clauses rule out.
func (s *Solver) decode() {
	defer s.Stopwatch.Switch(s.Stopwatch.Switch(shared.LocalSearch))
	const effort, patience, mostFailures = 4000, 20, 16
	d := s.decoding
	if d.failures > mostFailures || float64(d.Ticks()) > patience*d.Expected {
		s.decoding = nil
		return
	}
	before := d.Ticks()
	solution := d.Run(s.effortSince(&d.ranAt, effort))
	s.Stats.Ticks += d.Ticks() - before
	for i, l := range solution {
		solution[i] = l.On(d.outers[l.Var()])
	}
	if solution != nil {
		s.follow(solution)
		d.failures++
		s.Stats.Decodings++
	}
}
