package experiment

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/experiment/store"
	"github.com/lasolve/lasolve/internal/tools/experiment/supervise"
)

// signalSpread is how long a shard holds back a run that has crashed or given up. A batch
// system ends a job by signalling its processes one by one, and may reach the solver
// first. Such a run is not the solver's failure, and has to be made again.
const signalSpread = 500 * time.Millisecond

// runner carries out tasks, -jobs at a time.
type runner struct {
	*plan
	copies   []plainCopy // by instance
	progress *progress
	// machine and processor say where the runs are made.
	machine, processor string

	mutex   sync.Mutex // guards results
	results *results
}

// runAll returns when the tasks are done, the context ends or the harness fails.
// The tasks of a file that it cannot read are left undone.
func runAll(ctx context.Context, results *results, tasks []task, progress *progress) error {
	p := results.plan
	folder, err := filepath.Abs(filepath.Join(p.folder(), plainFolder))
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	r := &runner{plan: p, results: results, progress: progress, copies: make([]plainCopy, len(p.instances)), machine: hostName(), processor: processor()}
	for i, in := range p.instances {
		r.copies[i].path = filepath.Join(folder, strconv.Itoa(i), plainName(in))
	}
	queue := make(chan task, len(tasks))
	for _, t := range tasks {
		r.copies[t.instance].users++
		queue <- t
	}
	close(queue)

	working, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var jobs sync.WaitGroup
	for range min(p.Jobs, len(tasks)) {
		jobs.Go(func() {
			if err := r.work(working, queue); err != nil {
				fail(err)
			}
		})
	}
	jobs.Wait()
	if ctx.Err() != nil {
		return fmt.Errorf("interrupted: %w; the same command carries on with the rest", context.Cause(ctx))
	}
	return context.Cause(working)
}

func (r *runner) work(ctx context.Context, queue <-chan task) error {
	var supervisor supervise.Supervisor
	defer supervisor.Close()
	for t := range queue {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := r.perform(ctx, &supervisor, t); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) perform(ctx context.Context, supervisor *supervise.Supervisor, t task) error {
	in, s, plain := r.instances[t.instance], r.solvers[t.solver], &r.copies[t.instance]
	defer plain.release()
	formula, err := plain.read(in.path, cnf.ReadOptions{Name: in.path, Relaxed: r.Relaxed, Warn: r.progress.warn})
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		r.progress.skip(t)
		r.mutex.Lock()
		defer r.mutex.Unlock()
		return r.results.skip(t.instance, err)
	}
	if err := errors.Join(plain.write(), r.verifyUnchanged(t)); err != nil {
		return err
	}
	named := s.namedFiles()
	proofPath := filepath.Join(filepath.Dir(plain.path), fmt.Sprintf("%d-%d.proof", t.solver, t.seed))
	// An experiment that was killed may have left one.
	if err := os.RemoveAll(proofPath); err != nil {
		return err
	}
	defer os.RemoveAll(proofPath)
	outcome, err := supervisor.Run(ctx, supervise.Request{Args: s.args(plain.path, proofPath, t.seed), Timeout: r.Timeout, Memory: r.Memory, Vars: formula.Vars})
	if err != nil {
		return err
	}
	v := judge(&outcome, formula)
	if v.result == store.Unsat && s.mentions(proofPlaceholder) {
		if v = judgeProof(ctx, proofPath, formula, r.Jobs); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	run := store.Run{
		Setup: r.setup(t), Inputs: r.inputs(named), Result: v.result, Checked: v.checked, Proved: v.proved, Note: v.note,
		Wall: outcome.Wall.Seconds(), CPU: outcome.CPU.Seconds(), Memory: outcome.Memory,
		Splitting: outcome.Output.Splitting, Propagations: outcome.Output.Propagations, ExitCode: outcome.ExitCode, Jobs: r.Jobs,
		Machine: r.machine, Processor: r.processor, Finished: time.Now().UTC().Truncate(time.Microsecond),
	}
	if r.isShard() && (v.result == store.Crash || v.result == store.Unknown) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(signalSpread):
		}
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.progress.finish(t, &run)
	return r.results.add(t, run)
}

// verifyUnchanged keeps a rebuild in mid-experiment from passing for the binary that was planned.
func (r *runner) verifyUnchanged(t task) error {
	const advice = "has changed during the experiment; the same command repeats its runs and carries on"
	in, s := r.instances[t.instance], r.solvers[t.solver]
	if identity, err := s.currentIdentity(&r.hashes); err != nil || identity != s.identity {
		return fmt.Errorf("the binary of solver %q %s", s.name, advice)
	}
	if sum, err := r.hashes.sum(in.path); err != nil || sum != in.sum {
		return fmt.Errorf("the file %q %s", in.path, advice)
	}
	return nil
}

// inputs hashes the named files that a run has left as they were. The others are its output.
func (r *runner) inputs(named map[string]fileState) map[string]string {
	sums := map[string]string{}
	for path, before := range named {
		if !before.unchanged(path) {
			continue
		}
		if sum, err := r.hashes.sum(path); err == nil {
			sums[path] = sum
		}
	}
	return sums
}
