package engine

import (
	"io"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/circuit"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/sweep"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
)

// MaxDepth is the greatest depth of a node.
const MaxDepth = 250

// Method is what a job does with its node.
type Method uint8

const (
	// Search solves the node by CDCL.
	Search Method = iota
	// Scatter splits it as PCASSO does.
	Scatter
	// Split splits it with the defaults of Irfan's Splitter.
	Split
	// March solves it by lookahead alone.
	March
	// Conquer cuts it into cubes by lookahead, and solves them by CDCL.
	Conquer
	// Answer solves the cubes that Ask names.
	Answer
	// Sweep merges the equal gates of the root's circuit, and searches what is left.
	Sweep
	// Enumerate tries all inputs of the node's circuit.
	Enumerate
)

// Edge leads from a node to a child.
type Edge struct {
	// Constraints are the clauses that the child adds.
	Constraints cnf.Formula
	// Name is the proof variable s of the child, or 0 without a proof. A
	// clause C that holds from the child down stands in the proof as C ∨ ¬s.
	Name cnf.Var
	// Share is the child's estimated part of the node's work, from 0 to 1.
	Share float64
}

// Setup is what all jobs on one tree have in common. They only read it.
type Setup struct {
	// Base is the formula at the root, as Simplify leaves it.
	Base cnf.Formula
	// Unsimplified says that Base is an input as it was read. Its simplification is left to another.
	Unsimplified bool
	// Input, if it has clauses, is a formula that is satisfiable exactly if Base is,
	// for local search to try as well. It has no empty clause.
	Input  cnf.Formula
	Tuning *tuning.Tuning
	Seed   uint64
	// Assumed literals hold in the whole tree. A clause tagged with the root holds without them.
	Assumed []cnf.Lit
	// Goals are literals, such as a bad state at each step, that some searches try one by one.
	Goals []cnf.Lit
	// Frozen lists the variables that Ask may use.
	Frozen []cnf.Var
	// SplitVars, unless nil, lists the only variables that lookahead decides on.
	SplitVars []cnf.Var
	// ExportDepths is the number of tags, from the root's down, whose clauses are exported.
	ExportDepths int
	// Slowdown is as in CircuitUse. EnumerateAfter, if positive, is the ticks of CDCL after which an Answer job enumerates.
	Slowdown, EnumerateAfter int64
	// EasyOnly makes the search of an Incremental stop, as Waiting, once the question proves hard.
	EasyOnly bool
	// Phases, if set, is an earlier model for that search to begin near.
	Phases cnf.Model
	// Names has the base's variables in the proof. It is empty if no proof is kept, or the base grows.
	Names []cnf.Var
	// Condition is the proof variable that stands for all of Assumed, if the tree needs one.
	Condition cnf.Var
}

// Task describes a job.
type Task struct {
	Setup
	// Path leads from the root to the node.
	Path   []Edge
	Method Method
	// Variant tells apart the jobs that search one node; each has other settings.
	Variant int
	// Snapshot, from an ancestor's job, gives a search its first activity and phases.
	Snapshot []cnf.Lit

	// Incremental, if set, holds the clauses of Base, which is then an input as it
	// was read. A search of the root goes on with it, and writes no DRAT.
	Incremental *Incremental
	// MaxConflicts, if positive, is where that search stands still.
	MaxConflicts int64
	// ExportSize has it export all clauses up to this size, whatever their glue.
	ExportSize int

	// Proof, if set, receives binary DRAT in whole steps.
	Proof io.Writer
	// Checker, if set, gets the steps with their hints. The job of an Incremental uses the one of that.
	Checker steps.Sink
	// Fresh is the first of FreshVars unused proof variables.
	Fresh cnf.Var

	// Clock, if set, times the splitting for Stats.
	Clock func() time.Duration
	// Stopwatch, if set, hears what the job spends its time on.
	Stopwatch *shared.Stopwatch
	// Interrupted, if set, is asked now and then, and ends long steps of simplification early.
	Interrupted func() bool
}

// Outcome is how a job stands.
type Outcome uint8

const (
	// Open jobs have more to do.
	Open Outcome = iota
	// Satisfied jobs have a Model, or else an InputModel.
	Satisfied
	// Refuted jobs have shown that the node at RefutedDepth has no model.
	Refuted
	// Covered jobs have shown that every model of the node is in one of the
	// Children that they made, so with none the node has no model.
	Covered
	// Unsplittable jobs found no variable to split on.
	Unsplittable
	// Waiting jobs have done all that was asked.
	Waiting
)

// Job works on one node, a budget of ticks at a time.
type Job struct {
	task    Task
	depth   store.Depth
	log     *trace.Log
	outcome Outcome
	// stats lacks what solver and cubes.search count themselves.
	stats Stats

	solver *cdcl.Solver
	// incremental has the solver, if that is taken over. before is the work that it had done by then.
	incremental *Incremental
	before      Stats
	local       localSearch
	// units are imports for lookahead, which reads them when it begins.
	units   cnf.Formula
	cubes   conquest
	queries queries
	// gates is read when it is first needed.
	gates       *circuit.Circuit
	enumeration *enumeration
	sweeper     *sweep.Sweeper
	// progress is the sweeper's at the last call of Signs.
	progress int64

	model        cnf.Model
	refutedDepth int
	failed       []cnf.Lit
	children     []Edge
	exports      []shared.Clause
	// made has the proof variables of all children so far. concluded says that the proof has the outcome.
	made      []cnf.Var
	concluded bool
}

// NewJob loads a node.
func NewJob(task Task) *Job {
	j := &Job{task: task, depth: store.Depth(len(task.Path))}
	if task.Incremental != nil && j.searchesRoot() {
		j.takeOver(task.Incremental)
		j.startLocalSearch()
		return j
	}
	if task.Incremental != nil || task.Unsimplified && !isRegular(&task.Base) {
		j.task.Base.Lits = regularised(&task.Base)
	}
	j.beginLog()
	switch task.Method {
	case Search, Conquer, Answer:
		j.startSolver()
		j.startLocalSearch()
	case Sweep:
		j.startSweeper()
	}
	return j
}

func (j *Job) searchesRoot() bool { return j.task.Method == Search && j.depth == 0 }

// decidesAssumptions reports whether the job can tell which of them have failed. To all others they are units.
func (j *Job) decidesAssumptions() bool { return j.searchesRoot() || j.task.Method == Sweep }

// Run works for about budget ticks, and returns the error of writing the proof.
func (j *Job) Run(budget int64) (Outcome, error) {
	activity := [...]shared.Activity{
		Search: shared.Search, Scatter: shared.Lookahead, Split: shared.Lookahead, March: shared.Lookahead, Conquer: shared.Lookahead,
		Answer: shared.Search, Sweep: shared.Sweep, Enumerate: shared.Enumeration,
	}[j.task.Method]
	defer j.task.Stopwatch.Switch(j.task.Stopwatch.Switch(activity))
	if j.outcome == Open {
		switch j.task.Method {
		case Search:
			j.search(budget)
		case Scatter, Split:
			j.partition()
		case March, Conquer:
			j.conquer(budget)
		case Answer:
			j.answer(budget)
		case Sweep:
			j.sweep(budget)
		case Enumerate:
			j.enumerate(budget)
		}
	}
	j.logOutcome()
	return j.outcome, j.log.Flush()
}

// Model returns a model of the base, once the job is Satisfied.
func (j *Job) Model() cnf.Model {
	if j.outcome == Satisfied && j.model == nil && j.incremental != nil {
		j.model = j.incremental.model()
	}
	return j.model
}

// Failed returns the assumptions that the refutation rests on, once the job is Refuted.
func (j *Job) Failed() []cnf.Lit {
	if j.outcome == Refuted && !j.decidesAssumptions() {
		return j.task.Assumed
	}
	return j.failed
}

// RefutedDepth returns the tag of the empty clause, once the job is Refuted.
func (j *Job) RefutedDepth() int { return j.refutedDepth }

// Children hands over the children made since the last call. In the proof, the
// node's ¬s follows by unit propagation from theirs once the job is Covered.
func (j *Job) Children() []Edge {
	children := j.children
	j.children = nil
	return children
}

// Import adds a clause from another job. It must stand in the proof during the
// call, and a unit for good.
func (j *Job) Import(c shared.Clause) {
	if method := j.task.Method; len(c.Lits) == 1 && method != Search && method != Sweep && method != Enumerate && j.cubes.search == nil {
		j.units.Add(c.Lits...)
		j.log.Import(c.Lits, trace.Scope(c.Depth))
	}
	switch {
	case j.outcome != Open:
	case j.incremental != nil:
		j.incremental.importClause(c)
	case j.solver != nil:
		j.solver.Import(c)
	case j.sweeper != nil:
		j.sweeper.Import(c)
	}
}

// Exports hands over the clauses worth sharing. Each has a copy of its own in
// the proof, which is the caller's to delete.
func (j *Job) Exports() []shared.Clause {
	if j.incremental != nil {
		j.exports = j.incremental.exports()
	} else if j.solver != nil {
		j.exports = append(j.exports, j.solver.Exports()...)
	} else if j.sweeper != nil {
		j.exports = j.sweeper.Exports()
	}
	_ = j.log.Flush() // Run and Close report the error.
	exports := j.exports
	j.exports = nil
	return exports
}

// HasUrgentExports reports whether a unit or a binary clause waits among the exports.
func (j *Job) HasUrgentExports() bool { return j.solver != nil && j.solver.HasUrgentExports() }

// SetExportRate bounds the literals of long clauses that are exported in a million ticks. 0 is no bound.
func (j *Job) SetExportRate(literals int) {
	if j.solver != nil {
		j.solver.SetExportRate(literals)
	}
}

// Shed has the job drop nearly all its learned clauses soon.
func (j *Job) Shed() {
	for _, solver := range []*cdcl.Solver{j.solver, j.cubes.solver} {
		if solver != nil {
			solver.Shed()
		}
	}
}

// Close deletes the job's clauses from the proof, and ends it.
func (j *Job) Close() error {
	if j.task.Incremental == nil || !j.searchesRoot() {
		// The checker forgets all at once.
		j.log.End()
		if j.solver != nil && j.task.Proof != nil {
			j.solver.Retire()
		}
		if j.sweeper != nil && j.task.Proof != nil {
			j.sweeper.Retire()
		}
	}
	return j.log.Flush()
}
