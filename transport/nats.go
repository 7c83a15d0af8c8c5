package transport

import (
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/tree"
)

// Packet is a frame on its way. It is on the link of the incarnation Peer, or,
// if Peer is 0, a batch for the subscribers of Tag.
type Packet struct {
	Peer  ID
	Tag   tree.Position
	Frame []byte
}

// A run's subjects are lasolve.RUN.up.ID, lasolve.RUN.down.ID and lasolve.RUN.share.TAG.
type subjects string

func subjectsOf(run string) subjects { return subjects("lasolve." + run + ".") }

func (s subjects) up(id ID) string { return fmt.Sprint(s, "up.", id) }

func (s subjects) down(id ID) string { return fmt.Sprint(s, "down.", id) }

func (s subjects) share(tag tree.Position) string { return string(s) + "share." + tag.String() }

// Server is the master's end: an embedded NATS server on loopback, and a connection to it.
type Server struct {
	// Inbox delivers the frames of all links.
	Inbox <-chan Packet

	server   *server.Server
	conn     *nats.Conn
	subjects subjects
	invited  Invitation
}

// StartServer listens on a random port of the loopback interface, behind a random token.
func StartServer() (*Server, error) {
	run, token := rand.Text(), rand.Text()
	embedded, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, Authorization: token,
		NoSigs: true, NoLog: true, NoSystemAccount: true,
		// A machine with many more incarnations than cores is slow to say hello and to read.
		AuthTimeout: 60, WriteDeadline: time.Minute,
	})
	if err != nil {
		return nil, fmt.Errorf("making the NATS server: %w", err)
	}
	if embedded.Start(); embedded.Addr() == nil {
		return nil, errors.New("the NATS server cannot listen on 127.0.0.1; is the loopback interface up?")
	}
	in := &inbox{packets: make(chan Packet, inboxSize)}
	s := &Server{
		Inbox: in.packets, server: embedded, subjects: subjectsOf(run),
		invited: Invitation{URL: embedded.ClientURL(), Token: token, Run: run},
	}
	if err := s.connect(in); err != nil {
		embedded.Shutdown()
		return nil, fmt.Errorf("connecting to the NATS server: %w", err)
	}
	return s, nil
}

func (s *Server) connect(in *inbox) (err error) {
	if s.conn, err = dial(s.invited, nats.InProcessServer(s.server)); err != nil {
		return err
	}
	_, err = s.conn.Subscribe(string(s.subjects)+"up.*", func(m *nats.Msg) {
		if id, err := strconv.ParseUint(m.Subject[strings.LastIndexByte(m.Subject, '.')+1:], 10, 32); err == nil {
			in.offer(Packet{Peer: ID(id), Frame: m.Data})
		}
	})
	return errors.Join(err, s.conn.Flush())
}

func dial(to Invitation, options ...nats.Option) (*nats.Conn, error) {
	return nats.Connect(to.URL, append(options,
		nats.Token(to.Token), nats.Timeout(time.Minute), nats.NoReconnect(),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))...)
}

// Invitation returns what the incarnation with that ID needs to join.
func (s *Server) Invitation(id ID) Invitation {
	invitation := s.invited
	invitation.ID = id
	return invitation
}

// Send publishes a packet.
func (s *Server) Send(p Packet) error {
	if p.Peer == 0 {
		return s.conn.Publish(s.subjects.share(p.Tag), p.Frame)
	}
	return s.conn.Publish(s.subjects.down(p.Peer), p.Frame)
}

// Close stops the server.
func (s *Server) Close() {
	s.conn.Close()
	s.server.Shutdown()
}

// Client is an incarnation's end.
type Client struct {
	conn     *nats.Conn
	subjects subjects
	id       ID
	// One channel for all subscriptions keeps the order in which the master sent.
	inbox    chan *nats.Msg
	followed tree.Position
	// shares has a subscription for each depth down to followed.
	shares []*nats.Subscription
}

// Join connects to a run.
func Join(to Invitation) (*Client, error) {
	conn, err := dial(to)
	if err != nil {
		return nil, fmt.Errorf("joining the master: %w", err)
	}
	c := &Client{conn: conn, subjects: subjectsOf(to.Run), id: to.ID, inbox: make(chan *nats.Msg, inboxSize)}
	_, err = conn.ChanSubscribe(c.subjects.down(c.id), c.inbox)
	return c, err
}

// Follow subscribes to the batches of a node and its ancestors, in place of the former ones.
// If they are not wanted, it subscribes to none.
func (c *Client) Follow(node tree.Position, wanted bool) error {
	for len(c.shares) > 0 && (!wanted || !c.followed.Ancestor(len(c.shares)-1).Covers(node)) {
		if err := c.shares[len(c.shares)-1].Unsubscribe(); err != nil {
			return err
		}
		c.shares = c.shares[:len(c.shares)-1]
	}
	for c.followed = node; wanted && len(c.shares) <= node.Depth(); {
		subscription, err := c.conn.ChanSubscribe(c.subjects.share(node.Ancestor(len(c.shares))), c.inbox)
		if err != nil {
			return err
		}
		c.shares = append(c.shares, subscription)
	}
	return nil
}

// Receive returns the packets that have come, waiting up to patience for the
// first. A batch's tag is in its frame, and not in the packet.
func (c *Client) Receive(patience time.Duration) (packets []Packet) {
	take := func(m *nats.Msg) {
		p := Packet{Frame: m.Data}
		if !strings.HasPrefix(m.Subject[len(c.subjects):], "share.") {
			p.Peer = c.id
		}
		packets = append(packets, p)
	}
	if patience > 0 {
		select {
		case m := <-c.inbox:
			take(m)
		case <-time.After(patience):
		}
	}
	for range len(c.inbox) {
		take(<-c.inbox)
	}
	return packets
}

// Send publishes a frame of the link. It is safe for concurrent use.
func (c *Client) Send(frame []byte) error { return c.conn.Publish(c.subjects.up(c.id), frame) }

// Close leaves the run.
func (c *Client) Close() { c.conn.Close() }
