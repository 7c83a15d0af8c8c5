package processes

import (
	"fmt"
	"time"

	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/transport/protocol"
)

const (
	// An incarnation that is silent for frozenAfter is given up. A new one has startWithin for its first frame.
	frozenAfter, startWithin = 8 * time.Second, 60 * time.Second
	// A remote one is probed on each tick once its heartbeat is overdue, and is dead if
	// mostAbsences probes miss it. Fewer could fall into its move to another NATS server.
	probeAfter   = heartbeatEvery + tick
	mostAbsences = 4
)

// member is an incarnation that has been given credentials.
type member struct {
	id    protocol.ID
	place master.Place
	// It is either a process here, or the process of a joiner with that number.
	process *process
	joiner  *knownJoiner
	number  uint32

	joined, garbled bool
	heardAt         time.Duration
	absences        int
}

func (c *Cluster) receive(m *master.Master, packet protocol.Packet) {
	if packet.Peer == 0 {
		_, _ = m.Receive(packet, c.now) // An offer may be lost.
		return
	}
	if c.members[packet.Peer] == nil && c.admission != nil {
		c.applyChanges(m)
	}
	from := c.members[packet.Peer]
	if from == nil {
		return
	}
	from.heardAt, from.absences = c.now, 0
	if !from.joined {
		from.joined = true
		from.place.MapsBase = c.hasBase
		m.Join(from.id, protocol.NewLink(c.server.Run), from.place)
	}
	if broken, err := m.Receive(packet, c.now); broken {
		c.expel(m, from, err.Error())
	} else if err != nil && !from.garbled {
		from.garbled = true
		c.config.Warn(fmt.Sprintf("dropped a frame of incarnation %d: %v", from.id, err))
	}
}

func (c *Cluster) watchSilence(m *master.Master, connected bool) {
	// A sign of life may be among the frames that wait.
	var grace time.Duration
	if len(c.server.Inbox) > 0 {
		grace = time.Second
	}
	for _, one := range c.members {
		switch silence := c.now - one.heardAt; {
		case !connected:
			one.heardAt = c.now
		case !one.joined && silence > startWithin:
			c.expel(m, one, neverConnected)
		case one.joined && silence > frozenAfter+grace:
			c.expel(m, one, fmt.Sprintf("it was silent for %.0f s", silence.Seconds()))
		case one.joined && silence > probeAfter && one.joiner != nil:
			c.server.Probe(one.id)
		}
	}
}

func (c *Cluster) noteAbsence(m *master.Master, id protocol.ID) {
	if one := c.members[id]; one != nil {
		one.absences++
		if one.absences >= mostAbsences {
			c.expel(m, one, "its connection is gone")
		}
	}
}

// lose gives out a member's nodes again.
func (c *Cluster) lose(m *master.Master, id protocol.ID) {
	if c.members[id] != nil {
		delete(c.members, id)
		m.Lose(id)
	}
}

// expel loses a member that may still run, and has it killed.
func (c *Cluster) expel(m *master.Master, one *member, reason string) {
	c.lose(m, one.id)
	if one.process != nil {
		one.process.expel(reason)
		return
	}
	c.admission.revoke(one)
	c.warnOfLoss(one, reason)
}

func (c *Cluster) warnOfLoss(remote *member, reason string) {
	c.config.Warn(fmt.Sprintf("incarnation %d on %s is lost (%s)", remote.id, remote.place.Machine, reason))
}

func (c *Cluster) applyChanges(m *master.Master) {
	for _, change := range c.admission.takeChanges() {
		switch {
		case change.begins:
			change.heardAt, c.members[change.id] = c.now, change.member
		case c.members[change.id] != nil:
			c.lose(m, change.id)
			if change.fault != "" {
				c.warnOfLoss(change.member, change.fault)
			}
		}
	}
}

// replace starts another process for one that has ended, unless they keep dying.
func (c *Cluster) replace(m *master.Master, p *process) error {
	if c.isClosed() {
		return errEnded
	}
	if !c.forget(p) {
		return nil
	}
	c.lose(m, p.id)
	if interrupt.Cause() != nil {
		return nil
	}
	crashes, err := p.crashesInARow()
	if err == nil {
		err = c.spawn(crashes)
	}
	if err == nil {
		c.config.Warn(fmt.Sprintf("incarnation %d is lost, and another takes its place (%s)", p.id, p.cause()))
		return nil
	}
	c.gaveUp = fmt.Errorf("%w; the last one ended with %s", err, p.cause())
	if fatal := c.review(m); fatal != nil {
		return fatal
	}
	c.config.Warn(fmt.Sprintf("incarnation %d is lost (%s) and not replaced: %v", p.id, p.cause(), err))
	return nil
}
