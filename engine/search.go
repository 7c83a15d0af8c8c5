package engine

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
)

// Role is a node's kind in the tree. PCASSO paces restarts and cleanings by it.
type Role uint8

// A middle node is one below the root that has children.
const (
	Root Role = iota
	Middle
	Leaf
)

func (j *Job) startSolver() {
	t := &j.task
	j.solver = j.newSolver(j.depth, j.log)
	switch t.Method {
	case Search:
		if j.searchesRoot() && len(t.Assumed) > 0 {
			for _, l := range t.Assumed {
				j.solver.Freeze(l.Var())
			}
			j.solver.Assume(t.Assumed)
		} else if t.Variant%2 == 1 || t.Variant == 0 {
			j.solver.Pursue(t.Goals, t.Variant == 0 && !t.Unsimplified)
		}
	case March, Conquer:
		j.solver.FreezeAll()
	case Answer:
		for _, v := range t.Frozen {
			j.solver.Freeze(v)
		}
	}
	if t.Seed != 0 || t.Variant != 0 {
		j.solver.Shuffle()
	}
	if t.Tuning.Snapshots == "both" || t.Tuning.Snapshots == "activity" {
		j.solver.AdoptActivity(t.Snapshot)
	}
	if t.Tuning.Snapshots == "both" || t.Tuning.Snapshots == "phase" {
		j.solver.AdoptPhases(t.Snapshot)
	}
}

func (j *Job) newSolver(depth store.Depth, log *trace.Log) *cdcl.Solver {
	t := &j.task
	defer t.Stopwatch.Switch(t.Stopwatch.Switch(shared.Loading))
	options := cdcl.Varied(*t.Tuning, t.Variant)
	if t.Unsimplified {
		// Both would take much memory for a search that is soon to end.
		options.Inprocess, options.WalkEffort = false, 0
	}
	if t.Method != Search || depth > 0 {
		// Local search is as likely to find a model from the root as from anywhere.
		options.WalkSolveEffort = 0
	}
	solver := cdcl.New(&t.Base, depth, options, t.Seed<<16+uint64(t.Variant), log)
	for above, edge := range t.Path {
		for clause := range edge.Constraints.Clauses() {
			solver.Add(clause, store.Depth(above+1))
		}
	}
	solver.SetInterrupted(t.Interrupted)
	solver.SetStyle(shared.FirstStyle(t.Variant))
	solver.Stopwatch = t.Stopwatch
	if t.Unsimplified {
		solver.WithholdPropagatedUnits()
	}
	if len(t.Assumed) > 0 && !j.searchesRoot() {
		for _, l := range t.Assumed {
			solver.Add([]cnf.Lit{l}, j.depth)
		}
		// At the root, no tag can say that a clause rests on the assumptions.
		if j.depth == 0 {
			return solver
		}
	}
	if t.ExportDepths > 0 {
		solver.ExportUpTo(min(store.Depth(t.ExportDepths-1), j.depth))
	}
	return solver
}

// conclude takes over a solver's verdict on the node, if it has one.
func (j *Job) conclude(status cdcl.Status, solver *cdcl.Solver) {
	switch status {
	case cdcl.Satisfied:
		j.outcome, j.model = Satisfied, solver.Model()
	case cdcl.Refuted:
		j.outcome, j.refutedDepth = Refuted, int(solver.RefutedDepth)
	case cdcl.Failed:
		j.outcome, j.failed = Refuted, slices.Clone(solver.FailedAssumptions())
	}
}

// SetRole paces a search for its node's kind. As in PCASSO, the root restarts
// least, and a leaf judges by the fewest recent conflicts.
func (j *Job) SetRole(role Role) {
	if j.task.Method != Search || j.solver == nil {
		return
	}
	window, margin, interval := 1.0, 1.0, 1.0
	if j.task.Tuning.NodeRestarts {
		window, margin = [...]float64{1, 1, 2. / 3}[role], [...]float64{1, 0.6, 0.6}[role]
	}
	switch j.task.Tuning.NodeCleaning {
	case "decrease":
		interval = [...]float64{1, 0.85, 0.7}[role]
	case "increase":
		interval = [...]float64{1, 1.2, 1.4}[role]
	}
	j.solver.SetPace(window, margin, interval)
}

// SetStyle has a search go on in another style, unless that is 0. An Incremental keeps its own, which suits its questions.
func (j *Job) SetStyle(style shared.Style) {
	if style != 0 && j.solver != nil && j.incremental == nil && j.outcome == Open {
		j.solver.SetStyle(style)
	}
}

// SetTeam tells a search how many work on its node, so that it leaves them their part of simplifying.
func (j *Job) SetTeam(size int) {
	if j.task.Method == Search && size > 0 && j.solver != nil {
		j.solver.SetTeam(j.task.Variant%size, size)
		j.local.inTeam = size > 1
	} else if j.sweeper != nil && size > 0 {
		j.sweeper.SetTeam(j.task.Variant%size, size)
	}
}

// Snapshot returns the open variables by falling activity, each as the literal of its phase.
func (j *Job) Snapshot() []cnf.Lit {
	if j.solver == nil || j.solver.Refuted || j.incremental != nil {
		return nil
	}
	return j.solver.Snapshot()
}
