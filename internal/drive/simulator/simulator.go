// Package simulator carries a run in virtual time, which jumps from one event to the
// next. It predicts runs on more cores than there are, and tests give it faults.
package simulator

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/internal/run/incarnation"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/sharing"
	"github.com/lasolve/lasolve/transport/protocol"
)

const (
	// Run is the name on all links.
	Run = "simulated"
	// Never is later than any event.
	Never = time.Duration(math.MaxInt64)
	// These are as in real runs.
	idlePatience, round = 100 * time.Millisecond, 5 * time.Millisecond
)

// Simulator is a driver. Its incarnations come through Invite.
type Simulator struct {
	Costs
	SliceTicks int64
	// Faults, if set, stand between the members and the master.
	Faults Faults
	// MapsBase has the members read each base where it lies, as on one machine. Otherwise it is sent to each.
	MapsBase bool

	Now, MasterBusy time.Duration
	Members         []*Member

	masterFree time.Duration
	// flying is in the order of arrival, the next one last.
	flying  []Flight
	lastID  protocol.ID
	refusal error
	mergers map[uint32]*sharing.Merger
	// The work beside the master's loop ends at overlapEnd.
	overlapEnd  time.Duration
	base, input []cnf.Lit
}

// Faults decide what goes wrong.
type Faults interface {
	// Carry returns what arrives of a frame to or from a member, who may not have wanted it.
	Carry(f Flight, member *Member, wanted bool) []Flight
	// Delivered hears of a frame, and why it was dropped if it was. Its error ends the run.
	Delivered(f Flight, refusal error) error
	// Worked may harm a member after its work, and returns the frames that it still sends.
	Worked(member *Member, ticks int64, frames [][]byte) [][]byte
}

// Member is a simulated incarnation.
type Member struct {
	// Incarnation is nil until it has joined.
	*incarnation.Incarnation
	ID    protocol.ID
	Place master.Place
	// It acts at DueAt. A frame can bring that forward, though not before FreeAt.
	DueAt, FreeAt time.Duration
	// The master gives it up at LostAt, though it may go on sending.
	LostAt time.Duration
	// Relay, unless 0, names that of its machine.
	Relay uint32

	inbox     []Flight
	stopwatch *shared.Stopwatch
}

// Flight is a frame on its way to a member, or with To 0 to the master.
type Flight struct {
	protocol.Packet
	To      protocol.ID
	Arrival time.Duration
	Garbled bool
}

// Invite has an incarnation join after some time.
func (s *Simulator) Invite(after time.Duration) *Member {
	s.lastID++
	s.Members = append(s.Members, &Member{ID: s.lastID, DueAt: s.Now + after, LostAt: Never})
	return s.Members[len(s.Members)-1]
}

// Step goes on to the master's next event.
func (s *Simulator) Step(ctx context.Context, m *master.Master) error {
	masterDue := s.sendOutbox(m)
	if s.overlapEnd > s.Now {
		masterDue = min(masterDue, s.overlapEnd)
	}
	for ctx.Err() == nil {
		member := slices.MinFunc(s.Members, func(a, b *Member) int { return cmp.Compare(min(a.DueAt, a.LostAt), min(b.DueAt, b.LostAt)) })
		arrival := Never
		if len(s.flying) > 0 {
			arrival = s.flying[len(s.flying)-1].Arrival
		}
		s.Now = min(arrival, member.DueAt, member.LostAt, masterDue)
		switch {
		case s.Now == arrival:
			f := s.flying[len(s.flying)-1]
			s.flying = s.flying[:len(s.flying)-1]
			if f.To == 0 {
				return s.deliverToMaster(m, f)
			}
			s.deliver(f)
		case s.Now == member.LostAt:
			member.LostAt = Never
			m.Lose(member.ID)
			return nil
		case s.Now == member.DueAt && member.Incarnation == nil:
			s.join(m, member)
			return nil
		case s.Now == member.DueAt:
			if err := s.work(member); err != nil {
				return fmt.Errorf("incarnation %d: %w", member.ID, err)
			}
		default:
			return nil
		}
	}
	return ctx.Err()
}

func (s *Simulator) join(m *master.Master, member *Member) {
	if s.TickNanos == 0 {
		member.stopwatch = &shared.Stopwatch{Clock: s.Stopwatch}
	}
	member.Incarnation = incarnation.New(member.ID, protocol.NewLink(Run), incarnation.Host{
		MapBase:  func(int) ([]cnf.Lit, error) { return s.base, nil },
		MapInput: func(int) ([]cnf.Lit, error) { return s.input, nil },
		Dropped:  func(err error) { s.refusal = err }, Stopwatch: member.stopwatch,
	})
	member.Place.MapsBase = s.MapsBase
	m.Join(member.ID, protocol.NewLink(Run), member.Place)
}

// ShareInput implements run.Overlapper.
func (s *Simulator) ShareInput(f *cnf.Formula, searches int) int {
	s.input = f.Lits
	return searches
}

// Overlap implements run.Overlapper. The work has a core to itself.
func (s *Simulator) Overlap(work func() (ticks int64)) (ended func() bool) {
	began := s.Stopwatch()
	s.overlapEnd = s.Now + s.Since(began, work())
	return func() bool { return s.Now >= s.overlapEnd }
}

// sendOutbox returns when the master is due next, unless something comes.
func (s *Simulator) sendOutbox(m *master.Master) time.Duration {
	if s.MapsBase {
		if base := m.TakeBase(); base != nil {
			s.base = base
		}
	}
	began := s.Stopwatch()
	packets := m.Outbox(s.Now)
	s.occupyMaster(s.Since(began, 0))
	for _, packet := range packets {
		for _, member := range s.Members {
			if member.Incarnation == nil || packet.Peer != 0 && packet.Peer != member.ID {
				continue
			}
			wanted := packet.Peer != 0 || member.Listens() && packet.Tag.Covers(member.Position())
			if wanted {
				s.occupyMaster(s.ofFrame(packet.Frame))
			}
			s.send(Flight{Packet: packet, To: member.ID, Arrival: s.masterFree + s.Delay}, member, wanted)
		}
	}
	if m.Pending() {
		return s.Now + round
	}
	return s.Now + idlePatience
}

func (s *Simulator) occupyMaster(span time.Duration) {
	s.masterFree, s.MasterBusy = max(s.masterFree, s.Now)+span, s.MasterBusy+span
}

func (s *Simulator) send(sent Flight, member *Member, wanted bool) {
	flights := []Flight{sent}
	if s.Faults != nil {
		flights = s.Faults.Carry(sent, member, wanted)
	} else if !wanted {
		return
	}
	for _, f := range flights {
		at, _ := slices.BinarySearchFunc(s.flying, f, func(a, b Flight) int { return cmp.Compare(b.Arrival, a.Arrival) })
		s.flying = slices.Insert(s.flying, at, f)
	}
}

func (s *Simulator) deliverToMaster(m *master.Master, f Flight) error {
	began := s.Stopwatch()
	broken, err := m.Receive(f.Packet, s.Now)
	m.CheckJoiners()
	s.occupyMaster(s.Since(began, 0) + s.ofFrame(f.Frame))
	if broken {
		return err
	}
	return s.delivered(f, err)
}

func (s *Simulator) delivered(f Flight, refusal error) error {
	if s.Faults != nil {
		return s.Faults.Delivered(f, refusal)
	}
	return refusal
}

func (s *Simulator) deliver(f Flight) {
	for _, member := range s.Members {
		if member.ID == f.To {
			member.inbox, member.DueAt = append(member.inbox, f), max(s.Now, member.FreeAt)
		}
	}
}

func (s *Simulator) work(member *Member) error {
	began := s.Stopwatch()
	member.Incarnation.Relay = member.Relay
	defer member.stopwatch.Switch(member.stopwatch.Switch(shared.Messages))
	for _, f := range member.inbox {
		s.refusal = nil
		err := member.Receive(f.Packet, s.Now)
		if err = cmp.Or(err, s.delivered(f, s.refusal)); err != nil {
			return err
		}
	}
	member.inbox = member.inbox[:0]
	ticks, err := member.Work(s.SliceTicks)
	frames := member.Outbox(s.Now)
	member.FreeAt = s.Now + 1 + s.Since(began, ticks)
	if s.Faults != nil {
		frames = s.Faults.Worked(member, ticks, frames)
	}
	member.DueAt = member.FreeAt
	if !member.Busy() && member.DueAt < Never {
		member.DueAt += idlePatience
	}
	for _, frame := range frames {
		s.send(Flight{Packet: protocol.Packet{Peer: member.ID, Frame: frame}, Arrival: s.Now + s.Since(began, 0) + s.Delay}, member, true)
	}
	return cmp.Or(err, s.merge(member))
}

// merge has a member's relay take its offers, and send on those that are due.
func (s *Simulator) merge(member *Member) error {
	for _, frame := range member.Offers() {
		if s.mergers == nil {
			s.mergers = map[uint32]*sharing.Merger{}
		}
		merger := cmp.Or(s.mergers[member.Relay], &sharing.Merger{})
		s.mergers[member.Relay] = merger
		if err := merger.Take(frame); err != nil {
			return err
		}
		for _, merged := range merger.Merged(s.Now) {
			s.send(Flight{Packet: protocol.Packet{Frame: merged}, Arrival: s.Now + 2*s.Delay}, member, true)
		}
	}
	return nil
}
