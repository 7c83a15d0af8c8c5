package run

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/run/scheduler"
)

// conquest collects the answers to the cubes of an input.
type conquest struct {
	*call
	input *cnf.Input
	// told counts the cubes that the caller has heard of.
	told int
}

func (c *call) newConquest(input *cnf.Input) *conquest {
	if c.progress.cubes == nil {
		c.progress.cubes = make([]Status, len(input.Cubes))
	}
	return &conquest{call: c, input: input}
}

// solveCubes answers the cubes side by side, and then for the formula as far as they tell.
func (c *call) solveCubes(input *cnf.Input) (Answer, error) {
	q, cubes := c.newConquest(input), make([][]cnf.Lit, len(input.Cubes))
	for i, cube := range input.Cubes {
		cubes[i] = cube.Lits
	}
	base, err := c.baseOf(&input.Formula, nil, variablesOf(cubes))
	if err != nil {
		return Answer{}, err
	}
	refuted := isRefuted(base)
	if !refuted {
		if err := q.search(base, cubes); err != nil {
			return Answer{}, err
		}
		refuted = c.Master.Result().Refuted
	}
	if refuted {
		if err := confirm(c.baseProof, nil); err != nil {
			return Answer{}, err
		}
	}
	for number, status := range c.progress.cubes {
		if status == "" && !refuted {
			return Answer{}, errors.New("internal error: the run ended before every cube had its answer; please report this")
		} else if status == "" {
			c.progress.cubes[number] = Unsatisfiable
		}
	}
	switch err := q.tellAnswered(); {
	case err != nil:
		return Answer{}, err
	case c.progress.cubeModel != nil:
		return q.satisfied(c.progress.cubeModel)
	case refuted:
		return Answer{Status: Unsatisfiable}, c.concludeProof(&input.Formula)
	}
	answer, err := c.judgeCover(cubes)
	if err == nil && answer.Status == Unsatisfiable {
		err = cmp.Or(confirm(c.baseProof, nil), c.concludeProof(&input.Formula))
	}
	return answer, err
}

func (q *conquest) search(base *engine.Base, cubes [][]cnf.Lit) error {
	numbers, setup, goal := inBase(base), q.setup(), scheduler.Goal{}
	setup.Frozen = numbers.variables(variablesOf(cubes))
	for number, cube := range cubes {
		goal.Cubes, goal.Answered = append(goal.Cubes, numbers.literals(cube)), append(goal.Answered, q.progress.cubes[number] != "")
	}
	if err := q.begin(base, setup, goal); err != nil {
		return err
	}
	return q.await(func() error {
		for _, reply := range q.Master.TakeReplies() {
			if reply.Model == nil {
				if err := confirm(q.baseProof, cubes[reply.Number]); err != nil {
					return err
				}
				q.progress.cubes[reply.Number] = Unsatisfiable
				continue
			}
			model := base.Extend(reply.Model)
			if err := verify(model, &q.input.Formula, cubes[reply.Number]); err != nil {
				return err
			}
			q.noteModel(reply.Number, model)
		}
		return q.tellAnswered()
	})
}

func (q *conquest) noteModel(number int, model cnf.Model) {
	p := &q.progress
	if p.cubes[number] = Satisfiable; p.cubeModel == nil && q.input.Cubes[number].Prefix == len(q.input.Lits) {
		p.cubeModel = model
	}
}

// tellAnswered passes on the answers that are next in order.
func (q *conquest) tellAnswered() error {
	for cubes := q.progress.cubes; q.told < len(cubes) && cubes[q.told] != ""; q.told++ {
		if err := q.tell(News{Kind: CubeAnswered, Cube: q.told, Answer: Answer{Status: cubes[q.told]}}); err != nil {
			return err
		}
	}
	return nil
}

func (q *conquest) satisfied(model cnf.Model) (Answer, error) {
	return Answer{Status: Satisfiable, Model: model}, verify(model, &q.input.Formula, nil)
}

// solveInSteps answers each cube on the clauses above it, one after another, and then for all clauses.
func (c *call) solveInSteps(input *cnf.Input) (Answer, error) {
	if c.proof.Out != nil || c.proof.LRAT != nil {
		return Answer{}, errors.New("a file with clauses between its cubes asks about several formulas, and a proof is about one; leave out -proof, or use -check")
	}
	q := c.newConquest(input)
	c.final, c.progress.inSteps = false, true
	// No base lasts, so a checkpoint gets an empty one.
	if err := c.tell(News{Kind: Searching, Base: &engine.Base{Names: []cnf.Var{0}}}); err != nil {
		return Answer{}, err
	}
	answer, err := q.askInOrder()
	if errors.Is(err, errAbandoned) {
		return Answer{}, err
	}
	return answer, cmp.Or(c.tell(News{Kind: Searched}), err)
}

func (q *conquest) askInOrder() (Answer, error) {
	added := 0
	for number, cube := range q.input.Cubes {
		q.Add(q.input.Lits[added:cube.Prefix], nil)
		switch added, q.Assumed = cube.Prefix, cube.Lits; q.progress.cubes[number] {
		case Unsatisfiable:
			q.Add(append(literals.Negated(cube.Lits), 0), nil)
		case "":
			q.NoModel = cube.Prefix < len(q.input.Lits)
			answer, err := q.ask()
			if err != nil {
				return Answer{}, err
			}
			if q.progress.cubes[number] = answer.Status; answer.Status == Satisfiable {
				q.noteModel(number, answer.Model)
			}
		}
		if q.told == number {
			if err := q.tellAnswered(); err != nil {
				return Answer{}, err
			}
		}
	}
	if model := q.progress.cubeModel; model != nil {
		return q.satisfied(model)
	}
	q.Add(q.input.Lits[added:], nil)
	q.Assumed, q.NoModel = nil, false
	answer, err := q.ask()
	if err != nil || answer.Status != Satisfiable {
		return answer, err
	}
	return q.satisfied(answer.Model)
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
