package transport

import (
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/transport/protocol"
)

// relayPrefix stands in place of an ID in the subject of a relay's offers.
const relayPrefix = "relay-"

// Relay is a NATS server on loopback through which the incarnations of one machine share clauses. It
// gets each batch once for all of them, and takes their offers to be merged. It uses a connection
// that exists already, where a leaf node would need a second port at the master, and the consent of a shared server.
type Relay struct {
	// Offers delivers those of the incarnations. Closed is closed by Close.
	Offers <-chan []byte
	Closed <-chan struct{}

	embedded *server.Server
	local    wire
	login    protocol.RelayLogin
	subjects subjects
	secret   key
	// The merged offers go over upstream, under subject and batchKey.
	upstream wire
	subject  string
	batchKey key
	close    func()
}

// StartRelay starts one for the master's own incarnations. It must come before the first Send.
func (s *Server) StartRelay() (_ *Relay, err error) {
	s.relay, err = startRelay(s.wire, s.subjects, masterUser, s.secret.derive("relay"), s.share)
	return s.relay, err
}

// StartRelay starts one for the incarnations of a run, given the credentials of any of them.
func (c *JoinClient) StartRelay(run string, credentials protocol.Credentials) (*Relay, error) {
	r, err := startRelay(c.wire, subjectsOf(run), c.name, c.relaySecret(run), credentials.BatchKey)
	if err != nil {
		return nil, err
	}
	// A sealed batch stays sealed.
	if _, err = c.wire.conn.Subscribe(r.subjects.of(shareTopic, "*"), func(m *nats.Msg) { r.pass(m.Subject, m.Data) }); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

func (c *JoinClient) relaySecret(run string) key { return keyOf(c.token, "relay "+run) }

// RelayKey returns what admits an incarnation to the relay of any joiner.
func (c *JoinClient) RelayKey(run string, id protocol.ID) []byte {
	return c.relaySecret(run).derive(idText(id))
}

func startRelay(upstream wire, run subjects, name string, secret, batchKey key) (_ *Relay, err error) {
	offers, closed := make(chan []byte, inboxSize), make(chan struct{})
	r := &Relay{
		Offers: offers, Closed: closed, close: sync.OnceFunc(func() { close(closed) }),
		subjects: run, secret: secret, upstream: upstream, subject: run.of(upTopic, relayPrefix+name), batchKey: batchKey,
	}
	var bound *net.TCPAddr
	if r.embedded, bound, err = startEmbedded(&net.TCPAddr{IP: loopback}, "", r.rightsOf); err != nil {
		return nil, fmt.Errorf("starting the relay: %w", err)
	}
	r.login = protocol.RelayLogin{Name: 1 + rand.Uint32N(1<<31), Port: uint32(bound.Port)}
	r.local, err = dial(protocol.Route{Address: bound.String()}, masterUser, secret, nats.InProcessServer(r.embedded))
	if err == nil {
		err = r.local.listen(map[string]nats.MsgHandler{run.of(upTopic, "*"): func(m *nats.Msg) { offer(offers, m.Data) }})
	}
	if err != nil {
		r.Close()
		return nil, fmt.Errorf("starting the relay: %w", err)
	}
	return r, nil
}

func (r *Relay) rightsOf(user string) (key, rights) {
	if user == masterUser {
		return r.secret, allRights
	}
	if id, ok := parseID(user); ok {
		return r.Login(id).Key, incarnationRights(r.subjects, id, "*")
	}
	return nil, rights{}
}

// Login returns what admits an incarnation.
func (r *Relay) Login(id protocol.ID) protocol.RelayLogin {
	login := r.login
	login.Key = r.secret.derive(idText(id))
	return login
}

func (r *Relay) pass(subject string, batch []byte) {
	_ = r.local.conn.Publish(subject, batch) // A batch may be lost.
}

// Send passes an offer to the master. It may be lost.
func (r *Relay) Send(frame []byte) {
	_ = r.upstream.publish(r.subject, r.batchKey, frame) // The connection's owner hears of its end.
}

// Close stops the relay, without waiting for that. Its incarnations turn to the master.
func (r *Relay) Close() {
	r.close()
	go r.embedded.Shutdown()
}

// dialRelay gives up a relay that is frozen, within some seconds.
func dialRelay(login protocol.RelayLogin, id protocol.ID) (wire, error) {
	return dial(protocol.Route{Address: fmt.Sprint("127.0.0.1:", login.Port)}, idText(id), login.Key,
		nats.Timeout(3*time.Second), nats.PingInterval(2*time.Second), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(time.Second))
}
