package command

import (
	"errors"
	"fmt"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

// QuestionConfig is what the command line asks beyond whether the formula has a model.
type QuestionConfig struct {
	All, Count bool
	MaxModels  int64
	// Project, if set, resolves -project once the number of variables is known.
	Project func(vars int) ([]cnf.Var, error)
	Assumed []cnf.Lit

	// models is set once the input is read, if all are wanted.
	models *modelOutput
}

func (c *Config) wanted() engine.Wanted {
	switch {
	case c.All && !c.NoModel:
		return engine.AllModels
	case c.All || c.Count:
		return engine.ModelCount
	}
	return engine.OneModel
}

// fitQuestions holds the questions against the input. It lets -project take the place of the file's "c p show" lines.
func (c *Config) fitQuestions(input *cnf.Input) (err error) {
	if len(input.Cubes) > 0 && c.wanted() != engine.OneModel {
		return errors.New("the cubes of iCNF are questions of their own; add -stream to put -all or -count to each of them")
	}
	vars := input.Written().Vars
	for _, l := range c.Assumed {
		if int(l.Var()) > vars {
			return fmt.Errorf("-assume: literal %v is out of range; the formula has %d variables", l, vars)
		}
	}
	if c.Project != nil {
		input.Shown, err = c.Project(vars)
	}
	return err
}

func (v *invocation) question(input *cnf.Input) run.Question {
	if v.wanted() != engine.OneModel {
		v.locked(func() { v.models = &modelOutput{vars: input.Written().Vars, shown: input.Shown} })
	}
	if input.Shown != nil {
		v.comment("models are projected on %d variables", len(input.Shown))
	}
	projection := input.Shown
	if v.wanted() != engine.OneModel && projection == nil && input.Written().Vars < input.Vars {
		// The variables that encode constraints are no part of a model.
		for v := range cnf.Var(input.Written().Vars) {
			projection = append(projection, v+1)
		}
	}
	return run.Question{Assumed: v.Assumed, Wanted: v.wanted(), Projection: projection, MaxModels: v.MaxModels, IsMiter: v.miter != nil}
}
