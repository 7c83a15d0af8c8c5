package engine

import (
	"testing"

	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
)

// The other form is one that CDCL cannot decide in time, so the model must come from local search.
func TestLocalSearchFindsModelsOfTheBaseAndOfTheInput(t *testing.T) {
	easy, hard := generate.Waerden(3, 11, 113), generate.Random(1, 3, 900, 4500)
	tuned := tuning.Default()
	tuned.LocalSearchWarmUp = 0
	for _, setup := range []Setup{{Base: *easy}, {Base: *hard, Input: *easy}} {
		setup.Tuning = &tuned
		job := NewJob(Task{Setup: setup})
		job.SetTeam(2)
		for job.outcome == Open && job.Stats().Ticks < 300_000_000 {
			if _, err := job.Run(100_000); err != nil {
				t.Fatal(err)
			}
		}
		model, other := job.Model(), job.InputModel()
		if setup.Input.Vars > 0 {
			model, other = other, model
		}
		if _, number := model.Violated(easy); job.outcome != Satisfied || number != 0 || other != nil || job.local.portfolio.Ticks() == 0 {
			t.Errorf("outcome %d after %+v, with clause %d false", job.outcome, job.Stats(), number)
		}
	}
}
