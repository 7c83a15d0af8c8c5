package transport

import (
	"crypto/rand"
	"fmt"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/transport/protocol"
)

// ServerConfig says which NATS server carries a run's frames. Its zero value is a server on a
// random loopback port, which admits no joiner.
type ServerConfig struct {
	// Listen is the HOST:PORT of the embedded server.
	Listen string
	// Route, if it is Shared, leads to the server to use in place of an embedded one.
	Route protocol.Route
	// Token lets joiners in, and turns TLS on.
	Token protocol.Token
	// Warn hears of trouble with a shared server.
	Warn func(message string)
	// IncarnationsLogIn and JoinersLogIn say that those use Route's credentials too.
	// A shared server is then refused unless it gives them their rights as well.
	IncarnationsLogIn, JoinersLogIn bool
}

// Server is the master's end: a connection to NATS, and as a rule the server itself.
type Server struct {
	// Inbox delivers the frames of all links, and with Peer 0 the offers of relays.
	Inbox <-chan protocol.Packet
	// Absent delivers the incarnations that a Probe has not found.
	Absent <-chan protocol.ID
	// Route is the way here from this machine.
	Route protocol.Route
	Run   string

	embedded *server.Server
	// relay, if set, serves the incarnations of the master's machine.
	relay    *Relay
	wire     wire
	subjects subjects
	token    protocol.Token
	// secret is new for each run, and never leaves the master.
	secret, share key
}

// StartServer starts the embedded server or connects to the shared one.
func StartServer(config ServerConfig) (*Server, error) {
	in, absent := &inbox{packets: make(chan protocol.Packet, inboxSize)}, make(chan protocol.ID, inboxSize)
	s := &Server{Inbox: in.packets, Absent: absent, Route: config.Route, Run: rand.Text(), token: config.Token, secret: key(rand.Text())}
	s.subjects, s.share = subjectsOf(s.Run), s.secret.derive("share")
	err := s.connect(config)
	if err == nil {
		err = s.wire.listen(map[string]nats.MsgHandler{
			s.subjects.of(upTopic, "*"): func(m *nats.Msg) {
				id, k := protocol.ID(0), s.share
				if peer, ok := parseID(lastPart(m.Subject)); ok {
					id, k = peer, s.sealOf(peer)
				}
				if frame := s.wire.open(m, k); frame != nil {
					in.offer(protocol.Packet{Peer: id, Frame: frame})
				}
			},
			s.subjects.of(absentTopic, "*"): func(m *nats.Msg) {
				if id, ok := parseID(lastPart(m.Subject)); ok && m.Header.Get("Status") == "503" {
					offer(absent, id)
				}
			},
		})
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Server) connect(config ServerConfig) (err error) {
	if s.Route.Shared == nil {
		if err := s.embed(config.Listen); err != nil {
			return err
		}
		// Within the process the server waits only 50 ms for TLS to begin, and on a busy machine both ends would then hang.
		var direct []nats.Option
		if s.token == "" {
			direct = append(direct, nats.InProcessServer(s.embedded))
		}
		s.wire, err = dial(s.Route, masterUser, s.secret, direct...)
		return err
	}
	s.wire, err = dial(s.Route, "", nil,
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(conn *nats.Conn, cause error) {
			if conn.IsReconnecting() || conn.IsConnected() {
				config.Warn(fmt.Sprintf("lost the NATS server, and connecting again (%v)", cause))
			}
		}))
	if err == nil {
		err = s.wire.tryRights(config.rights())
	}
	if err != nil {
		return fmt.Errorf("connecting to NATS at %s: %w", s.Route.Address, err)
	}
	return nil
}

func (c ServerConfig) rights() rights {
	incarnation, joiner := sampleRights(c.Token)
	needed := incarnation.reversed()
	if c.Token != "" {
		needed = needed.and(joiner.reversed())
	}
	if c.IncarnationsLogIn {
		needed = needed.and(incarnation)
	}
	if c.JoinersLogIn {
		needed = needed.and(joiner)
	}
	return needed
}

// Credentials returns what admits the incarnation with that ID.
func (s *Server) Credentials(id protocol.ID) protocol.Credentials {
	return protocol.Credentials{ID: id, LinkKey: s.secret.derive(idText(id)), BatchKey: s.share}
}

// sealOf spares an embedded server, which seals nothing, the derivation of a key for each frame.
func (s *Server) sealOf(id protocol.ID) key {
	if !s.wire.sealed {
		return nil
	}
	return s.Credentials(id).LinkKey
}

// Send publishes a packet.
func (s *Server) Send(p protocol.Packet) error {
	if p.Peer == 0 {
		subject := s.subjects.share(p.Tag)
		sealed := s.wire.seal(subject, s.share, p.Frame)
		if s.relay != nil {
			s.relay.pass(subject, sealed)
		}
		return s.wire.publishSealed(subject, sealed)
	}
	return s.wire.publish(s.subjects.link(downTopic, p.Peer), s.sealOf(p.Peer), p.Frame)
}

// Probe has id come on Absent if nobody subscribes to its link. That tells a dead incarnation from a slow one.
func (s *Server) Probe(id protocol.ID) {
	_ = s.wire.conn.PublishRequest(s.subjects.link(downTopic, id), s.subjects.link(absentTopic, id), nil) // Probes are repeated.
}

// Connected reports whether frames can come at all. With an error they never will again.
func (s *Server) Connected() (bool, error) { return s.wire.conn.IsConnected(), s.wire.err() }

// Close stops the server. It does not wait long for a peer that has stopped reading.
func (s *Server) Close() {
	waitAtMost(100*time.Millisecond, func() {
		s.wire.conn.Close()
		if s.embedded != nil {
			s.embedded.Shutdown()
		}
	})
}
