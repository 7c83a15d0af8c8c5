package engine

import (
	"math/big"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
)

// Part is a set of assignments: those in Cube, and for each fork i, those that
// agree with Cube[:i] and differ in Cube[i]. Forks rise.
type Part struct {
	Cube  []cnf.Lit
	Forks []uint32
}

// Implicant stands for the models that agree with Model but in the variables Free.
type Implicant struct {
	Model cnf.Model
	Free  []cnf.Var
}

// ModelProgress is progress on a query for all models. What was left of the query
// before falls into three, which share nothing: the models here, Given and Rest.
type ModelProgress struct {
	// Count is the number of the models. Found has them all if they are to be
	// listed; if not, it has the first that the job finds, as a witness.
	Count *big.Int
	Found []Implicant
	// Given is no longer this job's. Rest is, and is nil once the query is answered.
	Given, Rest *Part
}

// lister goes through the models of a Part.
type lister interface {
	Begin(path []cnf.Lit, forks []uint32)
	Exhausted() bool
	Rest() (path []cnf.Lit, forks []uint32)
	GiveUp() []cnf.Lit
}

// listing is a job's work on queries for all models, one at a time.
type listing struct {
	// lister is search, until a circuit's enumeration takes over.
	lister
	search *cdcl.Lister
	number int
	lists  bool
	// progress is nil once the query's last reply is handed over.
	progress *ModelProgress
	// The job waits while it has listed window implicants more than are taken.
	listed, taken, window int
	witnessed, share      bool
	term                  big.Int
}

// windowBytes is about the memory of the implicants that may be on their way.
const windowBytes = 512 << 10

func (j *Job) askForAll(query Query) {
	e := &j.queries.listing
	if e.lister == nil {
		e.search, e.number = cdcl.NewLister(j.solver, &j.task.Base, j.task.Frozen), -1
		e.lister = e.search
		const implicantBytes = 64
		e.window = 4 + windowBytes/(implicantBytes+j.task.Base.Vars/8)
	}
	if query.Number != e.number {
		e.Begin(query.Cube, query.Forks)
		e.number, e.lists, e.progress = query.Number, query.Wanted == AllModels, &ModelProgress{Count: new(big.Int)}
		e.listed = 0
	}
	e.share, e.taken = query.Share, query.Taken
}

func (j *Job) list(budget int64) {
	e := &j.queries.listing
	if e.search != nil && j.enumeratesAfter(j.solver.Stats.Ticks) && !e.Exhausted() {
		patterns := &patternLister{}
		patterns.Begin(e.Rest())
		e.lister, e.search = patterns, nil
	}
	if patterns, enumerates := e.lister.(*patternLister); enumerates && e.canGoOn() {
		j.listPatterns(patterns, max(budget, 1))
	}
	end := j.solver.Stats.Ticks + budget
	for working := e.search != nil; working && e.canGoOn(); working = j.solver.Stats.Ticks < end {
		switch status, model, free := e.search.Step(end - j.solver.Stats.Ticks); {
		case status == cdcl.Satisfied:
			e.gather(Implicant{model, free})
		case status == cdcl.Refuted:
			j.conclude(status, j.solver)
			return
		case status == cdcl.Unknown && e.share:
			e.search.Branch()
		}
	}
	e.giveIfAsked()
	if !e.canGoOn() {
		j.outcome = Waiting
	}
}

func (e *listing) canGoOn() bool { return !e.Exhausted() && e.listed-e.taken < e.window }

func (e *listing) gather(found Implicant) {
	h := e.progress
	h.Count.Add(h.Count, e.term.Lsh(e.term.SetInt64(1), uint(len(found.Free))))
	if e.lists || !e.witnessed {
		e.keep(found)
	}
}

func (e *listing) keep(found Implicant) {
	e.progress.Found, e.witnessed = append(e.progress.Found, found), true
	e.listed++
}

func (e *listing) giveIfAsked() {
	if e.share && e.progress.Given == nil {
		if cube := e.GiveUp(); cube != nil {
			e.progress.Given, e.share = &Part{Cube: cube}, false
		}
	}
}

// reply hands over the progress so far.
func (e *listing) reply() Reply {
	h := e.progress
	e.progress = nil
	if !e.Exhausted() {
		cube, forks := e.Rest()
		h.Rest, e.progress = &Part{cube, forks}, &ModelProgress{Count: new(big.Int)}
	}
	return Reply{Number: e.number, Progress: h}
}

// HasUrgentReplies reports whether another job waits for the replies, or they have grown large.
func (j *Job) HasUrgentReplies() bool {
	e := &j.queries.listing
	return e.progress != nil && (e.progress.Given != nil || len(e.progress.Found) >= e.window/4)
}
