package main

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

// A talker keeps the pace of a search that exports all that it may.
const (
	tickTime   = 10 * time.Nanosecond
	clauseSize = 12
	// mostLiterals is what a real search learns in a million ticks.
	mostLiterals = 6000
	// One clause in so many is binary, and so urgent.
	clausesPerBinary = 20
)

type talker struct {
	id     protocol.ID
	client *transport.Client
	link   *protocol.Link
	// tally is nil if it takes no batches.
	tally  *tally
	setup  *protocol.Setup
	pacing protocol.Pacing
	// report is the next one, once there is a job.
	report *protocol.Report
}

func (t *talker) serve(invitation transport.Invitation) (err error) {
	if t.client, err = transport.Join(invitation); err != nil {
		return err
	}
	t.id, t.link = invitation.Ticket.ID, protocol.NewLink(invitation.Run)
	var reportAt, offerAt, beatAt time.Duration
	for start := time.Now(); err == nil; {
		err = t.client.Follow("", t.tally != nil)
		for _, packet := range t.client.Receive(max(time.Millisecond, min(reportAt, offerAt, beatAt)-time.Since(start))) {
			err = errors.Join(err, t.hear(packet, time.Since(start)))
		}
		now := time.Since(start)
		if now >= reportAt {
			reportAt = now + t.sendReport()
		}
		if now >= offerAt {
			offerAt = now + t.sendOffer()
		}
		frames := t.link.Frames(now)
		if now >= beatAt {
			frames, beatAt = append(frames, protocol.Heartbeat(invitation.Run)), now+time.Second
		}
		for _, frame := range frames {
			err = errors.Join(err, t.client.Send(frame))
		}
	}
	return err
}

func (t *talker) hear(packet protocol.Packet, now time.Duration) error {
	if packet.Peer == 0 {
		return t.tally.add(packet.Frame)
	}
	message, err := t.link.Receive(packet.Frame, now)
	if message == nil {
		return err
	}
	var order protocol.Order
	err = protocol.Decode(message, &order, cnf.MaxVars)
	if t.setup = cmp.Or(order.Setup, t.setup); order.Pacing != nil {
		t.pacing = *order.Pacing
	} else if order.Job != nil && t.report == nil {
		t.report = &protocol.Report{Epoch: t.setup.Epoch, Assignment: order.Assignment}
	}
	return err
}

const idle = 200 * time.Millisecond

// sendReport and sendOffer return the time until the next.
func (t *talker) sendReport() time.Duration {
	if t.report == nil || t.pacing.ReportFactor == 0 {
		return idle
	}
	ticks := t.setup.ReportTicks * int64(t.pacing.ReportFactor)
	t.report.Stats.Ticks += ticks
	if t.report.Relay, t.report.Exports = t.client.Relay(), nil; t.report.Relay == 0 {
		t.report.Exports = []protocol.Batch{t.learn(ticks, t.pacing.ExportRate)}
	}
	t.link.Send(t.report)
	return time.Duration(ticks) * tickTime
}

func (t *talker) sendOffer() time.Duration {
	if t.pacing.RoundFactor == 0 || t.client.Relay() == 0 {
		return idle
	}
	ticks := t.setup.ReportTicks * int64(t.pacing.RoundFactor)
	t.client.Offer(protocol.Encode(&protocol.Offer{
		Batch: t.learn(ticks, protocol.RelayChoice*t.pacing.ExportRate), Credit: int(ticks * int64(t.pacing.ExportRate) / 1e6), RoundFactor: t.pacing.RoundFactor,
	}))
	return time.Duration(ticks) * tickTime
}

func (t *talker) learn(ticks int64, rate int) protocol.Batch {
	clauses := make([]protocol.Clause, 1+ticks*int64(min(rate, mostLiterals))/1e6/clauseSize)
	for i := range clauses {
		size := clauseSize
		if rand.N(clausesPerBinary) == 0 {
			size = 2
		}
		clauses[i] = protocol.Clause{Glue: uint8(1 + rand.N(6)), From: t.id.Source(0), Lits: make([]cnf.Lit, size)}
		for k := range size {
			clauses[i].Lits[k] = cnf.Lit(2 + rand.N(2*t.setup.Base.Vars))
		}
	}
	return protocol.Batch{Epoch: t.setup.Epoch, Clauses: clauses}
}
