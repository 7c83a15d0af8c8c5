// Package ask has the clients that put questions to a run.
package ask

import (
	"context"
	"iter"
	"math/big"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/run"
)

// File asks what a DIMACS or iCNF file asks. That is one question, unless clauses stand between its cubes.
type File struct {
	run      *run.Run
	input    *cnf.Input
	question run.Question
	// found lacks the run's own part.
	found Saved
	// told counts the cubes that the caller has heard of, and added the literals that the run has.
	told, added int
}

// NewFile returns the client of a new run. If the input has cubes, q adds only its assumptions to them.
func NewFile(r *run.Run, input *cnf.Input, q run.Question) *File {
	found := Saved{Question: digest(input, q), Cubes: make([]run.Status, len(input.Cubes)), Count: new(big.Int)}
	return &File{run: r, input: input, question: q, found: found}
}

// Solve passes on the run's news, with the cubes in their order. Its one answer is about the whole formula.
func (f *File) Solve(ctx context.Context, d run.Driver) iter.Seq2[run.News, error] {
	return func(yield func(run.News, error) bool) {
		// No base lasts from step to step, so a checkpoint gets an empty one.
		if f.input.Incremental && !yield(run.News{Kind: run.Searching, Base: &engine.Base{Names: []cnf.Var{0}}}, nil) {
			return
		}
		var answer run.Answer
		var err error
		for cube, q := range f.questions {
			var heard bool
			answer, heard, err = f.ask(ctx, cube, q, d, yield)
			if !heard {
				return
			} else if err != nil {
				break
			}
		}
		if f.input.Incremental && !yield(run.News{Kind: run.Searched}, nil) || err == nil && !f.tellCubes(yield) {
			return
		}
		if err == nil {
			answer, err = f.conclude(answer)
		}
		yield(run.News{Kind: run.Answered, Answer: answer}, err)
	}
}

// noCube marks a question about the whole formula.
const noCube = -1

// questions yields each with the number of its cube, once the run has the clauses for it.
func (f *File) questions(yield func(cube int, q run.Question) bool) {
	if !f.input.Incremental {
		q := f.question
		q.Whole, q.Counted = &f.input.Formula, f.found.Count
		for number, cube := range f.input.Cubes {
			q.Cubes = append(q.Cubes, run.Cube{Lits: cube.Lits, Status: f.found.Cubes[number]})
		}
		// Cubes are asked without assumptions, so these become clauses.
		if q.Cubes != nil {
			q.Whole, q.Assumed = literals.AsUnits(q.Whole, q.Assumed), nil
		}
		yield(noCube, q)
		return
	}
	for number, cube := range f.input.Cubes {
		f.addUpTo(cube.Prefix)
		assumed := slices.Concat(cube.Lits, f.question.Assumed)
		switch f.found.Cubes[number] {
		case run.Unsatisfiable:
			f.run.Add(append(literals.Negated(assumed), 0), nil)
		case "":
			if !yield(number, run.Question{Assumed: assumed, NoModel: cube.Prefix < len(f.input.Lits)}) {
				return
			}
		}
	}
	if f.found.CubeModel == nil {
		f.addUpTo(len(f.input.Lits))
		yield(noCube, run.Question{Assumed: f.question.Assumed})
	}
}

func (f *File) addUpTo(prefix int) {
	f.run.Add(f.input.Lits[f.added:prefix], nil)
	f.added = prefix
}

// ask reports whether the caller has heard all the news.
func (f *File) ask(ctx context.Context, cube int, q run.Question, d run.Driver, yield func(run.News, error) bool) (answer run.Answer, heard bool, err error) {
	for news, err := range f.run.Ask(ctx, q, d) {
		switch {
		case err != nil || news.Kind == run.Answered && cube == noCube:
			return news.Answer, true, err
		case news.Kind == run.Answered:
			f.noteCube(cube, news.Answer)
		case news.Kind == run.CubeAnswered:
			f.noteCube(news.Cube, news.Answer)
		case news.Kind == run.Counted:
			f.found.Count = news.Count
			fallthrough
		default:
			if !yield(news, nil) {
				return answer, false, nil
			}
		}
		if !f.tellCubes(yield) {
			return answer, false, nil
		}
	}
	return answer, true, nil
}

func (f *File) noteCube(number int, answer run.Answer) {
	f.found.Cubes[number] = answer.Status
	if f.found.CubeModel == nil && f.input.Cubes[number].Prefix == len(f.input.Lits) {
		f.found.CubeModel = answer.Model
	}
}

// tellCubes passes on the answers that are next in order, and reports whether the caller wants more.
func (f *File) tellCubes(yield func(run.News, error) bool) bool {
	for cubes := f.found.Cubes; f.told < len(cubes) && cubes[f.told] != ""; f.told++ {
		if !yield(run.News{Kind: run.CubeAnswered, Cube: f.told, Answer: run.Answer{Status: cubes[f.told]}}, nil) {
			return false
		}
	}
	return true
}

// conclude turns the last answer into that of the file. It checks a model of steps or cubes against the file itself.
func (f *File) conclude(last run.Answer) (run.Answer, error) {
	if f.found.CubeModel != nil {
		last = run.Answer{Status: run.Satisfiable, Model: f.found.CubeModel}
	}
	switch {
	case len(f.input.Cubes) > 0 && last.Status == run.Satisfiable:
		return last, run.Verify(last.Model, &f.input.Formula, f.question.Assumed)
	case f.input.Incremental:
		return last, f.run.EndProof()
	case len(f.input.Cubes) > 0 && last.Status == run.Unsatisfiable:
		last.Needed = f.question.Assumed
	}
	return last, nil
}
