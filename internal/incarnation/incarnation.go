// Package incarnation is one core's side of a run. An Incarnation takes its
// inbox, works for a budget of ticks and returns its outbox; Serve wires one to
// NATS in a process of its own.
package incarnation

import (
	"bytes"
	"errors"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/tree"
)

// Host is what an incarnation needs from where it runs.
type Host struct {
	// MapBase returns the literals of a base that is not sent.
	MapBase func(literals int) ([]cnf.Lit, error)
	// Clock, if set, is the CPU time for statistics.
	Clock func() time.Duration
	// Memory, if set, is the bytes that the process holds, for statistics.
	Memory func() int64
	// Dropped hears why a frame was dropped.
	Dropped func(error)
	// Released, if set, is called when a job's memory has become garbage.
	Released func()
}

// Incarnation works on one job at a time.
type Incarnation struct {
	id      transport.ID
	host    Host
	link    *transport.Link
	setup   *transport.Setup
	options *engine.Options

	assignment uint64
	position   tree.Position
	path       []engine.Edge
	job        *engine.Job
	outcome    engine.Outcome
	// seen is the serial of the latest batch; an earlier one may have left the proof.
	seen uint64
	// owesBranch stays set until the job can give one up, with the proof variables from fresh.
	owesBranch bool
	fresh      cnf.Var

	proof      bytes.Buffer
	finished   engine.Stats
	reportedAt int64
}

// New returns an incarnation that waits for its setup.
func New(id transport.ID, run string, host Host) *Incarnation {
	return &Incarnation{id: id, host: host, link: transport.NewLink(run)}
}

// Position returns the node in hand, whose batches and whose ancestors' the incarnation wants.
func (in *Incarnation) Position() tree.Position { return in.position }

// Busy reports whether Work has something to do. It has not while the master is
// behind, so a slow disk under the proof slows the search.
func (in *Incarnation) Busy() bool {
	return in.job != nil && in.outcome == engine.Open && !in.link.Congested()
}

// Receive takes a packet. After an error the incarnation cannot go on.
func (in *Incarnation) Receive(packet transport.Packet, now time.Duration) error {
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
	case in.setup == nil:
		return in.setUp(message)
	}
	var order transport.Order
	if err := transport.Decode(message, &order, in.setup.Base.Vars); err != nil {
		return err
	}
	return in.obey(&order)
}

func (in *Incarnation) setUp(message []byte) (err error) {
	setup := &transport.Setup{}
	if err := transport.Decode(message, setup, 0); err != nil {
		return err
	}
	if setup.MappedLits > 0 {
		if in.host.MapBase == nil {
			return errors.New("the master expects the base to be mapped, and it cannot be")
		}
		if setup.Base.Lits, err = in.host.MapBase(setup.MappedLits); err != nil {
			return err
		}
	}
	if setup.Restricted && setup.SplitVars == nil {
		setup.SplitVars = []cnf.Var{}
	}
	in.setup = setup
	in.options, err = engine.ParseOptions(setup.Options)
	return err
}

func (in *Incarnation) receiveBatch(frame []byte) {
	if in.job == nil {
		return
	}
	var batch transport.Batch
	if err := transport.Decode(frame, &batch, in.setup.Base.Vars); err != nil {
		in.host.Dropped(err)
	} else if batch.Serial > in.seen {
		in.seen = batch.Serial
		in.importBatch(batch)
	}
}

func (in *Incarnation) importBatch(batch transport.Batch) {
	if !batch.Tag.Covers(in.position) {
		return
	}
	for _, c := range batch.Clauses {
		if c.From != in.id {
			in.job.Import(engine.Shared{Lits: c.Lits, Depth: uint8(batch.Tag.Depth()), Glue: c.Glue})
		}
	}
}

func (in *Incarnation) obey(order *transport.Order) error {
	if order.Assignment != in.assignment {
		if err := in.kill(); err != nil {
			return err
		}
		in.assignment = order.Assignment
		if order.Job != nil {
			in.start(order.Job, order.Fresh)
		} else {
			in.report(nil)
		}
	}
	if in.job == nil {
		return nil
	}
	in.job.SetRole(order.Role)
	if order.WantSnapshot {
		in.report(in.job.Snapshot())
	}
	if order.GiveUp {
		in.owesBranch, in.fresh = true, order.Fresh
	}
	if len(order.Queries) > 0 {
		if in.job.Ask(order.Queries); in.outcome == engine.Waiting {
			in.outcome = engine.Open
		}
	}
	return nil
}

func (in *Incarnation) kill() error {
	if in.job == nil {
		return nil
	}
	if in.outcome == engine.Open {
		in.report(nil)
	}
	err := in.job.Close()
	in.finished.Add(in.job.Stats())
	in.job, in.outcome, in.owesBranch = nil, engine.Open, false
	if in.host.Released != nil {
		in.host.Released()
	}
	return err
}

func (in *Incarnation) start(job *transport.Job, fresh cnf.Var) {
	s := in.setup
	task := engine.Task{
		Base: &s.Base, Path: job.Path, Method: job.Method, Options: in.options, Seed: s.Seed, Variant: job.Variant,
		Snapshot: job.Snapshot, AdoptActivity: s.AdoptActivity, AdoptPhases: s.AdoptPhases,
		ExportDepth: s.ExportDepths - 1, Frozen: s.Frozen, SplitVars: s.SplitVars,
		Names: s.Names, Fresh: fresh, Clock: in.host.Clock,
	}
	if len(s.Names) > 0 {
		task.Proof = &in.proof
	}
	in.position, in.path, in.seen, in.reportedAt = job.Position, job.Path, job.Serial, 0
	in.job = engine.NewJob(task)
	for _, batch := range job.Pool {
		in.importBatch(batch)
	}
}

// Work runs the job for about budget ticks, and returns how many it took.
func (in *Incarnation) Work(budget int64) (ticks int64, err error) {
	if !in.Busy() {
		return 0, nil
	}
	before := in.job.Stats().Ticks
	if in.outcome, err = in.job.Run(budget); err != nil {
		return 0, err
	}
	gaveUp := in.owesBranch && in.job.GiveUp(in.fresh)
	in.owesBranch = in.owesBranch && !gaveUp
	after := in.job.Stats().Ticks
	const largeProof = 1 << 20
	if in.outcome != engine.Open || gaveUp || after-in.reportedAt >= in.setup.ReportTicks || in.proof.Len() > largeProof {
		in.report(nil)
	}
	return after - before, nil
}

// Outbox returns the frames to send now.
func (in *Incarnation) Outbox(now time.Duration) [][]byte { return in.link.Frames(now) }
