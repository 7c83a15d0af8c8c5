package command

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

// step is a question of -stream with the clauses before it, or why there is none.
type step struct {
	*cnf.Input
	err error
}

// serveStream answers each cube of the input as it comes, and returns the last answer.
func (v *search) serveStream(ctx context.Context) (last result) {
	v.comment("lasolve %s: a stream, with %d incarnations", v.Version, v.Options.Incarnations)
	last = result{Answer: run.Answer{Status: run.Unknown, Reason: "the stream has no question"}, printed: true}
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
			if v.follow(news); err != nil {
				return result{err: err}
			}
		}
	}
}

func (v *search) readSteps(steps chan<- step, options cnf.ReadOptions, wake func()) {
	defer wake()
	defer close(steps)
	source := os.Stdin
	if options.Name = "standard input"; v.Path != "-" {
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

func (v *search) answerStep(ctx context.Context, input *cnf.Input, most int) (answer run.Answer, err error) {
	if most > 0 && len(v.run.Master.Input.Lits)+len(input.Lits) > most {
		return answer, fmt.Errorf("by line %d, the formula has more literals than the limit of %d", input.Cubes[0].Line, most)
	}
	v.run.Add(input.Lits, nil)
	v.locked(func() { v.stats.Input = size{Variables: input.Vars, Clauses: v.stats.Input.Clauses + input.Len()} })
	for news, err := range v.run.Ask(ctx, run.Question{Assumed: input.Cubes[0].Lits, NoModel: v.NoModel}, v.cluster) {
		if err != nil {
			return answer, err
		} else if news.Kind != run.Answered {
			v.follow(news)
		}
		answer = news.Answer
	}
	var text bytes.Buffer
	v.formatStep(&text, answer, input.Vars)
	if !v.locked(func() { _, err = text.WriteTo(v.Stdout) }) || err != nil {
		return answer, fmt.Errorf("printing the answer: %w", cmp.Or(err, context.Canceled))
	}
	return answer, nil
}

func (v *search) formatStep(text io.Writer, answer run.Answer, vars int) {
	fmt.Fprintln(text, "s", answer.Status)
	if answer.Status == run.Unsatisfiable {
		fmt.Fprint(text, "f")
		for _, l := range answer.Needed {
			fmt.Fprint(text, " ", l)
		}
		fmt.Fprintln(text, " 0")
	} else if !v.NoModel {
		_ = cnf.WriteModel(text, answer.Model, vars) // A buffer takes everything.
	}
}
