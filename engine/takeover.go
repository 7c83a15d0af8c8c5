package engine

import (
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/shared"
)

// A search of the root takes over its task's Incremental, with all that earlier
// jobs have learned. Each Incremental invents variables of its own, so the job
// trades clauses in the user's variables.

func (j *Job) takeOver(s *Incremental) {
	s.release()
	s.job, s.interrupted = j, j.task.Interrupted
	j.incremental, j.solver, j.before = s, s.core.Solver, s.core.Stats.Stats
	j.log, j.solver.Stopwatch = s.core.Log, j.task.Stopwatch
	s.core.ConflictLimit = math.MaxInt64
	if j.task.MaxConflicts > 0 {
		s.core.ConflictLimit = j.before.Conflicts + min(j.task.MaxConflicts, math.MaxInt64/2)
	}
	s.ask(j.task.Assumed)
	if j.task.Phases != nil {
		s.phases = j.task.Phases
	}
	j.solver.SetTeam(0, 1)
	if j.task.ExportDepths > 0 {
		j.solver.ExportUpTo(0)
		j.solver.ExportShort(j.task.ExportSize)
	}
}

// release takes s away from its job, so that later calls of that job cannot change it.
func (s *Incremental) release() {
	if j := s.job; j != nil {
		j.stats.Add(shared.Since(j.before, s.core.Stats.Stats))
		j.incremental, j.solver, j.log, j.outcome, s.job = nil, nil, nil, Waiting, nil
	}
}

// solve gives the budget to CDCL.
func (j *Job) solve(budget int64) {
	s := j.incremental
	if s == nil {
		j.conclude(j.solver.Solve(budget), j.solver)
		return
	}
	switch status := s.step(budget); {
	case status == cdcl.Satisfied:
		j.outcome = Satisfied
	case status != cdcl.Unknown:
		if !s.core.Refuted {
			j.log.ExportRefuted(s.core.FailedAssumptions(), 0)
		}
		j.outcome, j.failed, j.concluded = Refuted, s.failed(), true
	case j.task.EasyOnly && s.hard():
		j.outcome = Waiting
	default:
		s.prepareIfHard()
	}
}

func (s *Incremental) importClause(c shared.Clause) {
	if !slices.ContainsFunc(c.Lits, s.names.lacks) {
		s.clause = s.names.appendOuter(s.clause[:0], c.Lits)
		c.Lits = s.clause
		s.core.Import(c)
	}
}

func (s *Incremental) exports() []shared.Clause {
	return slices.DeleteFunc(s.core.Exports(), func(c shared.Clause) bool { return !s.names.toUsers(c.Lits) })
}
