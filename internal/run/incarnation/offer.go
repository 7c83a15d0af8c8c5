package incarnation

// With a relay on its machine, an incarnation offers its exports there, and reports only the rest.

import (
	"slices"

	"github.com/lasolve/lasolve/transport/protocol"
)

// offersExports is false where the master must get each clause together with the steps that derive it.
func (in *Incarnation) offersExports() bool {
	return in.Relay != 0 && !in.setup.WritesDRAT && !in.setup.Checks && !in.inLockstep()
}

func (in *Incarnation) exportRate() int {
	if in.offersExports() {
		return protocol.RelayChoice * in.pacing.ExportRate
	}
	return in.pacing.ExportRate
}

func (in *Incarnation) offerDue(l *lane, ticks int64) bool {
	since, interval := ticks-l.offeredAt, in.setup.Tuning.ReportTicks*int64(max(1, in.pacing.RoundFactor))
	return in.offersExports() && (since >= interval || burst*since >= interval && l.job.HasUrgentExports())
}

func (in *Incarnation) offer(l *lane) {
	exports := l.batches(l.job.Exports())
	if len(exports) == 0 {
		return
	}
	ticks, credit := l.job.Stats().Ticks, int64(protocol.MostExportRate)
	if rate := int64(in.pacing.ExportRate); rate > 0 {
		credit = min(credit, 1+rate*min(ticks-l.offeredAt, 1e9)/1e6)
	}
	l.offeredAt = ticks
	for _, batch := range exports {
		for i := range batch.Clauses {
			batch.Clauses[i].From = in.id.Source(l.number)
		}
		// An offer has to fit into one frame.
		const mostClauses = 1000
		for part := range slices.Chunk(batch.Clauses, mostClauses) {
			offer := protocol.Offer{Batch: protocol.Batch{Epoch: in.setup.Epoch, Tag: batch.Tag, Clauses: part}, Credit: int(credit), RoundFactor: in.pacing.RoundFactor}
			in.offers, credit = append(in.offers, protocol.Encode(&offer)), 0
		}
	}
}

// Offers returns the frames to send to the relay now.
func (in *Incarnation) Offers() [][]byte {
	offers := in.offers
	in.offers = nil
	return offers
}
