// Package supervise runs one solver at a time under limits, and measures it.
//
// The work is done in a supervisor: a second process of this binary, in a
// session of its own, that adopts every orphan below it. Whatever a solver
// starts therefore stays its descendant, even after a double fork or setsid,
// and is counted and killed. The supervisor's standard input is a pipe from the harness:
// when that closes, as it does however the harness ends, it kills all and exits.
package supervise

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"time"

	"github.com/lasolve/lasolve/internal/tools/solveroutput"
)

// Flag follows "experiment" on a supervisor's command line. A program that
// finds it there must call Serve.
const Flag = "-as-supervisor"

// Request describes a run.
type Request struct {
	// Args is the program's path and its arguments. They are bytes because
	// JSON would alter a string that is not UTF-8.
	Args    [][]byte
	Timeout time.Duration
	Memory  int64 // bytes; 0 for no limit
	Vars    int   // bounds the model that is kept
}

// Ending says why a run ended.
type Ending int

// The endings of a run.
const (
	Exited Ending = iota
	TimedOut
	OutOfMemory
	Failed // it died of a signal, did not start, or took its supervisor with it
)

// Outcome is what a run did, summed over all its processes.
type Outcome struct {
	Ending    Ending
	Failure   string // the cause, if it Failed
	ExitCode  int    // -1 unless the solver's first process exited by itself
	Wall, CPU time.Duration
	Memory    int64 // peak, in bytes
	Output    Output
	Stderr    string // its first few hundred bytes
}

// Output is what a solver's standard output says.
type Output struct {
	solveroutput.Output
	Splitting    *float64 // lasolve's seconds spent on splitting
	Propagations *uint64
}

// Supervisor is the harness's handle on a supervisor process, which starts with
// the first run. The zero value is ready; it serves one goroutine.
type Supervisor struct {
	process  *exec.Cmd
	stdin    io.WriteCloser
	outcomes *json.Decoder
}

// Run carries out a request. An error is the harness's own, never the solver's.
func (s *Supervisor) Run(ctx context.Context, request Request) (Outcome, error) {
	outcome, err := s.try(ctx, request)
	if err == nil && s.process == nil {
		// The solver gets the blame for a dead supervisor only if it happens twice.
		return s.try(ctx, request)
	}
	return outcome, err
}

func (s *Supervisor) try(ctx context.Context, request Request) (Outcome, error) {
	if s.process == nil {
		if err := s.start(); err != nil {
			return Outcome{}, fmt.Errorf("cannot start a supervisor: %w", err)
		}
	}
	// A solver can stop its supervisor with a signal, so the harness keeps a later deadline of its own.
	const grace = 10 * time.Second
	process, stdin := s.process.Process, s.stdin
	defer time.AfterFunc(request.Timeout+grace, func() { _ = process.Kill() }).Stop()
	defer context.AfterFunc(ctx, func() { _ = stdin.Close() })()

	start := time.Now()
	var outcome Outcome
	err := json.NewEncoder(stdin).Encode(request)
	if err == nil {
		err = s.outcomes.Decode(&outcome)
	}
	if err != nil {
		killSession(process.Pid)
		s.Close()
		outcome = Outcome{Ending: Failed, Failure: "its supervisor was killed", ExitCode: -1, Wall: time.Since(start)}
	}
	return outcome, ctx.Err()
}

func (s *Supervisor) start() error {
	process := supervisorCommand()
	stdin, inErr := process.StdinPipe()
	outcomes, outErr := process.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	*s = Supervisor{process, stdin, json.NewDecoder(outcomes)}
	var ready bool
	if err := s.outcomes.Decode(&ready); err != nil {
		s.Close()
		return err
	}
	return nil
}

// Close ends the supervisor process and waits for it.
func (s *Supervisor) Close() {
	if s.process != nil {
		_ = s.stdin.Close()
		_ = s.process.Wait()
		s.process = nil
	}
}
