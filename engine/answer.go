package engine

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// Wanted is what a Query asks for.
type Wanted uint8

// For AllModels and ModelCount, models differ only by the task's frozen variables.
const (
	OneModel Wanted = iota
	AllModels
	ModelCount
)

// Query asks about the node's models in which all of Cube is true.
type Query struct {
	Number int
	Wanted Wanted
	Cube   []cnf.Lit
	// A query for more than one model is about the Part with these Forks. A job
	// takes one at a time, and with Share it gives up some of it as soon as it can.
	Forks []uint32
	Share bool
	// Taken counts the query's implicants that have been dealt with. A job does not run far ahead of it.
	Taken int
}

// Reply answers a Query. Without a model, the cube's negation is in the proof.
type Reply struct {
	Number int
	Model  cnf.Model
	// Failed has, without a model, literals of the cube that together have none.
	Failed []cnf.Lit
	// Progress takes the place of both, if more than one model is wanted.
	Progress *ModelProgress
}

type queries struct {
	open     []Query
	answered map[int]bool
	replies  []Reply

	listing listing
	// The query with the number inHand has had CDCL since beganAt ticks, and now has an enumeration, unless that is nil.
	inHand      int
	beganAt     int64
	enumeration *enumeration
}

// Ask replaces the queries that an Answer job is to work on, in order. It
// passes over those that it has answered.
func (j *Job) Ask(asked []Query) {
	q := &j.queries
	answered := map[int]bool{}
	q.open = nil
	for _, query := range asked {
		switch {
		case query.Wanted != OneModel:
			j.askForAll(query)
		case q.answered[query.Number]:
			answered[query.Number] = true
		default:
			q.open = append(q.open, query)
		}
	}
	q.answered = answered
	if j.outcome == Waiting {
		j.outcome = Open
	}
}

// Replies hands over the answers found since the last call.
func (j *Job) Replies() []Reply {
	replies := j.queries.replies
	j.queries.replies = nil
	if e := &j.queries.listing; e.progress != nil {
		replies = append(replies, e.reply())
	}
	return replies
}

func (j *Job) answer(budget int64) {
	q := &j.queries
	if q.listing.progress != nil {
		j.list(budget)
		return
	}
	for end := j.Stats().Ticks + budget; len(q.open) > 0; q.open = q.open[1:] {
		query := q.open[0]
		if query.Number != q.inHand {
			q.inHand, q.beganAt, q.enumeration = query.Number, j.solver.Stats.Ticks, nil
		}
		if q.enumeration == nil && j.enumeratesAfter(j.solver.Stats.Ticks-q.beganAt) {
			q.enumeration, q.beganAt = j.newEnumeration(query.Cube), j.solver.Stats.Ticks
		}
		reply, answered := j.reply(query, end-j.Stats().Ticks)
		if !answered {
			return
		} else if reply.Model == nil {
			j.log.ExportRefuted(query.Cube, trace.Scope(j.depth))
		}
		j.stats.Cubes++
		q.replies, q.answered[query.Number] = append(q.replies, reply), true
	}
	j.outcome = Waiting
}

func (j *Job) enumeratesAfter(ticks int64) bool {
	return j.task.EnumerateAfter > 0 && ticks+1 >= j.task.EnumerateAfter
}

func (j *Job) reply(query Query, budget int64) (reply Reply, answered bool) {
	reply.Number = query.Number
	if e := j.queries.enumeration; e != nil {
		reply.Model = j.findModel(e, budget)
		if reply.Model == nil {
			reply.Failed = query.Cube
		}
		return reply, reply.Model != nil || e.isDone()
	}
	j.solver.Assume(query.Cube)
	switch status := j.solver.Solve(budget); status {
	case cdcl.Satisfied:
		reply.Model = j.solver.Model()
	case cdcl.Failed:
		reply.Failed = slices.Clone(j.solver.FailedAssumptions())
	default:
		j.conclude(status, j.solver)
		return reply, false
	}
	return reply, true
}
