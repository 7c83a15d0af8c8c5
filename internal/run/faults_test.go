package run_test

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	. "github.com/lasolve/lasolve/internal/run"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/internal/drive/simulator"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/transport/protocol"
)

// simulation gives the simulator faults: its network delays, reorders, repeats, loses
// and garbles frames, and its incarnations slow down, freeze and die.
type simulation struct {
	*simulator.Simulator
	random *rand.Rand
	// lossRate is per frame, and killRate, of all mishaps, per slice of work.
	lossRate, killRate float64
	killsLeft          int
	// repeatable leaves out the mishaps that a run in lockstep cannot hide.
	repeatable bool
	sliceTicks int64
	// observer, if set, hears the orders and reports of every link.
	observer *observer
	reached  reached

	health            map[protocol.ID]*health
	choices           int
	searched, offered bool
}

// reached counts what the runs came upon, so that a test can tell that it tests something.
type reached map[string]int64

type health struct {
	slowness, cutOffUntil time.Duration
	// diesIn counts its slices of work down to a death.
	diesIn int
	// An expelled one may still run and send for a while.
	dead, expelled bool
}

const (
	// Ticks are slow here, so that a small formula lasts many rounds of sharing.
	tickTime = 10 * time.Microsecond
	never    = simulator.Never
	// mostEvents is far beyond what a sound run takes.
	mostEvents = 3_000_000
	// These are as in real runs.
	noticedDeath, noticedSilence = 2 * time.Second, 8 * time.Second
)

// start makes a new simulator with so many incarnations.
func (s *simulation) start(count int) *simulation {
	s.Simulator = &simulator.Simulator{Costs: simulator.Costs{TickNanos: float64(tickTime), Delay: time.Millisecond}, SliceTicks: s.sliceTicks, Faults: s}
	if s.health, s.choices, s.searched = map[protocol.ID]*health{}, 0, false; s.reached == nil {
		s.reached = reached{}
	}
	for range count {
		if s.killRate > 0 && s.random.IntN(4) == 0 {
			s.reached["late joins"]++
			s.invite(s.upTo(time.Second))
		} else {
			s.invite(0)
		}
	}
	return s
}

// play follows a question to its answer. attend, if set, hears all news, and its error ends the question.
func (s *simulation) play(question iter.Seq2[News, error], attend func(News) error) (Answer, error) {
	steps := 0
	for news, err := range question {
		if steps++; steps == mostEvents {
			err = fmt.Errorf("the run hangs, after %v", s.Now)
		}
		if s.note(news.Events); err == nil && attend != nil {
			err = attend(news)
		}
		if err != nil || news.Kind == Answered {
			return news.Answer, err
		}
	}
	return Answer{}, errors.New("the question has ended without an answer")
}

func (s *simulation) note(events []master.Event) {
	for _, e := range events {
		switch {
		case e.Kind == master.Left:
			s.health[e.ID].expelled = true
			s.invite(s.upTo(time.Second))
		case e.Kind == master.Began && s.searched:
			s.reached["second bases"]++
		case e.Kind == master.Dropped:
			s.reached["dropped branches"]++
		case e.Kind == master.Started && e.Method == engine.Search:
			s.searched = true
		case e.Kind == master.Started && s.searched && (e.Method == engine.March || e.Method == engine.Conquer):
			s.reached["auto mostly on the tree"]++
		case e.Kind == master.Chose && strings.HasSuffix(e.Text, "its parts"):
			s.reached["auto's partitioning"]++
		case e.Kind == master.Chose && strings.HasPrefix(e.Text, "auto:"):
			if s.choices++; s.choices > 1 {
				s.reached["auto's changes of mind"]++
			}
		}
	}
}

// upTo returns a span of time, and favours short ones.
func (s *simulation) upTo(most time.Duration) time.Duration {
	return time.Duration(float64(most) * math.Pow(s.random.Float64(), 4))
}

func (s *simulation) invite(after time.Duration) {
	member := s.Invite(after)
	member.Place, s.health[member.ID] = master.Place{Machine: fmt.Sprint(member.ID % 2), Cores: 2 * int(member.ID%2), Joined: member.ID%2 == 0}, &health{slowness: 1}
	if member.Place.Joined && member.ID%8 != 0 {
		member.Relay = 1 + uint32(member.ID%3/2)
	}
}

func (s *simulation) Carry(sent simulator.Flight, member *simulator.Member, wanted bool) (flights []simulator.Flight) {
	happens := func(what string) bool {
		if s.random.Float64() >= s.lossRate {
			return false
		}
		s.reached[what]++
		return true
	}
	// A subscription outlasts its node for a while, so batches for others come too.
	if s.Now < s.health[member.ID].cutOffUntil || !wanted && s.random.IntN(4) > 0 {
		return nil
	}
	for copies := 1; copies > 0 || happens("repeated frames"); copies-- {
		if happens("lost frames") {
			continue
		}
		f := sent
		if happens("reordered frames") {
			f.Arrival += s.upTo(2 * time.Second)
		}
		if happens("malformed frames") {
			f.Frame, f.Garbled = s.garble(f.Frame), true
		}
		flights = append(flights, f)
	}
	return flights
}

func (s *simulation) garble(frame []byte) []byte {
	frame = slices.Clone(frame)
	switch at, noise := s.random.IntN(len(frame)), byte(1+s.random.IntN(255)); s.random.IntN(4) {
	case 0:
		return frame[:at]
	case 1:
		return slices.Insert(frame, at, noise)
	default:
		frame[at] ^= noise
		return frame
	}
}

func (s *simulation) Delivered(f simulator.Flight, refusal error) error {
	if s.offered = s.offered || f.To == 0 && f.Peer == 0; !f.Garbled {
		return errors.Join(refusal, s.observer.overhear(f.Packet, f.To == 0))
	}
	if refusal != nil {
		s.reached["refused frames"]++
	}
	return nil
}

func (s *simulation) Worked(member *simulator.Member, ticks int64, frames [][]byte) [][]byte {
	h := s.health[member.ID]
	member.FreeAt = s.Now + time.Duration(1+min(ticks, 4*s.sliceTicks))*tickTime*h.slowness
	if ticks > 0 && s.killsLeft > 0 && member.LostAt == never && !h.expelled && s.random.Float64() < s.killRate {
		s.killsLeft--
		s.harm(member, h)
	}
	if h.diesIn--; h.diesIn == 0 && !h.expelled {
		h.dead, member.LostAt = true, min(member.LostAt, s.Now+s.upTo(noticedDeath))
		frames = frames[:s.random.IntN(len(frames)+1)]
	}
	if h.dead || h.expelled && s.random.IntN(8) == 0 {
		member.FreeAt = never
	}
	return frames
}

func (s *simulation) harm(member *simulator.Member, h *health) {
	mishaps, silence := []string{"slow", "frozen", "cut off", "shedding", "without a relay", "out of memory", "killed", "killed"}, s.upTo(5*noticedSilence)
	if s.repeatable {
		mishaps, silence = mishaps[:3], silence%noticedSilence
	}
	mishap := mishaps[s.random.IntN(len(mishaps))]
	switch s.reached["incarnations "+mishap]++; mishap {
	case "slow":
		h.slowness = time.Duration(2 + s.random.IntN(50))
	case "frozen":
		member.FreeAt += silence
	case "cut off":
		h.cutOffUntil = s.Now + silence
	case "shedding":
		member.Shed()
	case "without a relay":
		member.Relay = 0
	case "out of memory":
		member.Shed()
		h.diesIn = 2 + s.random.IntN(5)
	case "killed":
		h.diesIn = 1
	}
	if (mishap == "frozen" || mishap == "cut off") && silence >= noticedSilence {
		s.reached["incarnations expelled"]++
		member.LostAt = s.Now + noticedSilence
	}
}
