package explain

// Each question asks whether one of some candidates can be false (Biere, Froleyks and Wang, "CadiBack", 2023).

import (
	"context"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/run"
)

// Backbone follows a Core that has returned a model. It tells of the literals of the variables up to vars that hold in every model, rising.
func (s *Search) Backbone(ctx context.Context, model cnf.Model, vars int, found func([]cnf.Lit)) error {
	for _, group := range s.open {
		s.decide(group, necessary)
	}
	const growth = 4
	size := 1
	for candidates := s.neededBy(model, literals.Of(model, vars)); len(candidates) > 0; {
		tried, someIsFalse := candidates[:min(size, len(candidates))], s.series.NewLit()
		s.series.Add(append(literals.Negated(tried), someIsFalse.Not())...)
		answer, err := s.series.Settle(ctx, run.Question{Assumed: []cnf.Lit{someIsFalse}}, s.options)
		if err != nil {
			return err
		}
		s.series.Add(someIsFalse.Not())
		if answer.Status == run.Satisfiable {
			candidates, size = s.neededBy(answer.Model, candidates), max(1, size/growth)
			continue
		}
		for _, l := range tried {
			s.series.Add(l)
		}
		found(tried)
		candidates, size = candidates[len(tried):], growth*len(tried)
	}
	return nil
}

// neededBy keeps the candidates that are the only true literal of some clause. Flipping any other gives a model too.
func (s *Search) neededBy(model cnf.Model, candidates []cnf.Lit) []cnf.Lit {
	return slices.DeleteFunc(candidates, func(l cnf.Lit) bool {
		return !model.Holds(l) || !slices.ContainsFunc(s.clauses.Of(l), func(c int32) bool {
			return !slices.ContainsFunc(s.clauses.Clause(c), func(other cnf.Lit) bool { return other != l && model.Holds(other) })
		})
	})
}
