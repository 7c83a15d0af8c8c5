// Package supervise runs a solver under limits, and measures it.
//
// The work is done in a supervisor for each run: a second process of this binary, in a
// session of its own, that adopts every orphan below it. Whatever a solver
// starts therefore stays its descendant, even after a double fork or setsid,
// and is counted and killed. The supervisor's standard input is a pipe from the harness:
// when that closes, as it does however the harness ends, it kills all and exits.
package supervise

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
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

var errKilled = errors.New("its supervisor was killed")

// Run carries out a request. An error is the harness's own, never the solver's.
func Run(ctx context.Context, request Request) (outcome Outcome, err error) {
	// The solver gets the blame for a dead supervisor only if it happens twice.
	for range 2 {
		start := time.Now()
		outcome, err = try(ctx, request)
		if ctx.Err() != nil || !errors.Is(err, errKilled) {
			return outcome, cmp.Or(ctx.Err(), err)
		}
		outcome = Outcome{Ending: Failed, Failure: err.Error(), ExitCode: -1, Wall: time.Since(start)}
	}
	return outcome, nil
}

func try(ctx context.Context, request Request) (outcome Outcome, err error) {
	supervisor := supervisorCommand()
	stdin, inErr := supervisor.StdinPipe()
	stdout, outErr := supervisor.StdoutPipe()
	if err := cmp.Or(inErr, outErr, supervisor.Start()); err != nil {
		return outcome, fmt.Errorf("cannot start a supervisor: %w", err)
	}
	// A solver can stop its supervisor with a signal, so the harness keeps a later deadline of its own.
	const grace = 10 * time.Second
	defer time.AfterFunc(request.Timeout+grace, func() { _ = supervisor.Process.Kill() }).Stop()
	defer context.AfterFunc(ctx, func() { _ = stdin.Close() })()
	if json.NewEncoder(stdin).Encode(request) != nil || json.NewDecoder(stdout).Decode(&outcome) != nil {
		killSession(supervisor.Process.Pid)
		err = errKilled
	}
	if failure := supervisor.Wait(); supervisor.ProcessState.ExitCode() == 1 {
		err = fmt.Errorf("the supervisor has failed: %w", failure)
	}
	return outcome, err
}
