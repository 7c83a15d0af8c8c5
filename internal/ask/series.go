package ask

import (
	"context"
	"errors"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
)

// Series serves a client that makes each question from the answers so far. Most such questions are easy, and
// stay with the run's own search. The client hands the hard ones to the incarnations.
type Series struct {
	Run    *run.Run
	Driver run.Driver
	// Follow, if set, hears of all progress, and of each answer. Rest, if set, is called when the incarnations have had a question.
	Follow func(run.News) error
	Rest   func()
	// Formula has the clauses that the run gets with the next question, and counts all variables.
	cnf.Formula
}

// Ask returns the status Unknown at the question's limit of conflicts, or once goesOn, unless it is nil, says no.
func (s *Series) Ask(ctx context.Context, q run.Question, goesOn func() bool) (answer run.Answer, err error) {
	if s.Vars > cnf.MaxVars {
		return answer, errors.New("the encodings need more variables than a formula may have")
	}
	s.Run.Add(s.Lits, nil)
	s.Lits = nil
	if !q.Here && s.Rest != nil {
		defer s.Rest()
	}
	for news, err := range s.Run.Ask(ctx, q, s.Driver) {
		if err == nil && s.Follow != nil {
			err = s.Follow(news)
		}
		switch {
		case errors.Is(err, run.ErrLimit):
		case err != nil || news.Kind == run.Answered:
			return news.Answer, err
		case news.Kind == run.Progress && goesOn != nil && !goesOn():
			return run.Answer{Status: run.Unknown}, nil
		}
	}
	return run.Answer{Status: run.Unknown}, ctx.Err()
}

// Within returns a goesOn for a question Here, which allows so many more ticks.
func (s *Series) Within(ticks int64) func() bool {
	end := s.Run.OwnTicks() + ticks
	return func() bool { return s.Run.OwnTicks() < end }
}

// IsParallel reports whether the incarnations can add to the run's own search. They would make the answers depend on timing.
func IsParallel(o *options.Options) bool {
	return !o.Deterministic && (o.Incarnations != 1 || o.Joinable)
}

// Settle returns an answer, from the incarnations if the question proves hard.
func (s *Series) Settle(ctx context.Context, q run.Question, o *options.Options) (run.Answer, error) {
	var goesOn func() bool
	if IsParallel(o) {
		goesOn = s.Within(o.SeriesTicks + int64(len(s.Run.Master.Input.Lits)))
	}
	q.Here = true
	answer, err := s.Ask(ctx, q, goesOn)
	if err != nil || answer.Status != run.Unknown {
		return answer, err
	}
	q.Here = false
	return s.Ask(ctx, q, nil)
}
