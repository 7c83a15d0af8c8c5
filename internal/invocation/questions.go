package invocation

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/solve"
)

// QuestionConfig is what the command line asks beyond whether the formula has a model.
type QuestionConfig struct{}

func (v *invocation) questions(input *cnf.Input) solve.Questions {
	return solve.Questions{Answered: func(cube int, satisfiable bool) {
		status := map[bool]solve.Status{true: solve.Satisfiable, false: solve.Unsatisfiable}[satisfiable]
		v.say("cube %d (line %d): %s", cube+1, input.Cubes[cube].Line, status)
	}}
}
