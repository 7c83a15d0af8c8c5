package engine

import (
	"cmp"

	"github.com/lasolve/lasolve/engine/shared"
)

// Stats count a job's work. All fields are int64: Ticks, Conflicts, Decisions,
// Propagations, Exported, Imported, LookaheadNodes, Lookaheads, Cubes, SplitNanos,
// Restarts, Merged, Blocks, and several that begin with Imports and say what became of those.
type Stats = shared.Stats

// Stats returns the counts so far.
func (j *Job) Stats() Stats {
	stats := j.stats
	if j.solver != nil {
		stats.Add(shared.Since(j.before, j.solver.Stats.Stats))
	}
	if search := j.cubes.search; search != nil {
		stats.Add(search.Work())
	}
	if j.sweeper != nil {
		stats.Add(j.sweeper.Stats.Stats)
	}
	return stats
}

// Signs are the measurements of a job by which the scheduler chooses its method and style.
type Signs struct {
	// Refuted is the estimated share of the node that lookahead or enumeration has closed
	// since the last call of Signs. Left is neither closed nor given to children.
	Refuted, Left float64
	// Glue and Level are averages over a search's conflicts.
	Glue, Level float64
	// Walking says that the formula looks random, and local search has most of
	// the search. Unsatisfied counts the false clauses of its best assignment, or is 0 if it shows no promise.
	Walking     bool
	Unsatisfied int
	// Progressed says that a sweeper has proved something since the last call.
	Progressed bool
	// UsedImports counts, for each style of search, its clauses that this one has first used since the last call.
	UsedImports [shared.Styles]int
}

// Signs returns how the job is going.
func (j *Job) Signs() Signs {
	signs := Signs{Left: 1}
	if search := j.cubes.search; search != nil {
		signs.Refuted, signs.Left = search.Progress()
	} else if j.enumeration != nil {
		signs.Refuted, signs.Left = j.enumeration.progress()
	} else if j.sweeper != nil {
		signs.Progressed, j.progress = j.sweeper.Progress() > j.progress, j.sweeper.Progress()
	} else if j.solver != nil {
		signs.UsedImports = j.solver.UsedImports()
		signs.Glue, signs.Level = j.solver.Averages()
		signs.Unsatisfied, signs.Walking = j.solver.Walked()
		if p := j.local.portfolio; p != nil && (signs.Unsatisfied == 0 || p.Fewest() < signs.Unsatisfied) {
			signs.Unsatisfied = cmp.Or(p.Fewest(), signs.Unsatisfied)
		}
	}
	return signs
}
