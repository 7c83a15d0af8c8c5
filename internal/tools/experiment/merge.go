package experiment

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/tools/experiment/report"
	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// Merge adds the runs of the shards in o.Out and at o.Paths to the journal in o.Out, and
// reports on the whole experiment, even if shards are missing. It tells whether some
// answer is wrong. Of the other options it heeds only Baseline and Noise.
func Merge(o Options, summary io.Writer) (wrong bool, err error) {
	if err := o.validateReport(); err != nil {
		return false, err
	}
	if _, isShard := parseShardFolder(filepath.Base(realPath(o.Out))); isShard {
		return false, fmt.Errorf("-out %s is a shard's own folder; merge into the folder above it, or into a new one", o.Out)
	}
	var shards []*shardJournal
	err = interrupt.Do(func() (err error) {
		if shards, err = readShards(o.Out, o.Paths); err != nil {
			return err
		}
		return refuseDifferent(shards)
	})
	if err != nil {
		return false, err
	}
	plan := shards[0].Plan
	if err := o.applyReport(plan); err != nil {
		return false, err
	}
	var journals []string
	for _, shard := range shards {
		journals = append(journals, shard.path)
	}
	out, err := openFolder(o.Out, journals)
	if err != nil {
		return false, err
	}
	defer out.close()
	r := newResults(out, plan, plan.Formulas)
	if err := r.merge(shards); err != nil {
		return false, err
	}
	gaps := findGaps(r, shards)
	part := fmt.Sprintf("%d of %d shards complete", gaps.complete(), gaps.count)
	return r.publish(report.Experiment{Part: part, Gaps: gaps.cautions()}, summary, gaps.err())
}

// merge copies the shards' runs into the journal, and adopts them together with those that it has.
func (r *results) merge(shards []*shardJournal) error {
	var runs []store.Run
	causes := map[string]string{}
	for _, shard := range shards {
		names := shard.namesIn(r.plan)
		for _, run := range shard.currentRuns() {
			run.Instance = names[run.Instance]
			runs = append(runs, run)
		}
		for _, skip := range shard.Skips {
			causes[names[skip.Instance]] = skip.Cause
		}
	}
	r.adopt(append(r.mergedBefore(), runs...))
	for _, setup := range r.pending() {
		r.unread[setup.Instance] = causes[setup.Instance]
	}
	return r.copyIn(runs)
}

// mergedBefore returns the stored runs that fit the plan. A formula may have had another
// name then, since a merge takes the names from the lowest shard that it is given.
func (r *results) mergedBefore() (runs []store.Run) {
	names := map[string][]string{}
	for _, f := range r.formulas {
		names[f.Sum] = append(names[f.Sum], f.Name)
	}
	for _, run := range r.stored.Runs {
		if same := names[run.Formula]; len(same) == 1 {
			run.Instance = same[0]
		}
		if r.plan.Includes(run.Setup) && hasInputs(run, r.plan.NamedFiles) {
			runs = append(runs, run)
		}
	}
	return runs
}
