package experiment

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/tools/experiment/store"
	"github.com/lasolve/lasolve/internal/tools/experiment/supervise"
)

// signalSpread is how long a shard holds back a run that has crashed or given up. A batch
// system ends a job by signalling its processes one by one, and may reach the solver
// first. Such a run is not the solver's failure, and has to be made again.
const signalSpread = 500 * time.Millisecond

// runner makes runs, -jobs at a time.
type runner struct {
	*experiment
	console   *Console
	copies    map[string]*plainCopy // by the formula's name
	processor string

	mutex      sync.Mutex // guards the rest
	results    *results
	lastFinish time.Time
}

// runPending returns when the runs are made, the context ends or the harness fails.
// The runs on a file that it cannot read are left out.
func (e *experiment) runPending(ctx context.Context, results *results, console *Console) error {
	copies, err := filepath.Abs(filepath.Join(results.path, plainFolder))
	if err != nil {
		return err
	}
	defer os.RemoveAll(copies)
	r := &runner{experiment: e, results: results, console: console, copies: map[string]*plainCopy{}, processor: processor(), lastFinish: time.Now()}
	for i, f := range results.formulas {
		r.copies[f.Name] = &plainCopy{planned: f, path: filepath.Join(copies, strconv.Itoa(i), plainName(e.paths[f.Name]))}
	}
	pending := results.pending()
	if len(pending) == 0 {
		return nil
	}
	queue := make(chan store.Setup, len(pending))
	for _, setup := range pending {
		r.copies[setup.Instance].users++
		queue <- setup
	}
	close(queue)

	working, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var jobs sync.WaitGroup
	for range min(e.Jobs, len(pending)) {
		jobs.Go(func() {
			for setup := range queue {
				if err := r.perform(working, setup); err != nil {
					fail(err)
					return
				}
			}
		})
	}
	r.showProgress(jobs.Wait)
	if ctx.Err() != nil {
		return fmt.Errorf("interrupted: %w; the same command carries on with the rest", context.Cause(ctx))
	}
	return context.Cause(working)
}

// showProgress prints the runs done and the time left, until wait returns.
func (r *runner) showProgress(wait func()) {
	waiting, ended := context.WithCancel(context.Background())
	go func() {
		defer ended()
		wait()
	}()
	// In a log the lines cannot replace each other.
	period := 10 * time.Second
	if r.console.Terminal {
		period = time.Second / 2
	}
	for waiting.Err() == nil {
		r.mutex.Lock()
		done, left := r.results.progress(r.Jobs, time.Since(r.lastFinish))
		r.mutex.Unlock()
		r.console.show(done + ", " + left)
		select {
		case <-waiting.Done():
		case <-time.After(period):
		}
	}
	done, _ := r.results.progress(r.Jobs, 0)
	r.console.print(done + "\n")
}

func (r *runner) perform(ctx context.Context, setup store.Setup) error {
	source, s, plain := r.paths[setup.Instance], r.solvers[setup.Solver], r.copies[setup.Instance]
	defer plain.release()
	formula, err := plain.read(source, cnf.ReadOptions{Name: source, Relaxed: r.Relaxed, Warn: r.console.warn})
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		return r.results.skip(setup.Instance, err)
	}
	if err := errors.Join(plain.write(), r.verifyUnchanged(setup)); err != nil {
		return err
	}
	named := s.namedFiles()
	proofPath := filepath.Join(filepath.Dir(plain.path), fmt.Sprintf("%d.proof", slices.Index(r.plan.Setups(plain.planned), setup)))
	// An experiment that was killed may have left one.
	if err := os.RemoveAll(proofPath); err != nil {
		return err
	}
	defer os.RemoveAll(proofPath)
	outcome, err := supervise.Run(ctx, supervise.Request{Args: s.args(plain.path, proofPath, setup.Seed), Timeout: r.Timeout, Memory: r.Memory, Vars: formula.Vars})
	if err != nil {
		return err
	}
	v := judge(&outcome, formula)
	if v.result == store.Unsat && s.mentions(proofPlaceholder) {
		v = judgeProof(ctx, proofPath, formula, r.Jobs)
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	// A named file that the run has changed is its output, and no input.
	maps.DeleteFunc(named, func(path string, before fileState) bool { return !before.unchanged(path) })
	run := store.Run{
		Setup: setup, Inputs: r.hashes.sums(maps.Keys(named)), Result: v.result, Checked: v.checked, Proved: v.proved, Note: v.note,
		Wall: outcome.Wall.Seconds(), CPU: outcome.CPU.Seconds(), Memory: outcome.Memory,
		Splitting: outcome.Output.Splitting, Propagations: outcome.Output.Propagations, ExitCode: outcome.ExitCode, Jobs: r.Jobs,
		Machine: machine.Name(), Processor: r.processor, Finished: time.Now().UTC().Truncate(time.Microsecond),
	}
	if r.Shard.Valid() && (v.result == store.Crash || v.result == store.Unknown) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(signalSpread):
		}
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.lastFinish = time.Now()
	return r.results.add(plain.planned, run)
}

// verifyUnchanged keeps a rebuild in mid-experiment from passing for the binary that was planned.
func (r *runner) verifyUnchanged(setup store.Setup) error {
	const advice = "has changed during the experiment; the same command repeats its runs and carries on"
	if sums, err := r.solvers[setup.Solver].programSums(&r.hashes); err != nil || sums != setup.Programs {
		return fmt.Errorf("the binary of solver %q %s", setup.Solver, advice)
	}
	if sum, err := r.hashes.sum(r.paths[setup.Instance]); err != nil || sum != setup.Formula {
		return fmt.Errorf("the file %q %s", r.paths[setup.Instance], advice)
	}
	return nil
}

// processor returns the count of the cores and their model.
func processor() string {
	model := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo")
	if match := regexp.MustCompile(`(?m)^model name\s*: *(.*\S)`).FindSubmatch(info); match != nil {
		model = string(match[1])
	}
	return fmt.Sprintf("%d × %s", runtime.NumCPU(), model)
}
