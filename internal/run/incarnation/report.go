package incarnation

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport/protocol"
)

// burst is how many reports with units or binary clauses may come ahead of their
// time. Later ones make up for that by waiting longer, so the mean rate stays the same.
const burst = 4

func (in *Incarnation) reportTicks() int64 {
	return in.setup.Tuning.ReportTicks * int64(max(1, in.pacing.ReportFactor))
}

func (in *Incarnation) reportDue(l *lane, ticks int64) bool {
	const largeProof = 1 << 20
	early := ticks+burst*in.reportTicks() >= l.reportDue && !in.offersExports()
	return ticks >= l.reportDue || in.proof.Len()+4*in.checkers[l.checker].size() > largeProof || l.job.HasUrgentReplies() || early && l.job.HasUrgentExports()
}

// report sends a lane's news, together with the proof steps that they rest on.
func (in *Incarnation) report(l *lane, snapshot []cnf.Lit) {
	r := protocol.Report{Epoch: in.setup.Epoch, Lane: l.number, Assignment: l.assignment, Position: l.Position, Seen: l.seen, Snapshot: snapshot, Stats: l.finished}
	if job := l.job; job != nil {
		if in.offersExports() {
			in.offer(l)
		} else {
			r.Exports = l.batches(job.Exports())
		}
		r.Children, r.Replies = job.Children(), job.Replies()
		r.Outcome, r.RefutedDepth, r.Model, r.Signs = l.outcome, job.RefutedDepth(), job.Model(), job.Signs()
		r.InputModel, r.Failed = job.InputModel(), job.Failed()
		stats := job.Stats()
		r.Stats.Add(stats)
		r.Conflicts = stats.Conflicts
		l.reportDue = min(max(l.reportDue, stats.Ticks), stats.Ticks+burst*in.reportTicks()) + in.reportTicks()
	}
	if in.host.Memory != nil {
		r.Memory = in.host.Memory()
	}
	r.Times, r.Relay = in.host.Stopwatch.Times(), in.Relay
	r.Proof, r.Checker, r.Grows = in.proof.Bytes(), l.checker, in.setup.Grows
	in.checkers[l.checker].fill(&r)
	in.link.Send(&r)
	in.proof.Reset()
	l.unreported = 0
}

// batches groups exports by tag.
func (l *lane) batches(exports []protocol.Clause) (batches []protocol.Batch) {
	byDepth := make([][]protocol.Clause, len(l.Path)+1)
	for _, c := range exports {
		byDepth[c.Depth] = append(byDepth[c.Depth], c)
	}
	for depth, clauses := range byDepth {
		if len(clauses) == 0 {
			continue
		}
		batch := protocol.Batch{Tag: l.Position.Ancestor(depth), Clauses: clauses}
		if depth > 0 {
			batch.Name = l.Path[depth-1].Name
		}
		batches = append(batches, batch)
	}
	return batches
}
