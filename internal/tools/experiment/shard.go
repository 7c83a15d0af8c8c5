package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// ParseShard reads I/N.
func ParseShard(text string) (store.Shard, error) {
	if shard, ok := cutShard(text, "/"); ok {
		return shard, nil
	}
	return store.Shard{}, errors.New("want I/N with I from 1 to N, such as 2/8")
}

func cutShard(text, separator string) (shard store.Shard, ok bool) {
	index, count, _ := strings.Cut(text, separator)
	var badIndex, badCount error
	shard.Index, badIndex = strconv.Atoi(index)
	shard.Count, badCount = strconv.Atoi(count)
	return shard, badIndex == nil && badCount == nil && shard.Valid()
}

func (o *Options) isShard() bool { return o.Shard.Count > 0 }

func shardFolder(s store.Shard) string { return fmt.Sprintf("shard-%d-of-%d", s.Index, s.Count) }

func parseShardFolder(name string) (store.Shard, bool) {
	shard, ok := cutShard(strings.TrimPrefix(name, "shard-"), "-of-")
	return shard, ok && name == shardFolder(shard)
}

// shardsIn lists the shards that have a folder in out.
func shardsIn(out string) ([]store.Shard, error) {
	entries, err := os.ReadDir(out)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var shards []store.Shard
	for _, entry := range entries {
		if shard, ok := parseShardFolder(entry.Name()); ok {
			shards = append(shards, shard)
		}
	}
	return shards, nil
}

// byContent returns the instances in an order that every machine agrees on, wherever
// it keeps the files and in whatever order it is given them. Shards that were started
// by different releases must agree too, so the order is part of the journal's format.
func byContent(instances []*instance) []*instance {
	return slices.SortedFunc(slices.Values(instances), func(a, b *instance) int {
		return cmp.Or(cmp.Compare(a.sum, b.sum), cmp.Compare(filepath.Base(a.name), filepath.Base(b.name)), cmp.Compare(a.name, b.name))
	})
}

// owners deals the instances to the shards in turn. A formula goes to one shard with
// all its runs, so that the solvers are compared on one machine.
func owners(instances []*instance, count int) map[*instance]int {
	owner := map[*instance]int{}
	for i, in := range byContent(instances) {
		owner[in] = i%count + 1
	}
	return owner
}

func (p *plan) share() []*instance {
	if !p.isShard() {
		return p.all
	}
	owner := owners(p.all, p.Shard.Count)
	return slices.DeleteFunc(slices.Clone(p.all), func(in *instance) bool { return owner[in] != p.Shard.Index })
}

// refuseOtherShardCount catches a slip that would have the runs made all over again.
func (o *Options) refuseOtherShardCount() error {
	if !o.isShard() {
		return nil
	}
	shards, err := shardsIn(o.Out)
	if err != nil {
		return fmt.Errorf("-out: %w", err)
	}
	for _, other := range shards {
		if other.Count != o.Shard.Count {
			return fmt.Errorf("-shard %v: %s holds %s; keep to %d shards, or merge them and remove their folders first",
				o.Shard, o.Out, shardFolder(other), other.Count)
		}
	}
	return nil
}

// startShard adopts the shard's own runs and those that -out has from a merge or from
// an experiment without shards. It stores the plan, unless nothing is new or left to do.
func (r *results) startShard(own []store.Run, stored *store.Plan) error {
	whole, err := store.Read(filepath.Join(r.plan.Out, journalName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	merged := r.plan.fitting(whole.Runs, func(string) {})
	if err := r.copyIn(merged, own); err != nil {
		return err
	}
	r.adopt(slices.Concat(own, merged))
	if plan := r.plan.toStore(); len(r.pending()) > 0 || !reflect.DeepEqual(plan, stored) {
		if err := r.journal.AppendPlan(plan); err != nil {
			return err
		}
	}
	return r.journal.Sync()
}
