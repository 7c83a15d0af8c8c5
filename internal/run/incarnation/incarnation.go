// Package incarnation is one core's side of a run. An Incarnation takes its
// inbox, works for a budget of ticks and returns its outbox.
package incarnation

import (
	"bytes"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/internal/run/growing"
	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

// Host is what an incarnation needs from where it runs.
type Host struct {
	// MapBase returns the literals of a base that is not sent, and MapInput those of an unsimplified one.
	MapBase, MapInput func(literals int) ([]cnf.Lit, error)
	// Stopwatch, if set, says where the time goes.
	Stopwatch *shared.Stopwatch
	// Clock, if set, is the CPU time for statistics.
	Clock func() time.Duration
	// Memory, if set, is the bytes that the process holds, for statistics.
	Memory func() int64
	// Interrupted, if set, ends long steps of simplification early.
	Interrupted func() bool
	// Search, if set, is the search of the input. The host gives it the clauses.
	Search *engine.Incremental
	// Dropped hears why a frame was dropped.
	Dropped func(error)
	// Released, if set, is called when a job's memory has become garbage.
	Released func()
}

// Incarnation works on a job in each of its lanes.
type Incarnation struct {
	// Relay is set by the driver: it names the one that takes Offers and passes on batches, or is 0.
	Relay uint32

	id    protocol.ID
	host  Host
	link  *protocol.Link
	setup *protocol.Setup
	// latest is the last setup that has come. In lockstep it may not have taken effect yet.
	latest *protocol.Setup
	// input and search last through all epochs.
	input  growing.Input
	search *engine.Incremental

	lanes   [protocol.Lanes]lane
	running *lane
	turns   turns
	pacing  protocol.Pacing
	offers  [][]byte
	// proof is common to the lanes, so that its steps reach the master in order.
	proof    bytes.Buffer
	checkers [protocol.Checkers]checker
}

// New returns an incarnation that waits for orders on link.
func New(id protocol.ID, link *protocol.Link, host Host) *Incarnation {
	in := &Incarnation{id: id, host: host, link: link, setup: &protocol.Setup{}, latest: &protocol.Setup{}}
	for i := range in.lanes {
		in.lanes[i].number = protocol.Lane(i)
	}
	return in
}

// Listens reports whether the incarnation wants any batches.
func (in *Incarnation) Listens() bool { return in.lanes[0].job != nil || in.lanes[1].job != nil }

// Position returns the deepest node in hand, whose batches and whose ancestors' the incarnation wants.
func (in *Incarnation) Position() tree.Position {
	return max(in.lanes[0].Position, in.lanes[1].Position)
}

// Busy reports whether Work has something to do. It has not while the master is
// behind, so a slow disk under the proof slows the search.
func (in *Incarnation) Busy() bool {
	if in.link.Congested() {
		return false
	}
	if in.inLockstep() {
		return in.turns.ready()
	}
	return in.lanes[0].runnable() || in.lanes[1].runnable()
}

// Shed has the jobs drop nearly all their learned clauses.
func (in *Incarnation) Shed() {
	for i := range in.lanes {
		if job := in.lanes[i].job; job != nil {
			job.Shed()
		}
	}
}

// Receive takes a packet. After an error the incarnation cannot go on.
func (in *Incarnation) Receive(packet protocol.Packet, now time.Duration) error {
	if packet.Peer == 0 {
		in.receiveBatch(packet.Frame)
		return nil
	}
	message, err := in.link.Receive(packet.Frame, now)
	switch {
	case err != nil:
		in.host.Dropped(err)
		return nil
	case message == nil:
		return nil
	}
	var order protocol.Order
	if err := protocol.Decode(message, &order, in.latest.Base.Vars); err != nil {
		return err
	}
	if order.Setup != nil {
		in.latest = order.Setup
	}
	if in.inLockstep() {
		in.turns.hold(&order)
		return nil
	}
	return in.obey(&order)
}

func (in *Incarnation) receiveBatch(frame []byte) {
	if !in.Listens() || in.inLockstep() {
		return
	}
	batch := protocol.Batch{Epoch: in.setup.Epoch}
	switch err := protocol.Decode(frame, &batch, in.setup.Base.Vars); {
	case batch.Epoch != in.setup.Epoch:
	case err != nil:
		in.host.Dropped(err)
	default:
		in.importBatch(batch)
	}
}

func (in *Incarnation) importBatch(batch protocol.Batch) {
	for i := range in.lanes {
		if l := &in.lanes[i]; l.job != nil && batch.Serial > l.seen {
			l.seen = batch.Serial
			l.importBatch(batch, in.id)
			// The master keeps clauses in the proof until it hears that a job is past them.
			const mostUnreported = 32
			l.unreported++
			if l.unreported == mostUnreported && l.runnable() {
				in.report(l, nil)
			}
		}
	}
}

// Work runs a job for about budget ticks, and returns how many it took.
func (in *Incarnation) Work(budget int64) (ticks int64, err error) {
	switch {
	case !in.Busy():
		return 0, nil
	case in.inLockstep():
		return in.workInTurn()
	}
	return in.run(budget)
}

// Outbox returns the frames to send now.
func (in *Incarnation) Outbox(now time.Duration) [][]byte { return in.link.Frames(now) }
