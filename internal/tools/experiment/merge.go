package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/output"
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
	p := shards[0].plan
	p.Out, p.Baseline, p.Noise = o.Out, cmp.Or(o.Baseline, p.Baseline), cmp.Or(o.Noise, p.Noise)
	if err := p.findBaseline(); err != nil {
		return false, err
	}
	var journals []string
	for _, shard := range shards {
		journals = append(journals, shard.path)
	}
	files := output.NewSet("", journals...)
	defer files.Discard()
	page, err := p.openOut(files)
	if err != nil {
		return false, err
	}
	results, err := mergeResults(p, shards)
	if err != nil {
		return false, err
	}
	gaps, e := findGaps(results, shards), results.describe()
	e.Part, e.Gaps = fmt.Sprintf("%d of %d shards complete", gaps.complete(), gaps.count), gaps.cautions()
	wrong, unwritten := results.publish(e, page, summary)
	return wrong, errors.Join(gaps.err(), results.skipError(), unwritten)
}

// mergeResults copies the shards' runs into the journal in -out, and adopts them together with those that it has.
func mergeResults(p *plan, shards []*shardJournal) (*results, error) {
	journal, stored, err := store.Open(filepath.Join(p.Out, journalName))
	if err != nil {
		return nil, err
	}
	var runs []store.Run
	causes := map[string]string{}
	for _, shard := range shards {
		names := shard.namesIn(p)
		for _, run := range shard.currentRuns() {
			run.Instance = names[run.Instance]
			runs = append(runs, run)
		}
		for _, skip := range shard.Skips {
			causes[names[skip.Instance]] = skip.Cause
		}
	}
	r := newResults(p, journal)
	if err := r.copyIn(runs, stored.Runs); err != nil {
		return nil, errors.Join(err, journal.Close())
	}
	r.adopt(append(mergedBefore(p, stored.Runs, shards[0].Plan.NamedFiles), runs...))
	for _, t := range r.pending() {
		r.unread[t.instance] = causes[p.instances[t.instance].name]
	}
	return r, nil
}

// mergedBefore returns the stored runs that fit the plan. A formula may have had another
// name then, since a merge takes the names from the lowest shard that it is given.
func mergedBefore(p *plan, stored []store.Run, namedFiles map[string]string) (runs []store.Run) {
	find, names := p.taskFinder(), map[string][]string{}
	for _, in := range p.instances {
		names[in.sum] = append(names[in.sum], in.name)
	}
	for _, run := range stored {
		if same := names[run.Formula]; len(same) == 1 {
			run.Instance = same[0]
		}
		if _, planned := find(run.Setup); planned && hasInputs(run, namedFiles) {
			runs = append(runs, run)
		}
	}
	return runs
}
