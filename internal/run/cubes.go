package run

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/transport/protocol"
)

// cubes is the question for the answers to cubes.
type cubes struct {
	*call
	lits     [][]cnf.Lit
	statuses []Status
}

func newCubes(c *call) *cubes {
	q := &cubes{call: c}
	for _, cube := range c.Cubes {
		q.lits, q.statuses = append(q.lits, cube.Lits), append(q.statuses, cube.Status)
	}
	return q
}

func (c *cubes) simplify() (*engine.Base, []protocol.Clause, error) {
	base, err := c.baseOf(c.formula, nil, variablesOf(c.lits...))
	return base, nil, err
}

func (c *cubes) plan(base *engine.Base, setup *protocol.Setup, goal *scheduler.Goal) (bool, error) {
	numbers := inBase(base)
	setup.Frozen = numbers.variables(variablesOf(c.lits...))
	for number, cube := range c.lits {
		goal.Cubes, goal.Answered = append(goal.Cubes, numbers.literals(cube)), append(goal.Answered, c.statuses[number] != "")
	}
	return true, nil
}

func (c *cubes) take(s *search) (err error) {
	for _, reply := range c.Master.TakeReplies() {
		answer, cube := Answer{Status: Unsatisfiable}, c.lits[reply.Number]
		if reply.Model == nil {
			err = confirm(c.baseProof, cube)
		} else {
			answer = Answer{Status: Satisfiable, Model: s.base.Extend(reply.Model)}
			err = Verify(answer.Model, c.formula, cube)
		}
		if err == nil {
			err = c.tellCube(reply.Number, answer)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *cubes) tellCube(number int, answer Answer) error {
	c.statuses[number] = answer.Status
	return c.tell(News{Kind: CubeAnswered, Cube: number, Answer: answer})
}

// conclude gives no Model, since the caller has had that with its cube.
func (c *cubes) conclude(s *search) (Answer, error) {
	switch refuted := isRefuted(s.base) || c.Master.Result().Refuted; {
	case refuted:
	case slices.Contains(c.statuses, ""):
		return Answer{}, errors.New("internal error: the run ended before every cube had its answer; please report this")
	case slices.Contains(c.statuses, Satisfiable):
		return Answer{Status: Satisfiable}, nil
	default:
		if answer, err := c.judgeCover(c.lits); err != nil || answer.Status != Unsatisfiable {
			return answer, err
		}
	}
	err := confirm(c.baseProof, nil)
	for number, status := range c.statuses {
		if err == nil && status == "" {
			err = c.tellCube(number, Answer{Status: Unsatisfiable})
		}
	}
	if err != nil {
		return Answer{}, err
	}
	return Answer{Status: Unsatisfiable}, c.concludeProof()
}

// judgeCover decides what refuted cubes say of the formula: it has no model if
// no assignment lies outside all of them. Their negations are in the proof.
func (c *call) judgeCover(cubes [][]cnf.Lit) (Answer, error) {
	var outside cnf.Formula
	for _, cube := range cubes {
		if !literals.HasOpposites(cube) {
			outside.Add(literals.Negated(cube)...)
		}
	}
	var checker steps.Sink
	if c.baseProof.Ledger != nil {
		checker = c.baseProof.Ledger
	}
	base, err := engine.Simplify(c.ctx, &outside, engine.SimplifyOptions{Proof: c.proof.Out, Checker: checker})
	if err != nil {
		return Answer{}, err
	}
	job := engine.NewJob(engine.Task{Setup: engine.Setup{Base: base.Formula, Names: base.Names, Tuning: new(tuning.Default())}, Proof: c.proof.Out, Checker: checker})
	for c.ctx.Err() == nil {
		switch outcome, err := job.Run(math.MaxInt16); {
		case err != nil:
			return Answer{}, fmt.Errorf("writing the proof: %w", err)
		case outcome == engine.Refuted:
			return Answer{Status: Unsatisfiable}, nil
		case outcome == engine.Satisfied:
			return Answer{Status: Unknown, Reason: "all cubes are refuted, but they do not cover the space"}, nil
		}
	}
	return Answer{}, c.ctx.Err()
}
