package solve

import (
	"context"
)

// Questions are what a run asks beyond whether the input has a model.
type Questions struct {
	// Answered hears whether each cube of the input has a model, in order.
	Answered func(cube int, satisfiable bool)
}

// Findings answer the Questions.
type Findings struct{}

func (r *Run) hasQuestions() bool { return len(r.Input.Cubes) > 0 }

func (r *Run) answerQuestions(ctx context.Context) (Answer, error) { return r.solveCubes(ctx) }
