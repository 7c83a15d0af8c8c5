package transport

import (
	"io"
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/lasolve/lasolve/transport/protocol"
)

func joinRelay(t *testing.T, s *Server, relay *Relay, id protocol.ID) *Client {
	config := configOf(s, id)
	config.Relay = relay.Login(id)
	client := must(Dial(config))
	t.Cleanup(client.Close)
	if client.Relay() == 0 {
		t.Fatal("the relay does not take an incarnation")
	}
	check(t, client.Follow("", true), client.relay.conn.Flush(), client.wire.conn.Flush())
	return client
}

func expectBatch(t *testing.T, client *Client, want string) {
	t.Helper()
	if got := client.Receive(time.Minute); len(got) != 1 || got[0].Peer != 0 || string(got[0].Frame) != want {
		t.Fatalf("got %+v, want the batch %q", got, want)
	}
}

func TestABatchCrossesTheWireOnceForAMachine(t *testing.T) {
	shared, token := protocol.Route{Address: startShared(t, &server.Options{}), Shared: &protocol.NATSLogin{}}, NewToken()
	for name, config := range map[string]ServerConfig{"a joiner": {Token: token}, "a joiner of a shared server": {Route: shared, Token: token}, "the master": {Route: shared}} {
		t.Run(name, func(t *testing.T) {
			s := startServer(t, config)
			var relay *Relay
			if config.Token == "" {
				relay = must(s.StartRelay())
			} else {
				joiner := must(DialMaster(s.Route, token, time.Minute))
				t.Cleanup(joiner.Close)
				relay = must(joiner.StartRelay(s.Run, s.Credentials(1)))
				check(t, joiner.wire.conn.Flush())
			}
			defer relay.Close()
			clients := []*Client{joinRelay(t, s, relay, 1), joinRelay(t, s, relay, 2), joinRelay(t, s, relay, 3)}
			check(t, s.Send(protocol.Packet{Frame: []byte("first")}))
			for _, client := range clients {
				if expectBatch(t, client, "first"); client.wire.conn.Stats().InMsgs != 0 {
					t.Error("the batch has come over the incarnation's own connection")
				}
			}
			clients[1].Offer([]byte("offered"))
			relay.Send(next(t, relay.Offers))
			if got := next(t, s.Inbox); got.Peer != 0 || string(got.Frame) != "offered" {
				t.Errorf("the master gets %+v", got)
			}

			relay.Close()
			orphan := clients[0]
			for deadline := time.Now().Add(time.Minute); orphan.Relay() != 0 && time.Now().Before(deadline); time.Sleep(time.Millisecond) {
				check(t, orphan.Follow("", true))
			}
			check(t, orphan.wire.conn.Flush(), s.Send(protocol.Packet{Frame: []byte("second")}))
			expectBatch(t, orphan, "second")
		})
	}
}

func TestAtARelayEachHasOnlyItsOwnSubjects(t *testing.T) {
	token := NewToken()
	s := startServer(t, ServerConfig{Token: token})
	joiner, other := must(DialMaster(s.Route, token, time.Minute)), must(DialMaster(s.Route, token, time.Minute))
	defer joiner.Close()
	defer other.Close()
	relay := must(joiner.StartRelay(s.Run, s.Credentials(1)))
	defer relay.Close()
	if _, err := dialRelay(relay.Login(2), 1); !Refused(err) {
		t.Errorf("the login of one incarnation serves for another: %v", err)
	}
	login := relay.Login(0)
	login.Key = other.RelayKey(s.Run, 1)
	for name, forbidden := range map[string]func(*nats.Conn) error{
		"publish a batch":   func(conn *nats.Conn) error { return conn.Publish(s.subjects.share(""), nil) },
		"offer for another": func(conn *nats.Conn) error { return conn.Publish(s.subjects.link(upTopic, 2), nil) },
		"read the offers": func(conn *nats.Conn) error {
			_, err := conn.SubscribeSync(s.subjects.of(upTopic, "*"))
			return err
		},
	} {
		w := must(dialRelay(login, 1))
		if check(t, forbidden(w.conn)); !Refused(w.flush()) {
			t.Errorf("an incarnation may %s", name)
		}
		w.conn.Close()
	}
	if check(t, joiner.wire.conn.Publish(s.subjects.link(upTopic, 1), nil)); !Refused(joiner.wire.flush()) {
		t.Error("a joiner may report for an incarnation")
	}
}

// oneWay leads to address, and stops reading from its client once cut is closed.
func oneWay(t *testing.T, address string, cut <-chan struct{}) string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		near, far := must(listener.Accept()), must(net.Dial("tcp", address))
		go func() { _, _ = io.Copy(near, far) }()
		go func() { _, _ = io.Copy(far, near) }()
		<-cut
		_ = near.SetReadDeadline(time.Now())
		<-t.Context().Done()
		_, _ = near.Close(), far.Close()
	}()
	return listener.Addr().String()
}

func TestOffersToAMasterThatIsCutOffDoNotHoldUpTheJoiner(t *testing.T) {
	token, cut := NewToken(), make(chan struct{})
	s := startServer(t, ServerConfig{Token: token})
	joiner := must(DialMaster(protocol.Route{Address: oneWay(t, s.Route.Address, cut)}, token, time.Minute))
	t.Cleanup(joiner.Close)
	relay := must(joiner.StartRelay(s.Run, s.Credentials(1)))
	defer relay.Close()
	close(cut)
	sent := make(chan struct{})
	go func() {
		defer close(sent)
		for range 256 {
			relay.Send(make([]byte, 256<<10))
		}
	}()
	time.Sleep(500 * time.Millisecond)
	joiner.Request(&protocol.JoinRequest{})
	select {
	case <-sent:
		t.Error("the request has waited until the offers were given up")
	case <-time.After(100 * time.Millisecond):
	}
}
