package transport

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"math/big"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func next[T any](t *testing.T, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(time.Minute):
		t.Fatal("nothing comes")
	}
	return value
}

func startServer(t *testing.T, config ServerConfig) *Server {
	config.Warn = func(string) {}
	s := must(StartServer(config))
	t.Cleanup(s.Close)
	return s
}

func configOf(s *Server, id protocol.ID) protocol.IncarnationConfig {
	return protocol.IncarnationConfig{Route: s.Route, Run: s.Run, Credentials: s.Credentials(id)}
}

// join returns a client whose subscription the server has taken.
func join(t *testing.T, s *Server, id protocol.ID) *Client {
	client := must(Dial(configOf(s, id)))
	t.Cleanup(client.Close)
	check(t, client.wire.conn.Flush())
	return client
}

func startShared(t *testing.T, options *server.Options) string {
	options.Host, options.Port, options.NoLog, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, true, true
	shared := must(server.NewServer(options))
	shared.Start()
	t.Cleanup(shared.Shutdown)
	return shared.ClientURL()
}

func TestBatchesReachOnlyTheNodesBelowTheirTag(t *testing.T) {
	shared := protocol.Route{Address: startShared(t, &server.Options{}), Shared: &protocol.NATSLogin{}}
	for _, config := range []ServerConfig{{}, {Token: NewToken()}, {Route: shared}} {
		s := startServer(t, config)
		client := join(t, s, 1)
		left, right := tree.Position("").Child(0), tree.Position("").Child(1)
		check(t, client.Follow(left.Child(0), true), client.Follow(right, true), client.Send([]byte("here")))
		if p := next(t, s.Inbox); p.Peer != 1 || string(p.Frame) != "here" {
			t.Fatalf("the master got %+v", p)
		}
		expect := func(want ...string) {
			for _, p := range []protocol.Packet{{Tag: ""}, {Tag: left}, {Tag: right}, {Tag: right.Child(0)}, {Peer: 2}, {Peer: 1, Tag: left}} {
				p.Frame = []byte(p.Tag.String())
				check(t, s.Send(p))
			}
			var got []string
			for done := false; !done; {
				packets := client.Receive(time.Minute)
				done = len(packets) == 0 || packets[len(packets)-1].Peer == 1
				for _, p := range packets {
					got = append(got, string(p.Frame))
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		}
		expect("root", "root-1", "root-0")
		check(t, client.Follow(right, false), client.wire.conn.Flush())
		expect("root-0")
		s.Probe(1)
		if s.Probe(2); next(t, s.Absent) != 2 {
			t.Error("an incarnation that is there counts as absent")
		}
	}
}

func TestEachClientHasOnlyItsOwnSubjects(t *testing.T) {
	token := NewToken()
	s := startServer(t, ServerConfig{Token: token})
	borrowed := configOf(s, 2)
	borrowed.Credentials.ID = 1
	if _, err := Dial(borrowed); !Refused(err) {
		t.Errorf("the credentials of one incarnation serve for another: %v", err)
	}
	for _, user := range []string{masterUser, "1", joinerPrefix + "*", joinerPrefix + ">"} {
		if _, err := dial(s.Route, user, joinKey(token)); !Refused(err) {
			t.Errorf("the token logs in as %s: %v", user, err)
		}
	}
	if _, err := dial(protocol.Route{Address: s.Route.Address}, "1", s.Credentials(1).LinkKey, nats.Timeout(200*time.Millisecond)); err == nil {
		t.Error("the server takes a client without TLS")
	}
	joiner := must(DialMaster(s.Route, token, time.Minute))
	defer joiner.Close()
	foreign := []string{
		">", s.subjects.link(upTopic, 2), s.subjects.link(downTopic, 2), s.subjects.link(absentTopic, 2),
		joiningSubjects(token).of(replyTopic, "other"), joiningSubjects(token).of(requestTopic, "other"),
	}
	for _, conn := range []*nats.Conn{join(t, s, 1).wire.conn, joiner.wire.conn} {
		denied := func(action, subject string, err error) {
			check(t, err, conn.Flush())
			if err := conn.LastError(); err == nil || !strings.Contains(err.Error(), action+` to "`+subject+`"`) {
				t.Errorf("%s to %s: %v", action, subject, err)
			}
		}
		for _, subject := range foreign {
			_, err := conn.SubscribeSync(subject)
			denied("Subscription", subject, err)
		}
		for _, subject := range append(foreign[1:], s.subjects.share("")) {
			denied("Publish", subject, conn.Publish(subject, []byte("x")))
		}
	}
}

func TestTLSDoesNotUseTheInProcessPipe(t *testing.T) {
	if network := startServer(t, ServerConfig{Token: NewToken()}).wire.conn.ConnectedAddr(); !strings.HasPrefix(network, "127.0.0.1:") {
		t.Errorf("the master is connected to %s", network)
	}
}

func TestOnlyTheTokenAdmitsAJoiner(t *testing.T) {
	_, err := DialMaster(startServer(t, ServerConfig{Token: NewToken()}).Route, NewToken(), time.Minute)
	if !Refused(err) || !strings.Contains(err.Error(), "token") {
		t.Errorf("a wrong token: %v", err)
	}
	if _, err := dial(startServer(t, ServerConfig{}).Route, joinerPrefix+"a", joinKey("")); !Refused(err) {
		t.Errorf("a run without a token: %v", err)
	}
}

// Token files outlive builds, and a joiner of any version must get far enough to learn of the master's.
func TestATokenKeepsItsMeaning(t *testing.T) {
	token := protocol.Token("lasolve1-AAAAAAAAAAAAAAAAAAAAAAAAAA")
	got := string(joiningSubjects(token)) + key(pinOf(token)).password()[:16] + "." + joinKey(token).password()[:16]
	if want := "lasolve.cfc59b68a513d3e4406d6c52.c0d46a7226b10004.407f81e2ff971405"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// lossyBase fails its third read, as a lost request or chunk would.
type lossyBase struct {
	content []byte
	reads   int
}

func (b *lossyBase) ReadAt(p []byte, offset int64) (int, error) {
	if b.reads++; b.reads == 3 {
		return 0, errors.New("lost")
	}
	return bytes.NewReader(b.content).ReadAt(p, offset)
}

func TestTheBaseComesWholeOrNotAtAll(t *testing.T) {
	t.Parallel()
	token, base := NewToken(), make([]byte, (fetchWindow+2)*protocol.ChunkSize+5)
	must(rand.Read(base))
	s, hash := startServer(t, ServerConfig{Token: token}), sha256.Sum256(base)
	check(t, s.ServeJoiners(func(string, *protocol.JoinRequest) {}, &lossyBase{content: base}))
	joiner := must(DialMaster(s.Route, token, time.Minute))
	defer joiner.Close()
	reply := &protocol.JoinReply{Run: s.Run, BaseHash: hash[:], BaseSize: int64(len(base))}
	var got bytes.Buffer
	if check(t, joiner.Fetch(t.Context(), reply, &got)); !bytes.Equal(got.Bytes(), base) {
		t.Error("the base has changed on its way")
	}
	hash[0]++
	if err := joiner.Fetch(t.Context(), reply, &got); err == nil || !strings.Contains(err.Error(), "hash") {
		t.Errorf("a base with another hash: %v", err)
	}
}

func TestAnotherVersionIsToldOfThisOne(t *testing.T) {
	token := NewToken()
	s := startServer(t, ServerConfig{Token: token})
	check(t, s.ServeJoiners(func(string, *protocol.JoinRequest) { t.Error("a request of another version is heard") }, nil))
	joiner := must(DialMaster(s.Route, token, time.Minute))
	defer joiner.Close()
	check(t, joiner.wire.publish(joiner.subjects.of(requestTopic, joiner.name), joiner.key, foreignFrame))
	next(t, joiner.Replies)
}

// StartForeignMaster answers each request as a master of another protocol version would.
func StartForeignMaster(t *testing.T, token protocol.Token) string {
	s := startServer(t, ServerConfig{Token: token})
	check(t, s.ServeJoiners(func(name string, _ *protocol.JoinRequest) {
		_ = s.wire.publish(joiningSubjects(token).of(replyTopic, name), nil, foreignFrame)
	}, nil))
	return s.Route.Address
}

// deafConn stops reading once it is told to.
type deafConn struct {
	net.Conn
	deaf, done chan struct{}
}

func (c *deafConn) Dial(network, address string) (_ net.Conn, err error) {
	c.Conn, err = net.Dial(network, address)
	return c, err
}

func (c *deafConn) Read(p []byte) (int, error) {
	select {
	case <-c.deaf:
		<-c.done
	default:
	}
	return c.Conn.Read(p)
}

func TestAStuckSubscriberHoldsUpNobody(t *testing.T) {
	s, conn := startServer(t, ServerConfig{}), &deafConn{deaf: make(chan struct{}), done: make(chan struct{})}
	stuck := must(dial(s.Route, "1", s.Credentials(1).LinkKey, nats.SetCustomDialer(conn)))
	defer stuck.conn.Close()
	defer close(conn.done)
	check(t, stuck.listen(map[string]nats.MsgHandler{s.subjects.share(""): func(*nats.Msg) {}}))
	close(conn.deaf)
	healthy := join(t, s, 2)
	check(t, healthy.Follow("", true), healthy.wire.conn.Flush())
	// This is more than the server keeps for one subscriber.
	for sent, frame := 0, make([]byte, protocol.ChunkSize); sent < 96<<20; sent += len(frame) {
		if check(t, s.Send(protocol.Packet{Frame: frame})); len(healthy.Receive(30*time.Second)) != 1 {
			t.Fatalf("nothing comes after %d bytes", sent)
		}
	}
	if stalls := must(s.embedded.Varz(nil)).StalledClients; stalls > 0 {
		t.Errorf("the master was stalled %d times", stalls)
	}
}

func TestASharedServerSeesAndMixesNothing(t *testing.T) {
	route, token := protocol.Route{Address: startShared(t, &server.Options{}), Shared: &protocol.NATSLogin{}}, NewToken()
	first, second := startServer(t, ServerConfig{Route: route, Token: token}), startServer(t, ServerConfig{Route: route, Token: token})
	other := must(nats.Connect(route.Address))
	defer other.Close()
	seen := must(other.SubscribeSync(">"))
	check(t, other.Flush(), join(t, first, 1).Send([]byte("the first's")), join(t, second, 1).Send([]byte("the second's")))
	if a, b := next(t, first.Inbox), next(t, second.Inbox); string(a.Frame) != "the first's" || string(b.Frame) != "the second's" {
		t.Errorf("the masters got %q and %q", a.Frame, b.Frame)
	}
	for range 2 {
		m := must(seen.NextMsg(time.Minute))
		if bytes.Contains(m.Data, []byte("the ")) {
			t.Error("another user of the server can read a frame")
		}
		check(t, other.Publish(first.subjects.link(upTopic, 2), m.Data), other.Publish(first.subjects.link(upTopic, 1), []byte("plain")))
	}
	check(t, other.Flush(), join(t, first, 3).Send([]byte("last")))
	if p := next(t, first.Inbox); p.Peer != 3 {
		t.Errorf("a frame without the right seal is taken: %+v", p)
	}
}

func selfSigned() (certificate, private []byte) {
	public, signer, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, public, signer))}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(signer))})
}

type login struct {
	options     *server.Options
	right, fake protocol.NATSLogin
}

// operatorLogin is a server that takes credentials files.
func operatorLogin(t *testing.T) login {
	operator, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	accounts, name := &server.MemAccResolver{}, must(account.PublicKey())
	check(t, accounts.Store(name, must(jwt.NewAccountClaims(name).Encode(operator))))
	signedBy := func(signer nkeys.KeyPair) protocol.NATSLogin {
		creds := must(jwt.FormatUserConfig(must(jwt.NewUserClaims(must(user.PublicKey())).Encode(signer)), must(user.Seed())))
		return protocol.NATSLogin{JWT: creds, Seed: creds}
	}
	options := &server.Options{TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: accounts}
	return login{options, signedBy(account), signedBy(must(nkeys.CreateAccount()))}
}

func TestCredentialsOfASharedServer(t *testing.T) {
	user, stranger := must(nkeys.CreateUser()), must(nkeys.CreateUser())
	cert, private := selfSigned()
	otherCert, _ := selfSigned()
	mutual := &tls.Config{Certificates: []tls.Certificate{must(tls.X509KeyPair(cert, private))}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: x509.NewCertPool()}
	mutual.ClientCAs.AppendCertsFromPEM(cert)
	confined := &server.Permissions{Subscribe: &server.SubjectPermission{Allow: []string{"other"}}}
	for name, c := range map[string]login{
		"password":    {&server.Options{Username: "u", Password: "p"}, protocol.NATSLogin{User: "u", Password: "p"}, protocol.NATSLogin{User: "u", Password: "q"}},
		"token":       {&server.Options{Authorization: "t"}, protocol.NATSLogin{Token: "t"}, protocol.NATSLogin{}},
		"nkey":        {&server.Options{Nkeys: []*server.NkeyUser{{Nkey: must(user.PublicKey())}}}, protocol.NATSLogin{Seed: must(user.Seed())}, protocol.NATSLogin{Seed: must(stranger.Seed())}},
		"tls":         {&server.Options{TLSConfig: mutual, TLSTimeout: 60}, protocol.NATSLogin{CA: cert, Cert: cert, Key: private}, protocol.NATSLogin{CA: otherCert}},
		"tls first":   {&server.Options{TLSConfig: mutual, TLSTimeout: 60, TLSHandshakeFirst: true}, protocol.NATSLogin{CA: cert, Cert: cert, Key: private, TLSFirst: true}, protocol.NATSLogin{CA: []byte("x")}},
		"permissions": {&server.Options{Users: []*server.User{{Username: "u"}, {Username: "v", Permissions: confined}}}, protocol.NATSLogin{User: "u"}, protocol.NATSLogin{User: "v"}},
		"creds":       operatorLogin(t),
	} {
		address := startShared(t, c.options)
		s := startServer(t, ServerConfig{Route: protocol.Route{Address: address, Shared: &c.right}})
		check(t, join(t, s, 1).Send([]byte("here")))
		next(t, s.Inbox)
		if _, err := DialMaster(protocol.Route{Address: address, Shared: &c.fake}, NewToken(), time.Minute); !Refused(err) {
			t.Errorf("%s: wrong credentials give %v", name, err)
		}
	}
}

// foreignFrame is the start of a frame of version 99, and five bytes in the place of its checksum.
var foreignFrame = []byte{99, 0, 0, 0, 0, 0}
