package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lasolve/lasolve/internal/incarnation"
	"github.com/lasolve/lasolve/internal/master"
	"github.com/lasolve/lasolve/transport"
)

// simulation wires a master and its incarnations in virtual time, over a
// network that delays, reorders, repeats and loses frames.
type simulation struct {
	random *rand.Rand
	count  int
	// lossRate is per frame, and killRate per slice of work.
	lossRate, killRate float64
	killsLeft          int
	sliceTicks         int64
	// observer, if set, hears the orders and reports of every link.
	observer *observer

	master  *master.Master
	now     time.Duration
	members []*simulated
	lastID  transport.ID
	flying  []flight
}

type simulated struct {
	*incarnation.Incarnation
	id     transport.ID
	freeAt time.Duration
}

type flight struct {
	transport.Packet
	// to is 0 for the master.
	to      transport.ID
	arrival time.Duration
}

const (
	simulatedRun = "test"
	// Ticks are slow here, so that a small formula lasts many rounds of sharing.
	tickTime = 10 * time.Microsecond
)

func (s *simulation) drive(m *master.Master) error {
	s.master = m
	for range s.count {
		s.join()
	}
	for ; !m.Done(); s.now += time.Millisecond {
		if s.now > time.Hour {
			return errors.New("the run hangs")
		}
		if err := errors.Join(s.deliver(), s.work()); err != nil {
			return err
		}
		for _, packet := range m.Outbox(s.now) {
			for _, member := range s.members {
				// A subscription outlasts its node for a while, so batches for others come too.
				if packet.Peer == member.id || packet.Peer == 0 && (packet.Tag.Covers(member.Position()) || s.random.IntN(4) == 0) {
					s.send(packet, member.id)
				}
			}
		}
	}
	return nil
}

func (s *simulation) join() {
	s.lastID++
	host := incarnation.Host{Dropped: func(err error) { panic(err) }}
	s.members = append(s.members, &simulated{Incarnation: incarnation.New(s.lastID, simulatedRun, host), id: s.lastID})
	s.master.Join(s.lastID, simulatedRun, master.Place{})
}

func (s *simulation) send(packet transport.Packet, to transport.ID) {
	for copies := 1; copies > 0 || s.random.Float64() < s.lossRate; copies-- {
		if s.random.Float64() >= s.lossRate {
			delay := time.Millisecond
			if s.random.Float64() < s.lossRate {
				delay *= time.Duration(s.random.IntN(200))
			}
			s.flying = append(s.flying, flight{packet, to, s.now + delay})
		}
	}
}

func (s *simulation) deliver() error {
	slices.SortStableFunc(s.flying, func(a, b flight) int { return cmp.Compare(a.arrival, b.arrival) })
	for ; len(s.flying) > 0 && s.flying[0].arrival <= s.now; s.flying = s.flying[1:] {
		f := s.flying[0]
		if err := s.observer.overhear(f.Packet, f.to == 0); err != nil {
			return err
		}
		if f.to == 0 {
			if _, err := s.master.Receive(f.Packet, s.now); err != nil {
				return err
			}
		} else if at := slices.IndexFunc(s.members, func(m *simulated) bool { return m.id == f.to }); at >= 0 {
			if err := s.members[at].Receive(f.Packet, s.now); err != nil {
				return fmt.Errorf("incarnation %d: %w", f.to, err)
			}
		}
	}
	return nil
}

func (s *simulation) work() error {
	for _, member := range slices.Clone(s.members) {
		if member.freeAt > s.now {
			continue
		}
		ticks, err := member.Work(s.sliceTicks)
		if err != nil {
			return err
		}
		member.freeAt = s.now + time.Duration(min(ticks, 4*s.sliceTicks))*tickTime
		for _, frame := range member.Outbox(s.now) {
			s.send(transport.Packet{Peer: member.id, Frame: frame}, 0)
		}
		if ticks > 0 && s.killsLeft > 0 && s.random.Float64() < s.killRate {
			s.killsLeft--
			s.members = slices.DeleteFunc(s.members, func(other *simulated) bool { return other == member })
			s.master.Lose(member.id)
			s.join()
		}
	}
	return nil
}
