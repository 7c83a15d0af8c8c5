package command

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
)

// step is a question of -stream with the clauses before it, or why there is none.
type step struct {
	*cnf.Input
	err error
}

// stream is the state of -stream.
type stream struct {
	*search
	client *ask.Stream
	proof  *proofOutput
	// clauses has all so far, if they are needed for LRAT. assumed is the last question.
	clauses cnf.Formula
	assumed []cnf.Lit
}

// serveStream answers each cube of the input as it comes, and returns the last answer.
func (v *search) serveStream(ctx context.Context) result {
	v.comment("lasolve %s: a stream, with %d incarnations", v.Version, v.Options.Incarnations)
	var answers ask.Answers
	if folder := v.saver.folder; folder != nil {
		kept, err := folder.OpenAnswers(v.Check)
		if err != nil {
			return result{err: err}
		}
		v.comment("%s has the answers to %d hard questions", v.CheckpointPath, kept.Len())
		answers = kept
	}
	s := &stream{search: v, proof: v.openProof(&cnf.Input{Incremental: true}, nil)}
	v.run = run.New(v.Options, s.proof.Proof)
	s.client = ask.NewStream(v.run, answers)
	last := s.answerAll(ctx)
	if last.err == nil && last.Status == run.Unsatisfiable && v.files.proof != nil {
		last.err = cmp.Or(v.run.EndProof(), v.finishProof(ctx, s.proof, &s.clauses, s.assumed))
	}
	return last
}

func (v *stream) answerAll(ctx context.Context) result {
	last := result{Answer: run.Answer{Status: run.Unknown, Reason: "the stream has no question"}, printed: true}
	if err := v.load(&cnf.Input{}); err != nil {
		return result{err: err}
	}
	defer v.endSearch()
	cluster, _ := v.cluster.wait()
	// The reader runs a little ahead of the answers.
	steps := make(chan step, 16)
	options := v.readOptions(v.warn)
	go v.readSteps(steps, options, cluster.Wake)
	for {
		select {
		case next, more := <-steps:
			if !more {
				return last
			}
			if next.err == nil {
				last.Answer, next.err = v.answerStep(ctx, next.Input, options.MaxLiterals)
			}
			if next.err != nil {
				return result{err: next.err}
			}
		default:
			news, err := v.run.Idle(ctx, cluster)
			v.follow(news)
			if err != nil {
				return result{err: err}
			}
		}
	}
}

func (v *search) readSteps(steps chan<- step, options cnf.ReadOptions, wake func()) {
	defer wake()
	defer close(steps)
	source := os.Stdin
	options.Name = "standard input"
	if v.Path != "-" {
		var err error
		if source, err = os.Open(v.Path); err != nil {
			steps <- step{err: err}
			return
		}
		defer source.Close()
		options.Name = v.Path
	}
	for input, err := range cnf.ReadSteps(source, options) {
		steps <- step{input, err}
		wake()
	}
}

func (v *stream) answerStep(ctx context.Context, input *cnf.Input, most int) (answer run.Answer, err error) {
	if most > 0 && len(v.run.Master.Input.Lits)+len(input.Lits) > most {
		return answer, fmt.Errorf("by line %d, the formula has more literals than the limit of %d", input.Cubes[0].Line, most)
	}
	for _, l := range v.Assumed {
		input.Vars = max(input.Vars, int(l.Var()))
	}
	v.locked(func() { v.stats.Input = size{Variables: input.Vars, Clauses: v.stats.Input.Clauses + input.Len()} })
	if v.proof.drat != nil {
		v.clauses = cnf.Formula{Vars: input.Vars, Lits: append(v.clauses.Lits, input.Lits...)}
	}
	answer, err = v.askStep(ctx, input)
	if err != nil {
		return answer, err
	}
	var text bytes.Buffer
	v.formatStep(&text, answer, input.Vars)
	if !v.locked(func() { _, err = text.WriteTo(v.Stdout) }) || err != nil {
		return answer, fmt.Errorf("printing the answer: %w", cmp.Or(err, context.Canceled))
	}
	return answer, nil
}

// askStep returns the status Unknown at the question's own time limit.
func (v *stream) askStep(ctx context.Context, input *cnf.Input) (answer run.Answer, err error) {
	v.assumed = slices.Concat(input.Cubes[0].Lits, v.Assumed)
	q := run.Question{Assumed: v.assumed, NoModel: v.NoModel, Wanted: v.wanted(), MaxModels: v.MaxModels}
	if q.Wanted != engine.OneModel {
		if q.Projection, err = v.projectStep(input.Vars); err != nil {
			return answer, err
		}
	}
	limited := ctx
	if v.QuestionTimeout > 0 {
		var stop func()
		limited, stop = context.WithTimeout(ctx, v.QuestionTimeout)
		defer stop()
	}
	for news, err := range v.client.Ask(limited, input.Lits, q, v.cluster) {
		switch {
		case errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil:
			v.run.Withdraw()
			return v.withModelsSoFar(result{Answer: run.Answer{Status: run.Unknown, Reason: "the question's time limit is reached"}}).Answer, nil
		case err != nil || news.Kind == run.Answered:
			return news.Answer, err
		case news.Kind == run.Counted:
			if err := v.printModels(news.Models, news.Count); err != nil {
				return answer, err
			}
		default:
			v.follow(news)
		}
	}
	panic("a run ends with an answer or an error")
}

// projectStep readies the printing of a question's models, and returns the variables by which they differ.
func (v *stream) projectStep(vars int) (shown []cnf.Var, err error) {
	if v.Project != nil {
		shown, err = v.Project(vars)
	} else if vars > 0 {
		// The run has not met the variables that only a header counts.
		v.run.Add(nil, []cnf.Var{cnf.Var(vars)})
	}
	v.locked(func() { v.models = &modelOutput{vars: vars, shown: shown} })
	return shown, err
}

func (v *search) formatStep(text io.Writer, answer run.Answer, vars int) {
	fmt.Fprintln(text, "s", answer.Status)
	switch {
	case answer.Count != nil:
		printCount(text, answer)
		v.locked(func() { v.models = nil })
	case answer.Status == run.Unsatisfiable:
		fmt.Fprint(text, "f")
		for _, l := range answer.Needed {
			fmt.Fprint(text, " ", l)
		}
		fmt.Fprintln(text, " 0")
	case answer.Status == run.Satisfiable && !v.NoModel:
		_ = cnf.WriteModel(text, answer.Model, vars) // A buffer takes everything.
	}
}
