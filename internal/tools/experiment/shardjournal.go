package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// shardJournal is what a merge has read of one shard.
type shardJournal struct {
	store.Contents
	path string
}

// readShards returns the shards in out and at the paths, the lowest first. It changes none, so they may be running.
func readShards(out string, paths []string) ([]*shardJournal, error) {
	journals, err := journalsIn(out)
	if err != nil {
		return nil, fmt.Errorf("-out: %w", err)
	}
	for _, path := range paths {
		found, err := journalsAt(path)
		if err != nil {
			return nil, err
		}
		journals = append(journals, found...)
	}
	var shards []*shardJournal
	for _, path := range journals {
		if shard, err := readShard(path); err != nil {
			return nil, err
		} else if shard != nil {
			shards = append(shards, shard)
		}
	}
	if len(shards) == 0 {
		return nil, fmt.Errorf("no shard has begun in %s; name the folders that the shards were given as -out", strings.Join(append([]string{out}, paths...), " or "))
	}
	slices.SortFunc(shards, func(a, b *shardJournal) int {
		return cmp.Or(cmp.Compare(a.Plan.Shard.Index, b.Plan.Shard.Index), cmp.Compare(a.path, b.path))
	})
	return shards, nil
}

// journalsAt takes a folder of shards, a shard's own folder, or its journal.
func journalsAt(path string) ([]string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return []string{path}, nil
	}
	if journals, err := journalsIn(path); err != nil || len(journals) > 0 {
		return journals, err
	}
	return []string{filepath.Join(path, journalName)}, nil
}

func journalsIn(out string) (journals []string, err error) {
	shards, err := shardsIn(out)
	for _, shard := range shards {
		journals = append(journals, filepath.Join(out, shardFolder(shard), journalName))
	}
	return journals, err
}

// readShard returns nil for a shard that was killed before it had stored its plan.
func readShard(path string) (*shardJournal, error) {
	contents, err := store.Read(path)
	absent := errors.Is(err, fs.ErrNotExist)
	_, inShardFolder := parseShardFolder(filepath.Base(filepath.Dir(path)))
	switch {
	case err != nil && !absent:
		return nil, err
	case contents.Plan == nil && inShardFolder:
		return nil, nil
	case absent:
		return nil, fmt.Errorf("%s holds no shard; name the folders that the shards were given as -out", filepath.Dir(path))
	case contents.Plan == nil:
		return nil, fmt.Errorf("%s is not the journal of a shard; only what -shard has written can be merged", path)
	}
	return &shardJournal{contents, path}, nil
}

// currentRuns returns the runs that the shard's latest command would count, on any formula of the experiment.
func (s *shardJournal) currentRuns() []store.Run {
	var runs []store.Run
	for i, run := range s.Runs {
		if s.Plan.Includes(run.Setup) && (i >= s.BeforePlan || hasInputs(run, s.Plan.NamedFiles)) {
			runs = append(runs, run)
		}
	}
	return runs
}

// namesIn maps the shard's names of the formulas to those of p, which has the same
// formulas. The names differ if the files were given by other paths.
func (s *shardJournal) namesIn(p *store.Plan) map[string]string {
	names, theirs := map[string]string{}, byContent(p.Formulas)
	for i, f := range byContent(s.Plan.Formulas) {
		names[f.Name] = theirs[i].Name
	}
	return names
}
