package lasolve

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

// Models yields each model in which the assumptions are true, as far as models differ in
// the given variables: the true literal of each, by rising variable. nil stands for all
// variables that the solver has met. The slices are the caller's, and their order varies.
//
// It adds no clause, and all cores work ahead of the loop. An error is yielded last.
// The loop counts as one call, so its body must not call the Solver.
func (s *Solver) Models(ctx context.Context, variables []int, assumptions ...int) iter.Seq2[[]int, error] {
	return func(yield func([]int, error) bool) {
		if err := s.call("Models", func() error { return s.listModels(ctx, variables, assumptions, yield) }); err != nil {
			yield(nil, err)
		}
	}
}

func (s *Solver) listModels(ctx context.Context, variables, assumptions []int, yield func([]int, error) bool) error {
	if err := s.beginQuestion(ctx, assumptions); err != nil {
		return err
	}
	q := run.Question{Wanted: engine.AllModels, Assumed: s.appendLiterals(nil, assumptions), Projection: []cnf.Var{}}
	for _, v := range variables {
		if v < 1 || v > cnf.MaxVars {
			return fmt.Errorf("%d is no variable: they run from 1 to %d", v, cnf.MaxVars)
		}
	}
	if err := s.checkLiterals(variables...); err != nil {
		return err
	}
	for _, l := range s.appendLiterals(nil, variables) {
		q.Projection = append(q.Projection, l.Var())
	}
	if variables == nil {
		s.handOver()
		q.Projection = append(q.Projection, s.run.Variables()...)
		q.Projection = slices.DeleteFunc(q.Projection, func(v cnf.Var) bool { return s.names.Outward(v.Pos()) == 0 })
		for _, l := range q.Assumed {
			q.Projection = append(q.Projection, l.Var())
		}
	}
	slices.Sort(q.Projection)
	q.Projection = slices.Compact(q.Projection)
	return s.ask(ctx, q, func(news *run.News) bool {
		return !slices.ContainsFunc(news.Models, func(model cnf.Model) bool { return !yield(s.trueLiterals(q.Projection, model.Holds), nil) })
	})
}
