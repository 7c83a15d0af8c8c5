// Package command is one call of the solver: its files, its processes, its
// time limit and signals, and what it prints.
package command

import (
	"bufio"
	"context"
	"errors"
	"io"
	"runtime/debug"
	"sync"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/system/output"
)

// Config is the command line.
type Config struct {
	ClusterConfig
	WatchConfig
	QuestionConfig
	CheckpointConfig
	ProofConfig
	Options                         *options.Options
	Path, CubesPath, StatsPath      string
	Relaxed, Quiet, NoModel, Stream bool
	// OtherPath, if set, is a circuit to compare with that at Path. ByPosition matches their pins whatever the names.
	OtherPath  string
	ByPosition bool
	// Explain asks for a minimal core, and Backbone for the backbone if there is a model. EveryModel prints each better one of an optimisation.
	Explain, Backbone, EveryModel bool
	Timeout, QuestionTimeout      time.Duration
	// QuietTimeout lets Quiet leave out the reason for an unknown answer too, as other solvers do.
	QuietTimeout bool
	// SplitVars, if set, resolves -split-vars once the number of variables is known.
	SplitVars func(vars int) ([]cnf.Var, error)
	Version   string
	Stdout    io.Writer
	Warn      func(message string)
}

// invocation is shared by two goroutines. The work goes on in one, which may block
// on a pipe at any point; the other can end the run without it.
type invocation struct {
	Config
	start time.Time

	mutex sync.Mutex
	// Once ended, the work prints nothing more and acquires nothing more.
	ended    bool
	cleanups []func()
	stats    stats

	// miter is set once two circuits are read.
	miter *miter
	// conclude, if set, turns the result into what is known by the end, however the work has ended. The mutex guards it.
	conclude func(result) result
	files    files
	watch    watch
	saver    saver
}

type result struct {
	run.Answer
	vars int
	// printed says that the answer is out already. print, if set, takes the place of the usual s and v lines.
	printed bool
	print   func(*bufio.Writer)
	err     error
}

// optimal is the status of a model that no other beats.
const optimal run.Status = "OPTIMUM FOUND"

// isPartial reports whether the work has been cut short with something to show, or on a count.
func (r result) isPartial() bool {
	return r.Reason != "" && (r.Count != nil || r.Status != run.Unknown)
}

func (r result) exitCode() int {
	code := map[run.Status]int{run.Satisfiable: 10, run.Unsatisfiable: 20, optimal: 30}[r.Status]
	// The MaxSAT Evaluation has 10 for a model that may not be the best.
	if code > 0 && r.isPartial() && r.Model == nil {
		code++
	}
	return code
}

// Run solves, prints the answer, and returns the exit code. After an error it has printed no answer.
func Run(config Config) (exitCode int, err error) {
	v := &invocation{Config: config, start: time.Now()}
	v.stats = stats{Format: statsFormat, Version: v.Version, Strategy: string(v.Options.Strategy), Incarnations: v.Options.Incarnations, Seed: v.Options.Seed}
	// The heap is a few large arrays without pointers, and collecting them is cheap.
	debug.SetGCPercent(50)
	interrupt.After(v.Timeout)
	err = v.openFiles()
	defer v.files.all.Discard()
	if err != nil {
		return 1, err
	}
	v.startRecord()
	r := v.withModelsSoFar(v.awaitResult(interrupt.Context()))
	var conclude func(result) result
	if v.locked(func() { conclude = v.conclude }); conclude != nil && r.err == nil {
		r = conclude(r)
	}
	v.end(r)
	if errors.Is(r.err, cnf.ErrUnsupportedOPB) {
		// The pseudo-Boolean competition asks for this line.
		_, _ = io.WriteString(v.Stdout, "s UNSUPPORTED\n")
	}
	if r.err != nil {
		return 1, r.err
	}
	if err := v.deliver(r); err != nil {
		return 1, err
	}
	return r.exitCode(), nil
}

func (v *invocation) awaitResult(ctx context.Context) (r result) {
	done := make(chan result, 1)
	go func() { done <- v.work(ctx) }()
	select {
	case r = <-done:
	case <-ctx.Done():
	}
	if ctx.Err() != nil && (r.Status == "" || r.err != nil) {
		r = result{Answer: run.Answer{Status: run.Unknown, Reason: context.Cause(ctx).Error()}, err: v.awaitLastSave()}
	}
	return r
}

// deliver has the files in place before the answer, since a caller may act on that at once.
// Pipes come after it, since their readers may never come.
func (v *invocation) deliver(r result) error {
	proofPlaced := true
	if r.Status == run.Unsatisfiable && v.files.proof != nil {
		err := v.files.proof.Commit()
		if _, kept := errors.AsType[*output.KeptError](err); kept {
			proofPlaced = false
			v.Warn("-proof: " + err.Error())
		} else if err != nil {
			return lostProof(err)
		}
	} else if v.files.proof != nil {
		v.files.proof.RemoveOld()
	}
	v.stats.Result, v.stats.Reason = r.Status, r.Reason
	v.stats.Seconds.Wall, v.stats.Seconds.MasterCPU = time.Since(v.start).Seconds(), machine.CPUTime().Seconds()
	v.saveRecords(false)
	err := v.printAnswer(r)
	if err == nil && r.Status != run.Unknown && !r.isPartial() && proofPlaced && !v.Stream {
		v.removeCheckpoint()
	}
	v.saveRecords(true)
	if v.files.proof != nil && err == nil {
		v.files.proof.Release()
	}
	return err
}

// locked runs change unless the invocation has ended.
func (v *invocation) locked(change func()) (ran bool) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if !v.ended {
		change()
	}
	return !v.ended
}

// atEnd has cleanup run when the invocation ends, or now if it has.
func (v *invocation) atEnd(cleanup func()) {
	if !v.locked(func() { v.cleanups = append(v.cleanups, cleanup) }) {
		cleanup()
	}
}

// end shuts the work out, and releases what it has acquired.
func (v *invocation) end(r result) {
	v.locked(func() { v.ended = true })
	v.stopWatching(r)
	for _, cleanup := range v.cleanups {
		cleanup()
	}
}

func (v *invocation) work(ctx context.Context) result {
	if err := v.readClusterFiles(); err != nil {
		return result{err: err}
	}
	if err := v.startWatching(); err != nil {
		return result{err: err}
	}
	s := &search{invocation: v, cluster: v.startCluster()}
	if v.Options.Joinable {
		// An address that cannot be used is refused now, not after simplifying.
		if _, err := s.cluster.wait(); err != nil {
			return result{err: err}
		}
	}
	if v.Stream {
		return s.serveStream(ctx)
	}
	return s.solveFile(ctx)
}
