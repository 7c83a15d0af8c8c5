package processes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/lasolve/lasolve/internal/drive/processes/basefile"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/transport"
)

const (
	rollEvery = time.Second
	// masterLostAfter is the silence after which a joiner stops its incarnations.
	masterLostAfter = 10 * time.Second
)

// session is a joiner's part in one run, over one connection.
type session struct {
	*Joiner
	door *transport.Door
	roll transport.Roll

	// obtained is nil until the base is asked for.
	obtained chan obtained
	base     *basefile.Base
	// lives are in the order of their numbers.
	lives    []*life
	lastLife uint32
	exits    chan *process
	memory   int64
	relay    machineRelay
	// failure says why no incarnation can run here.
	failure error
}

type obtained struct {
	base *basefile.Base
	err  error
}

// life is an incarnation from the request for its ticket until the master has heard of its end.
type life struct {
	transport.Life
	process *process
	crashes int
}

func newSession(j *Joiner, door *transport.Door) *session {
	return &session{
		Joiner: j, door: door, exits: make(chan *process, j.Count),
		roll: transport.Roll{Host: machine.Name(), Seat: machine.Seat(), Cores: machine.Cores()},
	}
}

// serve returns nil when the run has ended or ctx is done. A master must answer within patience.
func (s *session) serve(ctx context.Context, patience time.Duration) error {
	ctx, cancel := context.WithCancel(ctx)
	defer s.leave(cancel)
	ticker := time.NewTicker(rollEvery)
	defer ticker.Stop()
	// Silence is counted in ticks, so that time in which this process was stopped is none.
	var silence time.Duration
	var chunks int64
	for s.call(); s.failure == nil || s.Stay; {
		select {
		case <-ctx.Done():
			return nil
		case err := <-s.door.Failed:
			return s.closedBy(err)
		case welcome := <-s.door.Welcomes:
			if s.roll.Run != "" && welcome.Run != s.roll.Run {
				continue
			} else if welcome.Ended {
				return s.ended()
			}
			silence, patience = 0, masterLostAfter
			s.hear(ctx, welcome)
		case got := <-s.obtained:
			s.begin(got)
		case p := <-s.exits:
			s.handleExit(p)
		case <-ticker.C:
			if silence += rollEvery; s.door.Fetched() > chunks {
				silence, chunks = 0, s.door.Fetched()
			}
			if silence >= patience {
				return s.unanswered()
			}
			s.call()
		}
	}
	return s.failure
}

func (s *session) unanswered() error {
	if s.roll.Run == "" {
		return unreachable{errors.New("no master with this token answers")}
	}
	return unreachable{fmt.Errorf("it was silent for %v", masterLostAfter)}
}

// closedBy tells a master that has said goodbye just before closing from one that is lost.
func (s *session) closedBy(err error) error {
	for range len(s.door.Welcomes) {
		if welcome := <-s.door.Welcomes; welcome.Ended && welcome.Run == s.roll.Run {
			return s.ended()
		}
	}
	return s.classify(err)
}

func (s *session) ended() error {
	if s.roll.Run != "" || !s.Stay {
		s.Say("the run has ended")
	}
	return nil
}

func (s *session) call() {
	s.roll.Lives = nil
	for _, l := range s.lives {
		s.roll.Lives = append(s.roll.Lives, l.Life)
	}
	s.door.Call(&s.roll)
}

func (s *session) hear(ctx context.Context, welcome *transport.Welcome) {
	if s.roll.Run == "" {
		s.roll.Run, s.memory = welcome.Run, cmp.Or(s.Memory, welcome.Memory)
		s.Say("joined the run at " + s.Route.Address)
		s.call()
	}
	if s.obtained == nil && welcome.BaseHash != nil {
		s.obtained = make(chan obtained)
		go s.obtain(ctx, welcome)
	}
	tickets := map[uint32]transport.Ticket{}
	for _, grant := range welcome.Grants {
		tickets[grant.Number] = grant.Ticket
	}
	for _, l := range slices.Clone(s.lives) {
		switch ticket, granted := tickets[l.Number]; {
		case l.Number > welcome.Heard || l.End != "" && granted:
		case l.End != "":
			s.drop(l)
		case l.process != nil && l.process.id != ticket.ID:
			l.process.expel("the master has given it up")
		case l.process == nil && granted:
			s.start(l, ticket)
		case l.process == nil:
			s.drop(l)
			s.want(l.crashes)
		}
	}
}

func (s *session) obtain(ctx context.Context, welcome *transport.Welcome) {
	base, err := basefile.Obtain(ctx, welcome.BaseHash, welcome.BaseSize, func(to io.Writer) error {
		if welcome.BaseSize > 0 {
			s.Say(fmt.Sprintf("fetching the base of %d bytes", welcome.BaseSize))
		}
		return s.door.Fetch(ctx, welcome, to)
	})
	select {
	case s.obtained <- obtained{base, err}:
	case <-ctx.Done():
		if err == nil {
			base.Close()
		}
	}
}

func (s *session) begin(got obtained) {
	if s.base = got.base; got.err != nil {
		s.fail(fmt.Errorf("fetching the base: %w", got.err))
		return
	}
	local := s.Local
	local.Memory = s.memory
	warn := func(message string) {
		s.roll.Warning = message
		s.Say(message)
	}
	for range local.fit(s.base.Content().Size()/basefile.LiteralSize, machine.Memory(), machine.Held(), warn) {
		s.want(0)
	}
	s.call()
}

// fail ends the session. A joiner that stays sits the run out, for the next may suit it.
func (s *session) fail(err error) {
	if s.failure = err; s.Stay {
		s.Say(fmt.Sprint(err, "; waiting for the next run"))
	}
}

func (s *session) want(crashes int) {
	s.lastLife++
	s.lives = append(s.lives, &life{Life: transport.Life{Number: s.lastLife}, crashes: crashes})
}

func (s *session) drop(l *life) {
	s.lives = slices.DeleteFunc(s.lives, func(other *life) bool { return other == l })
}

func (s *session) start(l *life, ticket transport.Ticket) {
	invitation := transport.Invitation{Route: s.door.Route, Run: s.roll.Run, Ticket: ticket, Memory: s.memory}
	invitation.Relay = s.relay.login(s.door, s.roll.Run, ticket)
	p, err := startProcess(s.Program, invitation, s.base, nil, s.exits)
	if err != nil {
		l.End = err.Error()
		s.giveUpPlace(err)
		return
	}
	l.process, p.crashes = p, l.crashes
}

// handleExit tells the master of a process that has ended, and asks for another's ticket unless they keep dying.
func (s *session) handleExit(p *process) {
	l := s.lives[slices.IndexFunc(s.lives, func(l *life) bool { return l.process == p })]
	l.End, l.process = p.cause(), nil
	s.Say(fmt.Sprintf("incarnation %d is lost (%s)", p.id, l.End))
	if crashes, err := p.succession(); err != nil {
		s.giveUpPlace(fmt.Errorf("%w; the last one ended with %s", err, l.End))
	} else {
		s.want(crashes)
	}
	s.call()
}

func (s *session) giveUpPlace(why error) {
	if slices.ContainsFunc(s.lives, func(l *life) bool { return l.End == "" }) {
		s.Say(fmt.Sprint("going on with one incarnation less: ", why))
	} else {
		s.fail(fmt.Errorf("no incarnation can run: %w", why))
	}
}

func (s *session) leave(stopFetching func()) {
	stopFetching()
	var running []*process
	for _, l := range s.lives {
		if l.process != nil {
			running = append(running, l.process)
			l.process.kill()
		}
	}
	s.door.Call(&transport.Roll{Run: s.roll.Run, Leaving: true})
	s.relay.close()
	if killAll(running); s.base != nil {
		s.base.Close()
	}
}
