package transport

import (
	"crypto/tls"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

func TestBatchesComeThroughOneSubscriptionWhereAPathNeedsTooMany(t *testing.T) {
	s := startServer(t, ServerConfig{Route: protocol.Route{Address: startShared(t, &server.Options{MaxSubs: leastSubscriptions}), Shared: &protocol.NATSLogin{}}})
	client, parent := join(t, s, 1), tree.Position("").Child(0).Child(1).Child(0)
	node := parent.Child(10)
	for deadline := time.Now().Add(time.Minute); !client.takesAll && time.Now().Before(deadline); {
		check(t, client.Follow(node, true), client.wire.conn.Flush())
	}
	for _, p := range []protocol.Packet{{Tag: ""}, {Tag: parent.Child(1)}, {Tag: node}, {Tag: node.Child(0)}, {Peer: 1, Tag: parent}} {
		p.Frame = []byte(p.Tag.String())
		check(t, s.Send(p))
	}
	var got []string
	for deadline := time.Now().Add(time.Minute); !slices.Contains(got, parent.String()) && time.Now().Before(deadline); {
		for _, p := range client.Receive(time.Second) {
			got = append(got, string(p.Frame))
		}
	}
	if want := []string{"root", node.String(), parent.String()}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAFrameThatIsTooLargeForAnyServerIsOnlyLost(t *testing.T) {
	s := startServer(t, ServerConfig{})
	check(t, s.Send(protocol.Packet{Frame: make([]byte, 2<<20)}))
}

func TestAMismatchOfTLSIsRefusedWithTheWayOut(t *testing.T) {
	cert, private := selfSigned()
	secure := func() *server.Options {
		return &server.Options{TLSConfig: &tls.Config{Certificates: []tls.Certificate{must(tls.X509KeyPair(cert, private))}}, TLSTimeout: 60}
	}
	mutual := secure()
	mutual.TLSConfig.ClientAuth = tls.RequireAnyClientCert
	for way, c := range map[string]struct {
		options *server.Options
		login   protocol.NATSLogin
	}{
		"the server has no TLS":     {&server.Options{}, protocol.NATSLogin{CA: cert}},
		"check -nats-cert":          {mutual, protocol.NATSLogin{CA: cert}},
		"check -nats-ca":            {secure(), protocol.NATSLogin{}},
		"leave out -nats-tls-first": {secure(), protocol.NATSLogin{CA: cert, TLSFirst: true}},
	} {
		_, err := DialMaster(protocol.Route{Address: startShared(t, c.options), Shared: &c.login}, NewToken(), time.Minute)
		if !Refused(err) || !strings.Contains(err.Error(), way) {
			t.Errorf("want %q, got %v", way, err)
		}
	}
	if err := explain(tls.RecordHeaderError{RecordHeader: [5]byte([]byte("-ERR "))}); !errors.Is(err, ErrFull) {
		t.Errorf("a refusal in place of TLS gives %v", err)
	}
}
