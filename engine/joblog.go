package engine

// A job's checker knows nothing of other jobs. So the job tells it what it starts from,
// and has it pass on what the master and the jobs at the children will build on.

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

func (j *Job) beginLog() {
	t := &j.task
	if t.Proof == nil && t.Checker == nil {
		return
	}
	path := make([]cnf.Var, len(t.Path))
	for i, edge := range t.Path {
		path[i] = edge.Name
	}
	j.log = trace.New(t.Proof, t.Names, path).Checked(t.Checker)
	j.log.Begin(t.Incremental == nil)
	if t.Incremental != nil {
		for clause := range t.Base.Clauses() {
			j.log.Import(clause, 0)
		}
	}
	if len(t.Assumed) > 0 && !j.decidesAssumptions() {
		j.log.Under(t.Condition, t.Assumed)
	}
	for above, edge := range t.Path {
		for clause := range edge.Constraints.Clauses() {
			j.log.Import(clause, trace.Scope(above+1))
		}
	}
}

// addChild needs the steps that make the child to be in the log.
func (j *Job) addChild(child Edge) {
	j.children, j.made = append(j.children, child), append(j.made, child.Name)
	j.log.ExportChild(trace.Scope(j.depth), child.Name, &child.Constraints)
}

func (j *Job) logOutcome() {
	switch {
	case j.concluded:
	case j.outcome == Covered:
		j.log.ExportCover(trace.Scope(j.depth), j.made)
	case j.outcome == Refuted:
		j.log.ExportRefuted(j.failed, trace.Scope(j.refutedDepth))
	default:
		return
	}
	j.concluded = true
}
