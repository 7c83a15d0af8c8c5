// Package stream gives `lasolve -stream` the calls of the library, so that a linked program can use other machines.
package stream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
)

// ErrUnknown is the error of a Solve that the process has given up, after its own time limit or a signal.
var ErrUnknown = errors.New("lasolve has stopped without an answer")

// Solver starts its process with the first question. A stream cannot withdraw a question, so
// an interruption ends the process, and the next question gives all clauses to a new one.
type Solver struct {
	command, environment []string
	process              *process
	// The process has the first sent of the clauses' literals.
	clauses []cnf.Lit
	sent    int
	answer  answer
}

// New returns a solver that runs lasolve with the user's flags.
func New(flags, environment []string) *Solver {
	// The operand comes first, so that no word among the flags can take its place.
	return &Solver{environment: environment, command: slices.Concat([]string{"lasolve", "-", "-quiet"}, flags, []string{"-stream", "-no-model=false"})}
}

// AddFormula adds a copy of each clause of f.
func (s *Solver) AddFormula(f *cnf.Formula) error {
	s.clauses = append(s.clauses, f.Lits...)
	return nil
}

// OnLearn does nothing, since a stream carries no learned clauses.
func (s *Solver) OnLearn(int, func([]int)) error { return nil }

// Solve asks ctx.Err every few milliseconds, on the caller's goroutine.
func (s *Solver) Solve(ctx context.Context, assumptions ...int) (satisfiable bool, err error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if s.process == nil {
		if s.process, err = start(s.command, s.environment); err != nil {
			return false, err
		}
	}
	answered := s.process.ask(s.clauses[s.sent:], assumptions)
	s.sent = len(s.clauses)
	ticker := time.NewTicker(5 * time.Millisecond)
	defer ticker.Stop()
	for err == nil {
		select {
		case s.answer = <-answered:
			err = s.answer.err
			if err == nil {
				return s.answer.satisfiable, nil
			}
		case <-ticker.C:
			err = ctx.Err()
		}
	}
	if errors.Is(err, errEnded) {
		return false, fmt.Errorf("%q has ended without an answer: %w", s.command, cmp.Or(s.Close(), err))
	}
	_ = s.stop(0)
	return false, err
}

// Value reports whether lit is true in the last model.
func (s *Solver) Value(lit int) (bool, error) { return s.answer.model.Holds(cnf.FromInt(lit)), nil }

// Failed returns the assumptions that the last refutation has used.
func (s *Solver) Failed() ([]int, error) { return s.answer.failed, nil }

// Close ends the process, and returns how it has failed, if it has.
func (s *Solver) Close() error { return s.stop(5 * time.Second) }

func (s *Solver) stop(patience time.Duration) (err error) {
	if s.process != nil {
		err = s.process.stop(patience)
	}
	s.process, s.sent = nil, 0
	return err
}
