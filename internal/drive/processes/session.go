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
	"github.com/lasolve/lasolve/transport/protocol"
)

const (
	requestEvery = time.Second
	// masterLostAfter is the silence after which a joiner stops its incarnations.
	masterLostAfter = 10 * time.Second
)

// session is a joiner's part in one run, over one connection.
type session struct {
	*Joiner
	client  *transport.JoinClient
	request protocol.JoinRequest

	// obtained is nil until the base is asked for.
	obtained chan obtained
	base     *basefile.Base
	// slots are in the order of their numbers.
	slots      []*slot
	lastNumber uint32
	exits      chan *process
	memory     int64
	relay      machineRelay
	// failure says why no incarnation can run here.
	failure error
}

type obtained struct {
	base *basefile.Base
	err  error
}

// slot holds one incarnation, from the request for its credentials until the master has acknowledged its end.
type slot struct {
	protocol.Process
	process *process
	crashes int
}

// serve returns nil when the run has ended or ctx is done. A master must answer within timeout.
func (s *session) serve(ctx context.Context, timeout time.Duration) error {
	ctx, cancel := context.WithCancel(ctx)
	defer s.leave(cancel)
	ticker := time.NewTicker(requestEvery)
	defer ticker.Stop()
	// Silence is counted in ticks, so that time in which this process was stopped is none.
	var silence time.Duration
	var chunks int64
	for s.sendRequest(); s.failure == nil || s.Stay; {
		select {
		case <-ctx.Done():
			return nil
		case err := <-s.client.Failed:
			return s.closedBy(err)
		case reply := <-s.client.Replies:
			if s.request.Run != "" && reply.Run != s.request.Run {
				continue
			} else if reply.Ended {
				return s.ended()
			}
			silence, timeout = 0, masterLostAfter
			s.handleReply(ctx, reply)
		case got := <-s.obtained:
			s.begin(got)
		case p := <-s.exits:
			s.handleExit(p)
		case <-ticker.C:
			silence += requestEvery
			if s.client.Fetched() > chunks {
				silence, chunks = 0, s.client.Fetched()
			}
			if silence >= timeout {
				return s.unanswered()
			}
			s.sendRequest()
		}
	}
	return s.failure
}

func (s *session) unanswered() error {
	if s.request.Run == "" {
		return unreachable{errors.New("no master with this token answers")}
	}
	return unreachable{fmt.Errorf("it was silent for %v", masterLostAfter)}
}

// closedBy returns nil if the master ended the run just before the connection closed.
func (s *session) closedBy(err error) error {
	for range len(s.client.Replies) {
		if reply := <-s.client.Replies; reply.Ended && reply.Run == s.request.Run {
			return s.ended()
		}
	}
	return s.classify(err)
}

func (s *session) ended() error {
	if s.request.Run != "" || !s.Stay {
		s.Say("the run has ended")
	}
	return nil
}

func (s *session) sendRequest() {
	s.request.Processes = nil
	for _, sl := range s.slots {
		s.request.Processes = append(s.request.Processes, sl.Process)
	}
	s.client.Request(&s.request)
}

func (s *session) handleReply(ctx context.Context, reply *protocol.JoinReply) {
	if s.request.Run == "" {
		s.request.Run, s.memory = reply.Run, cmp.Or(s.Memory, reply.Memory)
		s.Say("joined the run at " + s.Route.Address)
		s.sendRequest()
	}
	if s.obtained == nil && reply.BaseHash != nil {
		s.obtained = make(chan obtained)
		go s.obtain(ctx, reply)
	}
	grants := map[uint32]protocol.Credentials{}
	for _, grant := range reply.Grants {
		grants[grant.Number] = grant.Credentials
	}
	for _, sl := range slices.Clone(s.slots) {
		switch credentials, granted := grants[sl.Number]; {
		case sl.Number > reply.Acknowledged || sl.End != "" && granted: // The reply is older than the slot's state.
		case sl.End != "":
			s.drop(sl)
		case sl.process != nil && sl.process.id != credentials.ID:
			sl.process.expel("the master has given it up")
		case sl.process == nil && granted:
			s.start(sl, credentials)
		case sl.process == nil:
			s.drop(sl)
			s.addSlot(sl.crashes)
		}
	}
}

func (s *session) obtain(ctx context.Context, reply *protocol.JoinReply) {
	base, err := basefile.Obtain(ctx, reply.BaseHash, reply.BaseSize, func(to io.Writer) error {
		if reply.BaseSize > 0 {
			s.Say(fmt.Sprintf("fetching the base of %d bytes", reply.BaseSize))
		}
		return s.client.Fetch(ctx, reply, to)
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
	s.base = got.base
	if got.err != nil {
		s.fail(fmt.Errorf("fetching the base: %w", got.err))
		return
	}
	local := s.Local
	local.Memory = s.memory
	warn := func(message string) {
		s.request.Warning = message
		s.Say(message)
	}
	for range local.fit(s.base.Content().Size()/basefile.LiteralSize, machine.Memory(), machine.Held(), warn) {
		s.addSlot(0)
	}
	s.sendRequest()
}

// fail ends the session. A joiner with Stay waits instead, since it may be able to serve the next run.
func (s *session) fail(err error) {
	s.failure = err
	if s.Stay {
		s.Say(fmt.Sprint(err, "; waiting for the next run"))
	}
}

func (s *session) addSlot(crashes int) {
	s.lastNumber++
	s.slots = append(s.slots, &slot{Process: protocol.Process{Number: s.lastNumber}, crashes: crashes})
}

func (s *session) drop(sl *slot) {
	s.slots = slices.DeleteFunc(s.slots, func(other *slot) bool { return other == sl })
}

func (s *session) start(sl *slot, credentials protocol.Credentials) {
	config := protocol.IncarnationConfig{Route: s.client.Route, Run: s.request.Run, Credentials: credentials, Memory: s.memory}
	config.Relay = s.relay.login(s.client, s.request.Run, credentials)
	p, err := startProcess(s.Program, config, s.base, nil, s.exits)
	if err != nil {
		sl.End = err.Error()
		s.giveUp(err)
		return
	}
	sl.process, p.crashes = p, sl.crashes
}

// handleExit tells the master of a process that has ended, and asks for another's credentials unless they keep dying.
func (s *session) handleExit(p *process) {
	sl := s.slots[slices.IndexFunc(s.slots, func(sl *slot) bool { return sl.process == p })]
	sl.End, sl.process = p.cause(), nil
	s.Say(fmt.Sprintf("incarnation %d is lost (%s)", p.id, sl.End))
	if crashes, err := p.crashesInARow(); err != nil {
		s.giveUp(fmt.Errorf("%w; the last one ended with %s", err, sl.End))
	} else {
		s.addSlot(crashes)
	}
	s.sendRequest()
}

func (s *session) giveUp(why error) {
	if slices.ContainsFunc(s.slots, func(sl *slot) bool { return sl.End == "" }) {
		s.Say(fmt.Sprint("going on with one incarnation less: ", why))
	} else {
		s.fail(fmt.Errorf("no incarnation can run: %w", why))
	}
}

func (s *session) leave(stopFetching func()) {
	stopFetching()
	var running []*process
	for _, sl := range s.slots {
		if sl.process != nil {
			running = append(running, sl.process)
			sl.process.kill()
		}
	}
	s.client.Request(&protocol.JoinRequest{Run: s.request.Run, Leaving: true})
	s.relay.close()
	killAll(running)
	if s.base != nil {
		s.base.Close()
	}
}
