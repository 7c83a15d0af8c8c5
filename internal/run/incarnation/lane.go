package incarnation

import (
	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport/protocol"
)

// lane holds one job. With two, an incarnation can try another way of solving on
// a share of its ticks, and go back to the first with all that it has learned.
type lane struct {
	number     protocol.Lane
	assignment uint64
	protocol.Job
	job     *engine.Job
	outcome engine.Outcome
	// checker is the number of the job's.
	checker int
	// seen is the serial of the latest batch; an earlier one may have left the proof.
	seen uint64
	// These stay set, each with its first proof variable, until the job can hand over.
	owesBranch, owesAll   bool
	branchVars, yieldVars cnf.Var

	weight int64
	// used is the lane's ticks, scaled by its weight.
	used int64
	// unread counts the literals imported since the job last ran.
	unread int
	// unreported counts the batches since the last report.
	unreported int

	// finished is the work of earlier jobs, with the imports that no job has read.
	finished engine.Stats
	// These are in the job's ticks.
	reportDue, offeredAt int64
}

// mostUnread bounds what piles up in a job that does not run. Units always get in.
const mostUnread = 200_000

func (l *lane) runnable() bool { return l.job != nil && l.outcome == engine.Open }

func (l *lane) importBatch(batch protocol.Batch, id protocol.ID) {
	if !batch.Tag.Covers(l.Position) {
		return
	}
	for _, c := range batch.Clauses {
		switch {
		case c.From == id.Source(l.number):
		case l.unread >= mostUnread && len(c.Lits) > 1:
			l.finished.ImportsUnread++
		default:
			l.unread += len(c.Lits)
			c.Depth = uint8(batch.Tag.Depth())
			l.job.Import(c)
		}
	}
}

// nextLane returns the lane that is to run, or nil.
func (in *Incarnation) nextLane() *lane {
	ahead, behind := &in.lanes[0], &in.lanes[1]
	switch {
	case !ahead.runnable() && !behind.runnable():
		return nil
	case !behind.runnable() || ahead.runnable() && behind.weight == 0 && !behind.owesAll:
		behind.used = ahead.used
		return ahead
	case !ahead.runnable() || ahead.weight == 0 || behind.owesAll:
		ahead.used = behind.used
		return behind
	}
	if ahead.used < behind.used {
		ahead, behind = behind, ahead
	}
	// A change of lanes costs the caches, so one keeps running for a while.
	if in.running == ahead && (ahead.used-behind.used)*ahead.weight < in.setup.Tuning.ReportTicks*protocol.FullWeight/2 {
		return ahead
	}
	return behind
}

func (in *Incarnation) run(budget int64) (ticks int64, err error) {
	l := in.nextLane()
	in.running = l
	if l == nil {
		return 0, nil
	}
	l.job.SetExportRate(in.exportRate())
	before := l.job.Stats().Ticks
	if l.outcome, err = l.job.Run(budget); err != nil {
		return 0, err
	}
	after := l.job.Stats().Ticks
	l.used, l.unread = l.used+(after-before)*protocol.FullWeight/max(l.weight, 1), 0
	if in.offerDue(l, after) {
		in.offer(l)
	}
	if handedOver := l.handOver(); handedOver || l.outcome != engine.Open || in.reportDue(l, after) {
		in.report(l, nil)
	}
	return after - before, nil
}

func (l *lane) handOver() bool {
	switch {
	case l.owesAll && l.job.Yield(l.yieldVars):
		l.owesAll, l.outcome = false, engine.Covered
	case l.owesBranch && l.job.GiveUp(l.branchVars):
		l.owesBranch = false
	default:
		return false
	}
	return true
}

func (in *Incarnation) obey(order *protocol.Order) error {
	if order.Setup != nil {
		if err := in.setUp(order.Setup); err != nil {
			return err
		}
	}
	if order.Pacing != nil {
		in.pacing = *order.Pacing
	}
	for _, batch := range order.Batches {
		in.importBatch(batch)
	}
	if order.Pacing != nil || order.BeginsTurn {
		return nil
	}
	l := &in.lanes[order.Lane]
	if order.Assignment != l.assignment {
		if err := in.kill(l); err != nil {
			return err
		}
		l.assignment = order.Assignment
		if order.Job == nil {
			in.report(l, nil)
		} else {
			in.start(l, order.Job, order.Fresh)
		}
	}
	if weight := int64(order.Weight); weight != l.weight {
		l.weight, in.lanes[0].used, in.lanes[1].used = weight, 0, 0
	}
	if l.job == nil {
		return nil
	}
	l.job.SetStyle(order.Style)
	l.job.SetRole(order.Role)
	l.job.SetTeam(order.Team)
	if order.WantSnapshot {
		in.report(l, l.job.Snapshot())
	}
	if order.Yield {
		l.owesAll, l.yieldVars = true, order.Fresh
	} else if order.GiveUp {
		l.owesBranch, l.branchVars = true, order.Fresh
	}
	// A job with a small weight must not keep others waiting for its next run.
	if l.runnable() && l.handOver() {
		in.report(l, nil)
	}
	if len(order.Queries) > 0 {
		l.job.Ask(order.Queries)
		if l.outcome == engine.Waiting {
			l.outcome = engine.Open
		}
	}
	return nil
}

func (in *Incarnation) kill(l *lane) error {
	if l.job == nil {
		return nil
	}
	if l.outcome == engine.Open {
		in.report(l, nil)
	}
	err := l.job.Close()
	l.finished.Add(l.job.Stats())
	l.job, l.outcome, l.owesBranch, l.owesAll = nil, engine.Open, false, false
	// The search of the input lives on, and its questions may take less time than a collection.
	if !in.setup.Grows || l.Method != engine.Search {
		in.released()
	}
	return err
}

func (in *Incarnation) start(l *lane, job *protocol.Job, fresh cnf.Var) {
	l.checker = int(l.number)
	if in.setup.Grows && job.Method == engine.Search {
		l.checker = protocol.InputChecker
	}
	// The first report comes early, for it says what kind of formula this is.
	l.Job, l.seen, l.reportDue, l.offeredAt = *job, job.Serial, in.setup.Tuning.ReportTicks/8, 0
	l.job, l.Pool = engine.NewJob(in.task(job, fresh, l.checker)), nil
	for _, batch := range job.Pool {
		l.unread = 0
		l.importBatch(batch, in.id)
	}
}
