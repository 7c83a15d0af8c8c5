package experiment

import (
	"context"
	"path/filepath"

	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/tools/experiment/report"
	"github.com/lasolve/lasolve/internal/tools/experiment/supervise"
)

// Run makes the runs of the experiment or its shard that o.Out does not hold yet,
// and reports on all that it then holds, even if it stops early.
// It tells whether some answer is wrong.
func Run(ctx context.Context, o Options, console *Console) (wrong bool, err error) {
	if err := supervise.Supported(); err != nil {
		return false, err
	}
	var e *experiment
	err = interrupt.Do(func() (err error) {
		e, err = newExperiment(o, console.warn)
		return err
	})
	if err != nil {
		return false, err
	}
	path, formulas, part := o.Out, e.plan.Formulas, ""
	if o.Shard.Valid() {
		// A shard has a folder of its own, so that all shards can be given one command on a shared disk.
		path, formulas, part = filepath.Join(o.Out, shardFolder(o.Shard)), shares(e.plan)[o.Shard.Index], "shard "+o.Shard.String()
		if err := o.refuseOtherShardCount(); err != nil {
			return false, err
		}
		if len(formulas) == 0 {
			console.warn(part + " has no file, since there are fewer files than shards")
		}
	}
	out, err := openFolder(path, e.inputs())
	if err != nil {
		return false, err
	}
	defer out.close()
	r := newResults(out, e.plan, formulas)
	if err := e.resume(r, console.warn); err != nil {
		return false, err
	}
	out.page.RemoveOld() // After a kill, a page about older rows would mislead.
	return r.publish(report.Experiment{Part: part}, console.Summary, e.runPending(ctx, r, console))
}

// resume takes over the stored runs that fit the plan.
func (e *experiment) resume(r *results, warn func(string)) error {
	runs := e.fitting(r.stored.Runs, r.planned(), warn)
	if !e.Shard.Valid() {
		r.adopt(runs)
	} else if err := e.startShard(r, runs); err != nil {
		return err
	}
	return r.rewriteCSV()
}
