package optimise

import (
	"context"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
)

// side is a run with an objective of its own. Its clauses keep every model that is better than the best, and may lose the others.
type side struct {
	*Search
	ctx       context.Context
	series    *ask.Series
	objective *objective
	// isMain says that it has the incarnations, and that its steps are saved.
	isMain bool
	coreSearch
	linear *linearSearch
}

func (s *Search) newSide(ctx context.Context, series *ask.Series) *side {
	series.Formula = cnf.Formula{Vars: s.problem.Hard.Vars}
	series.Run.Add(slices.Clip(s.problem.Hard.Lits), nil)
	return &side{Search: s, ctx: ctx, series: series, objective: newObjective(&series.Formula, s.problem.Soft), coreSearch: coreSearch{stratum: math.MaxUint64}}
}

// ask draws from an answer all that follows for the bounds, whatever the question was.
func (s *side) ask(q run.Question, goesOn func() bool) (answer run.Answer, isBetter bool, err error) {
	answer, err = s.series.Ask(s.ctx, q, goesOn)
	switch {
	case err != nil:
	case answer.Status == run.Satisfiable:
		isBetter, err = s.offer(answer.Model)
	case answer.Status == run.Unsatisfiable && len(answer.Needed) == 0:
		err = s.raise(NoModel)
	}
	if err == nil && s.now().Met() {
		err = errMet
	}
	return answer, isBetter, err
}

// try gives a question a few conflicts of the run's own search.
func (s *side) try(assumed []cnf.Lit, conflicts int) (run.Answer, error) {
	answer, _, err := s.ask(run.Question{Assumed: assumed, Here: true, MaxConflicts: int64(conflicts)}, nil)
	return answer, err
}

func (s *side) take(step Step) error {
	s.objective.apply(step)
	if s.isMain {
		s.keep(step)
	}
	if err := s.raise(s.objective.lower); err != nil || !s.now().Met() {
		return err
	}
	return errMet
}
