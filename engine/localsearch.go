package engine

import (
	"sync"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/localsearch"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/shared"
)

// Every fourth search of the root shares its time with local search. It works on the
// base, and on the input too, since simplifying can take away the paths between
// models, and breaking symmetry takes away models. This file sets its share of the
// time, and localsearch.Portfolio only chooses which attempt gets it.
//
// CDCL paces its own walks (cdcl/walk.go) apart from these. They run on its clauses
// as inprocessing has left them, in its own variables and from its saved phases, and
// also in searches that have no formula to copy, such as those below the root.

// localSearch is that part of a job.
type localSearch struct {
	portfolio *localsearch.Portfolio
	// inTeam says that other searches work on the root too.
	inTeam bool
	// credit is what it may spend, as earned up to searched ticks of the search.
	credit, searched int64
	inputModel       cnf.Model
}

const (
	baseForm = iota
	inputForm
)

func (j *Job) startLocalSearch() {
	const largest = 1 << 20
	t := &j.task
	if !j.searchesRoot() || t.Variant%4 != 0 || !t.Tuning.LocalSearch || t.Base.Vars == 0 || max(len(t.Base.Lits), t.Base.Vars) > largest || j.solver.Refuted {
		return
	}
	p := localsearch.NewPortfolio(t.Seed<<16 + uint64(t.Variant))
	p.Add(len(t.Base.Lits), sync.OnceValue(func() *cnf.Formula {
		f := literals.AsUnits(&t.Base, t.Assumed)
		if t.Incremental != nil {
			f.Lits = regularised(f)
		}
		return f
	}))
	if len(t.Input.Lits) > 0 {
		p.Add(len(t.Input.Lits), sync.OnceValue(func() *cnf.Formula { return &cnf.Formula{Vars: t.Input.Vars, Lits: regularised(&t.Input)} }))
	}
	j.local.portfolio = p
}

// localShare returns the ticks of local search for a thousand of the search. Most
// formulas that CDCL suits are over before local search gets more than its least share.
func (j *Job) localShare() int64 {
	const least, halvedAfter = 15, 600_000_000
	l, share := &j.local, int64(250)
	switch _, random := j.solver.Walked(); {
	case !l.portfolio.Promising():
		return least
	case random:
		share = 1000
	case l.searched < j.task.Tuning.LocalSearchWarmUp:
		return least
	case l.inTeam:
		share = 3000
	}
	return max(least, share*halvedAfter/(halvedAfter+l.portfolio.Ticks()))
}

// search gives the budget to CDCL, or to local search if that is due.
func (j *Job) search(budget int64) {
	l := &j.local
	if l.portfolio == nil || l.credit < l.portfolio.TurnTicks() {
		// Until all clauses are loaded, an empty one may be among them.
		j.solve(budget)
		if l.portfolio != nil && (j.incremental == nil || j.incremental.begun) {
			searched := j.solver.Stats.Ticks - j.before.Ticks
			l.credit += (searched - l.searched) * j.localShare() / 1000
			l.searched = searched
		}
		return
	}
	defer j.task.Stopwatch.Switch(j.task.Stopwatch.Switch(shared.LocalSearch))
	before := l.portfolio.Ticks()
	improved := l.portfolio.Run(budget)
	spent := l.portfolio.Ticks() - before
	l.credit, j.stats.Ticks = l.credit-spent, j.stats.Ticks+spent
	if improved == nil {
		return
	}
	switch model, unsatisfied := improved.Best(); {
	case unsatisfied == 0 && improved.Form == inputForm:
		j.outcome, l.inputModel = Satisfied, model
	case unsatisfied == 0:
		j.outcome, j.model = Satisfied, model
	case improved.Form == baseForm && j.incremental == nil:
		j.solver.SuggestPhases(model, unsatisfied)
	}
}

// InputModel returns a model of Setup.Input, if the job is Satisfied with that in place of a Model.
func (j *Job) InputModel() cnf.Model { return j.local.inputModel }
