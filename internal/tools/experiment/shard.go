package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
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

// byContent returns the formulas in an order that every machine agrees on, wherever
// it keeps the files and in whatever order it is given them. Shards that were started
// by different releases must agree too, so the order is part of the journal's format.
func byContent(formulas []store.Formula) []store.Formula {
	return slices.SortedFunc(slices.Values(formulas), func(a, b store.Formula) int {
		return cmp.Or(cmp.Compare(a.Sum, b.Sum), cmp.Compare(filepath.Base(a.Name), filepath.Base(b.Name)), cmp.Compare(a.Name, b.Name))
	})
}

// shares deals the formulas to the shards in turn, and returns them by the shard's index, in the plan's order.
// A formula goes to one shard with all its runs, so that the solvers are compared on one machine.
func shares(p *store.Plan) map[int][]store.Formula {
	owner, shares := map[string]int{}, map[int][]store.Formula{}
	for i, f := range byContent(p.Formulas) {
		owner[f.Name] = i%p.Shard.Count + 1
	}
	for _, f := range p.Formulas {
		shares[owner[f.Name]] = append(shares[owner[f.Name]], f)
	}
	return shares
}

// refuseOtherShardCount catches a slip that would have the runs made all over again.
func (o *Options) refuseOtherShardCount() error {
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
func (e *experiment) startShard(r *results, own []store.Run) error {
	whole, err := store.Read(filepath.Join(e.Out, journalName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	merged := e.fitting(whole.Runs, r.planned(), func(string) {})
	if err := r.copyIn(merged); err != nil {
		return err
	}
	r.adopt(slices.Concat(own, merged))
	named := map[string]fileState{}
	for _, s := range e.solvers {
		maps.Copy(named, s.namedFiles())
	}
	// A plan that is read back has nil in place of an empty map.
	if sums := e.hashes.sums(maps.Keys(named)); len(sums) > 0 {
		e.plan.NamedFiles = sums
	}
	if len(r.pending()) > 0 || !reflect.DeepEqual(e.plan, r.stored.Plan) {
		if err := r.journal.AppendPlan(e.plan); err != nil {
			return err
		}
	}
	return r.journal.Sync()
}
