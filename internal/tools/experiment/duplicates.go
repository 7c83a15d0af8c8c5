package experiment

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// runID is the same for the copies of a run in several journals, and differs if the run was made again.
type runID struct {
	store.Setup
	machine  string
	finished int64
	wall     float64
}

func idOf(run *store.Run) runID {
	return runID{run.Setup, run.Machine, run.Finished.UnixMicro(), run.Wall}
}

// distinct returns one copy of each of the runs that is not among the known.
func distinct(runs, known []store.Run) []*store.Run {
	seen := map[runID]bool{}
	for i := range known {
		seen[idOf(&known[i])] = true
	}
	var unseen []*store.Run
	for i := range runs {
		if id := idOf(&runs[i]); !seen[id] {
			seen[id], unseen = true, append(unseen, &runs[i])
		}
	}
	return unseen
}

// sortByPrecedence orders the runs on one formula so that, of those with one setup, the
// first is to count. The machine that has done most of the formula's runs comes first,
// which keeps the solvers side by side; then the earlier machine, and the earlier run.
// Results have no say, or running a shard twice would improve its times.
func sortByPrecedence(runs []*store.Run) {
	slices.SortStableFunc(runs, func(a, b *store.Run) int {
		return cmp.Or(a.Finished.Compare(b.Finished), cmp.Compare(a.Machine, b.Machine))
	})
	done, first := map[string]map[store.Setup]bool{}, map[string]int{}
	for i, run := range runs {
		if done[run.Machine] == nil {
			done[run.Machine], first[run.Machine] = map[store.Setup]bool{}, i
		}
		done[run.Machine][run.Setup] = true
	}
	slices.SortStableFunc(runs, func(a, b *store.Run) int {
		return cmp.Or(cmp.Compare(len(done[b.Machine]), len(done[a.Machine])), cmp.Compare(first[a.Machine], first[b.Machine]))
	})
}
